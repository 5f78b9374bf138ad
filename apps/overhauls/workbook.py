"""Reads a filled-in workbook into a scenario. A fault costs only its own cell or row."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from difflib import get_close_matches
from typing import Any

from django.utils.translation import gettext as _

from apps.equipment.names import name_key, tidy
from apps.methods import InputError
from apps.overhauls.columns import (
    ALL_MACHINES,
    EVERY_PERIOD,
    MACHINE_COLUMNS,
    PERIOD_COLUMNS,
    PRICE,
    TABLES,
    Column,
    sentence,
)
from apps.overhauls.models import Scenario
from apps.overhauls.services import most_machines, name_fault
from apps.overhauls.sheets import FIRST_DAY, HEADERS, MACHINE, PERIOD, TABLE, VALUE
from apps.tables import (
    AmbiguityError,
    CellError,
    Row,
    Table,
    TableError,
    normal_header,
    number_reader,
    parse_date,
    read_table,
)
from apps.tables.cells import NO_VALUE
from apps.tables.errors import listed, quoted
from apps.tables.workbooks import is_workbook

MOST_BYTES = 10_000_000
_MOST_ROWS = 300_000
_SPAN_OF_TIME = re.compile(r"\d\s*(?:d|days?|weeks?|months?|yrs?|years?)\.?$", re.IGNORECASE)
# A spreadsheet turns 8/10/11 into a date, and the point of 1.200 may mark thousands.
_DOUBTFUL_TRIANGLE = re.compile(r"^\d\d?/\d\d?/\d{4}$|(?<![\d.])[1-9]\d{0,2}\.\d{3}(?!\d)")
_TELLING_BRACKET = re.compile(
    r"[(\[].*(?:%|000|\b(?:low|high|percent|d|days?|weeks?|months?|years?|min\w*|thousands?|millions?|k)\b"
    r"|\b[km](?:eur|usd|gbp)\b)",
    re.IGNORECASE,
)


def _key(header: str) -> str:
    """A unit in brackets is dropped, unless it would change the meaning: the header is then not known."""
    if _TELLING_BRACKET.search(header[-100:]):
        header = re.sub(r"[()\[\]]", " ", header).replace("%", "percent")
    return normal_header(header).replace(" ", "").removesuffix("likely")


_KNOWN = {_key(header) for headers in HEADERS.values() for header in headers}


@dataclass(frozen=True)
class Fault:
    sheet: str
    row: int | None
    column: str
    message: str


@dataclass
class Upload:
    """The tables of a file, by the sheet that they stand for."""

    decimal_mark: str = ""
    tables: dict[str, Table] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    taken: int = 0  # Values stored.
    cleared: int = 0  # Earlier values that a blank cell or a missing row removed.


def _sheet_for(name: str, sheets: Sequence[str]) -> str | None:
    """The sheet of this name, or else the only one with it as a word, such as "Machines 2030"."""
    same = [sheet for sheet in sheets if sheet.strip().casefold() == name.casefold()]
    like = same or [sheet for sheet in sheets if name.casefold() in re.findall("[a-z]+", sheet.casefold())]
    return like[0] if same or len(like) == 1 else None


def read_upload(content: bytes, *, decimal_mark: str = "") -> Upload:
    """A workbook, or one of its sheets in any format. TableError if nothing in it can be used."""
    if len(content) > MOST_BYTES:
        raise TableError(_("The file is larger than the limit of %d MB.") % (MOST_BYTES // 10**6))
    upload, failures = Upload(decimal_mark), {}

    def read(sheet: str | None) -> Table:
        table = read_table(
            content, sheet=sheet, known_headers=lambda cell: _key(cell) in _KNOWN, most_rows=_MOST_ROWS
        )
        if len(table.rows) > _MOST_ROWS:
            raise TableError(_("The table has more than %d rows.") % _MOST_ROWS)
        return table

    def take(name: str, sheet: str) -> None:
        try:
            upload.tables[name] = read(sheet)
        except TableError as error:
            failures[name] = str(error)

    for name in HEADERS if is_workbook(content) else ():
        take(name, name)
    try:
        table = next(iter(upload.tables.values()), None) or read(None)
        sheets: Sequence[str] = table.sheets
    except AmbiguityError as error:
        if not is_workbook(content):
            raise
        table, sheets = None, error.choices
    found = {name: sheet for name in HEADERS if (sheet := _sheet_for(name, sheets))}
    for name, sheet in found.items():
        if sheet.strip().casefold() != name.casefold():
            take(name, sheet)
    if upload.tables:
        upload.tables = {name: upload.tables[name] for name in HEADERS if name in upload.tables}
        upload.faults = [Fault(found[n], None, "", failures[n]) for n in found if n not in upload.tables]
        if others := [each for each in sheets if each not in (*found.values(), _sheet_for("Help", sheets))]:
            upload.notes.append(_("These sheets were not read: %s.") % listed(others))
        upload.notes += [
            f"{table.sheet}: {note}"
            for table in upload.tables.values()
            for note in table.notes
            if note.startswith("Skipped")
        ]
        return upload
    if table is None:
        raise TableError(_("Name the sheets as in the template: %s.") % listed(list(HEADERS)))
    keys = set(map(_key, table.headers))
    for header, name in ((TABLE, "Cells"), (MACHINE, "Machines"), (PERIOD, "Periods"), ("Price", "Price")):
        if _key(header) in keys:
            upload.tables[name], upload.notes = table, list(table.notes)
            return upload
    raise TableError(_("No column is called Machine, Period, Price or Table. Start from the template."))


def apply_upload(scenario: Scenario, upload: Upload) -> None:
    """A blank cell clears its value. Rows and columns that the file lacks stay, except among the cells."""
    readers = {"Machines": _machines, "Periods": _periods, "Price": _price, "Cells": _changed_cells}
    for name, table in upload.tables.items():
        readers[name](scenario, _Sheet(name, table, upload, len(scenario.periods)))


class _Sheet:
    def __init__(self, name: str, table: Table, upload: Upload, periods: int) -> None:
        self.name, self.table, self.upload, self.periods = table.sheet or name, table, upload, periods
        self.places: dict[str, int] = {}
        self._readers: dict[int, Callable[[str], Decimal | None] | None] = {}
        keys = [_key(header) for header in table.headers]
        for header in HEADERS[name]:
            if keys.count(_key(header)) > 1:
                self.fault(table.header_line, header, _("Several columns have this name, so none was read."))
            elif _key(header) in keys:
                self.places[header] = keys.index(_key(header))
        known = set(map(_key, HEADERS[name]))
        for index, header in enumerate(table.headers):
            if keys[index] in known or not any(table.column(index)):
                continue
            # A near miss was probably meant to be read; remarks and the like were not.
            if not header or get_close_matches(keys[index][:60], known, n=1, cutoff=0.6):
                words = _("This is no column of the template, so it was not read.")
                self.fault(table.header_line, header or f"#{index + 1}", words)
            else:
                words = _("The column %(column)s of the sheet %(sheet)s was not read.")
                upload.notes.append(words % {"column": quoted(header), "sheet": quoted(self.name)})

    def fault(self, line: int, column: str, message: str) -> None:
        self.upload.faults.append(Fault(self.name, line, column, message))

    def rows(self, *needed: str) -> Iterator[Row]:
        if missing := [header for header in needed if header not in self.places]:
            self.fault(self.table.header_line, missing[0], _("This column is missing, so no row was read."))
            return
        for row in self.table.rows:
            if row.fault:
                self.fault(row.line, "", row.fault)
            else:
                yield row

    def text(self, row: Row, header: str) -> str:
        return row.cells[self.places[header]] if header in self.places else ""

    def period(self, row: Row) -> int | None:
        text = self.text(row, PERIOD)
        if (match := re.fullmatch(r"(\d{1,4})(?:[.,]0+)?", text)) and 1 <= int(match[1]) <= self.periods:
            return int(match[1])
        words = _("Must be a period from 1 to %(last)d, got %(text)s. The periods are set under Basics.")
        self.fault(row.line, PERIOD, words % {"last": self.periods, "text": quoted(text)})
        return None

    def store(self, row: Row, column: Column, values: dict[Any, Any], key: Any = None) -> None:
        """Put the row's value for the column into `values`, unless it is at fault."""
        header, key = column.header, key or column.key
        ends = [f"{header} low", f"{header} high"]
        if header not in self.places and not any(self.text(row, end) for end in ends):
            return
        try:
            if column.rule.flag or column.sort in ("text", "periods"):
                text = self.text(row, header)
                blank = text.lower() in NO_VALUE and not (column.sort == "periods" and text.lower() == "none")
                value = None if blank else column.read(text, self.periods)
            elif column.rule.fuzzy and self.text(row, header).count("/") == 2:
                if any(self.text(row, end) for end in ends) or _DOUBTFUL_TRIANGLE.search(
                    self.text(row, header)
                ):
                    raise InputError(header, _("must be one number, with low and high in their own columns"))
                value = column.read(self.text(row, header), self.periods)
            else:
                value = self._numbers(row, column, ends)
        except InputError as error:
            if error.message:
                at_end = getattr(error, "place", ()) in ((0,), (2,))
                blamed = ends[getattr(error, "place", (0,))[0] // 2] if at_end else error.field
                self.fault(row.line, blamed if blamed in ends else header, sentence(error))
            return
        if value is None:
            self.upload.cleared += values.pop(key, None) is not None
        else:
            values[key] = value
            self.upload.taken += 1

    def _numbers(self, row: Row, column: Column, ends: list[str]) -> Any:
        low, likely, high = (
            self._number(row, column, header) for header in (ends[0], column.header, ends[1])
        )
        if low is None and high is None:
            return None if likely is None else column.checked(likely, self.periods)
        if not column.rule.fuzzy:
            raise InputError(ends[low is None], _("must be blank, as this table takes one value"))
        if None in (low, likely, high):
            blank = [ends[0], column.header, ends[1]][[low, likely, high].index(None)]
            raise InputError(blank, _("is blank: give low, likely and high, or only the likely value"))
        return column.checked([low, likely, high], self.periods)

    def _number(self, row: Row, column: Column, header: str) -> float | None:
        if not (text := self.text(row, header)):
            return None
        index = self.places[header]
        if index not in self._readers:
            try:
                self._readers[index] = number_reader(self.table, index, decimal_mark=self.upload.decimal_mark)
            except TableError as error:
                self._readers[index] = None
                self.fault(getattr(error, "line", None) or row.line, header, str(error))
        if (read := self._readers[index]) is None:
            raise InputError(header, "")  # Said once for the column.
        if _SPAN_OF_TIME.search(text):
            raise InputError(header, _("must be a bare number in the column's unit, got %s") % quoted(text))
        if column.rule.most == 1 and text.endswith("%"):
            return replace(column, rule=replace(column.rule, fuzzy=False)).read(text.replace(",", "."), 0)
        try:
            value = read(text)
        except CellError as error:
            raise InputError(header, str(error)) from None
        return None if value is None else float(value)


def _is_first(sheet: _Sheet, seen: dict[Any, int], key: Any, row: Row, header: str) -> bool:
    if seen.setdefault(key, row.line) != row.line:
        sheet.fault(row.line, header, _("Row %d has this already, so this row was not read.") % seen[key])
    return seen[key] == row.line


def _machines(scenario: Scenario, sheet: _Sheet) -> None:
    known = {name_key(machine["name"]): machine for machine in scenario.machines}
    known[name_key(ALL_MACHINES)] = scenario.all_machines
    seen: dict[Any, int] = {}
    added, most = [], most_machines(sheet.periods)
    for row in sheet.rows(MACHINE):
        name = tidy(sheet.text(row, MACHINE))
        if (key := name_key(name)) not in known:
            if len(scenario.machines) >= most:
                words = _("The plan is full at %d machines. No row from here on was read.")
                sheet.fault(row.line, MACHINE, words % most)
                break
            if fault := name_fault(name):
                sheet.fault(row.line, MACHINE, fault)
                continue
            known[key] = {"name": name}
            scenario.machines.append(known[key])
            added.append(name)
        if _is_first(sheet, seen, key, row, MACHINE):
            for column in MACHINE_COLUMNS.values():
                sheet.store(row, column, known[key])
    if added:
        sheet.upload.notes.append(_("Machines added: %s.") % listed(added, 10))
    if seen and (absent := [name for name in scenario.names if name_key(name) not in seen]):
        words = _("Not in the file, but still in the plan: %s. Remove machines under Basics.")
        sheet.upload.notes.append(words % listed(absent, 10))


def _periods(scenario: Scenario, sheet: _Sheet) -> None:
    seen: dict[Any, int] = {}
    calendar = scenario.calendar
    for row in sheet.rows(PERIOD):
        shared = name_key(sheet.text(row, PERIOD)) == name_key(EVERY_PERIOD)
        number = 0 if shared else sheet.period(row)
        if number is None or not _is_first(sheet, seen, number, row, PERIOD):
            continue
        text = sheet.text(row, FIRST_DAY)
        if number and text and calendar[number - 1].first_day not in _days_meant(text):
            words = _("This period begins on %(day)s, not %(text)s, so the row was not read.")
            sheet.fault(
                row.line, FIRST_DAY, words % {"day": calendar[number - 1].first_day, "text": quoted(text)}
            )
            continue
        for column in PERIOD_COLUMNS.values():
            sheet.store(row, column, scenario.periods[number - 1] if number else scenario.every_period)


def _days_meant(text: str) -> Iterator[Any]:
    for order in ("dmy", "mdy", "ymd"):
        try:
            if moment := parse_date(text, order=order):
                yield moment.date()
        except CellError:
            continue


def _price(scenario: Scenario, sheet: _Sheet) -> None:
    values = {"price": scenario.price}
    seen: dict[Any, int] = {}
    for row in sheet.rows(PRICE.header):
        if _is_first(sheet, seen, "price", row, PRICE.header):
            sheet.store(row, PRICE, values)
    scenario.price = values.get("price")


def _changed_cells(scenario: Scenario, sheet: _Sheet) -> None:
    tables = {_key(word): key for key, column in TABLES.items() for word in (key, column.header)}
    names = {name_key(name): name for name in scenario.names}
    values, faults = scenario.cell_values, len(sheet.upload.faults)
    seen: dict[Any, int] = {}
    for row in sheet.rows(TABLE, MACHINE, PERIOD, VALUE.header):
        table, name = (
            tables.get(_key(sheet.text(row, TABLE))),
            names.get(name_key(sheet.text(row, MACHINE))),
        )
        if table is None:
            sheet.fault(
                row.line, TABLE, _("Must be one of %s.") % listed([c.header for c in TABLES.values()])
            )
        elif name is None:
            sheet.fault(
                row.line, MACHINE, _("The plan has no machine %s.") % quoted(sheet.text(row, MACHINE))
            )
        elif (period := sheet.period(row)) and _is_first(sheet, seen, (table, name, period), row, PERIOD):
            sheet.store(row, replace(TABLES[table], header=VALUE.header), values, (table, name, period))
    # A faulty row may stand for any cell, so only a clean sheet removes those that it leaves out.
    clean = len(sheet.upload.faults) == faults
    scenario.cell_values = {key: value for key, value in values.items() if key in seen or not clean}
    sheet.upload.cleared += len(values) - len(scenario.cells)
