from django.urls import path

from apps.changes import views

app_name = "changes"
urlpatterns = [
    path("changes/", views.change_list, name="list"),
    path("changes/<int:pk>/", views.detail, name="change"),
    path("changes/<int:pk>/evidence/", views.evidence, name="evidence"),
    path("changes/propose/<slug:source>/<int:pk>/", views.propose, name="propose"),
]
