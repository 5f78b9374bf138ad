from rest_framework.routers import SimpleRouter

from apps.history.analysis import api as analysis
from apps.history.intake import api as intake

router = SimpleRouter()
router.registry.extend([*intake.router.registry, *analysis.router.registry])
