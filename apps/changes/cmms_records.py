"""The CMMS's own PM records that an approved change touches."""

from collections.abc import Mapping, Sequence
from typing import Any

from apps.accounts.models import Plant
from apps.changes.cases import Rule, rule_in, same_rule
from apps.equipment.models import Asset, Component, PMTask
from apps.policies.due_list import assets_in_service, due_list

Dates = Mapping[int, str]  # By asset.


def followers(component: Component, tasks: Sequence[PMTask]) -> list[Asset]:
    """The assets in service that follow `tasks`. A class's task, or none, covers those without their own."""
    own = set(component.tasks.filter(effective_to=None).values_list("asset", flat=True))
    named = {task.asset_id for task in tasks or [PMTask()]}
    fleet = assets_in_service(component.plant).filter(asset_class=component.asset_class).order_by("key")
    return [asset for asset in fleet if asset.pk in named or (None in named and asset.pk not in own)]


def shared_numbers(plant: Plant, tasks: Sequence[PMTask]) -> list[str]:
    """The PM records of `tasks` that also hold other tasks, which a load would change with them."""
    ours, records = {task.pk for task in tasks}, {(task.site, task.number) for task in tasks}
    numbered = PMTask.objects.filter(plant=plant, effective_to=None).exclude(number="")
    rows = numbered.values_list("pk", "site", "number")
    return sorted({number for pk, site, number in rows if pk not in ours and (site, number) in records})


def next_dates(component: Component, rule: Rule | None) -> Dates:
    """Each asset's next PM: the soonest, where it has several such parts. None by any rule but `rule`."""
    rows = due_list(component.plant, component.pk)
    dated = [row for row in rows if row.next.due_on and same_rule(rule_in(row.task), rule)]
    return {row.asset.pk: str(row.next.due_on) for row in reversed(dated)}


def records_of(
    component: Component, tasks: Sequence[PMTask], case: Mapping[str, Any], *, before: Dates, after: Dates
) -> list[dict[str, Any]]:
    """One for each asset's own task. A class's task is one record if it has a number, else one per asset."""
    shared = {
        "class": component.asset_class.name if component.asset_class else "",
        "component": component.name,
        "old": case["old"],
        "new": case["new"],
    }
    places: list[tuple[PMTask, Asset | None]] = []
    for task in tasks or [PMTask()]:
        assets = [task.asset] if task.asset or task.number else followers(component, [task])
        places += [(task, asset) for asset in assets]
    return [
        {"site": task.site, "pm_number": task.number, "asset": asset.number if asset else ""}
        | shared
        | {"old_due": before.get(asset.pk if asset else 0), "new_due": after.get(asset.pk if asset else 0)}
        for task, asset in places or [(PMTask(), None)]
    ]
