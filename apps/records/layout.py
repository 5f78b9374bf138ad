"""Tells what a table holds and which column plays which role."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from apps.records import header_names as names
from apps.records.errors import RecordError, quoted
from apps.records.header_names import header_key
from apps.records.meanings import life_ending, type_meaning, yes_or_no
from apps.tables import AmbiguityError, CellError, Table, find_column, normal_header, parse_date, read_table
from apps.tables.cells import NO_VALUE
from apps.tables.errors import listed

ROLES = {
    "orders": (
        "date",
        "asset",
        "order",
        "class",
        "component",
        "position",
        "type",
        "text",
        "mode",
        "status",
        "cost",
    ),
    "lives": ("age", "failed", "censored", "entry", "count", "group", "asset", "mode"),
}
_REQUIRED = {"orders": "date", "lives": "age"}
_SAMPLE = 300
_NUMBER = re.compile(r"[^\w]{0,3}\d[\d.,' ]*(?:[eE][-+]?\d+)?(?: ?[^\W\d]{1,10})?\W{0,2}")
_DOTTED_DATE = re.compile(r"\d+\.\d\d?\.\d+")
_ID_WORDS = ("id", "no", "number", "code", "name")
_OF_THE_ASSET = {"asset", "equipment", "machine", "location", "plant", "site", "parent", "superior"}


@dataclass(frozen=True, slots=True)
class Layout:
    """`columns` maps each role in use to its column's index."""

    kind: str  # "orders" or "lives"; a guess can also be "recurrent", which `check_layout` refuses.
    columns: dict[str, int]


def open_table(data: bytes, *, name: str, sheet: str | None = None, encoding: str | None = None) -> Table:
    """Read a file of orders, lives or rules. Raises TableError."""
    return read_table(data, name=name, sheet=sheet, encoding=encoding, known_headers=_is_known)


def _is_known(header: str) -> bool:
    key = header_key(header)
    return key in names.KNOWN or (key.endswith("date") and len(header) < 30)


def guess_layout(
    table: Table, *, overrides: Mapping[str, int | str | None] | None = None, kind: str | None = None
) -> Layout:
    """The best guess, even if a needed column is missing: `check_layout` says so.

    `overrides` gives a role its column by index or header, or none with None. Only they can raise:
    RecordError for an unknown role, TableError for an unknown header.
    """
    fixed = {
        role: find_column(table.headers, column) if isinstance(column, str) else column
        for role, column in (overrides or {}).items()
    }
    if kind is not None and kind not in ROLES:
        raise RecordError(f"The kind of table must be orders or lives, not {quoted(kind)}.", field="kind")
    chosen = {role for role, column in fixed.items() if column is not None}
    guesses = {"orders": _guess_orders(table, fixed), "lives": _guess_lives(table, fixed)}
    if kind is None:
        fitting = [name for name, roles in ROLES.items() if chosen <= set(roles)]
        kind = fitting[0] if len(fitting) == 1 else _guess_kind(table, guesses["orders"], guesses["lives"])
        if (
            kind != "orders"
            and not chosen & {"failed", "censored"}
            and _is_recurrent(table, guesses["lives"])
        ):
            return Layout("recurrent", guesses["lives"])
    for role in sorted(chosen.difference(ROLES[kind])):
        allowed = ", ".join(ROLES[kind])
        raise RecordError(
            f"{quoted(role)} is not a role in a table of {kind}. Its roles are {allowed}.", field=role
        )
    return Layout(kind, {role: guesses[kind][role] for role in ROLES[kind] if role in guesses[kind]})


def check_layout(table: Table, layout: Layout) -> None:
    """Raise RecordError, with the role as its field, unless the table can be read by this layout."""
    if layout.kind not in ROLES:
        raise RecordError(
            "This table lists repeated events at each unit's age, closed by a row of 0 or End. Such ages are "
            "not lives, and this kind of table is not supported. If each row is one life after all, name "
            "the column of the role failed."
        )
    taken: dict[int, str] = {}
    for role, index in layout.columns.items():
        if role not in ROLES[layout.kind] or not 0 <= index < len(table.headers):
            raise RecordError(
                f"A table of {layout.kind} has no column {index + 1} for {quoted(role)}.", field=role
            )
        if taken.setdefault(index, role) != role and {role, taken[index]} != {"group", "mode"}:
            header = quoted(table.headers[index])
            raise RecordError(f"The column {header} cannot be both {taken[index]} and {role}.", field=role)
    if (role := _REQUIRED[layout.kind]) not in layout.columns:
        raise RecordError(
            f"No {role} column was found. Work orders need a date and lives need an age; "
            f"the columns are {listed(table.headers)}.",
            field=role,
        )
    if {"failed", "censored"} <= layout.columns.keys():
        raise RecordError("Give a column for failed or for censored, not for both.", field="censored")


class _Columns:
    """Hands out a table's columns, each once."""

    def __init__(self, table: Table, fixed: Mapping[str, int | None]) -> None:
        self.words = [normal_header(header).split() for header in table.headers]
        self.keys = ["".join(words) for words in self.words]
        self._rows = [row.cells for row in table.rows[:: len(table.rows) // _SAMPLE + 1] if not row.fault]
        self.fixed = fixed
        self.found = {role: index for role, index in fixed.items() if index is not None}

    def values(self, index: int) -> list[str]:
        return [cells[index] for cells in self._rows if cells[index].lower() not in NO_VALUE]

    def share(self, index: int, test: Callable[[str], object]) -> float:
        values = self.values(index)
        return sum(bool(test(value)) for value in values) / len(values) if values else 0.0

    def free(self) -> list[int]:
        return [index for index in range(len(self.keys)) if index not in self.found.values()]

    def take(self, role: str, candidates: Sequence[int]) -> None:
        if candidates and role not in self.found and role not in self.fixed:
            self.found[role] = min(candidates, key=lambda index: not self.values(index))

    def named(self, wanted: Sequence[str]) -> list[int]:
        free = self.free()
        return [index for key in map(header_key, wanted) for index in free if self.keys[index] == key]

    def ending(self, wanted: Sequence[str], *, own: bool = False) -> list[int]:
        """Headers such as "Original short text" and "Main asset no". With `own`, not "Asset description"."""
        stems = {}
        for index in self.free():
            words = self.words[index]
            if not (own and _OF_THE_ASSET.intersection(words)):
                words = words[:-1] if words[1:] and words[-1] in _ID_WORDS else words
                stems[index] = {"".join(words[start:]) for start in range(len(words))}
        return [
            index for key in map(header_key, wanted) if len(key) > 2 for index in stems if key in stems[index]
        ]

    def is_yes_no(self, index: int) -> bool:
        return self.share(index, lambda value: yes_or_no(value) is not None) > 0.6


def _is_number(value: str) -> bool:
    return len(value) < 40 and bool(_NUMBER.fullmatch(value)) and not _DOTTED_DATE.match(value)


def _is_date(value: str) -> bool:
    try:
        return len(value) < 60 and parse_date(value) is not None
    except AmbiguityError:
        return True
    except CellError:
        return False


def date_columns(table: Table) -> list[int]:
    """The columns that could date an order, best first."""
    columns = _Columns(table, {})
    ranked = []
    for index, words in enumerate(columns.words):
        says_date = bool({"date", "datetime", "timestamp", "datum"}.intersection(words))
        says_date = says_date or (columns.keys[index].endswith("date") and columns.keys[index] != "update")
        values = (
            columns.values(index)[:: 1 + _SAMPLE // 60] if len(table.rows) > 60 else columns.values(index)
        )
        dated = sum(_is_date(value) and (says_date or not _is_number(value)) for value in values)
        if names.NO_EVENT_DATE.intersection(words) or not (says_date or dated > len(values) / 2):
            continue
        rank = next((rank for rank, known in enumerate(names.DATE_WORDS) if known.intersection(words)), 5)
        if names.CLOSING_DATE.intersection(words):
            rank = 6
        elif columns.keys[index] in ("date", "datetime"):
            rank = 1
        ranked.append((rank, index, dated))
    fullest = max((dated for _, _, dated in ranked), default=0)
    # A failure date is rightly blank on planned work; any other column must be mostly filled.
    ranked.sort(key=lambda c: (c[2] == 0 or (c[0] > 0 and c[2] < 0.6 * fullest), c[0], c[1]))
    return [index for _, index, _ in ranked]


def _guess_orders(table: Table, fixed: Mapping[str, int | None]) -> dict[str, int]:
    columns = _Columns(table, fixed)
    columns.take("date", [index for index in date_columns(table) if index in columns.free()][:1])
    for role, wanted in names.ORDER_NAMES.items():
        columns.take(role, columns.named(wanted))
    flags = columns.named((*names.PREVENTIVE_FLAG, *names.FAILURE_FLAG))
    columns.take("type", [index for index in flags if columns.is_yes_no(index)])
    unnamed = [index for index in columns.free() if columns.keys[index] not in ("priority", "userstatus")]
    columns.take("type", [index for index in unnamed if columns.share(index, type_meaning) > 0.6])
    for role in ("class", "asset", "component", "mode", "text", "cost"):
        endings = [
            name for name in names.ORDER_NAMES[role] if name not in ("unit", "total", "actual", "part")
        ]
        columns.take(role, columns.ending(endings, own=role in ("text", "cost")))
    kinds = [f"{kind} {word}" for word in (*_ID_WORDS, "tag", "") for kind in names.ASSET_KINDS]
    columns.take("asset", columns.named(kinds))
    columns.take("type", columns.ending(names.ORDER_NAMES["type"][1:], own=True))
    for index in columns.named(names.FAILED_PART):
        if not columns.is_yes_no(index):
            is_prose = columns.share(index, lambda value: value.count(" ") > 1) > 0.3
            columns.take(
                "text" if is_prose else "mode" if "component" in columns.found else "component", [index]
            )
    return columns.found


def _guess_lives(table: Table, fixed: Mapping[str, int | None]) -> dict[str, int]:
    columns = _Columns(table, fixed)

    def numeric(candidates: Sequence[int]) -> list[int]:
        return [
            index
            for index in candidates
            if not columns.values(index) or columns.share(index, _is_number) > 0.3
        ]

    def take_flag(role: str, candidates: Sequence[int]) -> None:
        if not {"failed", "censored"} & columns.found.keys():
            columns.take(role, candidates)

    for role in ("entry", "count", "age"):
        columns.take(role, numeric(columns.named(names.LIFE_NAMES[role])))
    columns.take("mode", columns.named(names.MODE))
    for role in ("censored", "failed"):
        named = columns.named(names.LIFE_NAMES[role])
        take_flag(role, [i for i in named if columns.is_yes_no(i) or columns.share(i, _is_ending) > 0.5])
    take_flag("failed", [index for index in columns.free() if columns.share(index, _is_ending) > 0.8])
    for role in ("censored", "failed"):
        stems = ("cens", "susp") if role == "censored" else ("fail", "event", "status")
        worded = [index for index in columns.free() if any(stem in columns.keys[index] for stem in stems)]
        take_flag(role, [index for index in worded if columns.is_yes_no(index)])
    # A flag in unknown words must be refused row by row, not left out so that every row is a failure.
    take_flag("censored", columns.named(names.LIFE_NAMES["censored"]))
    take_flag("failed", columns.named(("failed", "event", "status", "state", "outcome")))
    for role in ("group", "asset"):
        columns.take(role, columns.named(names.LIFE_NAMES[role]))
    ages = set(names.LIFE_NAMES["age"])
    columns.take(
        "age", numeric([index for index in columns.free() if ages.intersection(columns.words[index])])
    )
    if len(table.headers) == 1 or (
        len(columns.free()) == 1 and {"failed", "censored"} & columns.found.keys()
    ):
        rest = [i for i in numeric(columns.free()) if columns.keys[i] and columns.keys[i] not in names.KNOWN]
        columns.take("age", rest if len(rest) == 1 else [])
    return columns.found


def _is_ending(value: str) -> bool:
    return life_ending(value) is not None


def _guess_kind(table: Table, orders: Mapping[str, int], lives: Mapping[str, int]) -> str:
    flag = lives.get("failed", lives.get("censored"))
    if "age" not in lives or orders.get("date") == lives["age"]:
        return "lives" if flag is not None and not orders.keys() - {"status"} else "orders"
    if "date" not in orders:
        return "orders" if orders.keys() & {"order", "text"} and flag is None else "lives"
    # Both a date and something like an age: labour hours on orders, or removal dates on lives.
    flags = set() if flag is None else {value.casefold() for value in table.column(flag)}
    if flags & {"s", "c", "suspended", "suspension", "censored", "running"} or (
        flag is not None and header_key(table.headers[flag]).startswith(("cens", "susp"))
    ):
        return "lives"
    strong = header_key(table.headers[lives["age"]]) in map(header_key, names.LIFE_NAMES["age"][1:9])
    return "lives" if strong and not orders.keys() & {"order", "text", "cost"} else "orders"


def _is_recurrent(table: Table, columns: Mapping[str, int]) -> bool:
    """Whether units repeat, and each is closed by one row of 0 or End at its greatest age."""
    if "asset" not in columns or "age" not in columns:
        return False
    flag = columns.get("failed", next(iter(_Columns(table, {}).named(("type", "event"))), None))
    if flag is None:
        return False
    units: dict[str, list[tuple[float, bool]]] = {}
    for row in table.rows:
        word = row.cells[flag].casefold()
        if word == "end":
            return True
        try:
            age = float(row.cells[columns["age"]].replace(",", "."))
        except ValueError:
            continue
        units.setdefault(row.cells[columns["asset"]], []).append((age, word in ("0", "0.0", "0,0")))
    repeated = [rows for rows in units.values() if len(rows) > 1]
    closed = sum(max(rows)[1] and sum(end for _, end in rows) == 1 for rows in units.values())
    in_order = len(repeated) > 4 or all(rows == sorted(rows) for rows in repeated)
    return bool(repeated) and in_order and closed >= 0.9 * len(units) and all(max(r)[1] for r in repeated[:3])
