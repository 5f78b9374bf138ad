"""The review queue: doubtful events, by what their other reading does to the advice."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Prefetch, QuerySet
from django.utils.translation import gettext_lazy as _

from apps import records
from apps.accounts.models import Plant
from apps.equipment.models import Component
from apps.history import stamps
from apps.history.analysis.models import Assessment, Correction, Event
from apps.history.analysis.pools import Pool
from apps.history.analysis.selectors import current_assessments, current_events
from apps.history.analysis.sources import Sources
from apps.history.intake.models import Order
from apps.web.memory import remembered

logger = logging.getLogger(__name__)

Address = Callable[[records.Event], tuple[int, int]]

# Each doubt, with the action of `decisions.ACTIONS` that its other reading calls for.
DOUBTS = {
    "short": (_("Failed very soon after a replacement: a second order for the same job?"), "merge"),
    "planned": (_("A failure order joined a planned replacement: had the part failed?"), "preventive"),
    "not-worn": (_("Booked as a failure, but the text tells of an accident or a planned change."), "other"),
    "together": (_("Replaced on the same day as its twin: had this one failed too?"), "preventive"),
    "found-failed": (_("Booked as sound, but the text tells of a failure."), "failure"),
    "dear": (_("Names no replacement, but cost about as much as one."), "replaced"),
    "rework": (_("Replacement orders on different days are merged: did the new part fail?"), "split"),
    "no-side": (_("Names no side. Open it and correct its position."), ""),
}


def event_addresses(sources: Sources, history: records.History) -> Address:
    """Gives an event's first order's id, and its place among that order's events."""
    known = {read.key: (pk, read.events) for pk, read in zip(sources.orders, history.readings, strict=True)}

    def address(event: records.Event) -> tuple[int, int]:
        pk, numbers = known[event.orders[0]]
        return pk, numbers.index(event.number) + 1

    return address


def stored_cases(
    pool: Pool, assessment: Assessment, events: Sequence[records.Event], address: Address
) -> list[dict[str, Any]]:
    from apps.records.cases import rank_cases

    weibull = assessment.result["fits"]["weibull"]
    if not weibull or assessment.secondary:
        return []
    failure, planned = (
        None if cost is None else float(cost)
        for cost in (assessment.cost_failure, assessment.cost_preventive)
    )
    try:
        cases = rank_cases(pool.group, events, (failure, planned))
    except (ArithmeticError, ValueError, RuntimeError):
        logger.exception("The cases of component %s could not be ranked.", pool.component.pk)
        return []
    return [
        {
            "address": address(case.event),
            "keys": case.event.orders,
            "doubt": case.doubt,
            "effect": case.effect,
            "outcome": case.outcome,
            "shapes": (weibull["shape"], case.shape),
            "scales": (weibull["scale"], case.scale),
            "clock": assessment.clock,
        }
        for case in cases
    ]


def open_cases(plant: Plant, *, component: Component | None = None, doubt: str = "") -> list[dict[str, Any]]:
    """Greatest effect first. A case is closed once anyone has said anything of one of its orders."""
    rows = current_assessments(plant)
    if component:
        cases = _ranked(rows.filter(component=component))
    else:
        cases = remembered((plant.pk, "cases"), stamps.of_advice(plant), lambda: _ranked(rows))
    said = set(Correction.objects.filter(plant=plant).values_list("order_key", flat=True))
    if not (doubt or said):
        return cases
    return [case for case in cases if doubt in ("", case["doubt"]) and said.isdisjoint(case["keys"])]


def _ranked(assessments: QuerySet[Assessment]) -> list[dict[str, Any]]:
    cases = [case for own in assessments.values_list("cases", flat=True) for case in own]
    return sorted(cases, key=lambda case: (-case["effect"], case["address"]))


@dataclass(frozen=True)
class Row:
    case: dict[str, Any]
    event: Event

    @property
    def question(self) -> str:
        return str(DOUBTS[self.case["doubt"]][0])

    @property
    def suggestion(self) -> str:
        return DOUBTS[self.case["doubt"]][1]


def events_at(plant: Plant, addresses: Sequence[Sequence[int]]) -> dict[tuple[int, int], Event]:
    rows = current_events(plant).filter(first_order__in={address[0] for address in addresses})
    orders = Prefetch("orders", Order.objects.order_by("date", "time", "key"))
    found = rows.select_related("asset", "component__asset_class").prefetch_related(orders)
    return {(event.first_order_id, event.place): event for event in found}


def with_events(plant: Plant, cases: Sequence[dict[str, Any]]) -> list[Row]:
    events = events_at(plant, [case["address"] for case in cases])
    return [Row(case, event) for case in cases if (event := events.get(tuple(case["address"])))]
