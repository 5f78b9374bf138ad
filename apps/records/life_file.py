"""Reads a table's rows as ready lives."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from apps.methods.figures import counted
from apps.records.columns import Columns, is_number, is_ticked
from apps.records.errors import RecordError, quoted
from apps.records.layout import Layout, check_layout
from apps.records.life_columns import last_good_column
from apps.records.lives import Life
from apps.records.meanings import life_ending, yes_or_no
from apps.records.order import MAX_LENGTHS, SetAside, digest, numbered
from apps.records.order_columns import date_columns
from apps.records.words import fold, tidy
from apps.tables import CellError, Table, number_reader
from apps.tables.errors import listed

MAX_COUNT = 10**9
# So many unreadable flags are no slips: they are one kind of ending, most likely the suspensions.
_FEWEST_CLOSED_UNITS = 4
_FEWEST_UNFLAGGED, _MOST_UNFLAGGED_SHARE = 3, 0.1
AGES = (Decimal("1e-12"), Decimal("1e15"))
_CLOCKS = {"h": "hours", "hr": "hours", "hrs": "hours", "d": "days", "km": "km", "kms": "km", "mi": "miles"}
for _unit in ("hour", "day", "week", "month", "year", "minute", "cycle", "megacycle", "mile"):
    _CLOCKS[_unit] = _CLOCKS[f"{_unit}s"] = f"{_unit}s"


@dataclass(frozen=True, slots=True)
class LifeFile:
    lives: tuple[Life, ...]
    set_aside: tuple[SetAside, ...]
    rows: int
    clock: str  # The unit in the age's header, such as "hours"; "" if it names none.
    warnings: tuple[str, ...]


def read_lives(
    table: Table, layout: Layout, *, decimal_mark: str | None = None, intervals: bool = False
) -> LifeFile:
    """Read every row, setting the bad ones aside. Equal rows are separate lives, with separate keys.

    `intervals` says that the caller keeps each life's `last_good`.
    Raises RecordError for a bad layout, and AmbiguityError for numbers with two readings.
    """
    check_layout(table, layout)
    if layout.kind != "lives":
        raise RecordError("This is a table of work orders, not of lives.", field="kind")
    notes, columns, good = list(table.notes), layout.columns, last_good_column(table)
    if good is not None and good not in columns.values():
        if intervals:
            columns = columns | {"last_good": good}
        else:
            notes.append(
                f"The column {quoted(table.headers[good])} is not read, so each failure counts at the age "
                "when it was found, and lives look too long. `maintsite analyze` reads it."
            )
    reader = _RowReader(table, Layout(layout.kind, columns), decimal_mark)
    lives, set_aside = [], []
    for row in table.rows:
        try:
            if row.fault:
                raise RecordError(row.fault)
            lives.append(reader.life(row.line, row.cells))
        except RecordError as error:
            set_aside.append(SetAside(row.line, error.message, row.cells))
    if len(reader.unflagged) >= max(_FEWEST_UNFLAGGED, _MOST_UNFLAGGED_SHARE * len(table.rows)):
        line, reason = reader.unflagged[0]
        raise RecordError(
            f"{len(reader.unflagged):,} of {len(table.rows):,} rows do not say how the life ended, and a fit "
            f"of the rest would mislead. Line {line}: {reason}.",
            field="censored" if "censored" in layout.columns else "failed",
        )
    if _may_be_ages_of_units(lives):
        notes.append(
            "Each row is read as one life, but the units that failed are each closed by one suspension at "
            "their greatest age. If the ages count from new and not from the last repair, they are not "
            "lives, and this fit is wrong: write End in the closing rows, and use `maintsite analyze`."
        )
    clock = clock_of(table.headers[layout.columns["age"]])
    return LifeFile(tuple(lives), tuple(set_aside), len(table.rows), clock, (*notes, *reader.warnings()))


def _may_be_ages_of_units(lives: Sequence[Life]) -> bool:
    """Whether each of several units has one suspension, at an age beyond all of its failures."""
    units: dict[str, list[Life]] = {}
    for life in lives:
        if life.asset and not life.entry:
            units.setdefault(f"{fold(life.asset)}\0{fold(life.group)}", []).append(life)
    failing = [own for own in units.values() if any(life.failed for life in own)]
    closed = sum(
        [life.age for life in own if not life.failed] == [max(life.age for life in own)] for own in failing
    )
    return closed >= max(_FEWEST_CLOSED_UNITS, 0.9 * len(failing))


def clock_of(header: str) -> str:
    """The unit that an age's header names, else ""."""
    words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).casefold())
    return next((_CLOCKS[word] for word in words if word in _CLOCKS), "")


class _RowReader:
    def __init__(self, table: Table, layout: Layout, decimal_mark: str | None) -> None:
        self._table, self._columns = table, layout.columns
        self._numbers = {
            role: number_reader(table, index, decimal_mark=decimal_mark)
            for role, index in layout.columns.items()
            if role in ("age", "entry", "count", "last_good")
        }
        self._flag = next((role for role in ("failed", "censored") if role in layout.columns), None)
        self._flags = (
            {cell.casefold() for cell in table.column(layout.columns[self._flag])} if self._flag else set()
        )
        if self._flag and self._flags - {""} in ({"1", "2"}, {"1.0", "2.0"}):
            raise RecordError(
                f"The column {self._header(self._flag)} holds 1 and 2, and either may mean a failure. "
                "Write F for a failure and S for a suspension.",
                field=self._flag,
            )
        self._ticked = is_ticked(self._flags) or self._flags == {"x"}
        self.unflagged: list[tuple[int, str]] = []  # Line and reason.
        self._seen: Counter[str] = Counter()
        self._blank_entries = 0

    def life(self, line: int, cells: Sequence[str]) -> Life:
        age, entry, count = (self._number(role, cells) for role in ("age", "entry", "count"))
        if age is None or not AGES[0] <= age <= AGES[1]:
            raise self._bad("age", cells, f"an age must be above 0 (from {AGES[0]:g} to {AGES[1]:g})")
        if entry is not None and not (entry >= 0 and float(entry) < float(age)):
            raise self._bad("entry", cells, f"an entry age must be 0 or more, and below the age of {age}")
        if "count" in self._columns and (count is None or not 1 <= count <= MAX_COUNT or count % 1):
            raise self._bad("count", cells, f"a count must be a whole number from 1 to {MAX_COUNT:,}")
        failed = self._failed(line, cells)
        good = self._number("last_good", cells) if failed else None
        if good is not None and not (entry or 0) <= good <= age:
            raise self._bad("last_good", cells, f"it must be from the entry age to the age of {age}")
        group, asset, mode = (self._name(role, cells) for role in ("group", "asset", "mode"))
        self._blank_entries += "entry" in self._columns and entry is None
        numbers = (float(age), float(entry or 0), int(count or 1))
        name = "l:" + digest(fold(f"{numbers}\0{failed}\0{group}\0{asset}\0{mode}"))
        self._seen[name] += 1
        return Life(
            age=numbers[0],
            entry=numbers[1],
            last_good=None if good is None or good == age else float(good),
            count=numbers[2],
            failed=failed,
            ended="failure" if failed else "suspended",
            asset=asset,
            mode=mode,
            group=group,
            line=line,
            key=numbered(name, self._seen[name]),
        )

    def _number(self, role: str, cells: Sequence[str]) -> Decimal | None:
        try:
            return self._numbers[role](cells[self._columns[role]]) if role in self._numbers else None
        except CellError as error:
            raise RecordError(f"column {self._header(role)}: {error}") from None

    def _name(self, role: str, cells: Sequence[str]) -> str:
        name = tidy(cells[self._columns[role]]) if role in self._columns else ""
        if len(name) > MAX_LENGTHS["component"]:
            raise self._bad(role, cells, f"a name may have {MAX_LENGTHS['component']} characters")
        return name

    def _failed(self, line: int, cells: Sequence[str]) -> bool:
        if self._flag is None:
            return True
        cell = cells[self._columns[self._flag]]
        # F is a failure beside S or C, and false beside T.
        ending = None if cell.casefold() == "f" and "t" in self._flags else life_ending(cell)
        if ending is not None:
            return ending
        # Beside F and S, an X is no tick but a code that nobody has explained.
        answer = bool(cell) if self._ticked else None if cell.casefold() == "x" else yes_or_no(cell)
        if answer is None:
            error = self._bad(self._flag, cells, "write F or S, failed or suspended, yes or no, 1 or 0")
            self.unflagged.append((line, error.message))
            raise error
        return answer == (self._flag == "failed")

    def _header(self, role: str) -> str:
        return quoted(self._table.headers[self._columns[role]])

    def _bad(self, role: str, cells: Sequence[str], allowed: str) -> RecordError:
        cell = cells[self._columns[role]]
        return RecordError(
            f"column {self._header(role)} {f'holds {quoted(cell)}' if cell else 'is blank'}: {allowed}"
        )

    def warnings(self) -> list[str]:
        warnings = []
        if self._flag is None:
            unused = [h for i, h in enumerate(self._table.headers) if i not in self._columns.values()]
            hint = f" Not read: {', '.join(map(quoted, unused[:10]))}." if unused else ""
            warnings.append(f"No column says failed or censored, so every row is taken as a failure.{hint}")
        elif self._flags & {"1", "1.0"} and fold(self._header(self._flag)) not in ('"failed"', '"censored"'):
            meaning = "a failure" if self._flag == "failed" else "a suspension"
            warnings.append(f"In the column {self._header(self._flag)}, 1 is read as {meaning}.")
        if self._flag and "" in self._flags and self._ticked:
            meaning = "a suspension" if self._flag == "failed" else "a failure"
            warnings.append(f"In the column {self._header(self._flag)}, a blank is read as {meaning}.")
        columns, headers = Columns(self._table, self._columns), self._table.headers
        if self._flag and (
            figures := [headers[i] for i in columns.free() if columns.share(i, is_number) > 0.5]
        ):
            warnings.append(
                f"Not read: {listed(figures)}. If one is the age, the age at entry or a count of units, "
                "give it that role."
            )
        if dates := [headers[index] for index in date_columns(self._table) if index in columns.free()]:
            warnings.append(
                f"Each row is read as one life, with its age in {self._header('age')}. If the rows are work "
                f"orders, give {quoted(dates[0])} the role date."
            )
        if self._blank_entries:
            warnings.append(
                f"The entry age is blank in {counted(self._blank_entries, 'row')}: read as watched from new."
            )
        return warnings
