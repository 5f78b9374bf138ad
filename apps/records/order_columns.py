"""Guesses the columns of a table of work orders."""

import re
from collections.abc import Mapping

from apps.records import header_names as names
from apps.records.columns import ID_WORDS, Columns, is_date, is_number
from apps.records.errors import quoted
from apps.records.meanings import type_meaning
from apps.records.systems import System, system_of
from apps.tables import Table
from apps.tables.errors import listed

MORE_COSTS = ("cost_2", "cost_3", "cost_4", "cost_5")  # Roles whose columns are added to the cost.

# Enough to know the type column by; what such a code means is always asked.
_TYPE_CODE = re.compile(r"[a-z]?(cm|pm|em|bm|bd)\d{0,2}", re.IGNORECASE)
_SORTING_WORDS = {"type", "kind", "category", "class", "code", "maintenance", "maint", "event", "activity"}
_TOO_GENERAL_AS_ENDING = ("unit", "total", "actual", "part")
# These can be finer than the asset, as they name its places or what is fitted to it.
_WITHIN_AN_ASSET = {"functional", "tplnr", "serial", "engine", "motor"}
_NOT_SPENT = {"planned", "plan", "estimated", "estimate", "est", "budget", "unit"}
_SHARES_OF_COST = {
    "labour",
    "labor",
    "parts",
    "part",
    "material",
    "materials",
    "spares",
    "service",
    "services",
}
_SHARES_OF_COST |= {"tool", "tools", "contractor", "contract", "external", "internal", "other", "misc"}
_KINDS = {*names.ASSET_KINDS, "lathe", "mill", "grader", "forklift", "shovel", "tractor", "crusher", "mixer"}
_ONE_OF_A_KIND = {"north", "south", "east", "west", "left", "right", "main", "standby", "old", "new"}
_TAG = re.compile(r"(?=.*\d)[^\W\d_][\w./-]{1,24}")
_MONEY = re.compile(r"[$€£¥₹]|\b(?:USD|EUR|GBP|AUD|CAD|CHF)\b")
_FEWEST_TO_JUDGE = 8  # Rows, for a guess from values alone.
_UNSPECIFIC, _CLOSING = 5, 6  # Ranks of a date's header, after those of DATE_WORDS.


def guess_orders(table: Table, fixed: Mapping[str, int | None]) -> Columns:
    columns = Columns(table, fixed)
    columns.barred.update(
        index
        for index in _by_ending(columns, "cost") + columns.named(names.ORDER_NAMES["cost"])
        if _NOT_SPENT & columns.remarks[index]
    )
    dates = [(rank, index) for rank, index in _ranked_dates(table) if index in columns.free()]
    columns.take("date", [index for _, index in dates[:1]])
    if "date" not in fixed and len(dates) > 1 and dates[0][0] == dates[1][0] == _UNSPECIFIC:
        _ask(table, columns, "date", "when the failure or the work happened", [at for _, at in dates[1:]])
    if system := system_of(table.headers):
        _by_system(columns, system)
    for role, wanted in names.ORDER_NAMES.items():
        if role not in ("asset", "type"):
            columns.take(role, columns.named(wanted))
    if "task" not in columns.found:
        columns.take("task", list(filter(columns.is_yes_no, columns.named(("is task",)))))
    columns.take(
        "parent", columns.named(("parent order", "parent wo", "parent work order", "superior order"))
    )
    if columns.named(("document",)):  # Our own export.
        for role in ("notification", "breakdown"):
            columns.take(role, columns.named((role,)))
    columns.take("class", _by_ending(columns, "class"))
    columns.take("asset", _assets(columns))
    columns.take("type", _types(columns))
    for role in ("component", "mode", "text"):
        columns.take(role, _by_ending(columns, role))
    _costs(table, columns)
    for index in columns.named(names.FAILED_PART):
        if not columns.is_yes_no(index):
            names_part = len(columns.words[index]) > 1  # "Failed part", as opposed to "Fault".
            is_prose = not names_part and columns.share(index, lambda value: value.count(" ") > 1) > 0.3
            columns.take(
                "text" if is_prose else "mode" if "component" in columns.found else "component", [index]
            )
    if not system and len(table.rows) >= _FEWEST_TO_JUDGE:
        _by_values(table, columns)
    return columns


def _by_system(columns: Columns, system: System) -> None:
    columns.barred.update(columns.named(system.barred))
    for role, wanted in system.roles.items():
        found = columns.named(wanted)
        if role == "text":
            # The asset and the location have a "Description" too, which is the same in all their orders.
            owners = [columns.found[owner] for owner in ("asset", "location") if owner in columns.found]
            found.sort(
                key=lambda at: (-columns.combinations(at, *owners), -columns.distinct(at), at - 1 in owners)
            )
        columns.take(role, found)
    is_open = "asset" not in columns.found and columns.fixed.keys().isdisjoint(("asset", "location"))
    if is_open and "location" in columns.found:
        columns.found["asset"] = columns.found.pop("location")
    if (date := columns.found.get("date")) is not None:
        times = (time for day, time in system.times if columns.keys[date] in map(names.header_key, day))
        columns.take("time", columns.named(next(times, ())))
    _take_sum(columns, columns.named(system.costs))


def _take_sum(columns: Columns, shares: list[int]) -> None:
    if "cost" not in columns.found and "cost" not in columns.fixed:
        for role, index in zip(("cost", *MORE_COSTS), dict.fromkeys(shares), strict=False):
            columns.take(role, [index])


def _costs(table: Table, columns: Columns) -> None:
    """A total if there is one; else labour, parts and the like are added up."""
    found = dict.fromkeys(_by_ending(columns, "cost"))
    costs = [index for index in found if _NOT_SPENT.isdisjoint(columns.words[index])]
    shares = [index for index in costs if _SHARES_OF_COST.intersection(columns.words[index])]
    wholes = sorted((i for i in costs if i not in shares), key=lambda i: "total" not in columns.words[i])
    if not wholes:
        _take_sum(columns, sorted(shares))
    elif "cost" not in columns.found and "cost" not in columns.fixed:
        columns.take("cost", wholes)
        if len(wholes) > 1 and "total" not in columns.words[columns.found["cost"]]:
            _ask(table, columns, "cost", "the order's whole cost", wholes)


def _by_values(table: Table, columns: Columns) -> None:
    """Headers in another language, or a site's own: the cells may still show what a column is."""

    def is_prose(index: int) -> bool:
        words = columns.share(
            index, lambda value: " " in value and not is_date(value) and not is_number(value)
        )
        return words > 0.8 and columns.distinct(index) > 2

    def is_asset(index: int) -> bool:
        repeats = 1 < columns.distinct(index) <= 0.8 * len(columns.values(index))
        return repeats and columns.share(index, _TAG.fullmatch) > 0.9 > columns.share(
            index, _TYPE_CODE.fullmatch
        )

    def is_money(index: int) -> bool:
        is_spent = _NOT_SPENT.isdisjoint(columns.words[index])
        return (
            is_spent and columns.share(index, lambda value: is_number(value) and _MONEY.search(value)) > 0.8
        )

    # A file that names two of these in known words would have named the third so too.
    if len(columns.found.keys() & {"asset", "text", "component"}) > 1 or "component" in columns.found:
        return
    for role, meaning, test in (
        ("text", "the text of the order", is_prose),
        ("asset", "the asset", is_asset),
        ("cost", "the cost", is_money),
    ):
        if role not in columns.found and role not in columns.fixed:
            found = sorted(filter(test, columns.free()), key=lambda index: -columns.distinct(index))
            columns.take(role, found)
            if found:
                _ask(table, columns, role, meaning, found)


def _ask(table: Table, columns: Columns, role: str, meaning: str, rivals: list[int]) -> None:
    chosen = columns.found[role]
    others = [table.headers[index] for index in rivals if index != chosen]
    instead = f", such as {listed(others, 5)}" if others else ""
    columns.unsure[role] = (
        f"Is {quoted(table.headers[chosen])} {meaning}? That is a guess, as the headers do not settle it. "
        f"If not, give the role {role} to another column{instead}."
    )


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
        and (_WITHIN_AN_ASSET.isdisjoint(columns.words[index]) or _is_serial_of(columns, index, best))
        and (columns.words[index][-1] in (*ID_WORDS, "serial") or columns.words[best][0] == "unit")
        and columns.words[index][-1] != "name"
    ]
    return finer or found


def _is_serial_of(columns: Columns, index: int, kinds: int) -> bool:
    """Whether these are the serial numbers of machines that `kinds` calls only "Excavator" or "Pump"."""
    if columns.words[index][0] != "serial" or columns.share(kinds, _names_a_kind) < 0.5:
        return False
    # A part's serial number changes with each replacement; a machine's comes again.
    return columns.distinct(index) < len(columns.values(index))


def _names_a_kind(value: str) -> bool:
    """ "Haul truck", as opposed to "Feed pump A" or "North crane"."""
    words = value.casefold().split()
    return words[-1].removesuffix("s") in _KINDS and _ONE_OF_A_KIND.isdisjoint(words)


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
    return [index for _, index in _ranked_dates(table)]


def _ranked_dates(table: Table) -> list[tuple[int, int]]:
    columns, system = Columns(table, {}), system_of(table.headers)
    known = set(columns.named(system.dates)) if system else set()
    barred = set(columns.named(system.barred)) if system else set()
    ranked = []
    for index, words in enumerate(columns.words):
        says_date = index in known or not names.DATE.isdisjoint(words)
        says_date = says_date or (columns.keys[index].endswith("date") and columns.keys[index] != "update")
        filled = columns.values(index)
        # All the cells of a column that says so, as a failure date may be rare among "no date" fillers.
        values = filled[:: 6 if len(table.rows) > 60 and not says_date else 1]
        dated = sum(is_date(value) and (says_date or not is_number(value)) for value in values)
        said = {*words, *columns.remarks[index]}
        no_event = names.NO_EVENT_DATE & said or "inservice" in columns.keys[index]
        if no_event or index in barred or not (says_date or dated > len(values) / 2):
            continue
        rank = next((at for at, usual in enumerate(names.DATE_WORDS) if usual & said), _UNSPECIFIC)
        if names.CLOSING_DATE & said:
            rank = _CLOSING
        elif columns.keys[index] in ("date", "datetime") and not _NOT_SPENT & said:
            rank = 1 if rank == _UNSPECIFIC else rank
        ranked.append((rank, index, dated * len(filled) / max(len(values), 1)))
    fullest = max((dated for _, _, dated in ranked), default=0)
    # A failure date is rightly blank on planned work, and a known system's dates stand in for each other.
    # Any other column must be mostly filled.
    sparse = {index for rank, index, dated in ranked if rank and index not in known and dated < 0.6 * fullest}
    ranked.sort(key=lambda c: (c[2] == 0 or c[1] in sparse, c[0], c[1]))
    return [(rank, index) for rank, index, _ in ranked]
