"""The CMMS's own PM records that an approved change touches."""

from collections.abc import Mapping, Sequence
from typing import Any

from apps.equipment.models import Asset, Component, PMTask
from apps.policies.due_list import assets_in_service, due_list

Dates = Mapping[int, str]  # By asset.


def next_dates(component: Component) -> Dates:
    """Each asset's next PM under today's task: the soonest, where it has several such parts."""
    dated = [row for row in due_list(component.plant, component.pk) if row.next.due_on]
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
    own = PMTask.objects.filter(component=component, effective_to=None).exclude(asset=None).values("asset")
    fleet = assets_in_service(component.plant).filter(asset_class=component.asset_class).exclude(pk__in=own)
    places: list[tuple[PMTask, Asset | None]] = []
    for task in tasks or [PMTask()]:
        assets = [task.asset] if task.asset or task.number else fleet.order_by("key")
        places += [(task, asset) for asset in assets]
    return [
        {"site": task.site, "pm_number": task.number, "asset": asset.number if asset else ""}
        | shared
        | {"old_due": before.get(asset.pk if asset else 0), "new_due": after.get(asset.pk if asset else 0)}
        for task, asset in places or [(PMTask(), None)]
    ]
