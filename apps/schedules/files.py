"""A system's components as a table, read and written."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from apps.equipment.names import name_key, tidy
from apps.kinds.schedule import MOST_COMPONENTS, NAME_LENGTH, is_name
from apps.records import measures
from apps.schedules.inputs import COSTS, FIGURES, TIMES, read_figures
from apps.schedules.models import Block, System
from apps.tables import CellError, Table, TableError, guess_columns, normal_header, number_reader, read_table
from apps.tables.errors import listed, quoted
from apps.web.typed import as_text

MOST_BYTES = 5_000_000
_MOST_FAULTS = 20
# The first name is the one that is exported.
_HEADERS = {
    "name": ("component", "id", "component id", "component name", "name", "part"),
    "subsystem": ("subsystem", "sub system", "stage", "group"),
    "scale": ("scale", "theta", "θ", "eta", "η", "characteristic life"),
    "shape": ("shape", "beta", "β"),
    "age": ("age", "present age", "current age"),
    "pm_time": ("pm_time", "pm duration", "preventive time", "ta"),
    "cost_service": ("service_cost", "cost service", "cost of service"),
    "cost_repair": ("repair_cost", "cost repair", "cost of repair"),
    "cost_replace": (
        "replacement_cost",
        "replace cost",
        "cost replace",
        "cost replacement",
        "cost of replacement",
    ),
    "resource_service": ("service_resource", "resource service"),
    "resource_repair": ("repair_resource", "resource repair"),
    "resource_replace": (
        "replacement_resource",
        "replace resource",
        "resource replace",
        "resource replacement",
    ),
    "r0": ("r0", "reliability when new"),
}
_KNOWN = {normal_header(name) for names in _HEADERS.values() for name in names}
_DAYS_IN = {unit: length for unit, (clock, length) in measures.INTERVAL_UNITS.items() if clock == "days"}
_HOURS_IN = {"minutes": 1 / 60, "hours": 1.0}


@dataclass(frozen=True)
class Reading:
    blocks: list[Block]  # Not saved.
    columns: list[str]  # The figures that the file has a column for.
    notes: list[str]


def table_of(system: System, blocks: Sequence[Block]) -> tuple[list[str], list[list[Any]]]:
    headers = [
        f"{names[0]} ({system.unit})" if role in TIMES else names[0] for role, names in _HEADERS.items()
    ]
    return headers, [[block.name, block.subsystem, *map(block.figures.get, FIGURES)] for block in blocks]


def read_blocks(system: System, content: bytes, *, sheet: str = "", decimal_mark: str = "") -> Reading:
    """All the rows or none, as a system that lacks a component is another system."""
    try:
        if len(content) > MOST_BYTES:
            raise TableError(_("The file is larger than the limit of %d MB.") % (MOST_BYTES // 10**6))
        table = read_table(
            content,
            sheet=sheet,
            known_headers=lambda cell: normal_header(cell) in _KNOWN,
            most_rows=MOST_COMPONENTS,
        )
        columns = _columns(table)
        readers = {role: _reader(system, table, role, at, decimal_mark) for role, at in columns.items()}
    except TableError as error:
        raise ValidationError(str(error)) from None

    blocks, faults = [], []
    lines: dict[str, int] = {}
    for row in table.rows:
        typed, errors = {}, {}
        for role, at in () if row.fault else columns.items():
            try:
                typed[role] = readers[role](row.cells[at])
            except CellError as error:
                errors[role] = f"{error}."
        if "name" in typed and (line := lines.setdefault(name_key(typed["name"]), row.line)) != row.line:
            errors["name"] = _("%(name)s is on line %(line)d too.") % {
                "name": quoted(typed["name"]),
                "line": line,
            }
        try:
            figures = read_figures(typed)
        except ValidationError as error:
            errors |= {role: messages[0] for role, messages in error.message_dict.items()}
        if row.fault:
            faults.append(_("Line %(line)d: %(fault)s") % {"line": row.line, "fault": row.fault})
        for role, fault in errors.items():
            place = {"line": row.line, "column": quoted(table.headers[columns[role]]), "fault": fault}
            faults.append(_("Line %(line)d, column %(column)s: %(fault)s") % place)
        if len(faults) > _MOST_FAULTS:
            raise ValidationError([*faults[:_MOST_FAULTS], _("There are more faults.")])
        if not faults:
            blocks.append(Block(name=typed["name"], subsystem=typed["subsystem"], figures=figures))
    if faults:
        raise ValidationError(faults)
    return Reading(blocks, [role for role in columns if role in FIGURES], _notes(table, columns))


def _columns(table: Table) -> dict[str, int]:
    if not 0 < len(table.rows) <= MOST_COMPONENTS:
        counts = {"rows": len(table.rows), "most": MOST_COMPONENTS}
        raise TableError(
            _("The table has %(rows)d rows; a system has from 1 to %(most)d components.") % counts
        )
    columns = guess_columns(table.headers, _HEADERS)
    for role in ("name", "subsystem"):
        if role not in columns:
            names = {"wanted": quoted(_HEADERS[role][0]), "headers": listed(table.headers)}
            raise TableError(_("There is no column %(wanted)s. The columns are %(headers)s.") % names)
    headers = list(map(normal_header, table.headers))
    for at in columns.values():
        if headers.count(headers[at]) > 1:
            raise TableError(_("Several columns are called %s. Keep one.") % quoted(table.headers[at]))
    return columns


def _notes(table: Table, columns: dict[str, int]) -> list[str]:
    notes = list(table.notes)
    for role, at in columns.items():
        if normal_header(table.headers[at]) not in _KNOWN:
            names = {"header": quoted(table.headers[at]), "role": quoted(_HEADERS[role][0])}
            notes.append(_("The column %(header)s was read as %(role)s.") % names)
    if unused := [header for at, header in enumerate(table.headers) if header and at not in columns.values()]:
        notes.append(_("These columns were not used: %s.") % listed(unused))
    return notes


def _reader(system: System, table: Table, role: str, at: int, mark: str) -> Callable[[str], str]:
    """Reads a cell to the text that one would type for it."""
    if role not in FIGURES:
        return _name
    header = table.headers[at]
    if role in TIMES:
        read_measure, usual = measures.measure_reader(table, at, mark), measures.header_unit(header)

        def read_time(cell: str) -> str:
            if (measure := read_measure(cell)) is None:
                return ""
            return as_text(float(measure[0]) * _length(measure[1] or usual or system.unit, system.unit, role))

        return read_time
    read_number = number_reader(table, at, decimal_mark=mark or None)

    def read(cell: str) -> str:
        if role in COSTS and (named := measures.other_currency(cell, header, system.currency)):
            names = {"cell": quoted(cell), "named": named, "ours": system.currency}
            raise CellError(_("%(cell)s is in %(named)s, but the plant counts in %(ours)s") % names)
        return as_text(read_number(cell))

    return read


def _length(unit: str, ours: str, role: str) -> float:
    """One `unit` in the system's. Running hours are not calendar time, but a job's hours are."""
    lengths = _DAYS_IN if ours == "days" else _HOURS_IN if ours == "hours" else {ours: 1.0}
    if role == "pm_time" and ours == "days":
        lengths = lengths | {name: hours / 24 for name, hours in _HOURS_IN.items()}
    if unit not in lengths:
        raise CellError(
            _("this is in %(unit)s, but the system counts in %(ours)s") % {"unit": unit, "ours": ours}
        )
    return lengths[unit]


def _name(cell: str) -> str:
    name = tidy(cell)
    if not is_name(name):
        raise CellError(_("every row needs a name here, of at most %d printable characters") % NAME_LENGTH)
    return name
