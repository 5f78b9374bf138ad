"""From a file as people save it to a worksheet, with all that was doubtful in it."""

import json
import math
import re
from bisect import bisect_right
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

from django.utils.translation import gettext as _

from apps.equipment.names import name_key, tidy
from apps.fmea.document import NAME_LENGTH, TEXT_LENGTH, TEXTS, Document, Line, Person, Task
from apps.fmea.files import columns
from apps.fmea.scales import Scales, as_text, default_scales
from apps.kinds.fmea import MOST_MEMBERS, MOST_MODES
from apps.kinds.fmea_scales import CLASSIC
from apps.tables import Row, Table, TableError, date_reader, read_table
from apps.tables.cells import NO_VALUE
from apps.tables.errors import listed, quoted
from apps.tables.numbers import readings
from apps.tables.table import column_name

MOST_BYTES = 20_000_000
_LEVELS = ("system", "assembly", "item")
_RATED_TEXT = {"severity": "effect", "occurrence": "cause", "detection": "controls"}
_DITTO = frozenset(['"', "''", "〃", "ditto", "as above", "same as above", "see above"])
_STATES = {
    "open": "open, new, planned, pending, not started, to do, decision pending",
    "in-progress": "in-progress, in progress, started, ongoing, wip, implementation pending",
    "done": "done, closed, complete, completed, finished, implemented",
    "dropped": "dropped, cancelled, canceled, rejected, discarded, not implemented",
}
_STATE_OF = {word: state for state, words in _STATES.items() for word in words.split(", ")}


@dataclass(frozen=True)
class Options:
    """The user's answers. What is left out is guessed."""

    sheet: str = ""
    roles: Mapping[int, str] = field(default_factory=dict)  # By the column's index.
    rating_max: int | None = None
    as_above: bool | None = None
    date_order: str = ""


@dataclass
class Reading:
    document: Document
    table: Table
    roles: list[str]
    as_above: bool
    is_export: bool
    has_setup: bool  # The file states its scales and its team.
    notes: list[str] = field(default_factory=list)  # On the file as a whole.
    problems: list[tuple[int, str]] = field(default_factory=list)  # By line.

    def cells(self, row: Row) -> dict[str, str]:
        found: dict[str, list[str]] = {}
        for role, cell in zip(self.roles, row.cells, strict=True):
            if role and cell:
                found.setdefault(role, []).append(str(cell))
        return {role: "\n".join(parts) for role, parts in found.items()}

    def report(self, row: Row, role: str, message: str) -> None:
        where = column_name(self.table, self.roles.index(role))
        self.problems.append((row.line, f"{where[0].upper()}{where[1:]}: {message}"))


def open_table(content: bytes, *, name: str, sheet: str = "") -> Table:
    if len(content) > MOST_BYTES:
        raise TableError(_("The file is larger than the limit of %(size)d MB.") % {"size": MOST_BYTES / 1e6})
    table = read_table(content, name=name, sheet=sheet, known_headers=columns.is_known, most_rows=MOST_MODES)
    if not all(table.headers) and columns.names_ratings(table.headers):
        # These may be the lower of two rows of headers, under cells that are merged down over both.
        with suppress(TableError):
            upper = read_table(content, name=name, sheet=sheet, known_headers=columns.names_a_text)
            if upper.rows and upper.rows[0].line == table.header_line:
                table = upper
    if table.rows and columns.SETUP not in table.headers and _is_lower_header(table):
        table.headers = columns.stacked_headers(table.headers, table.rows.pop(0).cells)
    if not table.rows:
        raise TableError(_("The file has a header but no rows."))
    if len(table.rows) > MOST_MODES:
        message = _("The file has %(rows)d rows, and a worksheet holds %(most)d. Split it by system.")
        raise TableError(message % {"rows": len(table.rows), "most": MOST_MODES})
    return table


def _is_lower_header(table: Table) -> bool:
    cells = table.rows[0].cells
    return columns.names_ratings(cells) and not any(cell.isdigit() for cell in cells)


def plan_reading(table: Table, *, name: str, options: Options) -> Reading:
    """Settle the columns and the scale. The document has no lines until `read_lines`."""
    exported = _exported_setup(table)
    document = exported or Document(tidy(PurePath(name).stem)[:NAME_LENGTH] or "FMEA", default_scales())
    if exported or {"Linked component", "Fuzzy risk"} <= set(table.headers):
        document.members = document.members if exported else columns.members_named(table.headers)
        roles, is_export = columns.exported_roles(table.headers, document), True
    else:
        cells = [table.column(at) for at in range(len(table.headers))]
        roles, is_export = columns.guessed_roles(table.headers, cells), False
    taken = {role for role in options.roles.values() if not columns.may_repeat(role) or role == "name"}
    roles = [options.roles.get(at, "" if role in taken else role) for at, role in enumerate(roles)]
    as_above = not is_export if options.as_above is None else options.as_above
    reading = Reading(document, table, roles, as_above, is_export, exported is not None, list(table.notes))
    if not exported:
        document.scales = _scales(reading, options.rating_max)
        if is_export:
            reading.notes.append(_("The export has lost its setup cell, so scales and weights start afresh."))
    return reading


def read_lines(reading: Reading, *, date_order: str = "") -> None:
    table, roles = reading.table, reading.roles
    _check_roles(reading)
    dates = {
        role: date_reader(table, at, order=date_order or None)
        for at, role in enumerate(roles)
        if role.endswith("_on")
    }
    above: dict[str, str] = {}
    last: Line | None = None  # The mode of the row above.
    for row in table.rows:
        if row.fault:
            reading.problems.append((row.line, _("Not imported, as %(fault)s.") % {"fault": row.fault}))
            above, last = {}, None  # It may have begun another item.
            continue
        cells = reading.cells(row)
        if not cells and not reading.is_export:
            reading.problems.append((row.line, _("Not imported, as the chosen columns are blank.")))
            continue
        is_heading = reading.as_above and cells.keys() <= set(_LEVELS) and row != table.rows[-1]
        adds_to = last if reading.as_above and last and _only_adds_actions(cells, last) else None
        if reading.as_above:
            cells = above = _filled(cells, above)
        if adds_to:
            more = _line(reading, row, {role: cells[role] for role in reading.cells(row)}, dates)
            adds_to.actions += more.actions
            adds_to.after |= more.after
        elif is_heading and _is_continued(reading, row, cells):
            last = None
        else:
            reading.document.lines.append(last := _line(reading, row, cells, dates))
    if not reading.document.lines:
        raise TableError(_("No row can be read. Line %(line)d: %(why)s") % _first_problem(reading))
    _add_notes(reading)


def _first_problem(reading: Reading) -> dict[str, Any]:
    return dict(zip(("line", "why"), reading.problems[0], strict=True))


def _check_roles(reading: Reading) -> None:
    names = columns.choices(reading.document, columns.MOST_ACTIONS)
    for role in reading.roles:
        if role not in names:
            raise TableError(_("%(role)s is not something that a column can hold.") % {"role": quoted(role)})
        if reading.roles.count(role) > 1 and not columns.may_repeat(role):
            raise TableError(_("Only one column can hold %(role)s.") % {"role": quoted(names[role])})
    if "name" not in reading.roles:
        message = _("No column holds the failure mode. Choose one of %(headers)s.")
        raise TableError(message % {"headers": listed(reading.table.headers)})


def _exported_setup(table: Table) -> Document | None:
    places = [at for at, header in enumerate(table.headers) if header == columns.SETUP]
    row = next((row for row in table.rows if places and row.cells[places[0]] and not row.fault), None)
    if row is None:
        return None
    try:
        setup = json.loads("".join(row.cells[at][1:-1] for at in places))
        usual = default_scales(setup["scales"]["rating_max"]).model_dump()
        scales = Scales.model_validate(usual | setup["scales"])
        members = [_member(scales, **member) for member in setup["members"][:MOST_MEMBERS]]
        name, asset, asset_class = (tidy(setup[key])[:NAME_LENGTH] for key in ("name", "asset", "class"))
        if len({name_key(member.name) for member in members}) < len(members):
            raise ValueError
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        message = _("The cell under %(header)s on line %(line)d is damaged. Clear it, or export again.")
        raise TableError(message % {"header": quoted(columns.SETUP), "line": row.line}) from None
    return Document(name or "FMEA", scales, asset, asset_class, members)


def _member(scales: Scales, *, name: str, weight: Any, importance: dict[str, Any], counted: bool) -> Person:
    answers = {key: answer for key in scales.keys if (answer := scales.weight(importance.get(key)))}
    if not 0 < len(name := tidy(name)) <= NAME_LENGTH:
        raise ValueError
    return Person(name, scales.weight(weight) or 1, answers, bool(counted))


def _scales(reading: Reading, rating_max: int | None) -> Scales:
    """Few files say whether their 4 is of 5 or of 10. If no rating is above 5, take 5, and say so."""
    wide, answers = default_scales(), []
    for at, role in enumerate(reading.roles):
        if (key := role.partition(".")[2]) in CLASSIC:
            for cell in filter(None, reading.table.column(at)):
                try:
                    answers.append(wide.rating(key, cell))
                except ValueError:
                    continue  # It is reported with its line.
    numbers = [answer for answer in answers if isinstance(answer, int | float)]
    is_numeric = 2 * len(numbers) > len(answers) - answers.count(None)
    rated = [header for header, role in zip(reading.table.headers, reading.roles, strict=True) if "." in role]
    if rating_max is None and any(re.search(r"\b1\s*(?:[-–]|to|\.\.+)\s*10\b", header) for header in rated):
        rating_max = 10
    if rating_max is None:
        rating_max = 5 if is_numeric and max(numbers) <= 5 else 10
        if rating_max == 5:
            reading.notes.append(_("No rating is above 5, so the scale is taken to be 1 to 5."))
    return default_scales(rating_max, rate_in="numbers" if is_numeric else "words")


def _filled(cells: dict[str, str], above: dict[str, str]) -> dict[str, str]:
    """Blanks as above, but never across the start of another item, and a rating only with its text."""
    dittos = {role: above.get(role, "") for role, cell in cells.items() if cell.lower() in _DITTO}
    filled = cells | dittos
    for role in (*_LEVELS, "component", "function", "name"):
        if role not in cells:
            filled[role] = above.get(role, "")
        elif role not in ("name", "component") and name_key(filled[role]) != name_key(above.get(role, "")):
            return filled
    same_mode = name_key(filled["name"]) == name_key(above.get("name", ""))
    for key, role in _RATED_TEXT.items():
        text, rating = above.get(role, ""), above.get(rated := f"agreed.{key}", "")
        # Another mode with another rating has not the same effect, cause or controls.
        if role in cells or not (same_mode or not rating or filled.get(rated, rating) == rating):
            continue
        filled[role] = text
        if "name" not in cells or (same_mode and text):
            filled.setdefault(rated, rating)
    return filled


def _only_adds_actions(cells: dict[str, str], line: Line) -> bool:
    """Whether a row holds further actions of the mode above. As a mode, it would be ranked twice."""
    groups = ("action",) if line.after else ("action", "after.")
    fits = len(line.actions) + sum(role.endswith(".text") for role in cells) <= columns.MOST_ACTIONS
    return fits and all(role.startswith(groups) for role in cells)


def _is_continued(reading: Reading, row: Row, cells: dict[str, str]) -> bool:
    """Whether a row that only names an item is the heading of the rows below it."""
    rows = reading.table.rows
    below = reading.cells(rows[bisect_right(rows, row.line, key=lambda other: other.line)])
    filled = _filled(below, cells)
    return all(filled.get(level) == cells[level] for level in _LEVELS if cells.get(level))


def _line(
    reading: Reading, row: Row, cells: dict[str, str], dates: Mapping[str, Callable[[str], Any]]
) -> Line:
    document, line = reading.document, Line(component=cells.get("component", ""))
    tasks: dict[int, dict[str, str]] = {}
    for role, cell in cells.items():
        group, _dot, part = role.partition(".")
        if not cell:
            continue
        if len(cell) > (limit := NAME_LENGTH if part == "owner" else TEXT_LENGTH):
            reading.report(row, role, _("only the first %(limit)d characters are kept.") % {"limit": limit})
            cell = cell[:limit].strip()
        try:
            if role in TEXTS:
                line.texts[role] = cell
            elif group.startswith("action"):
                value = _action_part(part, cell, dates.get(role))
                tasks.setdefault(int(group.removeprefix("action")), {}).update({part: value} if value else {})
            elif part and (rating := document.scales.rating(part, cell)) is not None:
                if group.startswith("member"):
                    member = document.members[int(group.removeprefix("member")) - 1]
                    line.team.setdefault(member.name, {})[part] = rating
                else:
                    getattr(line, group)[part] = rating
        except ValueError as error:
            reading.report(row, role, _("%(fault)s The cell is left blank.") % {"fault": _sentence(error)})
    for number, task in sorted(tasks.items()):
        text = task.get("text", "")
        if text and (reading.is_export or text.lower() not in NO_VALUE):
            line.actions.append(Task(**{"state": "done" if "done_on" in task else "open"} | task))
        elif parts := [part for part in task if part != "text"]:
            reading.report(row, f"action{number}.{parts[0]}", _("it is left out, as the row has no action."))
    _check_rpn(reading, row, line, cells.get("rpn", ""))
    return line


def _sentence(error: ValueError) -> str:
    return str(error).removesuffix(".") + "."


def _action_part(part: str, cell: str, read_date: Callable[[str], Any] | None) -> str | None:
    if read_date:
        return moment.date().isoformat() if (moment := read_date(cell)) else None
    if part != "state":
        return tidy(cell) if part == "owner" else cell
    if cell.lower() not in _STATE_OF and cell.lower() not in NO_VALUE:
        raise ValueError(_("%(value)s is not open, in progress, done or dropped.") % {"value": quoted(cell)})
    return _STATE_OF.get(cell.lower())


def _check_rpn(reading: Reading, row: Row, line: Line, stated: str) -> None:
    numbers = [rating for key in CLASSIC if isinstance(rating := line.agreed.get(key), int | float)]
    if not stated or len(numbers) < len(CLASSIC):
        return
    product = round(math.prod(numbers), 6)
    if not any(abs(float(number) - product) <= 0.5 for number in readings(stated).values()):
        message = _("the file states %(stated)s, but the ratings multiply to %(product)s, which is used.")
        reading.report(row, "rpn", message % {"stated": quoted(stated), "product": as_text(product)})


def _add_notes(reading: Reading) -> None:
    headers, lines = reading.table.headers, reading.document.lines
    own = columns.exported_columns(reading.document, 1) if reading.is_export else []
    derived = {columns.SETUP, *(header for header, _role in own)}
    left_out = [header or f"#{at + 1}" for at, header in enumerate(headers) if not reading.roles[at]]
    later = [at for at, role in enumerate(reading.roles) if role.startswith("after.")]
    if later and not reading.is_export:
        message = _("These columns are read as the ratings after the actions: %(headers)s.")
        places = [f"{headers[at]} (#{at + 1})" for at in later]
        reading.notes.append(message % {"headers": listed(places)})
    if unused := [header for header in left_out if header not in derived]:
        reading.notes.append(_("These columns are left out: %(headers)s.") % {"headers": listed(unused)})
    if lacking := [key for key in CLASSIC if f"agreed.{key}" not in reading.roles]:
        message = _("No column holds %(factors)s, so the modes stay unrated until the team rates them.")
        reading.notes.append(message % {"factors": ", ".join(lacking)})
    elif reading.as_above and (count := sum(not line.agreed.keys() >= set(CLASSIC) for line in lines)):
        message = _("Rows that lack a rating: %(count)d. No rating is carried down to another mode.")
        reading.notes.append(message % {"count": count})
    if not reading.has_setup and any(isinstance(line.agreed.get("detection"), str) for line in lines):
        reading.notes.append(
            _("Words for detection are read as the chance of detection: high is a low risk.")
        )
