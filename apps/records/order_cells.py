"""Reads the values of orders from a table, a column at a time, so that a repeated cell is read once."""

import re
from array import array
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime, time, timedelta, tzinfo
from decimal import Decimal
from functools import cached_property, reduce
from itertools import compress, filterfalse
from typing import TypeVar

from apps.methods.figures import counted
from apps.records.columns import EPOCH
from apps.records.errors import quoted
from apps.records.header_names import header_key
from apps.records.layout import Layout
from apps.records.meanings import yes_or_no
from apps.records.order import NOTIFICATION, TASK, plant_time
from apps.records.order_columns import MORE_COSTS, date_columns
from apps.records.systems import lists_notifications
from apps.records.words import fold, tidy
from apps.tables import CellError, Table, date_reader, number_reader, parse_date
from apps.tables.cells import NO_VALUE
from apps.tables.table import packed_rows

ONE_ASSET = "Unnamed asset"
T = TypeVar("T")


class OrderCells:
    """Each method gives one value for each sound row. `faults` holds the first fault of a row, by place."""

    def __init__(self, table: Table, layout: Layout) -> None:
        self._table, self._columns = table, layout.columns
        self.rows = packed_rows(table)
        self.places = array("I", compress(range(len(self.rows)), self.rows.soundness()))  # In `rows`.
        self._blank = [""] * len(self.places)  # One list for all the roles that have no column.
        self.no_flags = [False] * len(self.places)
        self.faults: dict[int, str] = {}
        self.warnings: list[str] = []

    def cells(self, place: int) -> tuple[str, ...]:
        return self.rows.cells_at(self.places[place])

    def all_cells(self) -> Iterator[tuple[str, ...]]:
        return compress(self.rows.all_cells(), self.rows.soundness())

    def raw(self, role: str) -> list[str]:
        if role not in self._columns:
            return self._blank
        return self.rows.sound_column(self._columns[role])

    def names(self, role: str) -> list[str]:
        if (cells := self.raw(role)) is self._blank:
            return cells
        changed = {
            cell: name for cell in set(filterfalse(str.isdigit, cells)) if (name := _name(cell)) != cell
        }
        return list(map(changed.get, cells, cells)) if changed else cells

    def flags(self, role: str) -> list[bool]:
        if (cells := self.raw(role)) is self._blank:
            return self.no_flags
        return list(map(set(filter(yes_or_no, set(cells))).__contains__, cells))

    def assets(self) -> list[str]:
        if "asset" not in self._columns:
            return self.names("location") if "location" in self._columns else [ONE_ASSET] * len(self.places)
        assets = self.names("asset")
        self.warnings += _lookalikes(assets)
        if "location" in self._columns:
            filled = [asset or place for asset, place in zip(assets, self.names("location"), strict=True)]
            if count := assets.count("") - filled.count(""):
                self.warnings.append(
                    f"{self._header('asset')} is blank in {counted(count, 'row')}; "
                    f"{self._header('location')} is the asset there. If the same machine has other orders "
                    "under its own number, its history is split in two."
                )
            assets = filled
        return self._by_site(assets) if "site" in self._columns else assets

    def _by_site(self, assets: list[str]) -> list[str]:
        """Maximo numbers its assets site by site."""
        pairs = list(zip(self.names("site"), assets, strict=True))
        counts = Counter(asset for _, asset in {(fold(s), fold(a)) for s, a in set(pairs) if s and a})
        shared = {(site, a): f"{site}/{a}" for site, a in sorted(set(pairs)) if site and counts[fold(a)] > 1}
        if not shared:
            return assets
        self.warnings.append(
            "Assets at different sites share a number, so these get their site in front, such as "
            f"{quoted(next(iter(shared.values())))}. Export these sites together each time."
        )
        return list(map(shared.get, pairs, assets))

    def documents(self) -> tuple[list[str], list[str], list[str]]:
        """What each row is, its own number, and the number of the order or notification that it names."""
        orders, notices = self.names("order"), self.names("notification")
        if self._columns.keys().isdisjoint(("task", "notification")):
            return self._blank, orders, notices
        kinds = [TASK if flag else "" for flag in self.flags("task")]
        if "notification" not in self._columns:
            return kinds, orders, notices
        keys = [header_key(header) for header in self._table.headers]
        if "order" not in self._columns or lists_notifications(self._table.headers):
            return [NOTIFICATION] * len(orders), notices, orders
        # Our own export says what each row is.
        said = keys.index("document") if "document" in keys else None
        for place, (order, notice) in enumerate(zip(orders, notices, strict=True)):
            if (notice and not order) or (said is not None and self.cells(place)[said] == NOTIFICATION):
                kinds[place], orders[place], notices[place] = NOTIFICATION, notice, order
        return kinds, orders, notices

    def costs(self, decimal_mark: str | None) -> list[str]:
        """As text for Decimal, which is mostly the cell itself and so takes no memory; "" for none."""
        if "cost" not in self._columns:
            return self._blank
        shares = [
            self._read(role, number_reader(self._table, self._columns[role], decimal_mark=decimal_mark))
            for role in ("cost", *MORE_COSTS)
            if role in self._columns
        ]
        sums = reduce(lambda first, second: map(_add, first, second), shares)
        totals = [
            "" if total is None else cell if (text := str(total)) == cell else text
            for total, cell in zip(sums, self.raw("cost"), strict=True)
        ]
        for place in self.faults:
            totals[place] = ""
        return totals

    def dates(self, order: str | None, zone: tzinfo | None) -> list[datetime | None]:
        index = self._columns["date"]
        read = date_reader(self._table, index, order=order, peers=self._peers(index))
        dates = _without_epoch(list(self._read("date", read)))
        if "time" in self._columns:
            for place, elapsed in enumerate(self._read("time", _time_of_day)):
                if elapsed and (day := dates[place]) and day.time() == time():
                    dates[place] = day + elapsed
        if blanks := [at for at, date in enumerate(dates) if date is None and at not in self.faults]:
            self._fill(dates, blanks, order)
        return [plant_time(date, zone) if date and date.tzinfo else date for date in dates]

    @cached_property
    def _date_columns(self) -> list[int]:
        return date_columns(self._table)

    def _peers(self, index: int) -> Iterator[int]:
        yield from (other for other in self._date_columns if other != index)

    def _fill(self, dates: list[datetime | None], blanks: list[int], order: str | None) -> None:
        """A failure date is blank on planned work, which the next best date column then dates."""
        for index in self._date_columns:
            if not blanks or index in self._columns.values():
                continue
            read = date_reader(self._table, index, order=order, peers=self._peers(index))
            for place in blanks:
                with suppress(CellError):
                    if (date := read(self.cells(place)[index])) and date.date() != EPOCH:
                        dates[place] = date
            before, blanks = len(blanks), [place for place in blanks if dates[place] is None]
            if len(blanks) < before:
                self.warnings.append(
                    f"{self._header('date')} has no date in {counted(before - len(blanks), 'row')}; "
                    f"{quoted(self._table.headers[index])} is used there."
                )
        for place in blanks:
            cell = self.cells(place)[self._columns["date"]]
            reason = f"{quoted(cell)} is no date" if cell else "the date is blank"
            self.faults[place] = f"column {self._header('date')}: {reason}"

    def _read(self, role: str, read: Callable[[str], T | None]) -> Iterator[T | None]:
        for place, cell in enumerate(self.raw(role)):
            try:
                yield read(cell)
            except CellError as error:
                self.faults.setdefault(place, f"column {self._header(role)}: {error}")
                yield None

    def _header(self, role: str) -> str:
        return quoted(self._table.headers[self._columns[role]])


def _without_epoch(dates: list[datetime | None]) -> list[datetime | None]:
    """Only in a history of that age is 1 January 1970 a day like any other."""
    if not any(date.year == EPOCH.year for date in filter(None, dates)):
        return dates
    others = [None if date and date.date() == EPOCH else date for date in dates]
    return dates if any(date.year < EPOCH.year + 5 for date in filter(None, others)) else others


def _lookalikes(assets: list[str]) -> list[str]:
    """Spreadsheets drop leading zeros, yet 007 and 7 can be two machines; so they stay apart, with a word."""
    first: dict[str, str] = {}
    pairs = []
    for asset in dict.fromkeys(assets):
        latin = fold(asset if asset.isascii() else re.sub(r"\d", lambda digit: str(int(digit[0])), asset))
        other = first.setdefault(latin.lstrip("0") if latin.isdecimal() else latin, asset)
        if fold(other) != fold(asset):
            pairs.append(f"{quoted(other)} and {quoted(asset)}")
    if not pairs:
        return []
    return [
        f"Assets that differ only in leading zeros or in the script of their digits are kept apart: "
        f"{counted(len(pairs), 'pair')}, such as {pairs[0]}. If a pair is one machine, write its number one "
        "way, or its lives will look too long."
    ]


def _name(cell: str) -> str:
    return "" if cell.lower() in NO_VALUE else cell if cell.isalnum() else tidy(cell)


def _add(total: Decimal | None, share: Decimal | None) -> Decimal | None:
    return total if share is None else share if total is None else total + share


def _time_of_day(cell: str) -> timedelta | None:
    if cell.lower() in NO_VALUE:
        return None
    if re.fullmatch(r"0[.,]\d+", cell):  # A spreadsheet's share of a day.
        return timedelta(seconds=round(86400 * float(cell.replace(",", "."))))
    day = datetime(2000, 1, 1)
    try:
        moment = parse_date(f"2000-01-01 {cell.zfill(6) if cell.isdigit() else cell}")
    except CellError:
        raise CellError(f"{quoted(cell)} is not a time of day; write one such as 18:30") from None
    return moment.replace(tzinfo=None) - day if moment else None
