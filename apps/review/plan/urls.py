from django.urls import path

from apps.review.plan import plan_views, views

urlpatterns = [
    path("plant-review/", views.review, name="plan"),
    path("plant-review/again/", views.again, name="again"),
    path("plant-review/export/", views.export, name="export"),
    path("plant-review/forecast/", views.forecast, name="forecast"),
    path("plant-review/settings/", views.settings, name="settings"),
    path("plant-review/inspections/", views.inspections, name="inspections"),
    path("plant-review/components/<int:pk>/", views.task, name="task"),
    path("plant-review/components/<int:pk>/assumptions/", views.assumptions, name="assumptions"),
    path("plant-review/plans/", plan_views.plans, name="plans"),
    path("plant-review/plans/<int:pk>/", plan_views.plan_import, name="plan_import"),
    path("plant-review/proposals/", plan_views.proposals, name="proposals"),
]
