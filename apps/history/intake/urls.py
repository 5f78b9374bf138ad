from django.urls import path

from apps.history.intake import import_views, order_views

urlpatterns = [
    path("imports/", import_views.imports, name="imports"),
    path("imports/new/", import_views.upload, name="upload"),
    path("imports/types/", import_views.types, name="types"),
    path("imports/<int:pk>/", import_views.detail, name="import"),
    path("imports/<int:pk>/discard/", import_views.discard, name="discard_import"),
    path("imports/<int:pk>/undo/", import_views.undo, name="undo_import"),
    path("imports/<int:pk>/file/", import_views.original, name="import_file"),
    path("imports/<int:pk>/set-aside/", import_views.set_aside, name="set_aside"),
    path("orders/", order_views.orders, name="orders"),
    path("orders/export/", order_views.export, name="export_orders"),
    path("orders/new/", order_views.new_order, name="new_order"),
    path("orders/<int:pk>/", order_views.order, name="order"),
]
