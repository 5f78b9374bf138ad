from django.db.models import QuerySet
from django.utils.translation import gettext as _

from apps.accounts.models import Plant
from apps.changes.adoption import broken_limit
from apps.changes.cases import rule_in
from apps.changes.models import Change
from apps.equipment.models import PMTask


def changes_of(plant: Plant) -> QuerySet[Change]:
    """Newest first, without their evidence."""
    return Change.objects.filter(plant=plant).select_related("plant").defer("evidence").order_by("-pk")


def approved_changes(plant: Plant) -> QuerySet[Change]:
    """In the order of their approval."""
    return changes_of(plant).filter(state=Change.State.APPROVED).order_by("sequence")


def covered_tasks(change: Change) -> list[PMTask]:
    """Today's versions of the tasks that the change replaces."""
    assets = set(PMTask.objects.filter(pk__in=change.case["task_ids"]).values_list("asset", flat=True)) or {
        None
    }
    current = PMTask.objects.filter(component=change.component, effective_to=None).select_related("asset")
    return [task for task in current.order_by("pk") if task.asset_id in assets]


def obstacle(change: Change) -> str:
    """Why a proposed change can no longer be approved; blank if it can."""
    case = change.case
    if not case["new"]:
        return ""
    if change.component is None:
        return _("The component has been deleted.")
    tasks, keys = covered_tasks(change), ("interval", "clock", "basis", "skip_window")
    same = case["old"] and all(rule_in(task)[key] == case["old"][key] for task in tasks for key in keys)
    if len(tasks) != len(case["task_ids"]) or (tasks and not same):
        return _(
            "The PM task has changed since this was proposed, so the figures no longer hold. Propose it anew."
        )
    return broken_limit(tasks, case["new"])
