"""Which sheet of a workbook holds the table."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from .errors import AmbiguityError, TableError, listed, quoted
from .header_row import known_count
from .table import Table

PREVIEW_ROWS = 60


class Preview(NamedTuple):
    name: str
    hidden: bool
    rows: Sequence[Sequence[str]]  # The first ones that are not blank.


def choose_sheet(
    previews: Sequence[Preview], wanted: str | None, known_headers: Callable[[str], bool] | None
) -> str:
    """The named sheet, or the only one with the kind of table wanted. Covers and lookups do not count."""
    if wanted is not None:
        return _named_sheet(previews, wanted)
    filled = [preview for preview in previews if preview.rows]
    if not filled:
        raise TableError("The workbook is empty: no sheet holds a value. Export it again.")
    shown = [preview for preview in filled if not preview.hidden] or filled
    known = {
        name: max((known_count(row, known_headers) for row in rows[:-1]), default=0)
        for name, _, rows in shown
    }
    # One familiar word on a cover page must not outvote a table whose headers are unfamiliar.
    grids = [name for name, _, rows in shown if sum(sum(map(bool, row)) > 1 for row in rows) > 1]
    best = max(known.values())
    likely = [name for name in known if 2 * known[name] > best or (best < 2 and name in grids)] or list(known)
    if len(likely) > 1:
        raise AmbiguityError(
            f"The workbook has several sheets with tables: {listed(likely)}. Say which sheet to read.",
            "sheet",
            [*likely, *(name for name in known if name not in likely)],
        )
    return likely[0]


def record_choice(table: Table, name: str, previews: Sequence[Preview]) -> None:
    table.sheet, table.sheets = name, tuple(preview.name for preview in previews)
    if others := [preview.name for preview in previews if preview.rows and preview.name != name]:
        table.notes.append(f"Read the sheet {quoted(name)} and skipped {listed(others)}.")


def _named_sheet(previews: Sequence[Preview], wanted: str) -> str:
    names = [preview.name for preview in previews]
    for name, _, rows in sorted(previews, key=lambda preview: preview.name != wanted):
        if name.strip().casefold() == wanted.strip().casefold():
            if not rows:
                raise TableError(f"The sheet {quoted(name)} is empty. The sheets are {listed(names)}.")
            return name
    raise TableError(f"There is no sheet {quoted(wanted)}. The sheets are {listed(names)}.")
