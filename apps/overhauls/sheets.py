"""A scenario's data as the sheets of a workbook to fill in."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from apps.overhauls.columns import (
    ALL_MACHINES,
    EVERY_PERIOD,
    MACHINE_COLUMNS,
    PERIOD_COLUMNS,
    PRICE,
    TABLES,
    Column,
)
from apps.overhauls.models import Scenario

MACHINE, PERIOD, FIRST_DAY, TABLE = "Machine", "Period", "First day", "Table"
VALUE = replace(PRICE, key="value", header="Value")
_HELP = [
    "Machines: the first row holds for every machine that leaves a cell blank. Add a row to add a machine.",
    "Do not merge cells: a merged cell counts for its first row only. Remove machines under Basics.",
    "Periods: the first row holds for every period that leaves a cell blank.",
    "Where there are columns for low and high, fill in both or neither. Between is the likely value.",
    "Efficiency and reliability run from 0 to 1. Wear and decline are taken off them in each period.",
    "From the fit of: a part's name, or all, to take reliability from the fits of that asset.",
    "Periods are given by number. Write several as 1 4 7. Blank order periods allow an order in any.",
    "Pinned start: a period, or 0 for no overhaul. Leave it blank to let the solver choose.",
    "Cells: single changes to the tables that are filled from the other sheets. The tables are: "
    + ", ".join(column.header for column in TABLES.values())
    + ".",
]


def _headers(*columns: Column) -> list[str]:
    ends = (" low", "", " high")
    return [column.header + end for column in columns for end in (ends if column.rule.fuzzy else [""])]


HEADERS = {
    "Machines": [MACHINE, *_headers(*MACHINE_COLUMNS.values())],
    "Periods": [PERIOD, FIRST_DAY, *_headers(*PERIOD_COLUMNS.values())],
    "Price": _headers(PRICE),
    "Cells": [TABLE, MACHINE, PERIOD, *_headers(VALUE)],
}


def _cells(column: Column, value: Any) -> list[Any]:
    if isinstance(value, bool) or column.sort == "periods":
        value = column.text(value) or None
    if column.rule.fuzzy:
        return value if isinstance(value, list) else [None, value, None]
    return [value]


def sheets_of(scenario: Scenario) -> dict[str, tuple[Sequence[str], list[list[Any]]]]:
    def row(columns: dict[str, Column], values: dict[str, Any]) -> list[Any]:
        return [cell for key, column in columns.items() for cell in _cells(column, values.get(key))]

    machines = [{"name": ALL_MACHINES, **scenario.all_machines}, *scenario.machines]
    periods = zip(scenario.calendar, scenario.periods, strict=True)
    rows = {
        "Machines": [[machine["name"], *row(MACHINE_COLUMNS, machine)] for machine in machines],
        "Periods": [
            [EVERY_PERIOD, None, *row(PERIOD_COLUMNS, scenario.every_period)],
            *([period.number, period.first_day, *row(PERIOD_COLUMNS, values)] for period, values in periods),
        ],
        "Price": [_cells(PRICE, scenario.price)],
        "Cells": [
            [TABLES[table].header, machine, period, *_cells(VALUE, value)]
            for (table, machine, period), value in scenario.cell_values.items()
        ],
    }
    sheets: dict[str, tuple[Sequence[str], list[list[Any]]]] = {n: (HEADERS[n], rows[n]) for n in HEADERS}
    return sheets | {"Help": (["How to fill this in"], [[line] for line in _HELP])}
