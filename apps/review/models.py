from apps.review.plan.models import Belief, Chunk, PlanImport, Review, ReviewSettings, TaskReview

__all__ = ["Belief", "Chunk", "PlanImport", "Review", "ReviewSettings", "TaskReview"]
