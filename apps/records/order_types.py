"""The type word of each row: written in a column, or implied by the table."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from apps.records import header_names as names
from apps.records.columns import is_date, is_epoch, is_ticked
from apps.records.header_names import header_key
from apps.records.layout import Layout
from apps.records.meanings import check_meaning, type_meaning, yes_or_no
from apps.records.order import Order
from apps.records.order_list import column_of
from apps.records.words import fold, tidy
from apps.tables import Table, normal_header
from apps.tables.cells import NO_VALUE

_PREVENTIVE_WORDS = {"preventive", "preventative", "planned", "scheduled", "pm"}
_FAILURE_WORDS = {*names.FAILURE_DATE, "corrective", "unplanned", "unscheduled", "emergency"}


@dataclass(frozen=True, slots=True)
class TypeWord:
    word: str  # "" stands for the rows that have none.
    count: int
    line: int  # The first.
    sample: str  # The text of one such order.
    meaning: str | None


def type_reader(
    table: Table, layout: Layout, default_type: str | None = None
) -> Callable[[Sequence[str]], str]:
    """A function from a row's cells to its type word. Implied types come out as plain words."""
    if default_type:
        check_meaning(default_type, field="default_type")
    if (index := layout.columns.get("type")) is not None:
        words = set(normal_header(table.headers[index]).split())
        if bool(words & _PREVENTIVE_WORDS) == bool(words & _FAILURE_WORDS) or words & {"not", "non", "type"}:
            spelt = cache(tidy)
            return lambda cells: spelt(cells[index])
        yes, no = ("preventive", "failure") if words & _PREVENTIVE_WORDS else ("failure", "preventive")
        if "emergency" in words:
            no = "not emergency"  # Most failures are no emergency, so the user is asked.
        ticked = is_ticked(table.column(index))

        def flag(cells: Sequence[str]) -> str:
            answer = False if ticked and not cells[index] else yes_or_no(cells[index])
            return tidy(cells[index]) if answer is None else yes if answer else no

        return flag
    telling, dated = failure_columns(table, layout), layout.columns.get("date")

    @cache
    def is_filled(index: int, cell: str) -> bool:
        return is_date(cell) and not is_epoch(cell) if index == dated else cell.lower() not in NO_VALUE

    def tells(cells: Sequence[str]) -> bool:
        return any(is_filled(index, cells[index]) for index in telling)

    if not telling:
        return lambda cells: default_type or ""
    # The default is for the rows that tell of no failure; where there are none, it is meant for all.
    if default_type and all(tells(row.cells) for row in table.rows if not row.fault):
        return lambda cells: default_type
    return lambda cells: "failure" if tells(cells) else default_type or ""


def failure_columns(table: Table, layout: Layout) -> list[int]:
    """The columns, such as "Failure date", that make a table with no type column a list of failures."""
    return [index for role, index in layout.columns.items() if _tells_of_failure(role, table.headers[index])]


def _tells_of_failure(role: str, header: str) -> bool:
    if role not in ("date", "component", "mode", "text"):
        return False
    return header_key(header) == "faildate" or not names.FAILURE_DATE.isdisjoint(
        normal_header(header).split()
    )


def type_words(table: Table, layout: Layout, types: Mapping[str, str] | None = None) -> list[TypeWord]:
    """The table's type words, most frequent first, with what is known of their meanings."""
    word_of, text = type_reader(table, layout), layout.columns.get("text")
    rows = (row for row in table.rows if not row.fault)
    return _tally(((word_of(r.cells), r.line, "" if text is None else r.cells[text]) for r in rows), types)


def order_type_words(orders: Sequence[Order], types: Mapping[str, str] | None = None) -> list[TypeWord]:
    """Like `type_words`, for orders that are already read."""
    words, lines, texts = (column_of(orders, name) for name in ("type_word", "line", "text"))
    return _tally(zip(words, lines, texts, strict=True), types)


def _tally(rows: Iterable[tuple[str, int, str]], types: Mapping[str, str] | None) -> list[TypeWord]:
    counts: dict[str, int] = {}
    firsts: dict[str, tuple[str, int, str]] = {}
    folded = cache(fold)
    for row in rows:
        key = folded(row[0])
        counts[key] = counts.get(key, 0) + 1
        if key not in firsts or (row[2] and not firsts[key][2]):
            firsts[key] = row
    words = [
        TypeWord(w, counts[key], line, text, type_meaning(w, types))
        for key, (w, line, text) in firsts.items()
    ]
    return sorted(words, key=lambda word: -word.count)
