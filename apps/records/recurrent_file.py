"""Recognises and reads a table of repeated events: one row for each event at a unit's age."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from apps.methods.figures import counted
from apps.records.columns import Columns
from apps.records.errors import RecordError, quoted
from apps.records.life_columns import guess_lives
from apps.records.life_file import AGES, clock_of
from apps.records.lives import UNNAMED_CLOCK, Group, Spell
from apps.records.meanings import life_ending, type_meaning, yes_or_no
from apps.records.order import SetAside
from apps.records.order_columns import date_columns
from apps.records.words import fold, tidy
from apps.tables import CellError, Table, find_column, number_reader
from apps.tables.errors import first_of, listed

RECURRENT_ROLES = ("asset", "age", "type", "cost")
_TYPE_HEADERS = ("type", "event", "event type", "status", "state", "flag", "indicator")
_ASSET_HEADERS = ("system id", "unit id", "engine id", "vehicle", "sample")
_END_WORDS = {"end", "e", "end of observation", "end of test", "eoo"}
_ZEROS = {"0", "0.0", "0,0", "0.00", "0,00"}


@dataclass(frozen=True, slots=True)
class RecurrentFile:
    group: Group
    set_aside: tuple[SetAside, ...]
    cost_total: Decimal | None
    warnings: tuple[str, ...]


@dataclass(slots=True)
class _Unit:
    name: str
    events: list[tuple[float, float, int]] = field(default_factory=list)  # Age, cost and line.
    ends: list[tuple[float, int]] = field(default_factory=list)
    last: float = 0.0


def recurrent_columns(table: Table, overrides: Mapping[str, str | None]) -> dict[str, int] | None:
    """The columns by role if the table is of this kind. Raises TableError for an unknown header."""
    if not overrides.keys() <= set(RECURRENT_ROLES):
        return None
    fixed = {role: find_column(table.headers, name) if name else None for role, name in overrides.items()}
    as_lives = guess_lives(table, {"failed" if role == "type" else role: at for role, at in fixed.items()})
    columns = Columns(table, fixed)
    for role, twin in (("asset", "asset"), ("age", "age"), ("type", "failed")):
        columns.take(role, [as_lives[twin]] if twin in as_lives else [])
    columns.take("asset", columns.named(_ASSET_HEADERS))
    columns.take("type", columns.named(_TYPE_HEADERS))
    columns.take("cost", [index for index in columns.free() if {"cost", "costs"} & set(columns.words[index])])
    found = {role: columns.found[role] for role in RECURRENT_ROLES if role in columns.found}
    if not {"asset", "age", "type"} <= found.keys() or len(set(found.values())) < len(found):
        return None
    if fixed.get("age") is not None and fixed.get("type") is not None:
        return found  # No other kind has both roles.
    if "date" not in overrides and any(index in columns.free() for index in date_columns(table)):
        words = {fold(cell) for cell in table.column(found["type"])}
        return found if "end" in words else None
    return found if _closes_units(table, found) else None


def _closes_units(table: Table, columns: Mapping[str, int]) -> bool:
    """Whether nearly each unit that failed is closed by one row of 0 at its greatest age; or End is used."""
    words = [fold(cell) for cell in table.column(columns["type"])]
    if "end" in words or {"e", "f"} == set(words):
        return True
    if _ZEROS.isdisjoint(words):
        return False
    units: dict[str, list[tuple[Decimal, bool]]] = {}
    ages = number_reader(table, columns["age"], decimal_mark=_any_mark(table, columns["age"]))
    for row, word in zip(table.rows, words, strict=True):
        try:
            if (age := ages(row.cells[columns["age"]])) is not None:
                units.setdefault(fold(row.cells[columns["asset"]]), []).append((age, word in _ZEROS))
        except CellError:
            continue
    repeated = [rows for rows in units.values() if len(rows) > 1]
    # A unit that never failed has one row of 0 in a table of lives too, so it tells nothing.
    failing = [rows for rows in units.values() if not all(end for _, end in rows)]
    closed = sum(max(rows)[1] and sum(end for _, end in rows) == 1 for rows in failing)
    # A few units' successive lives could end so by chance, but they would hardly be in order of length too.
    in_order = len(repeated) > 4 or all(rows == sorted(rows) and rows[-1][1] for rows in repeated)
    return bool(repeated and failing) and in_order and closed >= 0.9 * len(failing)


def _any_mark(table: Table, index: int) -> str | None:
    """A mark under which the ages keep their order. The reading proper asks if they are ambiguous."""
    try:
        number_reader(table, index)
    except ValueError:
        return "," if any("." in cell for cell in table.column(index)) else "."
    return None


def read_recurrent(
    table: Table, columns: Mapping[str, int], *, types: Mapping[str, str], decimal_mark: str | None = None
) -> RecurrentFile:
    """Read every row, setting the bad ones aside. Raises AmbiguityError for numbers with two readings."""
    readers = {
        role: number_reader(table, columns[role], decimal_mark=decimal_mark)
        for role in ("age", "cost")
        if role in columns
    }
    units: dict[str, _Unit] = {}
    set_aside, total = [], Decimal(0)
    counted_words: Counter[str] = Counter()
    ignored: Counter[str] = Counter()
    for row in table.rows:
        cells = {role: row.cells[index] for role, index in columns.items()}
        try:
            if row.fault:
                raise RecordError(row.fault)
            age, cost = _numbers(table, columns, readers, cells)
        except RecordError as error:
            set_aside.append(SetAside(row.line, error.message, row.cells))
            continue
        unit = units.setdefault(fold(cells["asset"]), _Unit(tidy(cells["asset"])))
        unit.last, total, word = max(unit.last, age), total + cost, cells["type"]
        if _is_end(word):
            unit.ends.append((age, row.line))
        elif type_meaning(word, types) in ("preventive", "other"):
            ignored[word] += 1
        else:
            counted_words[word] += 1
            unit.events.append((age, float(cost), row.line))
    spells = tuple(_spells(units.values(), with_costs="cost" in columns))
    if not spells:
        line, reason = (
            (set_aside[0].line, set_aside[0].reason) if set_aside else (table.header_line + 1, "the age is 0")
        )
        raise RecordError(f"No row can be read. Line {line}: {reason}.")
    warnings = list(table.notes)
    if len(counted_words) > 1:
        warnings.append(
            f"Each row of these types counts as one failure: {listed(list(counted_words), 10)}. "
            "If one is not, add --type WORD=other."
        )
    if ignored:
        warnings.append(
            f"Not failures, and taken to renew nothing: rows of the types {listed(list(ignored), 10)}."
        )
    if unclosed := [unit.name for unit in units.values() if not unit.ends]:
        warnings.append(
            f"No row of type 0 or End closes {counted(len(unclosed), 'unit')} ({first_of(unclosed, 5)}), so "
            "each one's observation ends at its last row. If it ran on, the failure rate looks too high."
        )
    failures = Counter({spell.asset: len(spell.failures) for spell in spells if spell.failures})
    group = Group(
        name="All units",
        component="All units",
        clock=clock_of(table.headers[columns["age"]]) or UNNAMED_CLOCK,
        failures_by_asset=dict(failures.most_common()),
        repairs=failures.total(),
        spells=spells,
        spells_are_all=True,
        notes=("These are ages of repaired units, not lives of parts, so no law of life is fitted.",),
    )
    return RecurrentFile(group, tuple(set_aside), total if "cost" in columns else None, tuple(warnings))


def _is_end(word: str) -> bool:
    if fold(word) in _END_WORDS or fold(word) in _ZEROS:
        return True
    ending = life_ending(word)
    return yes_or_no(word) is False if ending is None else not ending and type_meaning(word) is None


def _numbers(
    table: Table,
    columns: Mapping[str, int],
    readers: Mapping[str, Callable[[str], Decimal | None]],
    cells: Mapping[str, str],
) -> tuple[float, Decimal]:
    values = {}
    for role, index in columns.items():
        header = quoted(table.headers[index])
        try:
            values[role] = readers[role](cells[role]) if role in readers else None
        except CellError as error:
            raise RecordError(f"column {header}: {error}") from None
        if role != "cost" and (not cells[role] or (role == "age" and values[role] is None)):
            raise RecordError(f"column {header} is blank")
    age, cost = values["age"], values.get("cost") or Decimal(0)
    if age is None or not (AGES[0] <= age <= AGES[1] or (age == 0 and _is_end(cells["type"]))):
        raise RecordError(f"the age {quoted(cells['age'])} must be above 0 (from {AGES[0]:g} to {AGES[1]:g})")
    if abs(cost) > AGES[1]:
        raise RecordError(f"the cost {quoted(cells['cost'])} is too large")
    return float(age), cost


def _spells(units: Iterable[_Unit], *, with_costs: bool) -> Iterator[Spell]:
    for unit in units:
        end, line = min(unit.ends, default=(unit.last, 0))
        if end < unit.last:
            raise RecordError(
                f"Line {line} ends the observation of {quoted(unit.name)} at {end:g}, but it has a row at "
                f"{unit.last:g}. Ages must count from new, not from the last event. If each row is one life, "
                "name the column of the role failed."
            )
        if end > 0:
            events = sorted(unit.events)
            costs = tuple(cost for _, cost, _ in events) if with_costs else ()
            yield Spell(unit.name, tuple(age for age, _, _ in events), end, costs=costs)
