"""Finds rows whose cells moved one column to the right although their number is correct."""

import re
from collections.abc import Mapping
from itertools import islice

from .errors import quoted
from .rows import Rows

_MODEL_ROWS = 1000
_FEWEST_MODEL_ROWS = 10


class SplitText(list[str]):
    """The cells of a row with a lone, unquoted ", ": perhaps a text was split there, before cell `at`."""

    at: int


def mark_shifted_rows(rows: Rows, suspects: Mapping[int, int], separator: str | None) -> None:
    """A suspect is shifted if two or more later cells are foreign to their column and at home to its left."""
    sound = (row.cells for row in rows if row.fault is None and row.line not in suspects)
    model = list(islice(sound, _MODEL_ROWS)) if suspects else []
    if len(model) < _FEWEST_MODEL_ROWS:
        return
    values = [set(column) for column in zip(*model, strict=True)]
    shapes = [set(map(_shape, column)) for column in values]

    def is_displaced(cell: str, index: int) -> bool:
        is_code_list = 5 * len(values[index]) <= len(model)
        if is_code_list and cell in values[index - 1] and cell not in values[index]:
            return True
        return _shape(cell) in shapes[index - 1] and _shape(cell) not in shapes[index]

    for row in rows:
        if row.fault is None and (at := suspects.get(row.line)):
            displaced = [
                i for i in range(at, len(row.cells)) if row.cells[i] and is_displaced(row.cells[i], i)
            ]
            if len(displaced) >= 2:
                text = f"{row.cells[at - 1]}{separator} {row.cells[at]}"
                rows.faults[row.line] = (
                    f"the cells are shifted to the right: {quoted(text)} needs quotation marks"
                )


def _shape(cell: str) -> str:
    """PM01 and AB7 are alike, and so are any two texts of several words."""
    if cell.count(" ") > 1:
        return "words"
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "9", cell))
