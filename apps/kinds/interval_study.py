"""Computes an interval study. This module loads SciPy."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from apps.kinds.fields import UNNAMED_UNIT, all_finite, finite
from apps.kinds.interval import CandidateRange, Evidence, IntervalInput
from apps.kinds.interval_sensitivity import CandidateTable, sensitivity
from apps.kinds.laws import law_of
from apps.methods import InputError
from apps.methods.decision import Priorities, fuzzy_ahp, merge_grades
from apps.methods.figures import counted, figure, figure_beside, percent
from apps.methods.life import AgeReplacement, Cheapest, Life, Normal
from apps.methods.limits import ENOUGH_FAILURES, LARGEST, SMALLEST, WORTHWHILE_SAVING

_DEFAULT_SPAN = (0.001, 0.9)
_DEFAULT_STEPS = 100
_DENSITY_POINTS = 200


def default_grid(life: Life) -> CandidateRange:
    """Round numbers from the age by which 0.1% fail to the age by which 90% do.

    The step is the smallest 1, 2 or 5 times a power of ten that covers the span in 100 steps.
    """
    first, last = life.quantile(_DEFAULT_SPAN).tolist()
    if not 1e3 * SMALLEST < last < LARGEST / 2 or last - first < 1e3 * SMALLEST:
        raise InputError("candidates", "is required for this life law, whose ages are too extreme for a grid")
    rough = max(last - first, last * 1e-9) / _DEFAULT_STEPS
    power = Decimal(10) ** math.floor(math.log10(rough))
    step = next(power * digit for digit in (1, 2, 5, 10) if float(power * digit) >= rough)
    start, stop = max(math.floor(first / float(step)), 1), math.ceil(last / float(step))
    return CandidateRange(start=float(start * step), stop=float(stop * step), step=float(step))


def study(given: IntervalInput) -> dict[str, Any]:
    """An `IntervalResult` as plain data."""
    life, criteria = law_of(given.life), given.criteria
    timed = "downtime" in criteria
    policy = AgeReplacement(
        life=life,
        cost_failure=given.cost_failure,
        cost_preventive=given.cost_preventive,
        time_failure=(given.time_failure or 0) if timed else 0,
        time_preventive=(given.time_preventive or 0) if timed else 0,
    )
    grid = given.candidates or default_grid(life)
    intervals = sorted(set(grid if isinstance(grid, list) else grid.values()))
    outcomes = _outcomes(policy, intervals, timed)
    columns = ("reliability", "cost_rate", "downtime_share")[: len(criteria)]

    table = CandidateTable(
        intervals=intervals,
        values=np.array([[outcome[column] for column in columns] for outcome in outcomes]),
        higher_is_better=[criterion == "reliability" for criterion in criteria],
    )
    ahp = _priorities(given)
    ranking = table.rank(_weights(given, ahp, table), given.vikor_v)
    ranks = {row: rank for rank, row in enumerate(ranking.order, start=1)}
    chosen, cheapest = outcomes[ranking.best], policy.cheapest()
    current = _outcomes(policy, [given.current_interval], timed)[0] if given.current_interval else None
    at_cheapest = _outcomes(policy, [cheapest.age], timed)[0] if cheapest.age else {}
    findings = _Findings(given, life, intervals, chosen["interval"], chosen["cost_rate"], cheapest, ahp)

    def least(column: str) -> float:
        return min(outcomes, key=lambda outcome: outcome[column])["interval"]

    return {
        "summary": findings.summary(),
        "best": chosen["interval"],
        "compromise_set": [intervals[row] for row in sorted(ranking.compromise_set)],
        "acceptable_advantage": ranking.acceptable_advantage,
        "acceptable_stability": ranking.acceptable_stability,
        "threshold": ranking.threshold,
        "criteria": criteria,
        "weights": ranking.weights.tolist(),
        "consistency_ratio": ahp.consistency_ratio if ahp else None,
        "ahp": _ahp(ahp) if ahp else None,
        "life": given.life.model_dump(),
        "chosen": chosen,
        "current": current,
        "gains_percent": _gains(chosen, current) if current else None,
        "cheapest": _beside(chosen, cheapest.cost_rate)
        | {"age": cheapest.age, "saving": cheapest.saving, "age_range": cheapest.age_range}
        | {column: at_cheapest.get(column) for column in ("reliability", "downtime_share")}
        # A cost that falls all the way to age 0 is no baseline for a percentage.
        | ({"extra_cost_percent": None} if cheapest.shorter_is_cheaper else {}),
        "run_to_failure": _beside(chosen, cheapest.run_to_failure_cost_rate)
        | {
            "downtime_share": policy.run_to_failure_downtime_share() if timed else None,
            "mean_life": finite(life.mean_life()),
        },
        "cheapest_candidate": least("cost_rate"),
        "least_downtime_candidate": least("downtime_share") if timed else None,
        "no_wear_out": findings.no_wear_out() is not None,
        "dearer_than_run_to_failure": findings.is_dearer,
        "warnings": list(findings.warnings()),
        "grid": {
            "start": intervals[0],
            "stop": intervals[-1],
            "step": None if isinstance(grid, list) else grid.step,
            "count": len(intervals),
            "default": given.candidates is None,
        },
        "candidates": [
            outcome | {"p": ranking.p[row], "r": ranking.r[row], "q": ranking.q[row], "rank": ranks[row]}
            for row, outcome in enumerate(outcomes)
        ],
        "density": _density(life, intervals[-1]),
        "sensitivity": sensitivity(given, table, ranking),
    }


def _outcomes(policy: AgeReplacement, intervals: list[float], timed: bool) -> list[dict[str, Any]]:
    columns = policy.life.survival(intervals), policy.cost_rate(intervals), policy.downtime_share(intervals)
    return [
        {
            "interval": interval,
            "reliability": reliability,
            "cost_rate": cost,
            "downtime_share": downtime if timed else None,
        }
        for interval, reliability, cost, downtime in np.column_stack((intervals, *columns)).tolist()
    ]


def _priorities(given: IntervalInput) -> Priorities | None:
    judgements = given.fuzzy_matrix
    if given.experts:
        judgements = merge_grades(experts=given.experts, expert_weights=given.expert_weights)
    return fuzzy_ahp(judgements=judgements) if judgements else None


def _weights(given: IntervalInput, ahp: Priorities | None, table: CandidateTable) -> list[float]:
    if given.weights_from is None:
        return ahp.weights.tolist() if ahp else given.weights or []
    weights = table.data_weights(given.weights_from)
    if weights is None:
        cause = "do not differ" if given.weights_from == "entropy" else "set no criterion against another"
        raise InputError("weights_from", f"gives no weights, as the candidates {cause}; give weights instead")
    return weights


def _ahp(ahp: Priorities) -> dict[str, Any]:
    return {
        "matrix": ahp.matrix.tolist(),
        "fuzzy_weights": ahp.fuzzy_weights.tolist(),
        "weights": ahp.weights.tolist(),
        "largest_eigenvalue": ahp.largest_eigenvalue,
    }


def _percent_of(difference: float, baseline: float) -> float | None:
    return finite(100 * difference / baseline) if baseline else None


def _gains(chosen: dict[str, Any], current: dict[str, Any]) -> dict[str, float | None]:
    def fall(column: str) -> float | None:
        return _percent_of(current[column] - chosen[column], current[column]) if current[column] else None

    return {
        "reliability": _percent_of(chosen["reliability"] - current["reliability"], current["reliability"]),
        "cost": fall("cost_rate"),
        "downtime": fall("downtime_share"),
    }


def _beside(chosen: dict[str, Any], cost_rate: float) -> dict[str, Any]:
    extra = chosen["cost_rate"] - cost_rate
    return {
        "cost_rate": cost_rate,
        "extra_cost_rate": extra,
        "extra_cost_percent": _percent_of(extra, cost_rate),
    }


def _density(life: Life, last_candidate: float) -> dict[str, Any]:
    last = min(max(float(life.quantile(0.99)), last_candidate), 10 * last_candidate)
    ages = np.linspace(0, last, _DENSITY_POINTS + 1)[1:]
    return {"ages": ages.tolist(), "density": all_finite(life.density(ages))}


@dataclass(frozen=True)
class _Findings:
    """What a study says in words."""

    given: IntervalInput
    life: Life
    intervals: list[float]
    best: float
    cost_rate: float
    cheapest: Cheapest
    ahp: Priorities | None

    @property
    def is_dearer(self) -> bool:
        return self.cost_rate > self.cheapest.run_to_failure_cost_rate * (1 + 1e-9)

    def _age(self, age: float, digits: int = 6) -> str:
        return f"{figure(age, digits)} {self.given.unit or UNNAMED_UNIT}"

    def _against(self, baseline: float) -> str:
        if math.isclose(self.cost_rate, baseline, rel_tol=1e-9):
            return "the same as"
        if self.cost_rate > 1e6 * baseline:
            return "far more than"
        ratio = self.cost_rate / baseline
        if ratio >= 2:
            return f"{figure(ratio, 2)} times as much as"
        return f"{percent(abs(ratio - 1))} {'more' if ratio > 1 else 'less'} than"

    def summary(self) -> str:
        text = (
            f"By these priorities the best interval is {self._age(self.best)}, which costs "
            f"{self._against(self.cheapest.run_to_failure_cost_rate)} running to failure"
        )
        if self.cheapest.age:
            against = self._against(self.cheapest.cost_rate)
            text += f" and {against} replacing at the cheapest age, {self._age(self.cheapest.age, 3)}"
        return f"{text}."

    def no_wear_out(self) -> str | None:
        bias = "Reliability always favours a short interval, so the ranking may still propose one."
        if not self.life.wears_out:
            return (
                f"This life law shows no wear-out, so replacing early has little or nothing to gain. {bias}"
            )
        bounds = self.given.evidence.shape_bounds if self.given.evidence else None
        if bounds is None or (bounds[0] or 0) > 1:
            return None
        low, high = bounds
        span = f"{figure_beside(low or 0, 1)} to {figure_beside(high, 1) if high else 'no upper limit'}"
        return (
            f"The data do not show wear-out: the 95% bounds on the Weibull shape are {span}, "
            f"and wear-out needs a shape above 1. Replacing early may gain nothing. {bias}"
        )

    def warnings(self) -> Iterator[str]:
        """The gravest first."""
        given, cheapest = self.given, self.cheapest
        if text := self.no_wear_out():
            yield text
        if self.is_dearer:
            against = self._against(cheapest.run_to_failure_cost_rate)
            yield f"Replacing at {self._age(self.best)} is dearer: it costs {against} running to failure."
        if given.cost_failure <= given.cost_preventive:
            yield "A failure costs no more than a planned replacement, so replacing early saves no money."
        elif cheapest.age and cheapest.saving < WORTHWHILE_SAVING:
            yield f"Even the cheapest age saves only {percent(cheapest.saving)} over running to failure."
        if cheapest.shorter_is_cheaper:
            yield (
                "The cost falls all the way to an interval of 0, because a planned replacement costs next to "
                "nothing, or less per unit of time stopped than running does. Give its whole cost, with "
                "labour and lost production."
            )
        if "downtime" not in given.criteria:
            yield self._dropped_downtime()
        if self.ahp and not self.ahp.consistent:
            yield (
                f"The pairwise judgements contradict each other: the consistency ratio is "
                f"{figure(self.ahp.consistency_ratio)}, and should be below 0.1."
            )
        if given.weights_from:
            yield (
                "The weights come from the data: they say how much each criterion differs between these "
                "candidates, not how much it matters to you. Other candidates give other weights."
            )
        yield from self._about_evidence(given.evidence or Evidence())
        yield from self._about_grid()
        if isinstance(self.life, Normal) and self.life.share_cut_off > 0.01:
            share = percent(self.life.share_cut_off)
            yield f"This normal law has {share} of its lives below age 0. They are cut off, raising the mean."

    def _dropped_downtime(self) -> str:
        unknown = "The stoppages are unknown, so downtime is left out."
        if self.given.time_failure is not None or self.given.time_preventive is not None:
            which = "a failure" if self.given.time_failure is None else "a planned replacement"
            unknown = f"The stoppage of {which} is unknown, so both stoppages and downtime are left out."
        return f"{unknown} Reliability and cost share all the weight."

    def _about_evidence(self, evidence: Evidence) -> Iterator[str]:
        if evidence.failures is not None and evidence.failures < ENOUGH_FAILURES:
            yield f"The life law rests on only {counted(evidence.failures, 'failure')}, so it is rough."
        if evidence.oldest_age is None:
            return
        oldest = f"beyond the oldest life observed, {self._age(evidence.oldest_age, 4)}"
        if self.best > evidence.oldest_age:
            yield f"The best interval is {oldest}. Move towards it in steps."
        elif self.intervals[-1] > evidence.oldest_age:
            yield f"The candidates reach {self._age(self.intervals[-1])}, {oldest}."

    def _about_grid(self) -> Iterator[str]:
        first, last = self.intervals[0], self.intervals[-1]
        if first == last:
            yield "There is only one candidate, so nothing was compared."
            return
        if self.best in (first, last):
            end = "shortest" if self.best == first else "longest"
            yield f"The best interval is the {end} candidate, at the grid's end. A wider grid may move it."
        age = self.cheapest.age
        if age and self.cheapest.saving >= WORTHWHILE_SAVING and not first <= age <= last:
            yield f"The cheapest age, {self._age(age, 3)}, lies outside the grid of candidates."
