"""A finished run in the words and rows of its page."""

from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.equipment.vocabulary import Units
from apps.methods.schedule.periods import rounded_down
from apps.runs.models import Run
from apps.schedules.forms import SEARCHES
from apps.schedules.inputs import ACTIONS
from apps.schedules.table import Table
from apps.tables.errors import first_of
from apps.web.figures import amount, figure, percent

SIGNS = ("·", "S", "R", "N")  # "N" for new, as repair has the "R".


def share(value: float) -> str:
    """A floor as a percentage, with all its digits."""
    return f"{figure(100 * value, 10)}%"


def reliability(value: float, floor: float) -> str:
    """With enough digits to show which side of the floor it is on."""
    shown = (
        percent(value, digits) for digits in range(1, 8) if percent(value, digits) != percent(floor, digits)
    )
    return next(shown, percent(value, 1))


def money(value: float, beside: float | None = None) -> str:
    """To about five digits of `beside`, by default of itself."""
    size = abs(value if beside is None else beside)
    return (
        amount(value, 0 if size >= 10_000 else 1 if size >= 1_000 else 2) if size >= 1 else figure(value, 4)
    )


def periods_words(periods: list[int]) -> str:
    return ngettext("period %s", "periods %s", len(periods)) % first_of(list(map(str, periods)), 12)


def headline(run: Run) -> str:
    """For a list; takes a run from `selectors.with_answers`."""
    answer: Any = run
    if run.state != Run.State.DONE:
        return run.get_state_display()
    words = {
        "optimal": _("Cheapest: %s"),
        "best-found": _("Best found: %s"),
        "evaluated": _("Feasible: %s") if answer.feasible else _("Not feasible: %s"),
    }
    if answer.status in words:
        return words[answer.status] % f"{money(answer.total_cost)} {answer.currency or _('cost units')}"
    return _("No schedule is feasible") if answer.status == "infeasible" else _("None found")


class Report:
    def __init__(self, table: Table) -> None:
        self.table, self.given, self.found, self.result = table, table.given, table.found, table.result
        self.units = Units.of(table.run)
        self.floor = share(self.given.reliability_floor)

    def _money(self, value: float) -> str:
        return money(value, self.found["total_cost"])

    def _cost(self, value: float) -> str:
        return f"{self._money(value)} {self.units.currency}"

    @property
    def headline(self) -> str:
        result, status = self.result, "evaluated" if self.table.changed else self.result["status"]
        if status == "none-found":
            return _(
                "None found: the search met no schedule that keeps both the floor and the resource limit."
            )
        locks = self.given.locks
        if status == "infeasible" and locks:
            return _("No schedule keeps the locks, the floor and the resource limit: every one was tried.")
        if status == "infeasible":
            return _("No schedule keeps both the floor and the resource limit: every one was tried.")
        cheapest = _("The cheapest schedule around the locks") if locks else _("The cheapest schedule")
        subject = {"optimal": cheapest, "best-found": _("The best schedule found")}.get(
            status, _("With your changes, the schedule") if self.table.changed else _("This schedule")
        )
        words = {"subject": subject, "cost": self._cost(result["total_cost"]), "floor": self.floor}
        if result["feasible"]:
            return _("%(subject)s costs %(cost)s and keeps reliability at %(floor)s or more.") % words
        words["periods"] = periods_words(result["failing_periods"])
        return _("%(subject)s costs %(cost)s, but fails in %(periods)s.") % words

    @property
    def remarks(self) -> list[str]:
        """What follows the headline."""
        result, found = self.result, []
        if not result["feasible"]:
            if result["status"] in ("none-found", "infeasible") and not self.table.changed:
                if result["status"] == "none-found" and not self.was_missed:
                    found.append(_("One may still exist."))
                found.append(_("The nearest schedule is shown."))
            return [*found, self.faults]
        if periodic := result["periodic"]:
            found.append(self._against(periodic["total_cost"]))
        elif result["status"] in ("optimal", "best-found"):
            found.append(_("No simple periodic schedule was found that is feasible."))
        if self.bound is not None and (result["status"] != "optimal" or self.table.changed):
            gap = max(result["total_cost"] - self.bound, 0)
            words = {"bound": self._cost(self.bound), "gap": self._money(gap)}
            words["share"] = percent(gap / (result["total_cost"] or 1), 1)
            words["none"] = _("With these locks, none") if self.given.locks else _("None")
            found.append(
                _("%(none)s can cost less than %(bound)s, so at most %(gap)s (%(share)s) is left to gain.")
                % words
            )
        return found

    @property
    def was_missed(self) -> bool:
        """Whether the plain GA found nothing although a feasible schedule is known."""
        offer = self.found["workable_limit"]
        return offer is not None and offer["resource_limit"] == self.given.resource_limit

    @property
    def bound(self) -> float | None:
        """The search's lower bound, which holds only while the locks that it had are kept."""
        locks = self.given.system.locks.items()
        kept = all(
            cell in self.table.locked and self.table.schedule[cell[0]][cell[1]] == action
            for cell, action in locks
        )
        return self.found["lower_bound"] if kept else None

    def _against(self, periodic: float) -> str:
        saving = periodic - self.result["total_cost"]
        words = {"saving": self._cost(abs(saving)), "share": percent(abs(saving) / (periodic or 1), 1)}
        words["periodic"] = self._money(periodic)
        if abs(saving) <= 1e-9 * periodic:
            return _("A simple periodic schedule does as well.")
        if saving < 0:
            return _("The best simple periodic schedule found (%(periodic)s) costs %(saving)s less.") % words
        return (
            _(
                "It saves %(saving)s (%(share)s) against the best simple periodic schedule found "
                "(%(periodic)s)."
            )
            % words
        )

    @cached_property
    def faults(self) -> str:
        sentences = {
            "below_floor": _("Below the floor in %s."),
            "over_limit": _("Over the resource limit in %s."),
        }
        failing = {
            key: [each["period"] for each in self.result["by_period"] if each[key]] for key in sentences
        }
        return " ".join(
            sentences[key] % periods_words(periods) for key, periods in failing.items() if periods
        )

    @property
    def total(self) -> str:
        return self._cost(self.result["total_cost"])

    @property
    def change(self) -> str:
        """Of the cost, by the cells that were set."""
        return self._signed(self.result["total_cost"] - self.found["total_cost"])

    def _signed(self, value: float) -> str:
        return f"{'−' if value < 0 else '+'}{self._money(abs(value))}"

    @property
    def warnings(self) -> list[str]:
        stopped = [_("The search was stopped early. A full one may find a cheaper schedule.")]
        return (
            stopped * (self.found["stopped"] and self.found["status"] in ("best-found", "none-found"))
            + self.found["warnings"]
            + self.table.run.origins.get("cautions", [])
        )

    def row(self, row: int) -> dict[str, Any]:
        table, components = self.table, self.given.components
        cells = [
            {
                "period": at,
                "action": action,
                "sign": SIGNS[action],
                "name": ACTIONS[action],
                "locked": (row, at) in table.locked,
                "changed": (row, at) in table.changed,
            }
            for at, action in enumerate(table.schedule[row])
        ]
        opens = row == 0 or components[row - 1].subsystem != components[row].subsystem
        return {"index": row, "component": components[row], "opens_subsystem": opens, "cells": cells}

    @cached_property
    def periods(self) -> list[dict[str, Any]]:
        floor, costs = self.given.reliability_floor, ("action_cost", "failure_cost", "shutdown_cost")
        return [
            each
            | {
                "shown_reliability": reliability(each["reliability"], floor),
                "costs": [
                    *(self._money(each[key]) for key in costs),
                    self._money(sum(each[key] for key in costs)),
                ],
            }
            for each in self.result["by_period"]
        ]

    @property
    def cost_parts(self) -> list[dict[str, str]]:
        names = {"actions": _("Work"), "failure": _("Risk of failure"), "shutdown": _("Shutdowns")}
        total = self.result["total_cost"] or 1
        return [
            {"name": names[key], "cost": self._money(cost), "share": percent(cost / total)}
            for key in names
            for cost in [self.result["costs"][key]]
        ]

    @property
    def floors(self) -> list[dict[str, Any]]:
        """The other floors with the run's own, rising."""
        found = self.found
        own = {"reliability_floor": self.given.reliability_floor, "status": found["status"], "own": True}
        rows = [each | {"index": index} for index, each in enumerate(found["other_floors"])]
        rows.append(own | {"total_cost": found["total_cost"] if found["feasible"] else None})
        for row in rows:
            cost, row["floor"] = row["total_cost"], share(row["reliability_floor"])
            lacking = _("not feasible") if row["status"] == "infeasible" else _("none found")
            row["cost"] = lacking if cost is None else self._money(cost)
            if cost is not None and found["feasible"] and "own" not in row:
                row["difference"] = self._signed(cost - found["total_cost"])
        return sorted(rows, key=lambda row: row["reliability_floor"]) if found["other_floors"] else []

    @property
    def inputs(self) -> list[tuple[str, str, str]]:
        """Name, value and a note."""
        given, found, units = self.given, self.found, self.units
        limit = given.resource_limit
        rows = [
            (
                _("Periods"),
                f"{found['periods']} × {units.age(found['interval'], 5)}",
                _("typed") if given.interval else _("from stage 1"),
            ),
            (
                _("Horizon"),
                units.age(given.horizon),
                _("%s not covered") % units.age(max(found["uncovered_time"], 0), 4),
            ),
            (
                _("Reliability floor"),
                self.floor,
                _("at most %s is possible") % share(rounded_down(found["ceiling"])),
            ),
            (_("Resource limit"), _("none") if limit is None else figure(limit, 9), _("per period")),
            (_("Cost of a system failure"), figure(given.failure_cost, 9), units.currency),
            (_("Cost of a shutdown"), figure(given.shutdown_cost, 9), units.currency),
            (_("Wear factors (m1)"), f"{given.m1[0]:g}, {given.m1[1]:g}", _("assumed; service, repair")),
            (_("Shares won back (m2)"), f"{given.m2[0]:g}, {given.m2[1]:g}", _("assumed; service, repair")),
        ]
        if found["status"] != "evaluated":
            method = (
                _("Every schedule tried")
                if found["status"] in ("optimal", "infeasible")
                else SEARCHES[given.search]
            )
            note = _("%(steps)s steps, random seed %(seed)d") % {
                "steps": amount(found["steps"]),
                "seed": found["seed"],
            }
            rows.append((_("Method"), str(method), note))
        return rows
