"""Reads today's PM plan from a table with plain, SAP or Maximo columns. No row is dropped."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from apps.methods.review.ladder import DAYS_PER_YEAR, SHORT_MONTH
from apps.records import measures
from apps.records.errors import RecordError, quoted
from apps.records.meanings import yes_or_no
from apps.records.plan_columns import (
    BELIEFS,
    FIGURES,
    LIMITS,
    MAX_PLAN_ROWS,
    SCALES,
    SPANS,
    check_interval_header,
    is_from_cmms,
    is_from_sap,
    place_columns,
    plan_columns,
    unread_warnings,
)
from apps.records.words import fold, tidy
from apps.tables import CellError, Row, Table, number_reader
from apps.tables.cells import NO_VALUE
from apps.tables.errors import listed

NAME_LENGTH = 200
SHAPE_ENDS = (0.3, 12.0)
_LARGEST = 10**12
_SHORTEST = 0.01

_SAP_UNITS = {"tag": "days", "wch": "weeks", "jhr": "years", "std": "hours"}
_BASES = {
    "renewal": "renewal lastrenewal fromrenewal fromlastrenewal fromthelastrenewal age completion "
    "fromcompletion floating",
    "calendar": "calendar fixed fixedcalendar block",
}
_NO_PM = {"rtf", "runtofailure", "run-to-failure", "none"}
_INACTIVE = {
    *("inactive", "draft", "inak", "dlfl", "deleted", "inaktiv", "lövm", "deactivated", "disabled"),
    *("cancelled", "canceled", "obsolete", "retired", "suspended"),
}
_NO_REASON = NO_VALUE | {"no"}
_NAMED_INTERVALS = {
    "daily": (1, "days"),
    "weekly": (1, "weeks"),
    "fortnightly": (2, "weeks"),
    "monthly": (1, "months"),
    "quarterly": (3, "months"),
    **dict.fromkeys(("yearly", "annual", "annually"), (1, "years")),
}
Span = tuple[float, str, str]  # A length on its clock, that clock, and the unit as written.


@dataclass(frozen=True, slots=True, kw_only=True)
class PlanRow:
    """One PM task. Its interval, window, limit and scales are on `clock`; `unit` is how the CMMS counts."""

    line: int = 0
    asset_class: str = ""
    component: str = ""
    asset: str = ""  # "" for every asset of the class.
    text: str = ""
    site: str = ""
    number: str = ""
    interval: float | None = None  # None: run to failure.
    clock: str = "days"
    unit: str = ""
    basis: str = "renewal"
    skip_window: float | None = None
    limit: float | None = None
    limit_reason: str = ""
    cost_preventive: float | None = None
    cost_failure: float | None = None
    stoppage_failure_hours: float | None = None
    stoppage_preventive_hours: float | None = None
    cost_uncertainty: float | None = None  # A share.
    shape_low: float | None = None
    shape_high: float | None = None
    scale_low: float | None = None
    scale_high: float | None = None
    lead_days: float | None = None
    problem: str = ""  # Why it cannot be used.

    @property
    def policy(self) -> tuple[Any, ...]:
        if self.interval is None and self.limit is None:
            return ()
        return self.interval, self.clock, self.basis, self.skip_window or None, self.limit


@dataclass(frozen=True, slots=True)
class PlanFile:
    rows: tuple[PlanRow, ...]
    columns: Mapping[str, str]  # The header of each role that has one.
    warnings: tuple[str, ...]


def read_plan(
    table: Table,
    *,
    overrides: Mapping[str, str] | None = None,
    decimal_mark: str | None = None,
    currency: str = "",
) -> PlanFile:
    """Raises RecordError for a table that is no plan, and AmbiguityError for numbers with two readings."""
    if len(table.rows) > MAX_PLAN_ROWS:
        raise RecordError(f"The plan has {len(table.rows):,} rows; the limit is {MAX_PLAN_ROWS:,}.")
    columns = plan_columns(table, overrides)
    for role in ("interval", "component"):
        if role not in columns and not (role == "component" and "text" in columns):
            raise RecordError(
                f"No column holds the {role}. The columns are {listed(table.headers)}.", field=role
            )
    if not table.rows:
        raise RecordError(f"There are no rows below the header on line {table.header_line}.")
    check_interval_header(table.headers[columns["interval"]])
    reader = _RowReader(table, columns, decimal_mark or "", currency)
    rows = tuple(map(reader.row, table.rows))
    warnings = [*table.notes, *unread_warnings(table, columns)]
    if (
        "number" in columns
        and "basis" not in columns
        and any(row.interval and row.basis == "renewal" for row in rows)
    ):
        warnings.append(
            "Intervals are taken to count from the last renewal. If a breakdown does not restart the PM's "
            'count in your CMMS, add a column "basis" that says "calendar".'
        )
    return PlanFile(rows, {role: table.headers[at] for role, at in columns.items()}, tuple(warnings))


def row_faults(row: PlanRow) -> dict[str, str]:
    """What is wrong with a row's values, by field."""
    faults = {}
    longest = 100 * DAYS_PER_YEAR if row.clock == "days" else _LARGEST
    for name in ("interval", "limit", "scale_low", "scale_high"):
        most = _LARGEST if name.startswith("scale") else longest
        if (value := getattr(row, name)) is not None and not _SHORTEST <= value <= most:
            faults[name] = f"must be from {_SHORTEST:g} to {most:,.0f} {row.clock}, not {value:g}"
    for name, most in (*((name, _LARGEST) for name in FIGURES), ("lead_days", 3650), ("cost_uncertainty", 5)):
        if (value := getattr(row, name)) is not None and not 0 <= value <= most:
            shown = "500%" if name == "cost_uncertainty" else f"{most:,}"
            faults[name] = f"must be from 0 to {shown}"
    if row.skip_window and not (row.basis == "calendar" and 0 < row.skip_window <= (row.interval or 0)):
        faults["skip_window"] = "needs a fixed calendar, and must be from 0 to the interval"
    for name in ("shape", "scale"):
        low, high = getattr(row, f"{name}_low"), getattr(row, f"{name}_high")
        if (low is None) != (high is None) or (low is not None and low > high):
            faults[f"{name}_high"] = f"a belief on the {name} needs both ends, the lower first"
        elif name == "shape" and low is not None and not SHAPE_ENDS[0] <= low <= high <= SHAPE_ENDS[1]:
            faults["shape_low"] = f"a shape must be from {SHAPE_ENDS[0]:g} to {SHAPE_ENDS[1]:g}"
    return faults


class _RowReader:
    def __init__(self, table: Table, columns: Mapping[str, int], mark: str, currency: str) -> None:
        self._headers, self._columns = table.headers, columns
        self._from_sap = is_from_sap(table)
        self._from_cmms, self._places = is_from_cmms(table), place_columns(table, columns)
        self._read: dict[str, Callable[[str], Any]] = {}
        for role, at in columns.items():
            if role in SPANS:
                self._read[role] = measures.measure_reader(table, at, mark)
            elif role in FIGURES[:2]:
                self._read[role] = measures.cost_reader(table, at, mark, currency)
            elif role in FIGURES:
                self._read[role] = measures.hours_reader(table, at, mark)
            elif role in (*BELIEFS, "shift_factor"):
                rows = [Row(row.line, [row.cells[at].rstrip("% ")], row.fault) for row in table.rows]
                column = Table((table.headers[at],), rows=rows, separator=table.separator)
                self._read[role] = number_reader(column, 0, decimal_mark=mark or None)

    def row(self, row: Row) -> PlanRow:
        cells = {role: row.cells[at] for role, at in self._columns.items()}
        if self._places and not cells["asset"]:
            cells["asset"] = next(filter(None, (row.cells[at] for at in self._places)), "")
        if cells.get("limit_reason", "").casefold() in _NO_REASON:
            cells["limit_reason"] = ""
        texts = ("class", "component", "asset", "text", "site", "number", "limit_reason")
        names: dict[str, Any] = {role: tidy(cells.get(role, "")) for role in texts}
        too_long = [role for role in texts if role != "text" and len(names[role]) > NAME_LENGTH]
        names["asset_class"] = names.pop("class")
        found = PlanRow(line=row.line, **{role: name[: 5 * NAME_LENGTH] for role, name in names.items()})
        try:
            if row.fault:
                raise RecordError(row.fault)
            if too_long:
                raise self._bad(too_long[0], f"a name may have {NAME_LENGTH} characters")
            found = self._with_values(found, cells)
            if (
                self._from_cmms
                and found.number
                and "asset" in cells
                and not (found.asset or found.asset_class)
            ):
                raise self._bad("asset", "it is blank; name the PM's asset, or its class if it is for all")
        except RecordError as error:
            return replace(found, problem=f"{error.message[:1].upper()}{error.message[1:]}.")
        if _INACTIVE.intersection(cells.get("status", "").casefold().replace("-", "").rstrip(".").split()):
            return replace(found, problem=f"Its status is {quoted(cells['status'])}, so it is not run today.")
        return found

    def _with_values(self, row: PlanRow, cells: Mapping[str, str]) -> PlanRow:
        usual = self._unit_cell(cells)
        no_pm = fold(cells["interval"]) in _NO_PM
        interval = None if no_pm else self._span("interval", cells, usual)
        if interval is None and cells["interval"] and not no_pm:
            why = "is no interval; for run to failure, leave it blank"
            raise self._bad("interval", f"{quoted(cells['interval'])} {why}")
        if not cells["interval"] and self._from_cmms and row.number:
            why = 'it is blank, as for a PM by meter or strategy; give its interval, or "none" for no PM'
            raise self._bad("interval", why)
        if interval and usual and interval[2] != usual:
            raise self._bad("interval", f"it is in {interval[2]}, but the unit beside it is {usual}")
        usual = interval[2] if interval else usual or self._header_unit("interval")
        spans = {role: self._span(role, cells, usual) for role in (*LIMITS, "skip_window")}
        # A scale of 24 beside an interval in months may be meant in days or in months.
        plain = "" if usual in ("weeks", "months", "years") else usual or "days"
        spans |= {role: self._span(role, cells, plain) for role in SCALES}
        unit = usual or next((span[2] for span in spans.values() if span), "days")
        clock = measures.INTERVAL_UNITS[unit][0]
        for role, span in spans.items():
            if span and span[1] != clock:
                raise self._bad(role, f"it counts {span[1]}, but the interval counts {clock}")
        values: dict[str, Any] = {
            role: span and span[0] for role, span in spans.items() if role not in LIMITS
        }
        values |= self._tightest(row, cells, spans, clock)
        for role in (*FIGURES, *BELIEFS):
            if role == "lead_days":
                span = self._span(role, cells, "days")
                if span and span[1] != "days":
                    raise self._bad(role, "give a lead time in days, weeks or months")
                values[role] = span and span[0]
            elif role not in SCALES and (number := self._value(role, cells)) is not None:
                values[role] = float(number)
        if values.get("cost_uncertainty"):
            if values["cost_uncertainty"] < 1 and "%" not in cells["cost_uncertainty"]:
                raise self._bad("cost_uncertainty", "write a percentage, such as 30%")
            values["cost_uncertainty"] /= 100
        row = replace(
            row,
            interval=interval[0] if interval else None,
            clock=clock,
            unit=unit if clock == "days" and unit != "days" else "",
            basis=self._basis(cells),
            **values,
        )
        for role, fault in row_faults(row).items():
            raise self._bad(role, fault)
        return row

    def _tightest(
        self, row: PlanRow, cells: Mapping[str, str], spans: Mapping[str, Span | None], clock: str
    ) -> dict[str, Any]:
        """The limit that binds, and its reason."""
        stated = {role: span[0] for role in LIMITS if (span := spans[role])}
        if unknown := [role for role in LIMITS if cells.get(role) == "?"]:
            raise self._bad(unknown[0], "give the limit, or leave it blank if there is none")
        if not stated:
            if row.limit_reason:
                raise self._bad("limit_reason", f"{quoted(row.limit_reason)} needs its limit beside it")
            return {"limit": None}
        role = min(stated, key=stated.__getitem__)
        if fault := row_faults(PlanRow(limit=stated[role], clock=clock)).get("limit"):
            raise self._bad(role, fault)
        kind = role.removesuffix("limit").rstrip("_")
        return {
            "limit": stated[role],
            "limit_reason": kind if kind and len(stated) > 1 else row.limit_reason or kind,
        }

    def _value(self, role: str, cells: Mapping[str, str]) -> Any:
        try:
            cell = cells.get(role, "")
            cell = cell.rstrip("% ") if role in ("cost_uncertainty", "shift_factor") else cell
            return self._read[role](cell) if role in self._read else None
        except CellError as error:
            raise self._bad(role, str(error)) from None

    def _header_unit(self, role: str) -> str:
        header = self._headers[self._columns[role]]
        unit = measures.header_unit(header)
        return unit if unit in measures.INTERVAL_UNITS else ""

    def _unit_cell(self, cells: Mapping[str, str]) -> str:
        cell = cells.get("unit", "")
        unit = measures.unit_named(cell) or _SAP_UNITS.get(cell.casefold(), "")
        if cell and unit not in measures.INTERVAL_UNITS:
            raise self._bad("unit", f"{quoted(cell)} is not one of {', '.join(measures.INTERVAL_UNITS)}")
        return unit

    def _span(self, role: str, cells: Mapping[str, str], usual: str) -> Span | None:
        named = _NAMED_INTERVALS.get(cells.get(role, "").casefold())
        measure: tuple[Decimal | int, str | None] | None = named or self._value(role, cells)
        if measure is None:
            return None
        unit = measure[1] or self._header_unit(role) or usual
        if unit not in measures.INTERVAL_UNITS:
            raise self._bad(role, f"{quoted(cells[role])} needs a unit: {', '.join(measures.INTERVAL_UNITS)}")
        clock, length = measures.INTERVAL_UNITS[unit]
        scheduling = fold(cells.get("scheduling", ""))
        # A limit of 12 months is a year, unless the cycle beside it is in SAP's months too.
        as_cycle = role == "interval" or usual == "months"
        if unit == "months" and self._from_sap and as_cycle and scheduling != "1" and "key" not in scheduling:
            length = SHORT_MONTH
        return float(measure[0]) * length, clock, unit

    def _basis(self, cells: Mapping[str, str]) -> str:
        if word := fold(cells.get("basis", "")).rstrip("."):
            for basis, words in _BASES.items():
                if word.replace("-", "").replace("_", "") in words.split():
                    return basis
            raise self._bad("basis", f"{quoted(cells['basis'])} is neither renewal nor calendar")
        if cell := cells.get("fixed_dates"):
            if (fixed := yes_or_no(cell)) is None:
                raise self._bad("fixed_dates", f"{quoted(cell)} is neither yes nor no")
            return "calendar" if fixed else "renewal"
        if (shift := self._value("shift_factor", cells)) is not None:
            if shift not in (0, 100):
                raise self._bad("shift_factor", 'only 0 and 100 tell the basis; add a column "basis"')
            return "renewal" if shift else "calendar"
        return "renewal"

    def _bad(self, role: str, why: str) -> RecordError:
        header = self._headers[self._columns[role]] if role in self._columns else role
        return RecordError(f"column {quoted(header)}: {why}", field=role)


def lines_words(lines: Sequence[int]) -> str:
    shown = ", ".join(map(str, lines[:5])) + (" and more" if len(lines) > 5 else "")
    return f"line {shown}" if len(lines) == 1 else f"lines {shown}"
