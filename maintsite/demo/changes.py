"""The demo's proposed change."""

from apps.accounts.models import Plant, User
from apps.changes.services import propose
from apps.review.plan.selectors import task_reviews


def add(plant: Plant, user: User | None) -> None:
    top = task_reviews(plant).first()
    if user and top and top.is_change:
        note = "Simulated: the demo proposes the review's largest saving."
        propose(plant=plant, user=user, source="review", source_id=top.component_id, note=note)
