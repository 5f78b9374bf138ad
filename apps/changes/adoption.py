"""An approved rule becomes the next version of the tasks that it replaces."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.accounts.services import raise_revision
from apps.changes.cases import Rule, rule_in, words_of
from apps.equipment.checks import plain
from apps.equipment.models import Component, PMTask
from apps.equipment.services.components import next_task


def broken_limit(tasks: Sequence[PMTask], rule: Rule) -> str:
    """In words; blank if the rule keeps every task's limit."""
    for task in tasks:
        oldest = (rule["interval"] or float("inf")) + (rule["skip_window"] or 0)
        if task.limit and (rule["clock"] != task.clock or oldest > task.limit * (1 + 1e-9)):
            words = {"limit": plain(task.limit), "clock": task.get_clock_display()}
            return _("The task has a limit of %(limit)s %(clock)s, which this rule does not keep.") % words
    return ""


def adopt_rule(component: Component, tasks: Sequence[PMTask], rule: Rule, *, user: User) -> list[PMTask]:
    """Under the plant's lock. Without `tasks`, the class gets its first."""
    plant, adopted = component.plant, []
    values = {key: rule[key] for key in ("interval", "clock", "basis", "skip_window")}
    for old in tasks or [None]:
        task = next_task(component, old, plant=plant, **values)
        task.asset, task.unit = old.asset if old else None, rule["unit"] if rule["unit"] != rule["clock"] else ""
        if old:
            old.save(update_fields=["effective_to"])
        task.save()
        adopted.append(task)
    change = {"before": {"rule": words_of(rule_in(tasks[0])) if tasks else None}, "after": {"rule": words_of(rule)}}
    audit.record(plant=plant, user=user, action="changed PM task", subject=component, **change)
    raise_revision(plant)
    return adopted
