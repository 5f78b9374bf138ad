"""Dates of a column. The order of day, month and year is settled once for all its cells."""

import re
from collections.abc import Callable, Iterable
from datetime import datetime
from functools import lru_cache
from typing import Literal

from .date_text import ORDERS, Readings, date_readings
from .errors import AmbiguityError, CellError, TableError, quoted
from .table import Table, column_name, first_line, sound_values

DateOrder = Literal["dmy", "mdy", "ymd"]

_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_ISO = re.compile(r"(?:19[1-9]|20\d)\d-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d)?)?", re.ASCII)
_TIME_OF_DAY = re.compile(r"(?<=\d),? \d\d?:\d\d(?::\d\d)?(?: [AP]M)?$")
_SHORT_YEAR_FIRST = re.compile(r"\d\d/\d\d?/\d\d?\b")


def date_reader(
    table: Table, index: int, *, order: DateOrder | str | None = None, peers: Iterable[int] = ()
) -> Callable[[str], datetime | None]:
    """A function that reads the cells of one column: None for "no date", CellError for a bad one.

    A result is naive unless its text has an offset. `peers` are the file's other columns of dates, which
    settle the order where this one cannot.
    """
    values = list(dict.fromkeys(sound_values(table, index)))
    cells = _order_dependent(values) if table.sheet or not order else {}
    if table.sheet:
        _refuse_half_converted(table, index, values, cells)
    chosen = _checked(order) or _choose_order(table, index, cells, peers)
    if chosen == "ymd":
        _refuse_short_jalali(table, index, values)

    @lru_cache(maxsize=20_000)
    def read(text: str) -> datetime | None:
        return _read(text, chosen)

    return read


def parse_date(text: str, *, order: DateOrder | str | None = None) -> datetime | None:
    """One date on its own. AmbiguityError if it has two readings and `order` is not given."""
    if chosen := _checked(order):
        return _read(text, chosen)
    found = date_readings(text)
    orders = _contenders({text: found})
    if len({found[order] for order in orders if order in found}) > 1:
        message = f"{_either(text, found, orders)}. Write it year first, like 2024-01-31."
        raise AmbiguityError(message, "date_order", orders, value=text)
    return _read(text, orders[0])


def _checked(order: str | None) -> str | None:
    if order and order not in ORDERS:
        raise TableError(f"The order of a date must be dmy, mdy or ymd, not {quoted(order)}.")
    return order


def _read(text: str, order: str) -> datetime | None:
    if _ISO.fullmatch(text):
        try:
            return datetime.fromisoformat(text)
        except ValueError:
            pass  # 24:00, or an impossible day that gets its message below.
    found = date_readings(text)
    if order not in found:
        raise CellError(f"{quoted(text)} is not a day of the calendar when read {_ORDER_NAMES[order]}")
    return found[order]


def _order_dependent(cells: Iterable[str]) -> dict[str, Readings]:
    """One cell for each day whose meaning depends on the order."""
    days: dict[str, str] = {}
    for cell in cells:
        if not _ISO.match(cell):
            days.setdefault(_TIME_OF_DAY.sub("", cell) if ":" in cell[:80] else cell, cell)
    dependent = {}
    for day, cell in days.items():
        try:
            found = date_readings(day)
        except CellError:
            continue
        if len(found) < len(ORDERS) or len(set(found.values())) > 1:
            dependent[cell] = found
    return dependent


def _contenders(cells: dict[str, Readings]) -> list[str]:
    """The orders that read the most cells."""
    counts = {order: sum(order in found for found in cells.values()) for order in ORDERS}
    most = max(counts["dmy"], counts["mdy"])
    orders = [order for order in ("dmy", "mdy") if counts[order] == most]
    if counts["ymd"] < most:
        return orders
    # 98-01-31 proves year first. 31/02/24 does not: it is far likelier to be a slip than a day in 2031.
    proofs = sum(1 for found in cells.values() if (day := found.get("ymd")) and day.year < 2000)
    if 10 * proofs > len(cells):
        return ["ymd"]
    # Nearly every 31/01/24 can also be read year first, which is rare and scatters the days of a few
    # years over three decades. So that reading stays only if it is the more compact, or looks like ISO.
    spare, usual = _years_spanned(cells, "ymd"), _years_spanned(cells, orders[0])
    if spare < usual or (spare == usual and all("-" in cell for cell in cells)):
        return [*orders, "ymd"]
    return orders


def _years_spanned(cells: dict[str, Readings], order: str) -> int:
    years = [day.year for found in cells.values() if (day := found.get(order))]
    return max(years, default=0) - min(years, default=0)


def _refuse_half_converted(table: Table, index: int, values: list[str], cells: dict[str, Readings]) -> None:
    """Excel opens a foreign CSV by swapping day and month where it can, and leaves the rest as text."""
    days = {value[:10] for value in values if _ISO.match(value)}
    if len(days) < 8 or len(cells) < 3 or any(int(day[8:]) > 12 for day in days):
        return
    if not any("dmy" in found and "mdy" in found for found in cells.values()):
        text = next(iter(cells))
        raise TableError(
            f"In {column_name(table, index)}, every date up to the 12th is stored as a date and every other "
            f"as text, such as {quoted(text)} on line {first_line(table, index, text)}. A spreadsheet has "
            "probably swapped day and month. Use the original export without saving it in a spreadsheet."
        )


def _refuse_short_jalali(table: Table, index: int, values: list[str]) -> None:
    """Under a Persian header, 98/01/15 is far likelier to be in 1398 than in 1998."""
    if re.search("[\u0621-\u06cc]", table.headers[index]):
        for text in filter(_SHORT_YEAR_FIRST.match, values):
            if text.strip("0/ :"):
                raise TableError(
                    f"Line {first_line(table, index, text)}, {column_name(table, index)}: {quoted(text)} "
                    "may be a Jalali date. Write the years with four digits."
                )


def _choose_order(table: Table, index: int, cells: dict[str, Readings], peers: Iterable[int]) -> str:
    if not cells:
        return "dmy"
    orders = _contenders(cells)
    best = orders[0]
    against = [cell for cell, found in cells.items() if best not in found and set(found) != {"ymd"}]
    if against:
        rival = next(iter(cells[against[0]]))
        proofs = [cell for cell, found in cells.items() if best in found and rival not in found]
        # A rare slip is a bad cell. More than that, and the cells that fit both orders are in doubt.
        if len(proofs) < 10 * len(against):
            line = first_line(table, index, against[0])
            raise AmbiguityError(
                f"The dates in {column_name(table, index)} are written two ways: {quoted(proofs[0])} on line "
                f"{first_line(table, index, proofs[0])} is {_ORDER_NAMES[best]}, but {quoted(against[0])} on "
                f"line {line} is {_ORDER_NAMES[rival]}. Correct the file, or say which order is right; "
                "the dates that do not fit it are then refused.",
                "date_order",
                sorted([best, rival]),
                table.headers[index],
                line,
                against[0],
            )
    for cell, found in cells.items():
        if len({found[order] for order in orders if order in found}) > 1:
            if told := _order_of_peers(table, peers, like=cell, among=orders):
                return told
            line = first_line(table, index, cell)
            raise AmbiguityError(
                f"Line {line}, {column_name(table, index)}: {_either(cell, found, orders)}, and no other "
                "date in the column settles it. Say in which order the file writes day, month and year.",
                "date_order",
                orders,
                table.headers[index],
                line,
                cell,
            )
    return best


def _order_of_peers(table: Table, peers: Iterable[int], *, like: str, among: list[str]) -> str | None:
    """The one order that reads all of the other columns' dates that have the same separator."""
    marks = _marks(like)
    cells = _order_dependent(c for at in peers for c in set(sound_values(table, at)) if _marks(c) == marks)
    fitting = [order for order in _contenders(cells) if all(order in found for found in cells.values())]
    return fitting[0] if len(fitting) == 1 and fitting[0] in among else None


def _marks(cell: str) -> str:
    return cell.lstrip("0123456789")[:1]


def _either(text: str, found: Readings, orders: list[str]) -> str:
    meanings = [f"{day:%Y-%m-%d} ({_ORDER_NAMES[order]})" for order in orders if (day := found.get(order))]
    return f"{quoted(text)} can be {' or '.join(meanings)}"
