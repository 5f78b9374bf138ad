"""New versions of many PM tasks at once, those of single assets included."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from django.db import transaction

from apps.accounts.models import AuditEntry, Plant, User
from apps.accounts.services import lock_plant, raise_revision
from apps.equipment import checks
from apps.equipment.models import Asset, Component, PMTask
from apps.equipment.services.rows import BATCH, batches

_POLICY = ("interval", "clock", "basis", "skip_window", "limit")
FIELDS = (*_POLICY, "unit", "limit_reason", "site", "number")


@dataclass(frozen=True)
class TaskChange:
    component: Component
    asset_id: int | None
    old: PMTask | None  # Today's version, read under the plant's lock.
    values: Mapping[str, Any]  # Checked already. A field that is not here stays.

    @property
    def differences(self) -> dict[str, list[Any]]:
        pairs = {name: [getattr(self.old, name, None), value] for name, value in self.values.items()}
        return {name: pair for name, pair in pairs.items() if (pair[0] or None) != (pair[1] or None)}

    @property
    def differs(self) -> bool:
        return self.old is None or bool(self.differences)


@transaction.atomic
def save_tasks(*, plant: Plant, user: User | None, changes: Iterable[TaskChange]) -> int:
    """Add a version of each task that differs, and return how many did."""
    lock_plant(plant)
    wanted, today = [change for change in changes if change.differs], checks.today(plant)
    if not wanted:
        return 0
    for batch in batches([change.old.pk for change in wanted if change.old]):
        PMTask.objects.filter(pk__in=batch).update(effective_to=today)
    single = any(change.asset_id for change in wanted)
    numbers = dict(Asset.objects.filter(plant=plant).values_list("pk", "number")) if single else {}
    tasks, entries = [], []
    for change in wanted:
        kept = {name: getattr(change.old, name) for name in FIELDS} if change.old else {}
        owner = {"plant": plant, "component": change.component, "asset_id": change.asset_id}
        tasks.append(PMTask(effective_from=today, **owner, **(kept | dict(change.values))))
        subject = (
            f"{change.component} ({numbers[change.asset_id]})" if change.asset_id else str(change.component)
        )
        entries.append(
            AuditEntry(
                plant=plant, user=user, action="changed PM task", subject=subject, changes=change.differences
            )
        )
    PMTask.objects.bulk_create(tasks, BATCH)
    AuditEntry.objects.bulk_create(entries, BATCH)
    raise_revision(plant)
    return len(tasks)


def follow_class(versions: Iterable[tuple[PMTask, PMTask]], *, plant: Plant, user: User | None) -> None:
    """Pass each change of a class's task, old to new, on to the assets whose own task was the same.

    A CMMS holds one PM per asset. Left behind, those would override the class's new task everywhere.
    """
    by_component = {old.component_id: (old, new) for old, new in versions}
    changes = []
    for batch in batches(sorted(by_component)):
        for own in PMTask.objects.filter(component__in=batch, effective_to=None).exclude(asset=None):
            old, new = by_component[own.component_id]
            if all(getattr(own, name) == getattr(old, name) for name in _POLICY):
                values = {name: getattr(new, name) for name in (*_POLICY, "unit")}
                changes.append(TaskChange(new.component, own.asset_id, own, values))
    if changes:
        save_tasks(plant=plant, user=user, changes=changes)
