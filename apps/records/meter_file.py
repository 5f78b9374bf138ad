"""Reads a table of meter readings."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import tzinfo

from apps.methods.figures import counted
from apps.records import header_names as names
from apps.records.columns import Columns, is_date, is_number
from apps.records.errors import RecordError, quoted
from apps.records.meanings import yes_or_no
from apps.records.meters import MAX_READING, METER_CLOCKS, MeterReading
from apps.records.order import FIRST_YEAR, LAST_YEAR, SetAside, plant_time
from apps.records.order_columns import date_columns
from apps.records.words import fold, tidy
from apps.tables import CellError, Table, date_reader, find_column, normal_header, number_reader, read_table
from apps.tables.errors import listed

METER_ROLES = ("asset", "date", "reading", "unit", "reset")
_KM_PER_MILE = 1.609344
_UNIT_WORDS = {
    "hours": "h hr hrs hour hours runhours runhrs ophours smu hourmeter runtime betriebsstunden",
    "cycles": "cycle cycles cyc starts strokes operations",
    "km": "km kms kilometre kilometres kilometer kilometers",
    "miles": "mi mile miles",
}
_UNIT_OF = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
_HEADERS = {
    "reading": "total counter reading, counter reading, meter reading, reading, new reading, "
    "last reading, measured value, value, odometer, counter, meter",
    "unit": "unit of measure, uom, measure unit id, characteristic unit, clock, units, unit, meter name, "
    "meter",
    "reset": "reset, meter reset, meter replaced, counter replaced, replaced, rollover, did rollover",
}
_ASSET = (*names.ASSET, "id", "vehicle")
_DIFFERENCES = {"delta", "difference", "diff", "daily", "since", "downtime", "labour", "labor"}


@dataclass(frozen=True, slots=True)
class MeterFile:
    readings: tuple[MeterReading, ...]
    set_aside: tuple[SetAside, ...]
    columns: dict[str, str]  # Headers by role.
    warnings: tuple[str, ...]


def open_meter_table(
    data: bytes, *, name: str, sheet: str | None = None, most_rows: int | None = None
) -> Table:
    known = {names.header_key(name) for words in _HEADERS.values() for name in words.split(", ")}

    def is_known(header: str) -> bool:
        key = names.header_key(header)
        return key in known or key in names.KNOWN

    return read_table(data, name=name, sheet=sheet, known_headers=is_known, most_rows=most_rows)


def _unit(text: str) -> str:
    words = normal_header(text.replace("(", " ").replace("[", " ")).split()
    units = {_UNIT_OF[word] for word in words if word in _UNIT_OF}
    return units.pop() if len(units) == 1 else ""


def _columns(table: Table, overrides: Mapping[str, str]) -> tuple[dict[str, int], list[int]]:
    """The columns by role, and those that hold readings: a file may have hours and km side by side."""
    columns = Columns(table, {role: find_column(table.headers, name) for role, name in overrides.items()})
    named = {role: words.split(", ") for role, words in _HEADERS.items()}
    columns.take("unit", [i for i in columns.named(named["unit"]) if columns.share(i, _unit) > 0])
    columns.take("asset", [*columns.named(_ASSET), *columns.ending(_ASSET)])
    dated = [index for index in date_columns(table) if index in columns.free()]
    columns.take(
        "date",
        dated or [i for i in columns.free() if columns.share(i, is_date) > 0.8 > columns.share(i, is_number)],
    )
    columns.take("reset", columns.named(named["reset"]))
    numeric = [
        i
        for i in columns.free()
        if columns.share(i, is_number) > 0.5 and not _DIFFERENCES & set(columns.words[i])
    ]
    by_unit = {_unit(table.headers[index]): index for index in reversed(numeric)}
    by_name = [index for index in columns.named(named["reading"]) if index in numeric]
    worded = sorted(index for unit, index in by_unit.items() if unit)
    side_by_side = worded if len(worded) > 1 and "reading" not in overrides else []
    columns.take("reading", side_by_side or by_name or worded)
    for role in ("asset", "date", "reading"):
        if role not in columns.found:
            raise RecordError(
                f"No {role} column with values was found. The columns are {listed(table.headers)}.",
                field=role,
            )
    return columns.found, side_by_side or [columns.found["reading"]]


def read_meters(
    table: Table,
    *,
    overrides: Mapping[str, str] | None = None,
    unit: str = "",
    date_order: str | None = None,
    decimal_mark: str | None = None,
    zone: tzinfo | None = None,
) -> MeterFile:
    """Read every row, setting the bad ones aside. `unit` serves where the file names none.

    Raises RecordError, whose field is the role at fault, and TableError.
    """
    if not table.rows:
        raise RecordError("The table has headers but no rows.")
    columns, valued = _columns(table, overrides or {})
    units = {index: _unit(table.headers[index]) or unit for index in valued}
    if "unit" not in columns and not all(units.values()):
        header = quoted(table.headers[valued[0]])
        raise RecordError(
            f"Nothing says whether the column {header} counts hours, cycles or km.", field="unit"
        )
    dates = date_reader(table, columns["date"], order=date_order)
    numbers = {index: number_reader(table, index, decimal_mark=decimal_mark) for index in valued}
    readings: list[MeterReading] = []
    set_aside = []
    seen: Counter[str] = Counter()
    for row in table.rows:
        cells = {role: row.cells[index] for role, index in columns.items()}
        try:
            if row.fault:
                raise RecordError(row.fault)
            if not (asset := tidy(cells["asset"])):
                raise RecordError("the asset is blank")
            if (moment := dates(cells["date"])) is None or not FIRST_YEAR <= moment.year <= LAST_YEAR:
                raise RecordError(f"the date {quoted(cells['date'])} is not from {FIRST_YEAR} to {LAST_YEAR}")
            reset = yes_or_no(cells["reset"]) if cells.get("reset") else False
            if reset is None:
                raise RecordError(f"the reset {quoted(cells['reset'])} must be yes, no or blank")
            own = []
            for index in valued:
                if (value := numbers[index](row.cells[index])) is None:
                    continue
                stated = cells.get("unit") if len(valued) == 1 else ""
                if not (named := _unit(stated) if stated else units[index]):
                    raise RecordError(f"the unit {quoted(stated or '')} is not hours, cycles, km or miles")
                if not 0 <= value <= MAX_READING:
                    raise RecordError(
                        f"the reading {quoted(row.cells[index])} must be from 0 to {MAX_READING:g}"
                    )
                seen[named] += 1
                clock, factor = (named, 1) if named in METER_CLOCKS else ("km", _KM_PER_MILE)
                at = plant_time(moment, zone).replace(microsecond=0)
                own.append(MeterReading(asset, clock, at, float(value) * factor, reset, row.line))
            if not own:
                raise RecordError("the reading is blank")
            readings += own
        except (RecordError, CellError) as error:
            set_aside.append(SetAside(row.line, str(error), row.cells))
    warnings = list(table.notes)
    if seen["miles"]:
        warnings.append(f"Miles are turned into km in {counted(seen['miles'], 'reading')}.")
    headers = {role: table.headers[index] for role, index in columns.items()}
    headers["reading"] = ", ".join(table.headers[index] for index in valued)
    return MeterFile(_one_per_moment(readings, warnings), tuple(set_aside), headers, tuple(warnings))


def _one_per_moment(readings: list[MeterReading], warnings: list[str]) -> tuple[MeterReading, ...]:
    """Of one meter's readings at one moment, the highest counts, whatever the order of the rows."""
    kept: dict[tuple[object, ...], MeterReading] = {}
    clashes = []
    for reading in readings:
        key = (fold(reading.asset), reading.clock, reading.at)
        other = kept.setdefault(key, reading)
        if other.value != reading.value:
            clashes.append(reading.line)
            kept[key] = max(other, reading, key=lambda own: (not own.reset, own.value))
    if clashes:
        warnings.append(
            f"One meter has different readings at the same moment in {counted(len(clashes), 'row')}, such as "
            f"line {clashes[0]}. The highest is used."
        )
    return tuple(kept.values())
