"""Intervals, stoppages and costs, whose unit stands in the cell, the header or another column. No Django."""

import re
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal

from apps.tables import CellError, Table, normal_header, number_reader
from apps.tables.errors import quoted

_UNITS = {
    word: unit
    for unit, words in {
        "minutes": "min mins minute minutes",
        "hours": "h hr hrs hour hours runninghours operatinghours",
        "days": "d day days",
        "weeks": "wk wks week weeks",
        "months": "mo mon mth mths month months",
        "years": "y yr yrs year years",
        "cycles": "cycles",
        "km": "km kilometres kilometers",
    }.items()
    for word in words.split()
}
# Each unit of an interval: its clock, and its length on that clock.
INTERVAL_UNITS = {
    "days": ("days", 1.0),
    "weeks": ("days", 7.0),
    "months": ("days", 365.25 / 12),
    "years": ("days", 365.25),
    "hours": ("hours", 1.0),
    "cycles": ("cycles", 1.0),
    "km": ("km", 1.0),
}
_MINUTES_IN = {"minutes": 1, "hours": 60, "days": 24 * 60, "weeks": 7 * 24 * 60}
_WITH_WORDS = re.compile(r"(.*\d)\s*([^\W\d_][^\d]*)")
_CURRENCY = re.compile(r"(?<![A-Za-z])[A-Z]{3}(?![A-Za-z])|[€£$]")
_SIGNS = {"€": "EUR", "£": "GBP", "$": "USD AUD CAD NZD SGD HKD TWD MXN ARS CLP COP BRL"}


def unit_named(text: str) -> str | None:
    return _UNITS.get("".join(text.casefold().split()).rstrip("."))


def header_unit(header: str) -> str | None:
    """ "Interval (months)" and "interval_months" both give "months"."""
    words = normal_header(re.sub(r"[()\[\]]", " ", header)).split()
    return next(filter(None, map(unit_named, reversed(words))), None)


def split_unit(cell: str) -> tuple[str, str]:
    """ "6 months" gives the number's text and the words after it."""
    match = _WITH_WORDS.fullmatch(cell) if len(cell) < 100 else None
    return (match[1], match[2]) if match else (cell, "")


def measure_reader(table: Table, index: int, mark: str) -> Callable[[str], tuple[Decimal, str | None] | None]:
    """Reads a number and the unit in its cell. Rows may differ in unit, which `number_reader` forbids."""
    rows = [
        replace(row, cells=[*row.cells[:index], split_unit(row.cells[index])[0], *row.cells[index + 1 :]])
        for row in table.rows
    ]
    read_number = number_reader(replace(table, rows=rows), index, decimal_mark=mark or None)

    def read(cell: str) -> tuple[Decimal, str | None] | None:
        text, words = split_unit(cell)
        if words and not unit_named(words):
            raise CellError(f"{quoted(cell)} is not a number with a known unit, such as 90 days or 4 h")
        number = read_number(text)
        return None if number is None else (number, unit_named(words))

    return read


def hours_reader(table: Table, index: int, mark: str) -> Callable[[str], float | None]:
    read_measure, usual = measure_reader(table, index, mark), header_unit(table.headers[index]) or "hours"

    def read(cell: str) -> float | None:
        if (measure := read_measure(cell)) is None:
            return None
        number, unit = measure[0], measure[1] or usual
        if unit not in _MINUTES_IN:
            raise CellError(f"{quoted(cell)} is in {unit}; give a stoppage in {', '.join(_MINUTES_IN)}")
        return float(number * _MINUTES_IN[unit] / 60)

    return read


def cost_reader(table: Table, index: int, mark: str, currency: str) -> Callable[[str], Decimal | None]:
    """Reads to the cent, as a sheet's formula can give more digits. Another currency is refused."""
    read_number = number_reader(table, index, decimal_mark=mark or None)

    def read(cell: str) -> Decimal | None:
        if (number := read_number(cell)) is None:
            return None
        if named := other_currency(cell, table.headers[index], currency):
            raise CellError(f"{quoted(cell)} is in {named}, but the plant counts in {currency}")
        return round(number, 2)

    return read


def other_currency(cell: str, header: str, currency: str) -> str:
    """The currency that a cost's cell, or else its header, names in place of the plant's."""
    in_header = " ".join(re.findall(r"[(\[](.*?)[)\]]", header[:200]))
    named = _CURRENCY.findall(cell) or _CURRENCY.findall(in_header)
    return next((name for name in named if currency and currency not in _SIGNS.get(name, name)), "")
