from apps.review.plan.api import urlpatterns

__all__ = ["urlpatterns"]
