"""Reads a table's rows as orders."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from decimal import Decimal
from itertools import pairwise

from apps.methods.figures import counted
from apps.records.column_doubts import doubtful_columns
from apps.records.errors import RecordError, quoted
from apps.records.layout import Layout, check_layout
from apps.records.order import (
    FIRST_YEAR,
    LAST_YEAR,
    MAX_COST,
    MAX_LENGTHS,
    TASK,
    Order,
    SetAside,
    check_order,
    key_of_number,
    key_of_values,
    linked_number,
    numbered,
    values_of,
)
from apps.records.order_cells import ONE_ASSET, OrderCells
from apps.records.order_types import type_reader
from apps.records.shifts import shifted_rows
from apps.tables import Row, Table
from apps.tables.bulk import without_collection

__all__ = ["ONE_ASSET", "OrderFile", "read_orders"]

# Rows that share a key are counted off in the order of these values, then of their other cells. Stored
# keys rest on that order, so neither list may change.
_SORTED_FIELDS = (
    "number",
    "asset",
    "asset_class",
    "component",
    "position",
    "mode",
    "status",
    "text",
    "type_word",
)
_SORTED_ROLES = (
    "date",
    "order",
    "asset",
    "class",
    "component",
    "position",
    "mode",
    "status",
    "text",
    "type",
    "cost",
)
_AS_DECIMAL = re.compile(r"\d+\.0+|\d\.\d+[eE]\+?\d+")


@dataclass(frozen=True, slots=True)
class OrderFile:
    """`rows` is orders plus rows set aside, and the file's cost is `cost_total` plus `cost_set_aside`."""

    orders: tuple[Order, ...]
    set_aside: tuple[SetAside, ...]
    rows: int
    cost_total: Decimal  # Of all `orders`, repeats and cancelled ones too.
    cost_set_aside: Decimal  # As far as it can be read.
    warnings: tuple[str, ...]


@without_collection()
def read_orders(
    table: Table,
    layout: Layout,
    *,
    date_order: str | None = None,
    decimal_mark: str | None = None,
    default_type: str | None = None,
    zone: tzinfo | None = None,
) -> OrderFile:
    """Read every row, setting the bad ones aside. The warnings include the table's notes.

    `default_type` becomes the type word if there is no type column. Dates with an offset move to `zone`.
    Raises RecordError for a bad layout, and AmbiguityError for dates or numbers with two readings.
    """
    check_layout(table, layout)
    if layout.kind != "orders":
        raise RecordError("This is a table of lives, not of work orders.", field="kind")
    # Marked as faults, shifted rows have no say in the order of dates or in the decimal mark.
    if shifts := shifted_rows(table, set(layout.columns.values())):
        rows = [
            Row(r.line, r.cells, r.fault or shifts[r.line]) if r.line in shifts else r for r in table.rows
        ]
        table = replace(table, rows=rows)
    source = OrderCells(table, layout)
    costs, dates = source.costs(decimal_mark), source.dates(date_order, zone)
    documents, numbers, links = source.documents()
    words = {
        "number": numbers,
        "asset": source.assets(),
        "asset_class": source.names("class"),
        **{role: source.names(role) for role in ("component", "position", "mode", "status")},
        "text": source.raw("text"),
        "type_word": list(map(type_reader(table, layout, default_type), source.cells)),
        "link": links,
        "parent": source.names("parent"),
    }
    faults = _broken_limits(words, dates, costs) | source.faults
    values = zip(
        source.rows, dates, costs, documents, source.flags("breakdown"), *words.values(), strict=True
    )
    orders = [
        Order(
            key=(number and key_of_number(number, document))
            or key_of_values(values_of((asset, component, position, word, mode, text), date, cost)),
            asset=asset, date=date, number=number, line=row.line, asset_class=asset_class, type_word=word,
            component=component, position=position, mode=mode, text=text, status=status, cost=cost,
            repeat=False, document=document, link=link, parent=parent, breakdown=breakdown, cells=row.cells,
        )
        for place, (
            row, date, cost, document, breakdown,
            number, asset, asset_class, component, position, mode, status, text, word, link, parent,
        ) in enumerate(values)
        if date and place not in faults
    ]  # fmt: skip
    del values, words, documents, numbers, links, dates
    sorted_columns = {layout.columns.get(role) for role in _SORTED_ROLES}
    _count_off(orders, [index for index in range(len(table.headers)) if index not in sorted_columns])
    warnings = [*table.notes, *source.warnings, *doubtful_columns(table, layout, default_type)]
    warnings += _warnings(orders)
    if "task" in layout.columns:
        warnings += _fold_tasks(orders)

    set_aside = [SetAside(row.line, row.fault, row.cells) for row in table.rows if row.fault]
    set_aside += (SetAside(source.rows[at].line, fault, source.cells[at]) for at, fault in faults.items())
    lost = (cost for at in faults if (cost := costs[at]) and cost.copy_abs() < MAX_COST)
    return OrderFile(
        orders=tuple(orders),
        set_aside=tuple(sorted(set_aside, key=lambda row: row.line)),
        rows=len(table.rows),
        cost_total=sum((order.cost for order in orders if order.cost), Decimal(0)),
        cost_set_aside=sum(lost, Decimal(0)),
        warnings=tuple(warnings),
    )


def _broken_limits(
    words: dict[str, list[str]], dates: Sequence[datetime | None], costs: Sequence[Decimal | None]
) -> dict[int, str]:
    """The faults that `check_order` finds, by place. Only the rows that may have one are put to it."""
    suspects = {at for at, asset in enumerate(words["asset"]) if not asset}
    suspects.update(at for at, date in enumerate(dates) if date and not FIRST_YEAR <= date.year <= LAST_YEAR)
    suspects.update(at for at, cost in enumerate(costs) if cost and not -MAX_COST < cost < MAX_COST)
    for field, column in words.items():
        if max(map(len, column), default=0) > MAX_LENGTHS[field]:
            suspects.update(at for at, value in enumerate(column) if len(value) > MAX_LENGTHS[field])
    faults = {}
    for place in suspects:
        try:
            if date := dates[place]:
                check_order({field: column[place] for field, column in words.items()}, date, costs[place])
        except RecordError as error:
            faults[place] = error.message
    return faults


def _count_off(orders: list[Order], other_columns: list[int]) -> None:
    """Number the rows that share a key, and flag those that equal an earlier row in every cell."""
    # Sorting takes a tenth of the memory that counting would.
    twice = {key for key, following in pairwise(sorted(order.key for order in orders)) if key == following}
    if not twice:
        return
    shared: dict[str, list[tuple[int, tuple[str, ...], int]]] = {}
    seen: Counter[tuple[str, ...]] = Counter()
    for place, order in enumerate(orders):
        if order.key in twice:
            named = (order.asset, order.component, order.position, order.type_word, order.mode, order.text)
            whole = (
                order.key,
                values_of(named, order.date, order.cost),
                *(getattr(order, field) for field in _SORTED_FIELDS),
                *(order.cells[index] for index in other_columns),
            )
            shared.setdefault(order.key, []).append((seen[whole], whole, place))
            seen[whole] += 1
    for name, members in shared.items():
        # By value, not by line, so that a row keeps its key and its corrections in a file sorted otherwise.
        for occurrence, (earlier, _, place) in enumerate(sorted(members)[1:], 2):
            orders[place] = replace(orders[place], key=numbered(name, occurrence), repeat=bool(earlier))


def _fold_tasks(orders: list[Order]) -> Iterator[str]:
    """A task is a step of its order and no failure of its own, but its cost is not in the order's."""
    tasks = [place for place, order in enumerate(orders) if order.document == TASK and not order.repeat]
    parents: dict[str, list[int]] = {}
    for place, order in enumerate(orders):
        if not order.document and not order.repeat and (number := linked_number(order.number)):
            parents.setdefault(number, []).append(place)
    orphans = []
    for place in tasks:
        task = orders[place] = replace(orders[place], repeat=True)
        found = parents.get(linked_number(task.parent), [])
        if not found:
            orphans.append(task)
        elif task.cost:
            at = min(found, key=lambda at: (orders[at].asset != task.asset, orders[at].key))
            orders[at] = replace(orders[at], cost=(orders[at].cost or 0) + task.cost)
            orders[place] = replace(task, cost=None)
    if tasks:
        yield f"No event comes from {counted(len(tasks), 'task row')}. A task's cost is added to its order's."
    if orphans:
        yield (
            f"The file lacks the order of {counted(len(orphans), 'task')}, first on line {orphans[0].line}. "
            "Their cost is in the totals only."
        )


def _warnings(orders: list[Order]) -> list[str]:
    warnings = []
    if spoilt := next((o for o in orders if "." in o.number and _AS_DECIMAL.fullmatch(o.number)), None):
        warnings.append(
            f"An order number such as {quoted(spoilt.number)} (line {spoilt.line}) was saved as a decimal "
            "number. It may have lost digits, and will not match the same order in another export."
        )
    if repeats := [order for order in orders if order.repeat]:
        cost = sum((order.cost for order in repeats if order.cost), Decimal(0))
        warnings.append(
            f"Exact repeats of an earlier row: {len(repeats):,}, first on line {repeats[0].line}"
            f"{f', with a cost of {cost:,.2f}' if cost else ''}. "
            "They are in the totals, but count once in events."
        )
    if more := [order for order in orders if order.number and not order.repeat and order.key[0].isdigit()]:
        warnings.append(
            f"An order number such as {quoted(more[0].number)} (line {more[0].line}) stands on several "
            "rows that differ. Each row is kept, as a part of that order."
        )
    return warnings
