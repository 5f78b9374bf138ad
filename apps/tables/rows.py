"""A table's rows, held without an object for each: those would take more memory than the cells."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import compress, cycle
from typing import overload


@dataclass(slots=True)
class Row:
    line: int  # Where the row starts, from 1 at the top of the file or sheet.
    cells: Sequence[str]  # Trimmed; as many as the table has headers.
    fault: str | None = None  # Why the cells cannot be trusted.


class Rows(Sequence[Row]):
    """Each Row is made when it is asked for, so changing one changes nothing here."""

    def __init__(self, width: int, rows: Iterable[Row] = ()) -> None:
        self.width = width
        self.lines = array("I")
        self.cells: list[str] = []  # Row after row.
        self.faults: dict[int, str] = {}  # By line.
        for row in rows:
            self.add(row.line, row.cells, row.fault)

    def add(self, line: int, cells: Iterable[str], fault: str | None) -> None:
        self.lines.append(line)
        self.cells += cells
        if fault:
            self.faults[line] = fault

    def pop(self, place: int = -1) -> Row:
        place = range(len(self))[place]
        row = self[place]
        del self.lines[place], self.cells[place * self.width : (place + 1) * self.width]
        self.faults.pop(row.line, None)
        return row

    def __len__(self) -> int:
        return len(self.lines)

    def __iter__(self) -> Iterator[Row]:
        return map(Row, self.lines, self.all_cells(), map(self.faults.get, self.lines))

    @overload
    def __getitem__(self, place: int) -> Row: ...
    @overload
    def __getitem__(self, place: slice) -> list[Row]: ...
    def __getitem__(self, place: int | slice) -> Row | list[Row]:
        if isinstance(place, slice):
            return [self[at] for at in range(len(self))[place]]
        line = self.lines[place]
        return Row(line, self.cells_at(place % len(self)), self.faults.get(line))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Rows | list) and list(self) == list(other)

    def cells_at(self, place: int) -> tuple[str, ...]:
        start = place * self.width
        return tuple(self.cells[start : start + self.width])

    def all_cells(self) -> Iterator[tuple[str, ...]]:
        return zip(*[iter(self.cells)] * self.width, strict=True)

    def column(self, index: int) -> list[str]:
        return self.cells[index :: self.width]

    def soundness(self) -> Iterator[bool]:
        return (line not in self.faults for line in self.lines)

    def sound_column(self, index: int) -> list[str]:
        column = self.column(index)
        return list(compress(column, self.soundness())) if self.faults else column

    def with_columns(self, kept: Sequence[bool]) -> "Rows":
        rows = Rows(sum(kept))
        rows.lines, rows.faults = self.lines, self.faults
        rows.cells = list(compress(self.cells, cycle(kept)))
        return rows

    def with_faults(self, faults: dict[int, str]) -> "Rows":
        """The same cells. A row that has a fault already keeps it."""
        rows = Rows(self.width)
        rows.lines, rows.cells, rows.faults = self.lines, self.cells, faults | self.faults
        return rows
