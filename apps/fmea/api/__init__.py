from rest_framework.routers import SimpleRouter

from apps.fmea.api import rows, worksheets

router = SimpleRouter()
router.register("worksheets", worksheets.WorksheetViewSet, "api-worksheet")
router.register("revisions", worksheets.RevisionViewSet, "api-revision")
router.register("modes", rows.ModeViewSet, "api-mode")
router.register("raters", rows.RaterViewSet, "api-rater")
router.register("ratings", rows.RatingViewSet, "api-rating")
router.register("actions", rows.ActionViewSet, "api-action")
