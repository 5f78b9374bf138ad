from django.urls import path

from apps.intervals import views

app_name = "intervals"
urlpatterns = [
    path("studies/", views.study_list, name="list"),
    path("studies/new/", views.new, name="new"),
    path("studies/<int:pk>/", views.detail, name="study"),
    path("studies/<int:pk>/change/", views.change, name="change"),
    path("studies/<int:pk>/again/", views.run_again, name="again"),
    path("studies/<int:pk>/delete/", views.delete, name="delete"),
    path("studies/runs/<int:pk>/", views.run_detail, name="run"),
    path("studies/runs/<int:pk>/candidates/", views.candidates, name="candidates"),
]
