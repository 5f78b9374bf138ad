"""Tells what a table holds and which column plays which role."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from apps.records import header_names as names
from apps.records.columns import Columns
from apps.records.errors import RecordError, quoted
from apps.records.header_names import header_key
from apps.records.life_columns import guess_lives, is_surely_age
from apps.records.order_columns import MORE_COSTS, guess_orders
from apps.records.recurrent_columns import is_recurrent
from apps.records.systems import is_system_header, system_of
from apps.tables import Table, TableError, find_column, read_table
from apps.tables.errors import listed

ROLES = {
    "orders": (
        "date",
        "asset",
        "order",
        "class",
        "component",
        "position",
        "type",
        "text",
        "mode",
        "status",
        "cost",
        *MORE_COSTS,
        "time",
        "location",
        "site",
        "notification",
        "breakdown",
        "parent",
        "task",
    ),
    "lives": ("age", "failed", "censored", "entry", "count", "group", "asset", "mode"),
}
_REQUIRED = {"orders": "date", "lives": "age"}


@dataclass(frozen=True, slots=True)
class Layout:
    """`columns` maps each role in use to its column's index."""

    kind: str  # "orders" or "lives"; a guess can also be "recurrent", which `check_layout` refuses.
    columns: dict[str, int]
    unsure: dict[str, str] = field(default_factory=dict, compare=False)  # By role, the question to ask.


def open_table(data: bytes, *, name: str, sheet: str | None = None, encoding: str | None = None) -> Table:
    """Read a file of orders, lives or rules. Raises TableError."""
    return read_table(data, name=name, sheet=sheet, encoding=encoding, known_headers=_is_known)


def _is_known(header: str) -> bool:
    key = header_key(header)
    return key in names.KNOWN or is_system_header(key) or (key.endswith("date") and len(header) < 30)


def guess_layout(
    table: Table, *, overrides: Mapping[str, int | str | None] | None = None, kind: str | None = None
) -> Layout:
    """The best guess, even if a needed column is missing: `check_layout` says so.

    `overrides` gives a role its column by index or header, or none with None; the cost may be a sum of
    headers, "A + B". Only they can raise: RecordError for an unknown role, TableError for an unknown header.
    """
    fixed = {
        role: find_column(table.headers, column) if isinstance(column, str) else column
        for role, column in _with_costs_apart(table, overrides or {}).items()
    }
    if kind is not None and kind not in ROLES:
        raise RecordError(f"The kind of table must be orders or lives, not {quoted(kind)}.", field="kind")
    chosen = {role for role, column in fixed.items() if column is not None}
    as_orders = guess_orders(table, fixed)
    guesses = {"orders": as_orders.found, "lives": guess_lives(table, fixed)}
    if kind is None and chosen <= set(ROLES["orders"]) and system_of(table.headers):
        kind = "orders"
    if kind is None:
        fitting = [name for name, roles in ROLES.items() if chosen <= set(roles)]
        kind = fitting[0] if len(fitting) == 1 else _guess_kind(table, guesses["orders"], guesses["lives"])
        if kind != "orders" and not chosen & {"failed", "censored"} and is_recurrent(table, fixed):
            return Layout("recurrent", guesses["lives"])
    for role in sorted(chosen.difference(ROLES[kind])):
        allowed = ", ".join(ROLES[kind])
        raise RecordError(
            f"{quoted(role)} is not a role in a table of {kind}. Its roles are {allowed}.", field=role
        )
    columns = {role: guesses[kind][role] for role in ROLES[kind] if role in guesses[kind]}
    return Layout(kind, columns, as_orders.unsure if kind == "orders" else {})


def _with_costs_apart(table: Table, overrides: Mapping[str, int | str | None]) -> dict[str, int | str | None]:
    cost = overrides.get("cost")
    if not isinstance(cost, str) or "+" not in cost:
        return dict(overrides)
    try:
        return {**overrides, "cost": find_column(table.headers, cost)}
    except TableError:
        terms, roles = cost.split("+"), ("cost", *MORE_COSTS)
    if len(terms) > len(roles):
        raise RecordError(f"The cost can be the sum of at most {len(roles)} columns.", field="cost")
    return {**overrides, **dict(zip(roles, terms, strict=False))}


def check_layout(table: Table, layout: Layout) -> None:
    """Raise RecordError, with the role as its field, unless the table can be read by this layout."""
    if layout.kind not in ROLES:
        raise RecordError(
            "This table lists repeated events at each unit's age, closed by a row of 0 or End. Such ages are "
            "not lives, and cannot be imported: run “maintsite analyze FILE” on it to see whether the events "
            "come faster with age. If each row is one life after all, say so, or name the column of "
            "the role failed."
        )
    taken: dict[int, str] = {}
    for role, index in layout.columns.items():
        if role not in ROLES[layout.kind] or not 0 <= index < len(table.headers):
            raise RecordError(
                f"A table of {layout.kind} has no column {index + 1} for {quoted(role)}.", field=role
            )
        if taken.setdefault(index, role) != role and {role, taken[index]} != {"group", "mode"}:
            header = quoted(table.headers[index])
            raise RecordError(f"The column {header} cannot be both {taken[index]} and {role}.", field=role)
    if (role := _REQUIRED[layout.kind]) not in layout.columns:
        raise RecordError(
            f"No {role} column was found. Work orders need a date, and lives the part's own age, not a "
            f"meter's reading; the columns are {listed(table.headers)}.",
            field=role,
        )
    if "cost" not in layout.columns and not layout.columns.keys().isdisjoint(MORE_COSTS):
        raise RecordError("A further cost needs a first column of costs to be added to.", field="cost")
    if {"failed", "censored"} <= layout.columns.keys():
        raise RecordError("Give a column for failed or for censored, not for both.", field="censored")


def _guess_kind(table: Table, orders: Mapping[str, int], lives: Mapping[str, int]) -> str:
    flag = lives.get("failed", lives.get("censored"))
    if "age" not in lives or orders.get("date") == lives["age"]:
        return "lives" if flag is not None and not orders.keys() - {"status"} else "orders"
    if "date" not in orders:
        return "orders" if orders.keys() & {"order", "text"} and flag is None else "lives"
    # Both a date and something like an age: hours on orders, or removal dates on lives.
    columns = Columns(table, {})
    surely_age = is_surely_age(columns.words[lives["age"]])
    words = set() if flag is None else {value.casefold() for value in table.column(flag)}
    suspends = "censored" in lives and columns.keys[lives["censored"]].startswith(("cens", "susp"))
    # A C among other letters is "closed" or "corrective".
    suspends |= bool(words & {"suspended", "suspension", "censored", "running"})
    suspends |= bool(words & {"s", "c"}) and "f" in words
    if orders.keys() & {"order", "cost"}:
        return "lives" if suspends and surely_age else "orders"
    if suspends:
        return "lives"
    if "asset" not in orders:
        return "lives" if surely_age and "text" not in orders else "orders"
    # With one row for each asset, no life could run from one order to the next.
    assets = table.column(orders["asset"])
    if len(set(assets)) == len(assets) > 1:
        return "lives" if surely_age or (flag is not None and columns.is_yes_no(flag)) else "orders"
    is_life = surely_age and columns.keys[lives["age"]] != "age"  # A bare "age" may be the machine's.
    return "lives" if is_life and "text" not in orders else "orders"
