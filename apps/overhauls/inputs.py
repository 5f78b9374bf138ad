"""From a scenario's few values to the computation's full tables."""

import hashlib
import json
import re
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from apps.kinds import KINDS
from apps.methods import InputError
from apps.overhauls.columns import MACHINE_COLUMNS, PERIOD_COLUMNS, TABLES, Column
from apps.overhauls.fits import Fits, Fitted, NoFitError
from apps.overhauls.models import Scenario
from apps.tables.errors import first_of

# What a scenario may set, with its defaults.
OPTIONS: dict[str, Any] = {
    "shortage": "forbid",
    "sell_surplus": True,
    "defuzzification": "expected_value",
    "demand_confidence": 0.5,
    "method": "max-min",
    "weights": [1, 1, 1],
    "ranges": "payoff",
    "goals": None,
    "normalise": True,
    "gap": None,  # By the size of the case.
    "time_limit": 20,
    "tie_stages": True,
    "trade_offs": 8,
    "sweeps": None,
    "overruns": {},
}
WEIGHT_SWEEP = [[1, 1, 1], [3, 1, 1], [1, 3, 1], [1, 1, 3]]
USUAL_SWEEPS = {"extra_crews": [-1, 0, 1, 2], "demand": [0.9, 0.95, 1, 1.05, 1.1], "weights": WEIGHT_SWEEP}
_EXACT_UP_TO = 600  # Machines times periods.
_NO_DECIMALS = re.compile(r"\.0(?=[,\]}])")  # Saving a form again turns 5 into 5.0.
_TRENDS = {
    "efficiency_before": "wear_before",
    "efficiency_after": "wear_after",
    "reliability_before": "decline_before",
    "reliability_after": "decline_after",
}
_DATA = (
    "first_day",
    "period_length",
    "price",
    "all_machines",
    "machines",
    "every_period",
    "periods",
    "cells",
)


def digest_of(scenario: Scenario) -> str:
    """Changes with everything in the scenario that its input is made from."""
    data = [getattr(scenario, name) for name in (*_DATA, "options", "panel_id")]
    text = json.dumps(data, sort_keys=True, default=str)
    return hashlib.sha256(_NO_DECIMALS.sub("", text).encode()).hexdigest()


def checked_options(options: dict[str, Any]) -> dict[str, Any]:
    """Raises InvalidInput."""
    kind = KINDS["overhaul"]
    kind.validate(kind.example() | {key: value for key, value in options.items() if value is not None})
    return {key: value for key, value in options.items() if value is not None}


def _with_defaults(columns: dict[str, Column], shared: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    return {key: column.default for key, column in columns.items()} | shared | own


def _worn(value: Any, loss: float) -> Any:
    if isinstance(value, list):
        return [_worn(corner, loss) for corner in value]
    return None if value is None else round(max(value - loss, 0), 10)


class Filling:
    """A scenario with its blanks filled in. `problems` says what keeps it from being solved."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.count = scenario, len(scenario.periods)
        self.machines = [
            _with_defaults(MACHINE_COLUMNS, scenario.all_machines, own) for own in scenario.machines
        ]
        self.periods = [
            _with_defaults(PERIOD_COLUMNS, scenario.every_period, own) for own in scenario.periods
        ]
        self.fitted: dict[str, Fitted] = {}
        self._unfitted: dict[str, list[str]] = {}
        for machine, own in zip(self.machines, scenario.machines, strict=True):
            # A machine's own typed reliability outranks a fit that is chosen for all machines.
            if machine["fit"] and ("fit" in own or "reliability_before" not in own):
                try:
                    self.fitted[own["name"]] = self.fits.of(own["name"], machine["fit"], machine["age_days"])
                except NoFitError as error:
                    self._unfitted.setdefault(str(error), []).append(own["name"])

    @cached_property
    def fits(self) -> Fits:
        return Fits(self.scenario)

    def filled_row(self, table: str, machine: dict[str, Any]) -> list[Any]:
        """One machine's row of a table, before any cell is changed. None where a value is missing."""
        if table.startswith("reliability") and (fitted := self.fitted.get(machine["name"])):
            return fitted.before if table == "reliability_before" else fitted.after
        if table in _TRENDS:
            return [_worn(machine[table], index * machine[_TRENDS[table]]) for index in range(self.count)]
        if table == "spare_orderable":
            listed = machine["order_periods"]
            return [listed is None or number in listed for number in range(1, self.count + 1)]
        return [machine[table]] * self.count

    @cached_property
    def tables(self) -> dict[str, list[list[Any]]]:
        changed = self.scenario.cell_values
        return {
            table: [
                [
                    changed.get((table, machine["name"], period), value)
                    for period, value in enumerate(self.filled_row(table, machine), 1)
                ]
                for machine in self.machines
            ]
            for table in TABLES
        }

    @cached_property
    def problems(self) -> list[str]:
        names, found = self.scenario.names, []

        def lacks(column: Column, owners: list[str], everyone: int) -> None:
            words = {"value": column.label, "owners": first_of(owners, 5)}
            if len(owners) == everyone:
                found.append(_("%(value)s is missing.") % words)
            elif owners:
                found.append(_("%(value)s is missing for %(owners)s.") % words)

        if not names:
            return [_("There are no machines. Choose some under Basics, or upload a workbook.")]
        if self.scenario.price is None:
            found.append(_("Price is missing."))
        unknown = [machine["name"] for machine in self.machines if machine["capacity"] is None]
        lacks(MACHINE_COLUMNS["capacity"], unknown, len(names))
        for table, rows in self.tables.items():
            if table in MACHINE_COLUMNS:
                unknown = [name for name, row in zip(names, rows, strict=True) if None in row]
                if table.startswith("reliability"):
                    unknown = [
                        name for name in unknown if not any(name in o for o in self._unfitted.values())
                    ]
                lacks(MACHINE_COLUMNS[table], unknown, len(names))
        for key in ("demand", "crews"):
            given = zip(self.scenario.calendar, self.periods, strict=True)
            lacks(PERIOD_COLUMNS[key], [when.short for when, row in given if row[key] is None], self.count)
        for reason, owners in self._unfitted.items():
            words = _("Reliability cannot come from a fit for %(owners)s: %(reason)s.")
            found.append(words % {"owners": first_of(owners, 5), "reason": reason})
        # The plan may have been shortened since these were typed.
        for column in (column for column in MACHINE_COLUMNS.values() if column.sort.startswith("period")):
            for machine in (machine for machine in self.machines if machine[column.key] is not None):
                try:
                    column.checked(machine[column.key], self.count)
                except InputError as error:
                    found.append(f"{machine['name']}: {column.label} {error.message}.")
        return found

    def input(self) -> dict[str, Any]:
        """Only for a scenario with no problems."""
        numbered = list(enumerate(self.machines, 1))
        options = OPTIONS | self.scenario.options
        if options["gap"] is None:
            options["gap"] = 0 if len(self.machines) * self.count <= _EXACT_UP_TO else 0.01
        return {
            **self.tables,
            **{
                key: [row[key] for row in self.machines]
                for key in ("capacity", "lead_time", "in_stock", "duration")
            },
            **{key: [row[key] for row in self.periods] for key in ("demand", "crews", "shortage_penalty")},
            **options,
            "price": self.scenario.price,
            "deadline": [machine["deadline"] or 0 for machine in self.machines],
            "blackout_periods": [number for number, row in enumerate(self.periods, 1) if row["blackout"]],
            "machine_blackouts": [[number, at] for number, row in numbered for at in row["blackouts"] or ()],
            "pins": [[number, row["pin"]] for number, row in numbered if row["pin"] is not None],
            "favour_beyond_goals": True,
            "machine_names": self.scenario.names,
            "period_names": [period.name for period in self.scenario.calendar],
        }

    def frozen_fits(self) -> dict[str, Any]:
        return {name: fitted.parts for name, fitted in self.fitted.items()}

    def cautions(self) -> list[str]:
        return list(dict.fromkeys(caution for fitted in self.fitted.values() for caution in fitted.cautions))
