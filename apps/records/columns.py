"""A table's columns as a guess sees them: each header's words, and a sample of its values."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date

from apps.records.header_names import header_key
from apps.records.meanings import yes_or_no
from apps.tables import AmbiguityError, CellError, Table, normal_header, parse_date
from apps.tables.cells import NO_VALUE
from apps.tables.headers import bracketed_words

EPOCH = date(1970, 1, 1)  # Many databases write their clock's zero for no date.
_SAMPLE = 300
_NUMBER = re.compile(r"[^\w]{0,3}\d[\d.,' ]*(?:[eE][-+]?\d+)?(?: ?[^\W\d]{1,10})?\W{0,2}")
_DOTTED_DATE = re.compile(r"\d+\.\d\d?\.\d+")
ID_WORDS = ("id", "no", "number", "code", "name", "tag")
_OF_THE_ASSET = {"asset", "equipment", "machine", "location", "plant", "site", "parent", "superior"}


class Columns:
    """Hands out a table's columns, each once."""

    def __init__(self, table: Table, fixed: Mapping[str, int | None]) -> None:
        self.words = [normal_header(header).split() for header in table.headers]
        self.keys = ["".join(words) for words in self.words]
        self.remarks = list(map(bracketed_words, table.headers))
        self._rows = [row.cells for row in table.rows[:: len(table.rows) // _SAMPLE + 1] if not row.fault]
        self.fixed = fixed
        self.found = {role: index for role, index in fixed.items() if index is not None}
        self.barred: set[int] = set()  # Known to play no role, whatever their headers suggest.
        self.unsure: dict[str, str] = {}  # By role, the question that its guess raises.

    def values(self, index: int) -> list[str]:
        return [cells[index] for cells in self._rows if cells[index].lower() not in NO_VALUE]

    def share(self, index: int, test: Callable[[str], object]) -> float:
        values = self.values(index)
        return sum(bool(test(value)) for value in values) / len(values) if values else 0.0

    def combinations(self, *indexes: int) -> int:
        return len({tuple(cells[index] for index in indexes) for cells in self._rows})

    def free(self) -> list[int]:
        taken = {*self.found.values(), *self.barred}
        return [index for index in range(len(self.keys)) if index not in taken]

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
                words = words[:-1] if words[1:] and words[-1] in ID_WORDS else words
                stems[index] = {"".join(words[start:]) for start in range(len(words))}
        return [
            index for key in map(header_key, wanted) if len(key) > 2 for index in stems if key in stems[index]
        ]

    def distinct(self, index: int) -> int:
        return len(set(self.values(index)))

    def is_yes_no(self, index: int) -> bool:
        return self.share(index, lambda value: yes_or_no(value) is not None) > 0.6


def is_number(value: str) -> bool:
    return len(value) < 40 and bool(_NUMBER.fullmatch(value)) and not _DOTTED_DATE.match(value)


def is_date(value: str) -> bool:
    try:
        return len(value) < 60 and parse_date(value) is not None
    except AmbiguityError:
        return True
    except CellError:
        return False


def is_epoch(value: str) -> bool:
    try:
        return (moment := parse_date(value)) is not None and moment.date() == EPOCH
    except (AmbiguityError, CellError):
        return False


def is_ticked(cells: Iterable[str]) -> bool:
    """Whether a column holds only ticks and blanks, so that a blank means no."""
    words = {cell.casefold() for cell in cells}
    return "" in words and bool(words - {""}) and words <= {"", "x", "y", "yes"}
