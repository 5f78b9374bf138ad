from django.apps import AppConfig


class ReviewConfig(AppConfig):
    name = "apps.review"

    def ready(self) -> None:
        from apps.changes.cases import SOURCES
        from apps.review.case import review_case
        from apps.review.plan.work import register_jobs

        register_jobs()
        SOURCES["review"] = review_case
