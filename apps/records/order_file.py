"""Reads a table's rows as orders."""

import re
from array import array
from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from decimal import Decimal
from itertools import compress
from typing import Any

import numpy as np

from apps.methods.figures import counted
from apps.records.column_doubts import doubtful_columns
from apps.records.errors import RecordError, quoted
from apps.records.layout import Layout, check_layout
from apps.records.order import (
    FIRST_YEAR,
    GROUPED,
    IDENTIFYING,
    LAST_YEAR,
    MAX_COST,
    MAX_LENGTHS,
    TASK,
    Order,
    SetAside,
    check_order,
    key_of_values,
    linked_number,
    numbered,
    plain_number,
    values_of,
)
from apps.records.order_cells import ONE_ASSET, OrderCells
from apps.records.order_list import OrderList
from apps.records.order_types import type_reader
from apps.records.shifts import shifted_rows
from apps.tables import Table
from apps.tables.bulk import without_collection
from apps.tables.table import packed_rows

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
_AS_DECIMAL = re.compile(rf"\d+[.,]0+|\d[.,]\d+[eE]\+?\d+|{GROUPED.pattern}")


@dataclass(frozen=True, slots=True)
class OrderFile:
    """`rows` is orders plus rows set aside, and the file's cost is `cost_total` plus `cost_set_aside`."""

    orders: Sequence[Order]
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
        table = replace(table, rows=packed_rows(table).with_faults(shifts))
    source = OrderCells(table, layout)
    costs, dates = source.costs(decimal_mark), source.dates(date_order, zone)
    documents, numbers, links = source.documents()
    words = {
        "number": numbers,
        "asset": source.assets(),
        "asset_class": source.names("class"),
        **{role: source.names(role) for role in ("component", "position", "mode", "status")},
        "text": source.raw("text"),
        "type_word": list(map(type_reader(table, layout, default_type), source.all_cells())),
        "link": links,
        "parent": source.names("parent"),
    }
    faults = _broken_limits(words, dates, costs) | source.faults
    orders = _orders(source, words, faults, date=dates, cost=costs, document=documents)
    sorted_columns = {layout.columns.get(role) for role in _SORTED_ROLES}
    further = _count_off(orders, [at for at in range(len(table.headers)) if at not in sorted_columns])
    warnings = [*table.notes, *source.warnings, *doubtful_columns(table, layout, default_type)]
    warnings += _warnings(orders, further)
    if "task" in layout.columns:
        warnings += _fold_tasks(orders)

    rows = source.rows
    set_aside = [SetAside(row.line, row.fault, row.cells) for row in rows if row.fault] if rows.faults else []
    set_aside += (
        SetAside(rows.lines[source.places[at]], why, source.cells(at)) for at, why in faults.items()
    )
    lost = (cost for at in faults if (cost := Decimal(costs[at] or 0)) and cost.copy_abs() < MAX_COST)
    return OrderFile(
        orders=orders,
        set_aside=tuple(sorted(set_aside, key=lambda row: row.line)),
        rows=len(table.rows),
        cost_total=sum(filter(None, orders.column("cost")), Decimal(0)),
        cost_set_aside=sum(lost, Decimal(0)),
        warnings=tuple(warnings),
    )


def _orders(
    source: OrderCells, words: dict[str, list[str]], faults: Container[int], **values: Sequence[Any]
) -> OrderList:
    """The rows that have no fault. Those that share a key are not yet counted off."""
    columns: dict[str, Sequence[Any]] = {**words, **values, "cells": source.places}
    columns |= {"breakdown": source.flags("breakdown"), "repeat": source.no_flags}
    columns["line"] = array("I", map(source.rows.lines.__getitem__, source.places))
    if faults:
        kept = [place not in faults for place in range(len(source.places))]
        distinct = {id(column): column for column in columns.values()}  # The blank ones are one list.
        shorter = {name: _kept(column, kept) for name, column in distinct.items()}
        columns = {name: shorter[id(column)] for name, column in columns.items()}
    named = zip(*(columns[field] for field in IDENTIFYING), strict=True)
    rows = zip(columns["number"], named, columns["date"], columns["cost"], strict=True)
    columns["key"] = [
        "" if number and plain_number(number) else key_of_values(values_of(own, date, _amount(cost)))
        for number, own, date, cost in rows
    ]
    return OrderList(columns, source.rows)


def _kept(column: Sequence[Any], kept: list[bool]) -> Sequence[Any]:
    values = compress(column, kept)
    return array(column.typecode, values) if isinstance(column, array) else list(values)


def _amount(cost: str) -> Decimal | None:
    return Decimal(cost) if cost else None


def _broken_limits(
    words: dict[str, list[str]], dates: Sequence[datetime | None], costs: Sequence[str]
) -> dict[int, str]:
    """The faults that `check_order` finds, by place. Only the rows that may have one are put to it."""
    suspects = {at for at, asset in enumerate(words["asset"]) if not asset}
    suspects.update(at for at, date in enumerate(dates) if date and not FIRST_YEAR <= date.year <= LAST_YEAR)
    suspects.update(at for at, cost in enumerate(costs) if len(cost) > MAX_COST.adjusted() or "E" in cost)
    for field, column in words.items():
        if any(column) and max(map(len, column)) > MAX_LENGTHS[field]:
            suspects.update(at for at, value in enumerate(column) if len(value) > MAX_LENGTHS[field])
    faults = {}
    for place in suspects:
        try:
            if date := dates[place]:
                own = {field: column[place] for field, column in words.items()}
                check_order(own, date, _amount(costs[place]))
        except RecordError as error:
            faults[place] = error.message
    return faults


def _count_off(orders: OrderList, other_columns: list[int]) -> list[Order]:
    """Number the rows that share a key, and flag those that equal an earlier row in every cell.

    Returns the orders so changed, by line.
    """
    # Hashes take a tenth of the keys' memory. Keys that only share a hash are told apart below.
    hashes = np.fromiter(map(hash, orders.column("key")), np.int64, len(orders))
    ranked = np.sort(hashes)
    suspect = np.isin(hashes, ranked[1:][ranked[1:] == ranked[:-1]]).tolist()
    if not any(suspect):
        return []
    suspects = dict(compress(enumerate(orders), suspect))
    shared: dict[str, list[tuple[int, tuple[str, ...], int]]] = {}
    seen: Counter[tuple[str, ...]] = Counter()
    for place, order in suspects.items():
        whole = (
            order.key,
            values_of([getattr(order, field) for field in IDENTIFYING], order.date, order.cost),
            *(getattr(order, field) for field in _SORTED_FIELDS),
            *(order.cells[index] for index in other_columns),
        )
        shared.setdefault(order.key, []).append((seen[whole], whole, place))
        seen[whole] += 1
    further = []
    for name, members in shared.items():
        # By value, not by line, so that a row keeps its key and its corrections in a file sorted otherwise.
        for occurrence, (earlier, _, place) in enumerate(sorted(members)[1:], 2):
            orders[place] = replace(suspects[place], key=numbered(name, occurrence), repeat=bool(earlier))
            further.append(orders[place])
    return sorted(further, key=lambda order: order.line)


def _fold_tasks(orders: OrderList) -> Iterator[str]:
    """A task is a step of its order and no failure of its own, but its cost is not in the order's."""
    tasks: list[int] = []
    parents: dict[str, list[int]] = {}
    for place, order in enumerate(orders):
        if order.document == TASK and not order.repeat:
            tasks.append(place)
        elif not order.document and not order.repeat and (number := linked_number(order.number)):
            parents.setdefault(number, []).append(place)
    orphans = []
    for place in tasks:
        task = orders[place] = replace(orders[place], repeat=True)
        found = parents.get(linked_number(task.parent), [])
        if not found:
            orphans.append(task)
        elif task.cost:
            above = ((at, orders[at]) for at in found)
            at, order = min(above, key=lambda pair: (pair[1].asset != task.asset, pair[1].key))
            orders[at] = replace(order, cost=(order.cost or 0) + task.cost)
            orders[place] = replace(task, cost=None)
    if tasks:
        yield f"No event comes from {counted(len(tasks), 'task row')}. A task's cost is added to its order's."
    if orphans:
        yield (
            f"The file lacks the order of {counted(len(orphans), 'task')}, first on line {orphans[0].line}. "
            "Their cost is in the totals only."
        )


def _saved_as_number(orders: OrderList, field: str) -> Order | None:
    """The first order whose number or asset a spreadsheet has rewritten: 251.0, 1.0002E+11, 4,001."""
    marked = ((at, name) for at, name in enumerate(orders.column(field)) if "." in name or "," in name)
    return next((orders[at] for at, name in marked if _AS_DECIMAL.fullmatch(name)), None)


def _warnings(orders: OrderList, further: list[Order]) -> list[str]:
    warnings = []
    if spoilt := _saved_as_number(orders, "number"):
        warnings.append(
            f"An order number such as {quoted(spoilt.number)} (line {spoilt.line}) was saved as a decimal "
            "number. It may have lost digits, and will not match the same order in another export."
        )
    if spoilt := _saved_as_number(orders, "asset"):
        warnings.append(
            f"An asset such as {quoted(spoilt.asset)} (line {spoilt.line}) seems to have been saved as a "
            "decimal number. If so, several machines may now share it, and it will not match the same asset "
            "in another export. Export that column as text."
        )
    if repeats := [order for order in further if order.repeat]:
        cost = sum((order.cost for order in repeats if order.cost), Decimal(0))
        warnings.append(
            f"Exact repeats of an earlier row: {len(repeats):,}, first on line {repeats[0].line}"
            f"{f', with a cost of {cost:,.2f}' if cost else ''}. "
            "They are in the totals, but count once in events."
        )
    if more := [order for order in further if order.number and not order.repeat]:
        warnings.append(
            f"An order number such as {quoted(more[0].number)} (line {more[0].line}) stands on several "
            "rows that differ. Each row is kept, as a part of that order."
        )
    return warnings
