from collections.abc import Collection
from typing import Any

from django.db import transaction

from apps.accounts import audit
from apps.accounts.models import Plant, User
from apps.accounts.services import lock_plant, raise_revision
from apps.equipment.services.tasks import TaskChange, save_tasks
from apps.review.plan import selectors
from apps.review.plan.models import Belief, ReviewSettings, TaskReview


def _store(row: Belief | ReviewSettings, user: User | None, action: str, values: dict[str, Any]) -> None:
    before = {name: getattr(row, name) for name in values}
    if before != values:
        for name, value in values.items():
            setattr(row, name, value)
        row.save()
        audit.record(plant=row.plant, user=user, action=action, subject=row, before=before, after=values)
        raise_revision(row.plant)


@transaction.atomic
def save_settings(*, plant: Plant, user: User | None, **values: float) -> ReviewSettings:
    lock_plant(plant)
    row = selectors.review_settings(plant)
    _store(row, user, "changed review settings", values)
    return row


def belief_of(row: TaskReview) -> Belief:
    found = Belief.objects.filter(component=row.component_id).first()
    return found or Belief(plant=row.plant, component=row.component)


def tasks_of(row: TaskReview) -> list[Any]:
    """Today's versions of the tasks that a verdict covers, the class's first."""
    covered = set(row.component.tasks.filter(pk__in=row.task_ids).values_list("asset", flat=True))
    tasks = selectors.todays_tasks(row.plant).filter(component=row.component_id).select_related("asset")
    return sorted((task for task in tasks if task.asset_id in covered), key=lambda task: task.asset_id or 0)


@transaction.atomic
def save_assumptions(
    row: TaskReview, *, user: User | None, limit: float | None, limit_reason: str, **beliefs: Any
) -> None:
    lock_plant(row.plant)
    clock = row.result["clock"]
    if beliefs["scale_low"]:
        beliefs["scale_clock"] = clock
    _store(belief_of(row), user, "changed review assumptions", beliefs)
    values = {"limit": limit, "limit_reason": limit_reason if limit else ""}
    changes = [
        # Run to failure takes the clock of the lives, on which the limit was typed.
        TaskChange(row.component, task.asset_id, task, values | ({"clock": clock} if limit else {}))
        for task in tasks_of(row)
        if task.clock == clock or task.interval is None
    ]
    save_tasks(plant=row.plant, user=user, changes=changes)


@transaction.atomic
def accept_proposals(*, plant: Plant, user: User | None, component_ids: Collection[int]) -> int:
    """Make the chosen proposals today's tasks, and return how many there were."""
    lock_plant(plant)
    changes = [
        TaskChange(component, None, None, {"interval": proposal.interval, "basis": proposal.basis})
        for component, proposal in selectors.proposals(plant)
        if component.pk in component_ids
    ]
    return save_tasks(plant=plant, user=user, changes=changes)
