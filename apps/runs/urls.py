from django.urls import path

from apps.runs import views

app_name = "runs"
urlpatterns = [
    path("runs/", views.run_list, name="list"),
    path("runs/<int:pk>/", views.detail, name="detail"),
    path("runs/<int:pk>/progress/", views.progress, name="progress"),
    path("runs/<int:pk>/cancel/", views.cancel, name="cancel"),
    path("runs/<int:pk>/stop/", views.stop, name="stop"),
    path("runs/<int:pk>/retry/", views.retry, name="retry"),
    path("runs/<int:pk>/input.json", views.download, {"part": "input"}, name="input"),
    path("runs/<int:pk>/origins.json", views.download, {"part": "origins"}, name="origins"),
    path("runs/<int:pk>/result.json", views.download, {"part": "result"}, name="result"),
]
