from django.urls import path

from apps.schedules.views import blocks, results, systems

app_name = "schedules"
urlpatterns = [
    path("schedules/", systems.system_list, name="list"),
    path("schedules/new/", systems.settings, name="new"),
    path("schedules/example/", systems.example, name="example"),
    path("schedules/<int:pk>/", systems.detail, name="system"),
    path("schedules/<int:pk>/settings/", systems.settings, name="settings"),
    path("schedules/<int:pk>/shorten/", systems.shorten, name="shorten"),
    path("schedules/<int:pk>/delete/", systems.delete, name="delete"),
    path("schedules/<int:pk>/components/", blocks.export, name="export"),
    path("schedules/<int:pk>/components/new/", blocks.edit, name="new_block"),
    path("schedules/<int:pk>/components/registry/", blocks.from_registry, name="registry"),
    path("schedules/<int:pk>/components/refresh/", blocks.refresh, name="refresh"),
    path("schedules/<int:pk>/components/import/", blocks.upload, name="import"),
    path("schedules/<int:pk>/components/<int:block_id>/", blocks.edit, name="block"),
    path("schedules/<int:pk>/components/<int:block_id>/delete/", blocks.delete, name="delete_block"),
    path("schedules/runs/<int:pk>/", results.detail, name="run"),
    path("schedules/runs/<int:pk>/curve/", results.live_curve, name="curve"),
    path("schedules/runs/<int:pk>/cell/", results.cell, name="cell"),
    path("schedules/runs/<int:pk>/undo/", results.undo, name="undo"),
    path("schedules/runs/<int:pk>/adopt/", results.adopt, name="adopt"),
    path("schedules/runs/<int:pk>/work-list/", results.work_list, name="work_list"),
]
