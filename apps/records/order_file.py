"""Reads a table's rows as orders."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from decimal import Decimal

from apps.methods.figures import counted
from apps.records.column_doubts import doubtful_columns
from apps.records.errors import RecordError, quoted
from apps.records.layout import Layout, check_layout
from apps.records.order import (
    MAX_COST,
    Order,
    SetAside,
    check_order,
    identity,
    numbered,
    plant_time,
    values_of,
)
from apps.records.order_columns import date_columns
from apps.records.order_types import type_reader
from apps.records.shifts import shifted_rows
from apps.records.words import tidy
from apps.tables import CellError, Row, Table, date_reader, number_reader
from apps.tables.cells import NO_VALUE

ONE_ASSET = "Unnamed asset"
_FIELDS = {
    "order": "number",
    "asset": "asset",
    "class": "asset_class",
    "component": "component",
    "position": "position",
    "mode": "mode",
    "status": "status",
}


@dataclass(frozen=True, slots=True)
class OrderFile:
    """`rows` is orders plus rows set aside, and the file's cost is `cost_total` plus `cost_set_aside`."""

    orders: tuple[Order, ...]
    set_aside: tuple[SetAside, ...]
    rows: int
    cost_total: Decimal  # Of all `orders`, repeats and cancelled ones too.
    cost_set_aside: Decimal  # As far as it can be read.
    warnings: tuple[str, ...]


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
    reader = _RowReader(table, layout, date_order, decimal_mark, default_type, zone)

    read: list[tuple[Row, dict[str, str], datetime, Decimal | None]] = []
    set_aside, cost_set_aside = [], Decimal(0)
    for row in table.rows:
        if row.fault:
            set_aside.append(SetAside(row.line, row.fault, row.cells))
            continue
        cost = None
        try:
            cost = reader.cost(row.cells)
            words, moment = reader.words(row.cells), reader.date(row.cells)
            check_order(words, moment, cost)
        except RecordError as error:
            set_aside.append(SetAside(row.line, error.message, row.cells))
            cost_set_aside += cost if cost and cost.copy_abs() < MAX_COST else 0
        else:
            read.append((row, words, moment, cost))

    orders = _keyed(read, unmapped=[i for i in range(len(table.headers)) if i not in layout.columns.values()])
    return OrderFile(
        orders=tuple(orders),
        set_aside=tuple(set_aside),
        rows=len(table.rows),
        cost_total=sum((order.cost for order in orders if order.cost), Decimal(0)),
        cost_set_aside=cost_set_aside,
        warnings=(
            *table.notes,
            *reader.warnings(),
            *doubtful_columns(table, layout, default_type),
            *_warnings(orders),
        ),
    )


class _RowReader:
    def __init__(
        self,
        table: Table,
        layout: Layout,
        date_order: str | None,
        decimal_mark: str | None,
        default_type: str | None,
        zone: tzinfo | None,
    ) -> None:
        self._table, self._columns, self._zone, self._date_order = table, layout.columns, zone, date_order
        self._named = [
            (field, layout.columns[role]) for role, field in _FIELDS.items() if role in layout.columns
        ]
        self._blank = {**dict.fromkeys(_FIELDS.values(), ""), "asset": ONE_ASSET, "text": ""}
        self._type_word = type_reader(table, layout, default_type)
        self._date = date_reader(table, layout.columns["date"], order=date_order)
        self._spare_dates: list[tuple[int, Callable[[str], datetime | None]]] | None = None
        self._borrowed: Counter[int] = Counter()
        if "cost" in layout.columns:
            self._cost = number_reader(table, layout.columns["cost"], decimal_mark=decimal_mark)

    def words(self, cells: Sequence[str]) -> dict[str, str]:
        words = self._blank.copy()
        for field, index in self._named:
            cell = cells[index]
            words[field] = "" if cell.lower() in NO_VALUE else tidy(cell) if not cell.isalnum() else cell
        words["type_word"] = self._type_word(cells)
        if "text" in self._columns:
            words["text"] = cells[self._columns["text"]]
        return words

    def cost(self, cells: Sequence[str]) -> Decimal | None:
        if "cost" not in self._columns:
            return None
        try:
            return self._cost(cells[self._columns["cost"]])
        except CellError as error:
            raise self._bad(self._columns["cost"], error) from None

    def date(self, cells: Sequence[str]) -> datetime:
        index = self._columns["date"]
        try:
            moment = self._date(cells[index])
        except CellError as error:
            raise self._bad(index, error) from None
        if moment is None:
            moment = self._spare_date(cells)
        if moment is None:
            raise self._bad(
                index, f"{quoted(cells[index])} is no date" if cells[index] else "the date is blank"
            )
        return plant_time(moment, self._zone)

    def _spare_date(self, cells: Sequence[str]) -> datetime | None:
        """A failure date is blank on planned work, which the next best date column then dates."""
        if self._spare_dates is None:
            self._spare_dates = []
            for index in date_columns(self._table):
                if index not in self._columns.values():
                    self._spare_dates.append((index, date_reader(self._table, index, order=self._date_order)))
        for index, read in self._spare_dates:
            with suppress(CellError):
                if moment := read(cells[index]):
                    self._borrowed[index] += 1
                    return moment
        return None

    def _bad(self, index: int, reason: object) -> RecordError:
        return RecordError(f"column {quoted(self._table.headers[index])}: {reason}")

    def warnings(self) -> list[str]:
        headers = self._table.headers
        return [
            f"{quoted(headers[self._columns['date']])} has no date in {counted(count, 'row')}; "
            f"{quoted(headers[index])} is used there."
            for index, count in self._borrowed.items()
        ]


def _keyed(
    read: list[tuple[Row, dict[str, str], datetime, Decimal | None]], unmapped: list[int]
) -> list[Order]:
    """Give each row its key, and flag those that equal an earlier row in every cell."""
    identities = [identity(words, moment, cost) for _, words, moment, cost in read]
    counts = Counter(identities)
    shared: dict[str, list[tuple[int, tuple[str, ...], int]]] = {}
    seen: Counter[tuple[str, ...]] = Counter()
    for place, name in enumerate(identities):
        if counts[name] > 1:
            row, words, moment, cost = read[place]
            rest = (row.cells[index] for index in unmapped)
            whole = (name, values_of(words, moment, cost), *words.values(), *rest)
            shared.setdefault(name, []).append((seen[whole], whole, place))
            seen[whole] += 1
    repeats = set()
    for name, members in shared.items():
        # By value, not by line, so that a row keeps its key and its corrections in a file sorted otherwise.
        for occurrence, (earlier, _, place) in enumerate(sorted(members), 1):
            identities[place] = numbered(name, occurrence)
            if earlier:
                repeats.add(place)
    return [
        Order(
            key=key, line=row.line, date=moment, cost=cost, repeat=place in repeats, cells=row.cells, **words
        )
        for place, (key, (row, words, moment, cost)) in enumerate(zip(identities, read, strict=True))
    ]


def _warnings(orders: list[Order]) -> list[str]:
    warnings = []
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
