"""Reads a table of repeated events: one row for each event at a unit's age."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from apps.methods.figures import counted
from apps.records.errors import RecordError, quoted
from apps.records.life_file import AGES, clock_of
from apps.records.lives import UNNAMED_CLOCK, Group, Spell
from apps.records.meanings import life_ending, type_meaning, yes_or_no
from apps.records.order import SetAside
from apps.records.recurrent_columns import ZEROS, recurrent_columns
from apps.records.words import fold, tidy
from apps.tables import CellError, Table, number_reader
from apps.tables.cells import NO_VALUE
from apps.tables.errors import first_of, listed

__all__ = ["RecurrentFile", "read_recurrent", "recurrent_columns"]

_END_WORDS = {"end", "e", "end of observation", "end of test", "eoo"}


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
    with_costs = "cost" in columns and any(c.lower() not in NO_VALUE for c in table.column(columns["cost"]))
    spells = tuple(_spells(units.values(), with_costs=with_costs))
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
    return RecurrentFile(group, tuple(set_aside), total if with_costs else None, tuple(warnings))


def _is_end(word: str) -> bool:
    if fold(word) in _END_WORDS or fold(word) in ZEROS:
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
