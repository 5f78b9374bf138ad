"""Finds the row of column names under titles, export details and group names."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import median_high

from .cells import NO_VALUE
from .errors import TableError, listed
from .table import Record

SAMPLE_ROWS = 200

_VALUE = re.compile(
    r"[-+−($€£¥ ]{0,3}[.,]?\d[\d.,:/'+ TZ\u066b\u066c-]*(?:[eE][-+]?\d+)?[ )$€£%]{0,3}(?:[AP]M)?"
    r"|\d\d?[ -][A-Za-z]{3,9}[ -]\d\d[\d :]*"
)
_UNIT = re.compile(
    r"[(\[].{0,20}[)\]]|(?:in )?(?:-+|%|#|[$€£¥]|h|hrs?|hours?|d|days?|weeks?|months?|y|yrs?|years?|s|sec|min"
    r"|cycles|revs?|km|mi|miles|mm?|kg|t|l|kwh?|bar|psi|rpm|°[cf]|pcs|ea|units?|text|n/a|y/n|yes/no"
    r"|usd|eur|gbp|aud|cad|chf|irr|inr|[dmy]{1,4}[-./][dmy]{1,4}[-./][dmy]{1,4}(?: hh:mm(?::ss)?)?)",
    re.IGNORECASE,
)


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number or a date rather than a name."""
    return len(cell) < 50 and _VALUE.fullmatch(cell) is not None


def is_units_row(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return any(cell.lower() != "n/a" for cell in filled) and all(map(_UNIT.fullmatch, filled))


@dataclass
class _Candidate:
    position: int
    names: int  # Distinct cells that are not values.
    values: int
    known: int
    after_gap: bool
    is_units: bool


def known_count(cells: Sequence[str], known_headers: Callable[[str], bool] | None) -> int:
    if known_headers is None:
        return 0
    return sum(known_headers(cell) for cell in set(cells) if 0 < len(cell) < 100 and not is_value(cell))


def find_header(records: Sequence[Record], known_headers: Callable[[str], bool] | None) -> int:
    """The header's position among the first records that are not blank."""
    rows = _wide_rows(records, known_headers)
    best = rows[0]
    passed_data = False
    for row, following in zip(rows[1:60], [*rows[2:], None], strict=False):
        if row.values and row.known < 2:
            passed_data = True
        elif not row.is_units and _outranks(row, best, following, passed_data):
            best, passed_data = row, False
        elif row.values:
            passed_data = True
    line, cells, _ = records[best.position]
    if best.values and not best.known and _is_like_next(records, best.position):
        above = records[best.position - 1][1] if best.position else ()
        if len(above) == len(cells) and known_count(above, known_headers):
            return best.position - 1  # A header that names only a few of its columns.
        raise TableError(
            f"Line {line} holds values ({listed([cell for cell in cells if cell], 4)}) where the names of "
            "the columns should be. Add a header row above it."
        )
    return best.position


def _wide_rows(records: Sequence[Record], known_headers: Callable[[str], bool] | None) -> list[_Candidate]:
    """The rows that span enough of the table to be its header or its data."""
    fills = [sum(map(bool, cells)) for _, cells, _ in records]
    # The median by cells, not by rows, so that a long and narrow preamble does not set it.
    usual = median_high([fill for fill in fills for _ in range(min(fill, 20))])
    rows: list[_Candidate] = []
    for position, (line, cells, _) in enumerate(records):
        if len(rows) > 60:
            break
        is_comment = cells[0].startswith(("```", "//")) or (cells[0][:1] == "#" and fills[position] < usual)
        known = known_count(cells, known_headers)
        if (is_comment or 2 * fills[position] <= usual) and known < 2 + is_comment:
            continue
        values = sum(map(is_value, cells))
        names = {cell for cell in cells if not is_value(cell) and cell.lower() not in NO_VALUE}
        gap = position > 0 and line > records[position - 1][0] + 1
        rows.append(_Candidate(position, len(names), values, known, gap, is_units_row(cells) and not known))
    return rows or [_Candidate(0, fills[0], 0, 0, False, False)]


def _outranks(row: _Candidate, best: _Candidate, following: _Candidate | None, passed_data: bool) -> bool:
    """Whether `best` is only a preamble to `row`. In doubt the upper row stays, so no data is dropped."""
    if row.names == 0:
        return False
    heads_data = following is not None and (following.values > 0 or following.is_units)
    if row.values:
        return row.known > best.known + row.values and row.names >= best.names
    if row.known > best.known:
        return row.known >= 2 or (heads_data and (row.after_gap or not passed_data))
    if row.known < best.known or not heads_data:
        return False
    if passed_data or best.values:
        return row.after_gap and (row.names > best.names or bool(best.values))
    return row.names > best.names or (row.names == best.names and (row.after_gap or row.known > 0))


def _is_like_next(records: Sequence[Record], position: int) -> bool:
    """A header may hold a few numbers, such as years, but then it differs from the row below."""
    cells = records[position][1]
    if all(is_value(cell) for cell in cells if cell):
        return True
    if position + 1 == len(records) or all(
        re.fullmatch(r"(19|20)\d\d|\d", cell) for cell in cells if is_value(cell)
    ):
        return False
    below = records[position + 1][1]
    return all(is_value(a) == is_value(b) for a, b in zip(cells, below, strict=False) if a and b)
