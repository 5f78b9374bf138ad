"""Joins the lives from orders and from tables by component, and assesses each pool."""

import logging
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from django.utils.translation import gettext as _

from apps import records
from apps.equipment.models import Component
from apps.equipment.names import name_key
from apps.history.analysis.models import Assessment
from apps.history.analysis.sources import Sources, class_name
from apps.history.intake.models import ReadyLife

logger = logging.getLogger(__name__)

_CHARTS = ("plot", "curves", "cost_curve")


@dataclass(frozen=True)
class Pool:
    """One component's lives on one clock. Those from tables come last, one for each row of `ready`."""

    component: Component
    group: records.Group
    ready: tuple[ReadyLife, ...] = ()

    def ready_life(self, row: int) -> ReadyLife | None:
        index = row - (len(self.group.lives) - len(self.ready))
        return self.ready[index] if index >= 0 else None


def pools_of(
    sources: Sources, groups: Iterable[records.Group], components: Mapping[tuple[str, str], Component]
) -> list[Pool]:
    pools = {}
    for group in groups:
        named = components[group.asset_class, group.component]
        pools[named.pk, group.clock] = Pool(named, group)
    tables: dict[tuple[Any, str], list[ReadyLife]] = {}
    for life in sources.ready:
        tables.setdefault((life.component_id, life.clock), []).append(life)
    registry = Component.objects.select_related("asset_class").in_bulk({pk for pk, _clock in tables})
    spellings = {name_key(number): number for number in sources.assets}
    for (pk, clock), rows in tables.items():
        if component := registry.get(pk):
            lives = [
                records.Life(
                    age=row.age,
                    failed=row.failed,
                    entry=row.entry,
                    count=row.count,
                    asset=spellings.get(name_key(row.asset_number), row.asset_number),
                    mode=row.mode,
                    ended="failure" if row.failed else "suspended",
                )
                for row in rows
            ]
            [group] = records.groups_from_lives(
                lives, clock=clock, name=component.name, asset_class=class_name(component)
            )
            if from_orders := pools.get((pk, clock)):
                group = _joined(from_orders.group, group)
            pools[pk, clock] = Pool(component, group, tuple(rows))
    return [replace(pool, group=records.allow_for_merging(pool.group)) for pool in pools.values()]


def _joined(orders: records.Group, table: records.Group) -> records.Group:
    if orders.cannot_fit:
        note = _("Only the imported lifetimes are used; the work orders give none that can be fitted.")
        return replace(table, notes=(f"{note} {orders.cannot_fit}",))
    note = _(
        "Lives from work orders are pooled with imported lifetimes. "
        "If both tell of the same parts, these count twice: undo one of the imports."
    )
    failures = Counter(orders.failures_by_asset) + Counter(table.failures_by_asset)
    return replace(
        orders,
        lives=orders.lives + table.lives,
        failures_by_asset=dict(failures.most_common()),
        cautions=(note, *orders.cautions),
    )


def assess(pool: Pool) -> Assessment:
    """An unsaved row, with no plant or analysis yet."""
    component, group = pool.component, pool.group
    costs = {"cost_failure": component.cost_failure, "cost_preventive": component.cost_preventive}
    amounts: dict[str, Any] = {name: None if cost is None else float(cost) for name, cost in costs.items()}
    try:
        result = records.assess_group(group, charts=True, **amounts)
    except (ArithmeticError, ValueError, RuntimeError):
        logger.exception("Component %s could not be assessed.", component.pk)
        why = _("The fit stopped on an internal error; the server’s log has the details.")
        group = replace(group, cannot_fit=why, spells=())
        result = records.assess_group(group)
    charts = {name: result.pop(name, None) for name in _CHARTS}
    return Assessment(
        component=component,
        clock=group.clock,
        verdict=result["advice"]["verdict"],
        age=result["advice"]["age"],
        failures=result["failures"],
        suspensions=result["suspensions"],
        cannot_fit=group.cannot_fit,
        result=result | {"cautions": group.cautions},  # Apart too, for fits under an assumed shape.
        charts=charts,
        secondary=group.secondary,
        **costs,
    )
