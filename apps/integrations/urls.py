from django.urls import path

from apps.integrations import views

app_name = "integrations"
urlpatterns = [
    path("changes/load-file/", views.load_file, name="load_file"),
    path("changes/<int:pk>/load-file/", views.load_file, name="load_file"),
    path("settings/webhooks/", views.webhooks, name="webhooks"),
    path("settings/webhooks/<int:pk>/", views.webhook_detail, name="webhook"),
]
