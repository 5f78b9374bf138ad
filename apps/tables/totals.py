"""Tells rows of totals from data. A total read as an order would double the cost."""

import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import islice

from .errors import TableError
from .header_row import is_value
from .numbers import number_reader, readings
from .rows import Row, Rows
from .table import Table

_WORDS = (
    r"(?:grand |sub-? ?|overall )?total[se]?|sum|summe|gesamt(?:summe|ergebnis)?|zwischensumme|somme|suma"
    r"|totaal|total g[eé]n[eé]ral|итого|جمع(?: کل| كل)?|(?:ال)?مجموع|الإجمالي|合计|合計"
)
_LABEL = re.compile(rf"(?:{_WORDS}) ?[:.]?(?: ?\(?\d[^()]{{0,20}}\)?)?|\*{{1,4}}", re.IGNORECASE)
_STATISTICS = "average|mean|count|min|max|median"
_PHRASE = re.compile(rf"(?:{_WORDS}|\*+)[ :].*|.* (?:total|ergebnis):?|(?:{_STATISTICS}):?", re.IGNORECASE)
MAY_BE_TOTAL = re.compile(rf"\A(?:{_WORDS}|{_STATISTICS}|\*|.* (?:total|ergebnis):?\Z)", re.IGNORECASE)
_UNIT = re.compile(r"[A-Z]{3}|[$€£h-]|\*+|\d+ (?:orders|rows|records|items|entries)")


def is_labelled_total(cells: Sequence[str], above: Sequence[Row]) -> bool:
    """A label and nothing but figures. "Total loss" with a date or a text beside it is data."""
    label, *others = filter(None, cells)
    figures = [cell for cell in others if not _UNIT.fullmatch(cell) and cell[0] != "#"]
    if not all(readings(cell) for cell in figures):
        return False
    recent = [row.cells for row in above[-20:] if row.fault is None]
    leaves_gaps = any(
        not (index < len(cells) and cells[index]) and all(row[index] for row in recent)
        for index in range(len(recent[0]) if recent else 0)
    )
    if _LABEL.fullmatch(label):
        return leaves_gaps or "*" not in label
    at = cells.index(label)
    displaces_values = bool(recent) and at < len(recent[0]) and all(is_value(row[at]) for row in recent)
    return _PHRASE.fullmatch(label) is not None and (leaves_gaps or displaces_values)


def is_sum_of_rows(rows: Sequence[Row]) -> bool:
    """Whether the last row has no label and holds only the sums of the columns above it."""
    last = rows[-1].cells
    filled = [index for index, cell in enumerate(last) if cell and not _UNIT.fullmatch(cell)]
    if len(rows) < 4 or not 0 < len(filled) < len(last) or not all(readings(last[at]) for at in filled):
        return False
    above = Rows(len(last), (row for row in islice(rows, len(rows) - 1) if row.fault is None))
    if not any(not cell and all(above.column(at)) for at, cell in enumerate(last)):
        return False
    table = Table(("",) * len(last), rows=above)
    try:
        return all(_adds_up(table, index, last[index]) for index in filled)
    except ValueError:
        return False


def _adds_up(table: Table, index: int, total: str) -> bool:
    try:
        read = number_reader(table, index)
    except TableError:
        read = number_reader(table, index, decimal_mark=".")
    found = sum((read(cell) or 0 for cell in table.column(index)), Decimal(0))
    return bool(found) and any(abs(found - value) < Decimal("0.011") for value in readings(total).values())
