"""Warnings on a history as a whole, as opposed to cautions on one component."""

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal

from apps.methods.figures import counted
from apps.records.errors import quoted
from apps.records.meanings import is_undone, status_meaning
from apps.records.observation import AssetFacts
from apps.records.order import Order
from apps.records.readings import Reading
from apps.tables.errors import first_of

_MOST_STATUSES = 5


def file_warnings(
    orders: Sequence[Order],
    readings: Sequence[Reading],
    observed: Sequence[AssetFacts],
    unmatched: int,
    unmatched_cost: Decimal,
) -> list[str]:
    warnings = []
    unclassed = sum(not known.asset_class for known in observed)
    if unclassed > 1:
        which = "all" if unclassed == len(observed) else "those"
        warnings.append(f"No class is given for {unclassed:,} assets, so {which} are pooled as if alike.")
    if unmatched:
        warnings.append(
            f"No rule matches {counted(unmatched, 'order')}, with a cost of {unmatched_cost:,.2f}; "
            "they are counted but make no event."
        )
    warnings += _statuses(orders, readings)
    reasons = Counter(reading.reason for reading in readings)
    for reason, what in (
        ("cancelled", "cancelled"),
        ("future", "dated in the future"),
        ("after-end", "dated after the end of observation"),
    ):
        if reasons[reason]:
            order = next(order for order, read in zip(orders, readings, strict=True) if read.reason == reason)
            line = f"line {order.line}, " if order.line else ""
            warnings.append(
                f"No event comes from {counted(reasons[reason], 'order')} {what}, "
                f"such as {line}{quoted(order.asset)} on {order.date.date()}."
            )
    return warnings


def _statuses(orders: Sequence[Order], readings: Sequence[Reading]) -> Iterator[str]:
    undone: Counter[str] = Counter()
    unknown: Counter[str] = Counter()
    open_failures: Counter[str] = Counter()
    for order, reading in zip(orders, readings, strict=True):
        if order.status and reading.events:
            meaning = status_meaning(order.status)
            if is_undone(order.status, reading.kind):
                undone[order.status] += 1
            elif meaning is None:
                unknown[order.status] += 1
            elif meaning == "waiting" and reading.renewed:
                open_failures[order.status] += 1
    if undone:
        yield f"Work that has not been done renews nothing: {_with_status(undone)}."
    if open_failures:
        yield f"A failure ends a life even if its order is not finished: {_with_status(open_failures)}."
    if unknown:
        yield (
            f"A status that is not known is taken to mean that the work was done: {_with_status(unknown)}. "
            "Remove any orders that were cancelled or never done."
        )


def _with_status(statuses: Counter[str]) -> str:
    shown = [f"{quoted(status)} ({count:,})" for status, count in statuses.most_common()]
    return f"{counted(statuses.total(), 'order')} with the status {first_of(shown, _MOST_STATUSES)}"
