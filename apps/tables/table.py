"""A table as read: headers, rows of text, and what was left out."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from .errors import quoted
from .rows import Row, Rows

# One row as its format gives it: line, cells, fault.
Record = tuple[int, Sequence[str], str | None]


class SheetNumber(str):
    """A fraction that a sheet stored as a number: its point is a decimal point, whatever the locale."""

    __slots__ = ()


@dataclass
class Table:
    headers: tuple[str, ...]  # May repeat or be blank, so columns are addressed by index.
    header_line: int = 1
    rows: Rows | list[Row] = field(default_factory=list, repr=False)
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    notes: list[str] = field(default_factory=list)
    separator: str | None = None  # None for sheets and for text with one column.

    def column(self, index: int) -> list[str]:
        """One cell per row, faulty rows included."""
        return packed_rows(self).column(index)


def packed_rows(table: Table) -> Rows:
    """The reader's tables are packed already; those that a caller builds hold a list."""
    return table.rows if isinstance(table.rows, Rows) else Rows(len(table.headers), table.rows)


def sound_values(table: Table, index: int) -> list[str]:
    """A column without its faulty rows, whose cells may belong to another column."""
    if isinstance(table.rows, Rows):
        return table.rows.sound_column(index)
    return [row.cells[index] for row in table.rows if row.fault is None]


def first_line(table: Table, index: int, value: str) -> int:
    return next(row.line for row in table.rows if row.fault is None and row.cells[index] == value)


def column_name(table: Table, index: int) -> str:
    return f"column {quoted(table.headers[index]) if table.headers[index] else index + 1}"
