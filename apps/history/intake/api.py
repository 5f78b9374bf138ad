from rest_framework.routers import SimpleRouter

from apps.history.intake.import_api import ImportViewSet
from apps.history.intake.order_api import OrderViewSet

router = SimpleRouter()
router.register("orders", OrderViewSet, basename="order")
router.register("imports", ImportViewSet, basename="import")
