from django.urls import path

from apps.equipment.views import assets, classes, components, imports, meters

app_name = "equipment"
urlpatterns = [
    path("assets/", assets.asset_list, name="assets"),
    path("assets/new/", assets.edit, name="new_asset"),
    path("assets/<int:pk>/edit/", assets.edit, name="asset_edit"),
    path("assets/<int:pk>/delete/", assets.delete, name="asset_delete"),
    path("assets/tree/", assets.tree, name="tree"),
    path("assets/tree/<int:pk>/", assets.tree, name="branch"),
    path("assets/export/", assets.export, name="export_assets"),
    path("assets/import/", imports.upload, {"kind": "assets"}, name="import_assets"),
    path("assets/classes/", classes.class_list, name="classes"),
    path("assets/classes/<int:pk>/", classes.rename, name="class_edit"),
    path("assets/classes/<int:pk>/delete/", classes.delete, name="class_delete"),
    path("components/", components.component_list, name="components"),
    path("components/new/", components.add, name="new_component"),
    path("components/<int:pk>/edit/", components.edit, name="component_edit"),
    path("components/<int:pk>/delete/", components.delete, name="component_delete"),
    path("components/costs/", components.costs, name="costs"),
    path("components/export/", components.export, name="export_components"),
    path("components/import/", imports.upload, {"kind": "components"}, name="import_components"),
    path("meters/", meters.meter_list, name="meters"),
    path("meters/<int:pk>/", meters.asset_meters, name="asset_meters"),
    path("meters/export/", meters.export, name="export_meters"),
    path("meters/import/", meters.upload, name="import_meters"),
    path("meters/import/<int:pk>/", meters.preview, name="meter_import"),
    path("registry-imports/<int:pk>/", imports.detail, name="import"),
    path("registry-imports/<int:pk>/set-aside/", imports.set_aside, name="set_aside"),
]
