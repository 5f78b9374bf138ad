"""Recognises a table of repeated events, whose ages must never be taken for lives."""

from collections.abc import Mapping
from decimal import Decimal

from apps.records.columns import Columns
from apps.records.life_columns import guess_lives
from apps.records.order_columns import date_columns
from apps.records.words import fold
from apps.tables import CellError, Table, find_column, number_reader

RECURRENT_ROLES = ("asset", "age", "type", "cost")
_TYPE_HEADERS = ("type", "event", "event type", "status", "state", "flag", "indicator")
_ASSET_HEADERS = ("system id", "unit id", "engine id", "vehicle", "sample")
ZEROS = {"0", "0.0", "0,0", "0.00", "0,00"}


def recurrent_columns(table: Table, overrides: Mapping[str, str | None]) -> dict[str, int] | None:
    """The columns by role if the table is of this kind. Raises TableError for an unknown header."""
    if not overrides.keys() <= set(RECURRENT_ROLES):
        return None
    fixed = {role: find_column(table.headers, name) if name else None for role, name in overrides.items()}
    if not (found := _roles(table, fixed)):
        return None
    if fixed.get("age") is not None and fixed.get("type") is not None:
        return found  # No other kind has both roles.
    if any(index not in found.values() for index in date_columns(table)):
        return found if "end" in map(fold, table.column(found["type"])) else None
    return found if _closes_units(table, found) else None


def is_recurrent(table: Table, fixed: Mapping[str, int | None]) -> bool:
    """For a table that is known to hold no work orders. `fixed` holds the columns that were chosen."""
    found = _roles(table, {role: index for role, index in fixed.items() if role in RECURRENT_ROLES})
    return bool(found) and _closes_units(table, found)


def _roles(table: Table, fixed: Mapping[str, int | None]) -> dict[str, int]:
    """Empty if a needed column is missing."""
    as_lives = guess_lives(table, {"failed" if role == "type" else role: at for role, at in fixed.items()})
    columns = Columns(table, fixed)
    for role, twin in (("asset", "asset"), ("age", "age"), ("type", "failed")):
        columns.take(role, [as_lives[twin]] if twin in as_lives else [])
    columns.take("asset", columns.named(_ASSET_HEADERS))
    columns.take("type", columns.named(_TYPE_HEADERS))
    columns.take("cost", [index for index in columns.free() if {"cost", "costs"} & set(columns.words[index])])
    found = {role: columns.found[role] for role in RECURRENT_ROLES if role in columns.found}
    return (
        found if {"asset", "age", "type"} <= found.keys() and len(set(found.values())) == len(found) else {}
    )


def _closes_units(table: Table, columns: Mapping[str, int]) -> bool:
    """Whether nearly each unit that failed is closed by one row of 0 at its greatest age; or End is used."""
    words = [fold(cell) for cell in table.column(columns["type"])]
    if "end" in words or {"e", "f"} == set(words):
        return True
    if ZEROS.isdisjoint(words):
        return False
    units: dict[str, list[tuple[Decimal, bool]]] = {}
    ages = number_reader(table, columns["age"], decimal_mark=_any_mark(table, columns["age"]))
    for row, word in zip(table.rows, words, strict=True):
        try:
            if (age := ages(row.cells[columns["age"]])) is not None:
                units.setdefault(fold(row.cells[columns["asset"]]), []).append((age, word in ZEROS))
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
