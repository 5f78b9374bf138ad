"""One plan on a finished run's input, as the pages and exports show it. It is evaluated afresh."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from apps.equipment.checks import today
from apps.kinds import KINDS
from apps.kinds.overhaul import OverhaulInput, Overruns
from apps.kinds.overhaul_study import purchases_of, risk_of
from apps.kinds.overhaul_words import Words
from apps.methods.overhaul import Evaluation, evaluate
from apps.methods.overhaul.compromise import Payoff
from apps.methods.overhaul.evaluation import OBJECTIVES
from apps.overhauls.forms import METHODS, OBJECTIVE_LABELS
from apps.overhauls.periods import Period, periods_from
from apps.runs.models import Run
from apps.web.figures import amount, figure, percent


def plan_text(plan: Iterable[int]) -> str:
    """A plan as it stands in an address."""
    return "-".join(map(str, plan))


def signed(text: str) -> str:
    return text.replace("-", "−") if text.startswith("-") else f"+{text}" if text.strip("0.,%") else text


def money(value: float) -> str:
    return amount(value, 0 if abs(value) >= 100 or value == round(value) else 2)


@dataclass(frozen=True)
class Line:
    """A figure of the plan, beside the same with no overhauls."""

    label: str
    value: str
    idle: str
    change: str
    total: bool = False


class Report:
    """Without a `plan`, the run's own. Raises InputError for one that does not fit the input."""

    def __init__(self, run: Run, plan: Sequence[int] | None = None) -> None:
        self.run, self.result = run, dict[str, Any](run.result or {})
        self.given: OverhaulInput = KINDS["overhaul"].validate(run.input)
        # Pins are the planner's wishes, so moving a pinned overhaul breaks no rule here.
        self.fleet = self.given.model_copy(update={"pins": []}).fleet()
        self.words = Words(self.given, self.fleet)
        self.idle = self._evaluated([0] * self.fleet.machines)
        self.solved = self._evaluated(self.result["plan"]) if self.result["plan"] else None
        self.has_plan = plan is not None or self.solved is not None
        self.shown = self._evaluated(plan) if plan is not None else self.solved or self.idle
        self.by_hand = plan is not None and self.shown.plan != self.result["plan"]
        self.currency = run.origins.get("currency") or _("money units")
        self.unit = run.origins.get("unit") or _("units")
        self.dated = "calendar" in run.origins

    def _evaluated(self, plan: Sequence[int]) -> Evaluation:
        return evaluate(fleet=self.fleet, plan=plan)

    @cached_property
    def names(self) -> list[str]:
        return self.given.machine_names or [_("Machine %d") % (at + 1) for at in range(self.fleet.machines)]

    @cached_property
    def periods(self) -> list[Period]:
        if self.dated:
            first_day, length, count = self.run.origins["calendar"]
            return periods_from(date.fromisoformat(first_day), length, count)
        numbers = range(1, self.fleet.periods + 1)
        return [Period(number, self.words.period(number), self.words.period(number)) for number in numbers]

    @property
    def address(self) -> str:
        return plan_text(self.shown.plan)

    @property
    def headline(self) -> str:
        return self.words.plan(self.shown.plan) if self.has_plan else self.result["summary"]

    @property
    def broken_rules(self) -> list[str]:
        return self.words.violations(self.shown) if self.has_plan else []

    @property
    def warnings(self) -> list[str]:
        own = self.words.data_warnings() if self.result["status"] == "evaluated" else self.result["warnings"]
        return [*own, *self.run.origins.get("cautions", [])]

    @property
    def proof(self) -> str:
        """How sure the solver is."""
        status, gap = self.result["status"], self.result["gap"]
        remedies = (self.result["explanation"] or {}).get("remedies", [])
        if self.has_plan and any(remedy["plan"] == self.shown.plan for remedy in remedies):
            return _("Needs a remedy; not optimised")
        if self.by_hand or status == "evaluated":
            return _("Chosen by hand") if self.has_plan else ""
        if status == "optimal":
            return _("Optimal within a gap of %s") % self.gap_text(gap) if gap else _("Proven optimal")
        if status == "best-found":
            if gap is None:
                return _("Best found when time ran out; gap unknown")
            return _("Best found when time ran out; gap up to %s") % self.gap_text(gap)
        return ""

    @staticmethod
    def gap_text(gap: float) -> str:
        return f"{figure(100 * gap, 2)}%"

    @property
    def stages(self) -> list[tuple[str, str]]:
        def outcome(stage: dict[str, Any]) -> str:
            gap = _("gap unknown") if stage["gap"] is None else _("gap %s") % self.gap_text(stage["gap"])
            return gap if stage["closed"] else _("time ran out, %s") % gap

        return [(stage["name"].replace("_", " "), outcome(stage)) for stage in self.result["stages"]]

    @property
    def fits(self) -> list[tuple[str, Any]]:
        return [(name, parts) for name in self.names if (parts := self.run.origins["fits"].get(name))]

    @property
    def method(self) -> str:
        return str(METHODS[self.given.method])

    def against(self, other: Evaluation) -> dict[str, str]:
        return {
            "profit": f"{signed(money(self.shown.profit - other.profit))} {self.currency}",
            "time": signed(figure(round(self.shown.repair_time - other.repair_time, 9), 6)),
            "reliability": signed(
                figure(round(100 * (self.shown.mean_reliability - other.mean_reliability), 9), 2)
            ),
        }

    @property
    def against_idle(self) -> dict[str, str]:
        return self.against(self.idle)

    @property
    def against_solved(self) -> dict[str, str] | None:
        return self.against(self.solved) if self.by_hand and self.solved else None

    @property
    def idle_faults(self) -> str:
        """What doing nothing would break."""
        rules = {rule for rule, _place in self.idle.violations}
        words = {"demand": _("misses demand"), "deadline": _("misses deadlines")}
        return _(" and ").join(text for rule, text in words.items() if rule in rules)

    @property
    def profit_lines(self) -> list[Line]:
        def line(label: str, value: float, idle: float, total: bool = False) -> Line:
            return Line(label, money(value), money(idle), signed(money(value - idle)), total)

        parts = {
            "revenue": _("Revenue"),
            "repair_cost": _("Repair cost"),
            "purchase_cost": _("Kits bought"),
            "holding_cost": _("Kits held"),
            "shortage_cost": _("Shortage penalty"),
        }
        shown, idle = self.shown, self.idle
        return [
            *(line(label, getattr(shown, key), getattr(idle, key)) for key, label in parts.items()),
            line(_("Profit"), shown.profit, idle.profit, total=True),
            *map(line, (_("Low"), _("Likely"), _("High")), shown.fuzzy_profit, idle.fuzzy_profit),
        ]

    def figures(self, objectives: dict[str, float]) -> list[str]:
        mean = objectives["reliability"] / (self.fleet.machines * self.fleet.periods)
        score = f"{figure(objectives['reliability'], 5)} ({percent(mean, 1)})"
        return [money(objectives["profit"]), figure(objectives["repair_time"], 6), score]

    @property
    def own_figures(self) -> list[str]:
        return self.figures(dict(zip(OBJECTIVES, self.shown.objectives, strict=True)))

    def _option(self, label: str, point: dict[str, Any]) -> dict[str, Any]:
        if point["plan"] is None:
            return {"label": label}
        return {
            "label": label,
            "figures": self.figures(point["objectives"]),
            "overhauls": sum(map(bool, point["plan"])),
            "address": plan_text(point["plan"]),
            "current": point["plan"] == self.shown.plan,
        }

    @property
    def payoff_rows(self) -> list[dict[str, Any]]:
        rows = zip(OBJECTIVE_LABELS.values(), self.result["payoff"]["rows"], strict=True)
        return [self._option(_("Best for %s") % label.lower(), row) for label, row in rows]

    @property
    def scales(self) -> list[tuple[str, list[str]]]:
        """Rows under the payoff table."""
        best, worst = (self.result["payoff"][end] for end in ("best", "worst"))
        payoff = Payoff([], [best[name] for name in OBJECTIVES], [worst[name] for name in OBJECTIVES])
        weights = self.given.weights
        rows = [(_("Best"), self.figures(best)), (_("Worst"), self.figures(worst))]
        if self.given.method == "goal-attainment":
            given = zip(OBJECTIVES, self.given.goals or [None] * 3, strict=True)
            rows.append(
                (_("Goal"), self.figures({key: best[key] if at is None else at for key, at in given}))
            )
        return [
            *rows,
            (_("Weight"), [percent(weight / sum(weights)) for weight in weights]),
            (_("This plan"), self.own_figures),
            (_("Its satisfaction μ"), [percent(share) for share in payoff.satisfaction(self.shown)]),
        ]

    @property
    def trade_offs(self) -> list[dict[str, Any]]:
        return [self._option(_("Plan %d") % at, row) for at, row in enumerate(self.result["trade_offs"], 1)]

    @property
    def causes(self) -> list[str]:
        explanation = self.result["explanation"]
        return explanation["sentences"][: len(explanation["no_allowed_start"])]

    @property
    def remedies(self) -> list[dict[str, str]]:
        explanation = self.result["explanation"]
        sentences, first = explanation["sentences"], len(explanation["no_allowed_start"])
        offers = {
            at: {"address": plan_text(remedy["plan"]), "rule": remedy["rule"]}
            for at, remedy in enumerate(explanation["remedies"], first)
        }
        return [{"text": text} | offers.get(at, {}) for at, text in enumerate(sentences)][first:]

    @property
    def sweeps(self) -> list[dict[str, Any]]:
        sorts: dict[str, tuple[str, Any]] = {
            "extra_crews": (_("Extra crews"), lambda value: signed(amount(value))),
            "demand": (_("Demand"), lambda value: f"{figure(100 * value, 4)}%"),
            "weights": (_("Weights"), lambda value: ":".join(map(figure, value))),
        }
        notes = {
            "infeasible": _("No plan exists"),
            "none-found": _("None found in time"),
            "best-found": _("Best found"),
        }
        return [
            {
                "title": title,
                "points": points,
                # A point's plan belongs to another case, so it gets no link to this one.
                "rows": [
                    self._option(label(point["value"]), point)
                    | {"note": notes.get(point["status"], ""), "address": "", "current": False}
                    for point in points
                ],
            }
            for key, (title, label) in sorts.items()
            if (points := (self.result["sweeps"] or {}).get(key))
        ]

    @cached_property
    def purchases(self) -> list[dict[str, Any]]:
        return [
            purchase
            | {key: self.periods[purchase[key] - 1] for key in ("order", "last_order", "arrival", "start")}
            | {"name": self.names[purchase["machine"] - 1]}
            for purchase in purchases_of(self.fleet, self.shown.plan)
        ]

    @property
    def purchase_total(self) -> dict[str, float]:
        return {key: sum(row[key] for row in self.purchases) for key in ("purchase_cost", "holding_cost")}

    @property
    def without_kit(self) -> list[tuple[str, Period]]:
        """Each overhaul for which no order is in time, with its start."""
        late = [place - 1 for rule, place in self.shown.violations if rule == "spare"]
        return [(self.names[at], self.periods[self.shown.plan[at] - 1]) for at in late]

    @property
    def past_ordering(self) -> list[str]:
        day = today(self.run.plant)
        return [row["name"] for row in self.purchases if self.dated and row["last_order"].first_day < day]

    @property
    def from_stock(self) -> list[str]:
        return [name for at, name in enumerate(self.names) if self.shown.plan[at] and self.fleet.in_stock[at]]

    @property
    def delays(self) -> Overruns:
        return self.given.overruns or Overruns()

    @cached_property
    def risk(self) -> dict[str, Any]:
        if self.result["overruns"] and not self.by_hand:
            return self.result["overruns"]
        return risk_of(self.fleet, self.shown.plan, self.delays)

    @property
    def longer_faults(self) -> str:
        words = {
            "demand": _("demand is missed"),
            "crews": _("crews do not suffice"),
            "deadline": _("a deadline is missed"),
            "blackout": _("work runs into a blackout"),
            "horizon": _("work runs past the last period"),
        }
        rules = {rule for rule, _place in self.risk["one_period_longer"]["violations"]}
        return ", ".join(text for rule, text in words.items() if rule in rules)

    @property
    def by_period(self) -> list[dict[str, Any]]:
        return [
            {key: getattr(self.shown, key)[at] for key in ("supply", "need", "short", "crews_used")}
            | {
                "period": period,
                "idle_supply": self.idle.supply[at],
                "crews": int(self.fleet.crews[at]),
                "miss_chance": self.risk["miss_chance"][at],
            }
            for at, period in enumerate(self.periods)
        ]
