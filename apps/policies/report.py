"""A finished run, as its page shows it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from apps.equipment.vocabulary import Units, life_words, one_unit_words
from apps.methods.figures import percent
from apps.policies.vocabulary import POLICIES, RUN_TO_FAILURE, rule_words
from apps.runs.models import Run
from apps.web.figures import UNKNOWN, figure

_NO_PM = {"policy": RUN_TO_FAILURE, "interval": None, "skip_window": None}


@dataclass(frozen=True)
class _YearlyUnits(Units):
    """Ages on a clock whose use in a year is known."""

    per_year: float

    @property
    def period(self) -> float:
        return self.per_year

    @property
    def costs(self) -> str:
        return Units("days", self.currency).costs


def headline(run: Run, summary: str) -> str:
    if not (other := run.origins.get("other_limit")):
        return summary
    text = _(
        "Whatever the cost, the task has a limit of %s, which is on another clock and is not weighed here."
    )
    return f"{summary} {text % Units(other['clock'], '').age(other['limit'])}"


class Report:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.result: dict[str, Any] = run.result or {}
        self.units = Units.of(run)
        if usage := run.origins.get("usage_per_year"):
            self.units = _YearlyUnits(self.units.clock, self.units.currency, usage)

    @property
    def headline(self) -> str:
        return headline(self.run, self.result["summary"])

    @property
    def recommended(self) -> str:
        return self.result["recommended"] or RUN_TO_FAILURE

    @property
    def is_a_change(self) -> bool:
        """Whether the study firmly advises something other than today's practice."""
        no_pm_today = self.result["current_cost_rate"] is not None and self.result["current"] is None
        return self.result["advice"] == "adopt" or (
            self.result["advice"] == RUN_TO_FAILURE and not no_pm_today
        )

    @property
    def per_period(self) -> str:
        yearly = self.units.clock == "days" or isinstance(self.units, _YearlyUnits)
        return _("per year") if yearly else _("per %s") % one_unit_words(self.units.clock)

    def rule(self, name: str) -> dict[str, Any] | None:
        """One of the result's `rules`, or running to failure."""
        if name != RUN_TO_FAILURE:
            return self.result["rules"].get(name)
        failing = {"failure_rate": 1 / self.result["mean_life"], "replacement_rate": 0}
        return _NO_PM | failing | {"exact": self.result["run_to_failure"]}

    def cost(self, rate: float | None, digits: int = 4) -> str:
        return UNKNOWN if rate is None else figure(rate * self.units.period, digits)

    def savings(self) -> list[dict[str, str]]:
        """Of the recommended rule, against today's practice and against running to failure."""
        rule, today = self.rule(self.recommended), self.result["current_cost_rate"]
        assert rule is not None
        keeps = self.result["advice"] == "keep"
        cost = today if keeps else rule["exact"]
        facts = [{"name": _("It costs"), "value": f"{self.cost(cost, 3)} {self.units.costs}", "note": ""}]
        for name, baseline in (
            (_("Against today's practice"), today),
            (_("Against running to failure"), self.result["run_to_failure"]),
        ):
            if baseline is None:
                facts.append({"name": name, "value": _("Not known"), "note": ""})
            else:
                facts.append({"name": name, **self._saving(baseline, cost)})
        return facts

    def _saving(self, baseline: float, cost: float) -> dict[str, str]:
        if abs(baseline - cost) <= 1e-9 * baseline:
            return {"value": _("No change"), "note": ""}
        difference, parts = abs(baseline - cost), self.run.origins.get("parts") or 0
        words = {"cost": self.cost(difference, 3), "unit": self.units.costs}
        value = _("Saves %(cost)s %(unit)s") if cost < baseline else _("Costs %(cost)s %(unit)s more")
        notes = [percent(difference / baseline)] if baseline else []
        if parts > 1:
            fleet = {"cost": self.cost(difference * parts, 3), "parts": f"{parts:,}"}
            notes.append(_("%(cost)s for all %(parts)s parts") % fleet)
        return {"value": value % words, "note": "; ".join(notes)}

    def age_or_calendar(self) -> str:
        """What a calendar's dates, which can be planned, cost beside replacing by age."""
        age, skip = (self.result["best"][name] for name in ("age", "skip"))
        if skip is None:
            return _("Only replacing by age pays; no calendar does.") if age else ""
        words = {"cost": figure(self.result["break_even_disruption"]), "currency": self.units.currency}
        text = _(
            "The best calendar with a skip rule beats the best age once a PM off the calendar "
            "costs over %(cost)s %(currency)s extra."
        )
        if age and age["cost_rate"] < skip["cost_rate"]:
            gain = percent(1 - age["cost_rate"] / skip["cost_rate"])
            cheaper = _("Replacing by age is %s cheaper, but its dates move with every failure.") % gain
            return f"{cheaper} {text % words}"
        return text % words

    def what_skipping_saves(self) -> str:
        rule = self.result["rules"]["calendar"] or self.result["rules"]["skip"]
        if not (rule and rule["skip_window"]):
            return ""
        curves = self.result["curves"]
        plain = curves["block"][curves["intervals"].index(rule["interval"])]
        text = _("On a calendar of %(interval)s, never skipping would cost %(cost)s %(unit)s more.")
        words = {"cost": self.cost(plain - rule["exact"], 3), "unit": self.units.costs}
        return text % (words | {"interval": self.units.age(rule["interval"])})

    def options(self) -> Iterator[dict[str, Any]]:
        """The rows of the comparison. `key` names a rule that can be adopted."""
        names = {"calendar": _("The calendar to be kept"), **POLICIES}
        limited = bool(self.run.input.get("limit") or self.run.origins.get("other_limit"))
        keeps = self.result["advice"] == "keep"
        for key, name in names.items():
            if rule := self.rule(key):
                adoptable = not (key == RUN_TO_FAILURE and limited)
                chosen = key == self.recommended and not keeps
                yield self._option(name, rule) | {"key": key if adoptable else "", "chosen": chosen}
            elif key != "calendar":
                yield {"name": name, "words": _("No PM pays")}
        if self.result["current_cost_rate"] is not None:
            today = self.result["current"] or self.rule(RUN_TO_FAILURE) or {}
            yield self._option(_("Today's practice"), today) | {"chosen": keeps}

    def _option(self, name: Any, rule: Mapping[str, Any]) -> dict[str, Any]:
        period = self.units.period
        return {
            "name": name,
            "words": rule_words(rule, self.units.clock),
            "cost": self.cost(rule["exact"]),
            "simulated": self.simulated(rule),
            "saving": 1 - rule["exact"] / self.result["run_to_failure"],
            "failures": rule["failure_rate"] * period,
            "replacements": rule["replacement_rate"] * period,
        }

    def simulated(self, cell: Mapping[str, Any]) -> str:
        text = self.cost(cell.get("simulated"))
        return text if cell.get("half_width") is None else f"{text} ± {self.cost(cell['half_width'], 2)}"

    def optima(self) -> Iterator[dict[str, Any]]:
        for key in ("block", "skip", "age"):
            best = self.result["best"][key]
            yield {"name": POLICIES[key], "best": best, "cost": self.cost(best and best["cost_rate"])}

    def by_interval(self) -> Iterator[dict[str, Any]]:
        for row in self.result["by_interval"]:
            yield {
                "interval": row["interval"],
                "window": row["best_window"]["skip_window"],
                "skip": self.cost(row["best_window"]["cost_rate"]),
                **{key: self.cell(row[key]) for key in ("block", "age")},
            }

    def cell(self, cell: Mapping[str, Any]) -> dict[str, Any]:
        return {**cell, "exact": self.cost(cell["exact"]), "simulated": self.simulated(cell)}

    @property
    def confidence(self) -> str:
        return f"{figure(100 * (1 - self.result['alpha']), 12)}%"

    def test(self) -> list[str]:
        """The paired t-test in words."""
        if not (test := self.result["paired_test"]):
            return []
        words = {
            "block": self.units.age(test["block"]["interval"]),
            "interval": self.units.age(test["skip"]["interval"]),
            "window": figure(test["skip"]["skip_window"], 9),
            "saving": self.simulated({"simulated": test["saving"], "half_width": test["half_width"]}),
            "least": self.cost(self.run.input.get("saving_to_test", 0)),
            "unit": self.units.costs,
        }
        found = _(
            "The grid's best plain calendar is %(block)s. Its best cell, %(interval)s with a skip window of "
            "%(window)s, saved %(saving)s %(unit)s on that, over the same lives."
        )
        if test["statistic"] is None:
            return [found % words, _("There is no test, as there is one run or all runs differ alike.")]
        words |= {name: figure(test[name]) for name in ("statistic", "critical")}
        words["p"] = "p < 0.0001" if test["p_value"] < 1e-4 else f"p = {figure(test['p_value'], 2)}"
        verdict = _(
            "A saving above %(least)s is not shown (t = %(statistic)s, critical value %(critical)s, %(p)s)."
        )
        if test["saving_shown"]:
            verdict = _(
                "A saving above %(least)s is shown (t = %(statistic)s, critical value %(critical)s, %(p)s)."
            )
        caveat = _("The test rules out chance in the simulation. It says nothing about the life law.")
        return [found % words, f"{verdict % words} {caveat}"]

    def inputs(self) -> Iterator[tuple[str, str, str]]:
        """Each figure that went in: its name, its value and where it came from."""
        given, origins, units = self.run.input, self.run.origins, self.units
        fitted = origins.get("source") == "fit"
        place = _("fitted to the component's lives") if fitted else self._place(*self._life_fields())
        yield _("Life law"), life_words(self.result["life"], 3 if fitted else 12), place
        yield _("Mean life"), units.age(self.result["mean_life"], 3), ""
        for key, label, unit in (
            ("cost_failure", _("Cost of a failure"), units.currency),
            ("cost_preventive", _("Cost of a planned replacement"), units.currency),
            ("disruption_cost", _("Extra cost of a PM that is off the calendar"), units.currency),
            ("calendar_interval", _("A calendar that must be kept"), units.ages),
            ("limit", _("Limit on the part's age"), units.ages),
            ("usage_per_year", _("Running in a year"), units.ages),
        ):
            if (value := given.get(key, origins.get(key))) is not None:
                yield label, f"{figure(value, 15)} {unit}", self._place(key)
        yield _("Random seed"), str(self.result["seed"]), ""

    def _life_fields(self) -> list[str]:
        life = self.result["life"]
        return [name if name == "family" else f"{life['family']}_{name}" for name in life]

    def _place(self, *fields: str) -> str:
        origins = self.run.origins
        if "as_offered" not in origins:
            return _("sent through the API") if origins.get("source") == "api" else ""
        if not set(fields) <= set(origins["as_offered"]):
            return _("typed in")
        return _("from the published example") if origins["source"] == "example" else _("from the registry")
