"""Guesses the columns of a table of work orders."""

import re
from collections.abc import Mapping

from apps.records import header_names as names
from apps.records.columns import ID_WORDS, Columns, is_date, is_number
from apps.records.meanings import type_meaning
from apps.tables import Table

# Enough to know the type column by; what such a code means is always asked.
_TYPE_CODE = re.compile(r"[a-z]?(cm|pm|em|bm|bd)\d{0,2}", re.IGNORECASE)
_SORTING_WORDS = {"type", "kind", "category", "class", "code", "maintenance", "maint", "event", "activity"}
_TOO_GENERAL_AS_ENDING = ("unit", "total", "actual", "part")
# These can be finer than the asset, as they name its places or what is fitted to it.
_WITHIN_AN_ASSET = {"functional", "tplnr", "serial", "engine", "motor"}
_NOT_SPENT = {"planned", "plan", "estimated", "estimate", "est", "budget", "unit"}


def guess_orders(table: Table, fixed: Mapping[str, int | None]) -> dict[str, int]:
    columns = Columns(table, fixed)
    columns.take("date", [index for index in date_columns(table) if index in columns.free()][:1])
    for role, wanted in names.ORDER_NAMES.items():
        if role not in ("asset", "type"):
            columns.take(role, columns.named(wanted))
    columns.take("class", _by_ending(columns, "class"))
    columns.take("asset", _assets(columns))
    columns.take("type", _types(columns))
    for role in ("component", "mode", "text"):
        columns.take(role, _by_ending(columns, role))
    costs = [index for index in _by_ending(columns, "cost") if _NOT_SPENT.isdisjoint(columns.words[index])]
    columns.take("cost", sorted(costs, key=lambda index: "total" not in columns.words[index]))
    for index in columns.named(names.FAILED_PART):
        if not columns.is_yes_no(index):
            names_part = len(columns.words[index]) > 1  # "Failed part", as opposed to "Fault".
            is_prose = not names_part and columns.share(index, lambda value: value.count(" ") > 1) > 0.3
            columns.take(
                "text" if is_prose else "mode" if "component" in columns.found else "component", [index]
            )
    return columns.found


def _by_ending(columns: Columns, role: str) -> list[int]:
    endings = [name for name in names.ORDER_NAMES[role] if name not in _TOO_GENERAL_AS_ENDING]
    return columns.ending(endings, own=role in ("text", "cost"))


def _assets(columns: Columns) -> list[int]:
    """A "Unit" may be a process unit and "Equipment" a kind, so each yields to a column with more names."""
    kinds = [f"{kind} {word}" for word in (*ID_WORDS, "") for kind in names.ASSET_KINDS]
    found = [*columns.named(names.ASSET), *_by_ending(columns, "asset"), *columns.named(kinds)]
    if not found:
        return []
    best = found[0]
    names_kinds = columns.share(best, re.compile(r"\D{3,}").fullmatch) > 0.8
    if columns.keys[best] == "asset" or not (names_kinds or columns.words[best][0] == "unit"):
        return found
    finer = [
        index
        for index in found
        if columns.distinct(index) > columns.distinct(best)
        and _WITHIN_AN_ASSET.isdisjoint(columns.words[index])
        and (columns.words[index][-1] in ID_WORDS or columns.words[best][0] == "unit")
        and columns.words[index][-1] != "name"
    ]
    return finer or found


def _types(columns: Columns) -> list[int]:
    """A bare "Type" may be the asset's, and "Repair" an action, so header and values must agree."""
    wanted = names.ORDER_NAMES["type"]
    named = columns.named(wanted)
    free = [index for index in columns.free() if columns.keys[index] not in ("priority", "userstatus")]
    plain = [index for index in free if columns.share(index, type_meaning) > 0.6]
    sorting = [index for index in free if _SORTING_WORDS.intersection(columns.words[index])]
    evident = [i for i in sorting if i in plain or columns.share(i, _TYPE_CODE.fullmatch) > 0.8]
    flags = list(filter(columns.is_yes_no, columns.named((*names.PREVENTIVE_FLAG, *names.FAILURE_FLAG))))
    return [
        *(index for index in named if index in evident or columns.keys[index] not in ("type", "kind")),
        *(index for index in evident if index in plain and columns.distinct(index) > 1),
        *(index for index in flags if columns.keys[index] != "emergency"),  # Its "no" tells nothing.
        *(index for index in plain if columns.share(index, lambda value: type_meaning(value) == "failure")),
        *evident,
        *flags,
        *named,
        *columns.ending(wanted[1:], own=True),
    ]


def date_columns(table: Table) -> list[int]:
    """The columns that could date an order, best first."""
    columns = Columns(table, {})
    ranked = []
    for index, words in enumerate(columns.words):
        says_date = bool({"date", "datetime", "timestamp", "datum"}.intersection(words))
        says_date = says_date or (columns.keys[index].endswith("date") and columns.keys[index] != "update")
        values = columns.values(index)[:: 6 if len(table.rows) > 60 else 1]
        dated = sum(is_date(value) and (says_date or not is_number(value)) for value in values)
        no_event = names.NO_EVENT_DATE.intersection(words) or "inservice" in columns.keys[index]
        if no_event or not (says_date or dated > len(values) / 2):
            continue
        rank = next((rank for rank, known in enumerate(names.DATE_WORDS) if known.intersection(words)), 5)
        if names.CLOSING_DATE.intersection(words):
            rank = 6
        elif columns.keys[index] in ("date", "datetime"):
            rank = 1
        ranked.append((rank, index, dated))
    fullest = max((dated for _, _, dated in ranked), default=0)
    # A failure date is rightly blank on planned work; any other column must be mostly filled.
    ranked.sort(key=lambda c: (c[2] == 0 or (c[0] > 0 and c[2] < 0.6 * fullest), c[0], c[1]))
    return [index for _, index, _ in ranked]
