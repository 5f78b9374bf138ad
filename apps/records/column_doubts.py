"""Says what was assumed about a table of orders, and which unread columns could change the result."""

import re
from collections.abc import Iterator

from apps.records.columns import Columns, is_date, is_number
from apps.records.errors import quoted
from apps.records.layout import Layout
from apps.records.life_columns import is_surely_age
from apps.records.meanings import yes_or_no
from apps.records.order_columns import MORE_COSTS
from apps.records.order_types import failure_columns
from apps.tables import Table
from apps.tables.errors import listed

_FITTED = re.compile(r"install|commission|fitted", re.IGNORECASE)
_PLANNED = {"scheduled", "sched", "schedstart", "target", "targstartdate", "planned", "basic", "bas", "gstrp"}
_ACTUAL = {"actual", "act", "actfinish", "gltri", "completed", "completion"}
_SHARES_OF_COST = {"labour", "labor", "parts", "part", "material", "materials", "service", "tool"}


def doubtful_columns(table: Table, layout: Layout, default_type: str | None) -> Iterator[str]:
    headers, columns = table.headers, Columns(table, layout.columns)
    unread = columns.free()
    yield from layout.unsure.values()
    if added := [headers[layout.columns[role]] for role in MORE_COSTS if role in layout.columns]:
        yield f"The cost is the sum of {listed([headers[layout.columns['cost']], *added])}."
    history = columns.named(("historyflag", "history"))
    if history and columns.share(history[0], lambda value: yes_or_no(value) is False) == 1:
        yield (
            f"No order is marked under {quoted(headers[history[0]])}, so closed orders seem to be missing. "
            "Export again with the history included."
        )
    if _PLANNED.intersection(columns.words[layout.columns["date"]]):
        actual = [index for index in unread if _ACTUAL.intersection(columns.words[index])]
        if actual := [index for index in actual if columns.share(index, _is_written_date) > 0.6]:
            yield (
                f"The dates under {quoted(headers[layout.columns['date']])} are plans. If "
                f"{quoted(headers[actual[0]])} is nearer to the failure or the work, give it the role date."
            )
    if "asset" not in layout.columns:
        names = listed([headers[index] for index in unread])
        hint = f" If one of these names the asset, give it that role: {names}." if unread else ""
        yield f"There is no asset column, so all rows are taken as one asset.{hint}"
    if "type" not in layout.columns and (telling := failure_columns(table, layout)) and not default_type:
        yield (
            f"There is no type column, so each row that has a value under {quoted(headers[telling[0]])} "
            "is taken as a failure."
        )
    if fitted := [headers[index] for index in unread if _FITTED.search(headers[index])]:
        yield (
            f"The column {quoted(fitted[0])} is not read: in a table of orders a life starts at a "
            "replacement. If each row is one life, give its age in a column."
        )
    figures = [index for index in unread if columns.share(index, is_number) > 0.5]
    if ages := [headers[index] for index in figures if is_surely_age(columns.words[index])]:
        yield (
            f"The column {quoted(ages[0])} is not read: ages come from the orders' dates. If each row is "
            "one life, give that column the role age."
        )
    cost = layout.columns.get("cost")
    others = [headers[index] for index in figures if "cost" in columns.keys[index]]
    if cost is not None and others and not added and _SHARES_OF_COST.intersection(columns.words[cost]):
        yield f"The costs are only those under {quoted(headers[cost])}. Not added: {listed(others)}."


def _is_written_date(value: str) -> bool:
    """An actual cost of 45000 would pass for a spreadsheet's day number."""
    return not is_number(value) and is_date(value)
