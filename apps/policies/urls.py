from django.urls import path

from apps.policies import due_views, views

app_name = "policies"
urlpatterns = [
    path("policies/", views.study_list, name="list"),
    path("policies/new/", views.new, name="new"),
    path("policies/<int:pk>/", views.detail, name="study"),
    path("policies/<int:pk>/change/", views.change, name="change"),
    path("policies/<int:pk>/again/", views.run_again, name="again"),
    path("policies/<int:pk>/delete/", views.delete, name="delete"),
    path("policies/<int:pk>/adopt/<slug:rule>/", due_views.adopt, name="adopt"),
    path("policies/runs/<int:pk>/", views.run_detail, name="run"),
    path("policies/runs/<int:pk>/export/", views.export, name="export"),
    path("policies/rules/<int:pk>/", due_views.change_rule, name="rule"),
    path("policies/due/", due_views.due, name="due"),
    path("policies/due/calendar/", due_views.due_calendar, name="due_calendar"),
]
