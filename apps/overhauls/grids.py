"""Tables of input boxes. Saving one stores every valid entry, and shows the others as typed."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from apps.methods import InputError
from apps.overhauls.columns import (
    ALL_MACHINES,
    ALL_PARTS,
    EVERY_PERIOD,
    MACHINE_GROUPS,
    PERIOD_COLUMNS,
    PRICE,
    TABLES,
    Column,
    sentence,
)
from apps.overhauls.inputs import Filling
from apps.overhauls.models import Scenario


@dataclass
class Box:
    name: str
    label: str
    text: str
    hint: str  # What holds while it is blank.
    wide: bool
    choices: list[tuple[str, str]]
    error: str = ""


@dataclass
class Grid:
    key: str
    corner: str
    headers: list[str]
    rows: list[tuple[str, list[Box]]] = field(default_factory=list)


class Boxes:
    """Makes boxes, and stores what was posted for them.

    Boxes are named after their machine, not its place, so an old page cannot fill another machine's row.
    """

    def __init__(self, scenario: Scenario, posted: Mapping[str, Any] | None) -> None:
        self.scenario, self.posted, self.errors = scenario, posted or {}, 0

    def box(
        self, name: str, owner: str, column: Column, values: dict[Any, Any], key: Any, *, blank: Any = None
    ) -> Box:
        hint = column.text(blank) or (_("any") if column.key == "order_periods" else "")
        choices = [("yes", _("Yes")), ("no", _("No"))] if column.rule.flag else []
        box = Box(name, f"{owner}: {column.label}", "", hint, column.rule.fuzzy, choices)
        if name in self.posted:
            try:
                value = column.read(self.posted[name], len(self.scenario.periods))
            except InputError as error:
                box.text, box.error = self.posted[name].replace("\0", ""), sentence(error)
                self.errors += 1
                return box
            values.pop(key, None)
            if value is not None:
                values[key] = value
        box.text = column.text(values.get(key))
        return box

    def _row(
        self, prefix: str, owner: str, columns: Iterable[Column], own: dict[str, Any], shared: dict[str, Any]
    ) -> tuple[str, list[Box]]:
        return owner, [
            self.box(
                f"{each.key}:{prefix}", owner, each, own, each.key, blank=shared.get(each.key, each.default)
            )
            for each in columns
        ]

    def price(self) -> Box:
        values = {"price": self.scenario.price}
        box = self.box("price", _("Per unit"), PRICE, values, "price")
        self.scenario.price = values.get("price")
        return box

    def machines(self, shown: Iterable[dict[str, Any]], parts: list[str]) -> list[Grid]:
        shared, grids = self.scenario.all_machines, []
        for key, columns in MACHINE_GROUPS.items():
            grid = Grid(key, _("Machine"), [column.label for column in columns])
            grid.rows.append(self._row("all", _(ALL_MACHINES), columns, shared, {}))
            grid.rows += [
                self._row(f"machine:{own['name']}", own["name"], columns, own, shared) for own in shown
            ]
            for box in (box for _owner, boxes in grid.rows for box in boxes if box.name.startswith("fit:")):
                named = dict.fromkeys(part for part in (*parts, box.text) if part not in ("", ALL_PARTS))
                box.choices = [(ALL_PARTS, _("All fitted parts")), *((part, part) for part in named)]
                box.hint, box.wide = box.hint or _("no fit"), True
            grids.append(grid)
        return grids

    def periods(self) -> Grid:
        shared, columns = self.scenario.every_period, PERIOD_COLUMNS.values()
        grid = Grid("periods", _("Period"), [column.label for column in columns])
        grid.rows.append(self._row("every", _(EVERY_PERIOD), columns, shared, {}))
        for period, own in zip(self.scenario.calendar, self.scenario.periods, strict=True):
            owner = f"{period.number} · {period.short}"
            grid.rows.append(self._row(f"period:{period.number}", owner, columns, own, shared))
        return grid

    def table(self, table: str, names: list[str]) -> Grid:
        filling, calendar, values = Filling(self.scenario), self.scenario.calendar, self.scenario.cell_values
        grid = Grid("table", _("Machine"), [f"{period.number} · {period.short}" for period in calendar])
        for machine in (machine for machine in filling.machines if machine["name"] in names):
            name, boxes = machine["name"], []
            for period, filled in zip(calendar, filling.filled_row(table, machine), strict=True):
                place, owner = f"{table}:{period.number}:{name}", f"{name}, {period.short}"
                key = table, name, period.number
                boxes.append(self.box(place, owner, TABLES[table], values, key, blank=filled))
            grid.rows.append((name, boxes))
        if self.posted:
            self.scenario.cell_values = values
        return grid
