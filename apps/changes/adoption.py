"""An approved rule becomes the next version of the tasks that it replaces."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.changes.cases import Rule
from apps.equipment.checks import plain
from apps.equipment.models import Component, PMTask
from apps.equipment.services.tasks import TaskChange, save_tasks


def broken_limit(tasks: Sequence[PMTask], rule: Rule) -> str:
    """In words; blank if the rule keeps every task's limit."""
    for task in tasks:
        oldest = (rule["interval"] or float("inf")) + (rule["skip_window"] or 0)
        if task.limit and (rule["clock"] != task.clock or oldest > task.limit * (1 + 1e-9)):
            words = {"limit": plain(task.limit), "clock": task.get_clock_display()}
            return _("The task has a limit of %(limit)s %(clock)s, which this rule does not keep.") % words
    return ""


def adopt_rule(component: Component, tasks: Sequence[PMTask], rule: Rule, *, user: User) -> list[int]:
    """The ids of the new versions. Without `tasks`, the class gets its first."""
    values = {key: rule[key] for key in ("interval", "clock", "basis", "skip_window")}
    if rule["interval"] is not None:
        values["unit"] = "" if rule["unit"] == rule["clock"] else rule["unit"]
    olds: Sequence[PMTask | None] = tasks or [None]
    changes = [TaskChange(component, old.asset_id if old else None, old, values) for old in olds]
    save_tasks(plant=component.plant, user=user, changes=changes)
    assets = {change.asset_id for change in changes}
    current = component.tasks.filter(effective_to=None).values_list("pk", "asset")
    return [pk for pk, asset in current if asset in assets]
