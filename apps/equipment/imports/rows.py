"""Reads the rows of a list of assets or components into typed values. No Django."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from typing import Any

from apps.equipment.imports import columns as known_columns
from apps.equipment.names import name_key, tidy
from apps.records import measures
from apps.records.meanings import yes_or_no
from apps.tables import CellError, Table, TableError, date_reader, number_reader, read_table
from apps.tables.cells import NO_VALUE
from apps.tables.errors import listed, quoted

# A list is previewed while the user waits and stored in one transaction, so it is held far below
# the limits of the table reader.
MAX_BYTES = 20_000_000
MAX_ROWS = 50_000
RUN_TO_FAILURE = "run to failure"

_CRITICALITIES = {"high": "high h a critical", "medium": "medium med m b", "low": "low l c"}
_BASES = {
    "renewal": "renewal fromthelastrenewal age floating completion",
    "calendar": "calendar fixedcalendar fixed block",
}
_NO_INTERVAL = ("runtofailure", "run-to-failure", "rtf")
_DATES = ("in_service_on", "retired_on", "observed_from", "observed_until")

Reader = Callable[[str], Any]


class UnitQuestion(TableError):
    """The file gives intervals but no unit. `Options.interval_unit` answers it."""


@dataclass(frozen=True)
class Options:
    """What the user says about a file. Whatever is empty is worked out from the file, or asked."""

    sheet: str = ""
    columns: Mapping[str, int] | None = None
    date_order: str = ""
    decimal_mark: str = ""
    interval_unit: str = ""


@dataclass(frozen=True, slots=True)
class Entry:
    line: int
    values: dict[str, Any]  # By role. A blank cell has no key; an interval of None is run to failure.


@dataclass
class Reading:
    entries: list[Entry] = field(default_factory=list)
    set_aside: dict[int, str] = field(default_factory=dict)  # The reason by line.
    headers: dict[str, str] = field(default_factory=dict)  # By role.
    notes: list[str] = field(default_factory=list)


def open_table(kind: str, content: bytes, *, name: str = "", sheet: str = "") -> Table:
    if len(content) > MAX_BYTES:
        raise TableError(f"The file is larger than {MAX_BYTES // 10**6} MB. Import it in parts.")
    table = read_table(
        content,
        name=name,
        sheet=sheet,
        known_headers=partial(known_columns.is_known, kind),
        most_rows=MAX_ROWS,
    )
    if len(table.rows) > MAX_ROWS:
        raise TableError(
            f"The file has {len(table.rows):,} rows; the limit is {MAX_ROWS:,}. Import it in parts."
        )
    return table


def columns_of(kind: str, table: Table, options: Options) -> Mapping[str, int]:
    return known_columns.guess(kind, table.headers) if options.columns is None else options.columns


def read_rows(
    kind: str, table: Table, options: Options, *, currency: str = "", real_names: Collection[str] = ()
) -> Reading:
    """Raises TableError if the file as a whole cannot be read, or not without an answer.

    Words such as "NA" count as blank, unless their key is among `real_names`.
    """
    columns = columns_of(kind, table, options)
    required = known_columns.REQUIRED[kind]
    if required not in columns:
        what = "the asset's number" if kind == "assets" else "the component's name"
        raise TableError(f"Say which column holds {what}. The columns are {listed(table.headers)}.")
    readers = {role: _reader(role, table, at, options, currency, real_names) for role, at in columns.items()}
    readers[required] = partial(_required, real_names=real_names)
    headers = {role: table.headers[at] or f"#{at + 1}" for role, at in columns.items()}
    reading = Reading(headers=headers, notes=list(table.notes))
    unit = measures.header_unit(headers.get("interval", "")) or options.interval_unit
    converted = False
    for row in table.rows:
        values, faults = {}, []
        for role, index in () if row.fault else columns.items():
            try:
                if (value := readers[role](row.cells[index])) is not None:
                    values[role] = value
            except CellError as error:
                faults.append(f"{headers[role]}: {error}.")
        if not faults and values.get("interval") not in (None, RUN_TO_FAILURE):
            number, own_unit = values["interval"]
            stated = list(dict.fromkeys(filter(None, (own_unit, values.get("clock"))))) or [unit]
            if stated == [""] and "clock" not in columns:
                raise UnitQuestion(
                    f"Line {row.line}, column {quoted(headers['interval'])}: the interval {number} has no "
                    "unit. Say what the file's intervals are counted in."
                )
            if len(stated) == 1 and stated[0] in measures.INTERVAL_UNITS:
                values["clock"], length = measures.INTERVAL_UNITS[stated[0]]
                values["interval"] = float(number) * length
                converted |= stated[0] in ("months", "years")
            else:
                given, allowed = " and ".join(stated) or "none", ", ".join(measures.INTERVAL_UNITS)
                faults.append(
                    f"{headers['interval']}: {number} needs one unit of {allowed}, but has {given}."
                )
        elif "interval" in values:
            values["interval"] = None
        if values.get("interval") is None:  # These two say nothing without an interval.
            values = {role: value for role, value in values.items() if role not in ("clock", "basis")}
        if row.fault or faults:
            reading.set_aside[row.line] = row.fault or " ".join(faults)
        else:
            reading.entries.append(Entry(row.line, values))
    if converted:
        reading.notes.append("Intervals in months and years become days: a year is 365.25, a month 30.4375.")
    return reading


def _reader(
    role: str, table: Table, index: int, options: Options, currency: str, real_names: Collection[str]
) -> Reader:
    mark = options.decimal_mark
    if role in _DATES:
        return partial(_day, date_reader(table, index, order=options.date_order or None))
    if role.startswith("cost"):
        return measures.cost_reader(table, index, mark, currency)
    if role.startswith("stoppage"):
        return measures.hours_reader(table, index, mark)
    if role == "quantity":
        return number_reader(table, index, decimal_mark=mark or None)
    if role == "interval":
        read = measures.measure_reader(table, index, mark)
        return lambda cell: RUN_TO_FAILURE if name_key(cell) in _NO_INTERVAL else read(cell)
    if role == "clock":
        return _clock
    if role == "criticality":
        return partial(_choice, _CRITICALITIES)
    if role == "basis":
        return _target_date if name_key(table.headers[index]) == "usetargetdate" else partial(_choice, _BASES)
    return partial(_text, real_names=real_names)


def _text(cell: str, *, real_names: Collection[str] = ()) -> str | None:
    is_blank = cell.lower() in NO_VALUE and name_key(cell) not in real_names
    return None if is_blank else tidy(cell) or None


def _required(cell: str, *, real_names: Collection[str]) -> str:
    if text := _text(cell, real_names=real_names):
        return text
    raise CellError(f"{quoted(cell)} names nothing" if cell else "this cannot be blank")


def _day(read: Reader, cell: str) -> date | None:
    moment = None if "9999" in (cell[:4], cell[-4:]) and len(cell) >= 8 else read(cell)  # SAP's "no end".
    return moment.date() if moment else None


def _clock(cell: str) -> str | None:
    if _text(cell) is None:
        return None
    if unit := measures.unit_named(cell):
        return unit
    raise CellError(f"{quoted(cell)} is not one of {', '.join(measures.INTERVAL_UNITS)}")


def _choice(spellings: Mapping[str, str], cell: str) -> str | None:
    if _text(cell) is None:
        return None
    for value, words in spellings.items():
        if name_key(cell) in words.split():
            return value
    raise CellError(f"{quoted(cell)} is not one of {', '.join(spellings)}")


def _target_date(cell: str) -> str | None:
    """Maximo counts from the last target date, so by a fixed calendar, where this flag is set."""
    if _text(cell) is None:
        return None
    if (flag := yes_or_no(cell)) is None:
        raise CellError(f"{quoted(cell)} is neither yes nor no")
    return "calendar" if flag else "renewal"
