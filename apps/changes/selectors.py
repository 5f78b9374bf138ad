from collections.abc import Mapping
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from apps.accounts.models import Plant
from apps.changes.adoption import broken_limit
from apps.changes.cases import rule_in, same_rule
from apps.changes.models import Change
from apps.equipment.models import PMTask


def changes_of(plant: Plant) -> QuerySet[Change]:
    """Newest first, without their evidence."""
    return Change.objects.filter(plant=plant).select_related("plant").defer("evidence").order_by("-pk")


def approved_changes(plant: Plant) -> QuerySet[Change]:
    """In the order of their approval."""
    return changes_of(plant).filter(state=Change.State.APPROVED).order_by("sequence")


def record_key(record: Mapping[str, Any]) -> tuple[str, ...]:
    return tuple(record[name] for name in ("site", "pm_number", "asset", "class", "component"))


def changes_to_load(plant: Plant) -> list[Change]:
    """Those not yet in the CMMS, without the records for which it has a later change. Do not save them."""
    waiting = approved_changes(plant).filter(acknowledged_at=None).exclude(records=[])
    if not (found := list(waiting)):
        return []
    later = approved_changes(plant).exclude(acknowledged_at=None).filter(sequence__gt=found[0].sequence)
    loaded = {
        record_key(record): sequence or 0
        for sequence, records in later.values_list("sequence", "records")
        for record in records
    }
    for change in found:
        place = change.sequence or 0
        change.records = [each for each in change.records if loaded.get(record_key(each), 0) < place]
    return [change for change in found if change.records]


def successor(change: Change) -> Change | None:
    """The latest approved change that touches one of its PM records again."""
    ours = set(map(record_key, change.records))
    later = approved_changes(change.plant).filter(component=change.component_id, sequence__gt=change.sequence)
    return next((each for each in later.reverse() if ours & set(map(record_key, each.records))), None)


def covered_tasks(change: Change) -> list[PMTask]:
    """Today's versions of the tasks that the change replaces."""
    replaced = PMTask.objects.filter(pk__in=change.case["task_ids"])
    assets = {task.asset_id for task in replaced} or {None}
    current = PMTask.objects.filter(component=change.component, effective_to=None).select_related("asset")
    return [task for task in current.order_by("pk") if task.asset_id in assets]


def obstacle(change: Change) -> str:
    """Why a proposed change can no longer be approved; blank if it can."""
    case = change.case
    if not case["new"]:
        return ""
    if change.component is None:
        return _("The component has been deleted.")
    tasks = covered_tasks(change)
    same = all(same_rule(rule_in(task), case["old"]) for task in tasks)
    # An asset that has got a task of its own since would not follow its class's.
    others = change.component.tasks.filter(effective_to=None).exclude(pk__in=[task.pk for task in tasks])
    parted = set(others.values_list("asset", flat=True)).intersection(case["asset_ids"])
    if len(tasks) != len(case["task_ids"]) or parted or not same:
        return _(
            "The PM task has changed since this was proposed, so the figures no longer hold. Propose it anew."
        )
    return broken_limit(tasks, case["new"])
