"""Joins the rows that tell of one job: an order, its notifications, and the orders below it.

They may come from different files, so this is done on the whole history, just before it is read.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta

from apps.records.meanings import is_cancelled
from apps.records.order import NOTIFICATION, Order, linked_number
from apps.records.readings import Judge
from apps.records.rules import RuleSet
from apps.records.words import fold

# Beyond this, the order above is a standing one that collects unrelated jobs.
_SAME_JOB = timedelta(days=60)


def join_documents(orders: Iterable[Order], *, rules: RuleSet, types: Mapping[str, str]) -> list[Order]:
    """The same rows in the same order, each order with what its notifications and its parent add.

    A notification that has joined an order is flagged as a repeat, so that the failure counts once.
    """
    joined = list(orders)
    if not any(order.document == NOTIFICATION or order.parent for order in joined):
        return joined
    judge = Judge(rules, types)
    by_number: dict[tuple[str, str], list[int]] = {}
    for index, order in enumerate(joined):
        if not order.repeat and (number := linked_number(order.number)):
            by_number.setdefault((order.document, number), []).append(index)

    for index, places in _notifications_of(joined, by_number).items():
        notices = [joined[place] for place in sorted(places)]
        joined[index] = _informed(joined[index], [n for n in notices if not is_cancelled(n.status)], judge)
        for place in places:
            joined[place] = replace(joined[place], repeat=True)
    dated = list(joined)
    for index, order in enumerate(dated):
        for place in by_number.get(("", linked_number(order.parent)), ()) if order.parent else ():
            if _follows(order, dated[place], judge):
                joined[index] = replace(order, date=dated[place].date)
    return joined


def _notifications_of(
    orders: Sequence[Order], by_number: Mapping[tuple[str, str], list[int]]
) -> dict[int, set[int]]:
    """By each order's place, the places of its notifications. Either may name the other."""
    found: dict[int, set[int]] = {}
    for index, order in enumerate(orders):
        if order.link and not order.repeat:
            is_notice = order.document == NOTIFICATION
            for other in by_number.get(("" if is_notice else NOTIFICATION, linked_number(order.link)), ()):
                own, notice = (other, index) if is_notice else (index, other)
                # An order for several assets does not date them all by the failure of one.
                if not is_notice or order.asset == orders[own].asset or _is_named(orders[own], order):
                    found.setdefault(own, set()).add(notice)
    return found


def _is_named(order: Order, notice: Order) -> bool:
    """Whether the order names this notification or none, so that only the level of their assets differs."""
    return linked_number(order.link) in ("", linked_number(notice.number))


def _informed(order: Order, notices: list[Order], judge: Judge) -> Order:
    if not notices:
        return order
    kind = judge.kind(order, None)
    failures = [notice for notice in notices if judge.kind(notice, None) == "failure"]
    breakdown = any(notice.breakdown for notice in (order, *notices)) or (kind is None and bool(failures))
    date = order.date
    if breakdown or kind == "failure":
        # A request dates the failure only if it came first; a report of the work comes after it.
        date = min(notice.date for notice in failures or (order, *notices))
    mode = order.mode or next((notice.mode for notice in notices if notice.mode), "")
    if not judge.reader.mode(mode) and not judge.reader.mode(order.text):
        mode = mode or next(filter(None, (judge.reader.mode(notice.text) for notice in notices)), "")
    order = replace(order, date=date, breakdown=breakdown, mode=mode)
    if order.component or judge.reader.read(order.text):
        return order
    # Only now, or failures would be filed under the notifications' names, and planned work under others.
    part = next((notice.component for notice in notices if notice.component), "")
    if part and not judge.reader.read(part):
        return replace(order, component=part)
    return replace(order, text=", ".join(filter(None, (part or notices[0].text, order.text))))


def _follows(order: Order, parent: Order, judge: Judge) -> bool:
    """Whether an order is further work on its parent's failure."""
    return (
        fold(order.asset) == fold(parent.asset)
        and timedelta(0) < order.date - parent.date <= _SAME_JOB
        and judge.kind(parent, None) == "failure"
        and not is_cancelled(parent.status)
    )
