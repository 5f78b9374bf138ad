"""One task's review as plain data, for the command, the pages and the API. Importing this loads SciPy."""

import json
import logging
import math
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from apps.methods.life.laws import Floats
from apps.methods.review import forecast
from apps.methods.review.decision import (
    COST_UNCERTAINTY,
    FEWEST_FAILURES,
    Costs,
    Decision,
    Options,
    Policy,
    decide,
)
from apps.methods.review.posterior import DRAWS, Posterior, Prior, posterior
from apps.methods.review.priors import shape_range, stated_prior
from apps.records import plan_wording
from apps.records.plan import PlanRow
from apps.records.plan_evidence import Borrowed, Evidence
from apps.records.plan_matching import PlanTask
from apps.records.plan_results import CHANGES, bare_option, unreviewed

logger = logging.getLogger(__name__)

_BORROWS = 0.3  # The prior's weight from which it is pointed out.
_YOUNG = 0.8  # Of the interval or a year: younger parts have shown nothing of either.
_MOST_PARTS = 1_000_000
_ENDS = [round(0.05 * DRAWS), round(0.95 * DRAWS) - 1]


@dataclass(frozen=True)
class Settings:
    cost_uncertainty: float = COST_UNCERTAINTY
    service_level: float = 0.95
    lead_days: float = 30.0


def review_task(
    task: PlanTask, evidence: Evidence | None, borrowed: Borrowed, settings: Settings
) -> dict[str, Any]:
    """Never raises: a task that cannot be analysed gets "cannot-tell" and the reason."""
    try:
        with np.errstate(all="ignore"):
            result = _review(task, evidence, borrowed, settings)
        json.dumps(result, allow_nan=False)  # An overflow in one task must not spoil the whole result.
    except Exception:
        logger.exception("The task on %r could not be reviewed.", task.row.component)
        result = unreviewed(task.row, "Its figures are beyond what the review can compute.", "Check them.")
    return _within_limit(result | {"assets": len(task.assets)}, task.row)


def _policy(row: PlanRow) -> Policy:
    return Policy(
        interval=row.interval,
        unit=row.unit,
        calendar=row.basis == "calendar",
        skip_window=row.skip_window or 0.0,
        limit=row.limit,
    )


def _within_limit(result: dict[str, Any], row: PlanRow) -> dict[str, Any]:
    """A limit needs no evidence."""
    if result["verdict"] in CHANGES or not (policy := _policy(row)).passes_limit:
        return result
    option = bare_option(row, policy.at_limit(), policy.window_at(policy.at_limit()))
    return result | {
        "verdict": "shorten" if row.interval else "start",
        "reason": f"{plan_wording.forced(row, option)} {result['reason']}",
        "advised_interval": option["interval"],
        "next_step": option["interval"],
        "advised": option,
        "step": option,
        "saving_per_year": None,
        "saving_range": None,
    }


def _review(
    task: PlanTask, evidence: Evidence | None, borrowed: Borrowed, settings: Settings
) -> dict[str, Any]:
    row = task.row
    if row.problem:
        return unreviewed(row, row.problem, "Mend this task of the plan.")
    if evidence is None:
        return unreviewed(row, *plan_wording.no_lives(row))
    assessment = evidence.assessment
    facts: dict[str, Any] = {
        "lives": {name: assessment[name] for name in ("failures", "suspensions", "oldest_age")},
        "warnings": list(assessment["warnings"]),
    }
    if evidence.cannot_fit or not evidence.lives:
        why = evidence.cannot_fit or plan_wording.no_lives(row)[0]
        return unreviewed(row, why, "Replacements in the orders that each name one part.") | facts
    if (use := evidence.yearly_use(row.clock, task.assets)) is None:
        return unreviewed(row, *plan_wording.no_use(row)) | facts
    if not task.assets and any(life.end for life in evidence.lives):
        why = "No asset in service follows this task: they are retired, or have tasks of their own."
        return unreviewed(row, why, None) | facts
    parts = max(len(task.assets), 1) * (assessment["quantity"] or 1)
    if parts > _MOST_PARTS:
        return unreviewed(row, f"It covers more than {_MOST_PARTS:,} parts.", "Check the quantity.") | facts
    if not task.assets:
        facts["warnings"].append("The lives name no assets, so the yearly figures are for one part.")

    prior = _with_beliefs(borrowed.prior, row)
    laws = posterior(evidence.sample, prior)
    # Seeded by name, so that no result depends on the order or the place in which tasks are worked out.
    rng = np.random.default_rng(zlib.crc32(f"{row.asset_class}\0{row.component}".encode(errors="replace")))
    facts |= {
        "parts": parts,
        "fit": {"shape": _band(laws.shapes, middle=True), "scale": _band(laws.scales, middle=True)},
        "prior": {
            "source": prior.source,
            "components": prior.components,
            "shape_range": list(shape_range(prior)),
            "weight": laws.prior_weight,
            "borrowed": laws.prior_weight >= _BORROWS,
        },
        "backtest": _backtest(evidence, _with_beliefs(borrowed.earlier, row), borrowed, rng),
        "forecast": _forecast(task, evidence, laws, parts, use, settings, rng),
    }
    # With nothing to borrow, the prior's scale follows the lives' own ages, and says nothing of later ones.
    unaided, sample = prior.scale_centre is None, evidence.sample
    if unaided and not sample.failures and sample.oldest_age < _YOUNG * min(row.interval or use, use):
        untold = {"forecast": None, "backtest": None}
        return unreviewed(row, *plan_wording.too_young(row, sample.oldest_age)) | facts | untold
    if facts["prior"]["borrowed"]:
        facts["warnings"].append(plan_wording.borrowing(facts["prior"], evidence.sample.failures))
    if (test := facts["backtest"]) and test["surprising"]:
        facts["warnings"].append(plan_wording.missed(test))
    facts["warnings"] += plan_wording.doubts(row, assessment, evidence.planned_ages(task.assets))
    if not row.cost_failure or not row.cost_preventive:
        return unreviewed(row, *plan_wording.no_costs(row)) | facts

    doubt = settings.cost_uncertainty if row.cost_uncertainty is None else row.cost_uncertainty
    costs = Costs(failure=row.cost_failure, preventive=row.cost_preventive, uncertainty=doubt)
    options = Options(laws, _policy(row), costs)
    decision = decide(options, evidence.sample, stated_prior=row.shape_low is not None)
    unproven = unaided and sample.failures < FEWEST_FAILURES and costs.failure > costs.preventive
    if decision.verdict == "keep" and unproven and decision.best_other is not None:
        decision = replace(decision, verdict="cannot-tell", lacks="failures")
    facts["costs"] = {"failure": costs.failure, "preventive": costs.preventive, "uncertainty": doubt}
    figures = _Figures(row, options, parts * use)
    facts["today"] = figures.option(options.today)
    if guard := _guard(assessment, decision, options):
        facts["warnings"] = [warning for warning in facts["warnings"] if warning != guard]
        held = unreviewed(row, guard, "Clear this doubt about the orders; the review then runs again.")
        same = {"advised": facts["today"], "step": facts["today"], "saving_range": [0.0, 0.0]}
        return held | facts | same | {"saving_per_year": 0.0}
    result = unreviewed(row, "", None) | facts | figures.of(decision)
    return result | plan_wording.explained(row, result, decision)


def _with_beliefs(prior: Prior, row: PlanRow) -> Prior:
    shape = (row.shape_low, row.shape_high) if row.shape_low and row.shape_high else None
    scale = (row.scale_low, row.scale_high) if row.scale_low and row.scale_high else None
    return stated_prior(prior, shape=shape, scale=scale)


def _guard(assessment: Mapping[str, Any], decision: Decision, options: Options) -> str:
    """The check that holds this verdict back, as it holds back the component's own advice."""
    planned = options.intervals[decision.target] < math.inf
    for check in assessment["checks"]:
        doubts_wear_out = check["withholds"] == "replace" and planned
        hides_wear_out = check["withholds"] == "run-to-failure" and (
            not planned or decision.target > options.today
        )
        if check["code"] == "unknown-types" or doubts_wear_out or hides_wear_out:
            return str(check["message"])
    return ""


def _band(draws: Floats, *, middle: bool = False) -> dict[str, float]:
    ordered = np.sort(draws)
    low, high = ordered[_ENDS].tolist()
    return {"mean": float(ordered[DRAWS // 2] if middle else draws.mean()), "low": low, "high": high}


class _Figures:
    """The options as yearly figures for all of a task's parts."""

    def __init__(self, row: PlanRow, options: Options, exposure: float) -> None:
        self._row, self._options, self._exposure = row, options, exposure
        self._odds = options.odds(options.today)
        self._made: dict[int, dict[str, Any]] = {}

    def _rates(self, place: int) -> dict[str, Any]:
        failures, pms = (
            rates[place] * self._exposure for rates in (self._options.failures, self._options.pms)
        )
        down, planned = self._row.stoppage_failure_hours, self._row.stoppage_preventive_hours
        hours = None if down is None or planned is None else down * failures + planned * pms
        return {"failures": failures, "pms": pms, "downtime_hours": hours}

    def option(self, place: int) -> dict[str, Any]:
        if place not in self._made:
            self._made[place] = self._option(place)
        return self._made[place]

    def _option(self, place: int) -> dict[str, Any]:
        options, interval = self._options, float(self._options.intervals[place])
        rates, before = self._rates(place), self._rates(options.today)
        if interval < math.inf:
            option = bare_option(self._row, interval, options.policy.window_at(interval))
        else:
            option = bare_option(self._row, None, None)
        option |= {name: None if draws is None else _band(draws) for name, draws in rates.items()}
        option["cost"] = _band(options.cost[place] * self._exposure)
        if place != options.today:
            option["saving"] = _band((options.cost[options.today] - options.cost[place]) * self._exposure)
            option["probability_pays"] = float(self._odds[place])
            option["change"] = {
                name: None if draws is None else _band(draws - before[name]) for name, draws in rates.items()
            }
        return option

    def of(self, decision: Decision) -> dict[str, Any]:
        options = self._options
        advised, step = self.option(decision.target), self.option(decision.step)
        other = None if decision.best_other is None else self.option(decision.best_other)
        saving = advised["saving"] or {"mean": 0.0, "low": 0.0, "high": 0.0}
        low, high = np.sort(options.cost, axis=1)[:, _ENDS].T * self._exposure
        return {
            "verdict": decision.verdict,
            "advised_interval": advised["interval"],
            "next_step": step["interval"],
            "beyond_data": decision.beyond_data,
            "near_best": [None if end == math.inf else end for end in decision.near_best],
            "saving_per_year": saving["mean"],
            "saving_range": [saving["low"], saving["high"]],
            "probability_pays": (other or advised)["probability_pays"],
            "advised": advised,
            "step": step,
            "best_other": other,
            "value_of_knowing": None if advised["saving"] else decision.regret * self._exposure,
            "curve": {
                "intervals": [*options.intervals[:-1].tolist(), None],
                "cost": (options.mean * self._exposure).tolist(),
                "low": low.tolist(),
                "high": high.tolist(),
                "probability_pays": self._odds.round(3).tolist(),
            },
        }


def _backtest(
    evidence: Evidence, prior: Prior, borrowed: Borrowed, rng: np.random.Generator
) -> dict[str, Any] | None:
    if borrowed.cut is None:
        return None
    earlier, later = evidence.split(borrowed.cut)
    if not earlier.exposure or not later.exposure:
        return None
    counts = forecast.predicted_failures(posterior(earlier, prior), later, rng)
    predicted = _band(counts, middle=True) | {"mean": _trimmed_mean(counts)}
    tail = min((counts <= later.failures).mean(), (counts >= later.failures).mean())
    return {
        "fitted_until": str(borrowed.cut_date),
        "fitted_failures": earlier.failures,
        "predicted": predicted,
        "actual": later.failures,
        "within": predicted["low"] <= later.failures <= predicted["high"],
        "surprising": bool(tail < 0.005),
    }


def _trimmed_mean(counts: Floats) -> float:
    """A steep law on later, longer lives gives a rare absurd count, which must not carry the mean."""
    return float(np.minimum(counts, np.sort(counts)[-6]).mean())


def _forecast(
    task: PlanTask,
    evidence: Evidence,
    laws: Posterior,
    parts: int,
    use: float,
    settings: Settings,
    rng: np.random.Generator,
) -> dict[str, Any]:
    row, policy = task.row, replace(_policy(task.row), limit=None)
    ages, since_pm = evidence.present(
        task.assets, parts, row.interval if policy.calendar else None, yearly_use=use
    )
    counts = forecast.simulate_period(laws, policy, ages=ages, since_pm=since_pm, span=use, rng=rng)
    demand, lead = (
        counts.failures + counts.pms,
        settings.lead_days if row.lead_days is None else row.lead_days,
    )
    cost = None
    if row.cost_failure and row.cost_preventive:
        doubt = settings.cost_uncertainty if row.cost_uncertainty is None else row.cost_uncertainty
        prices = Costs(failure=row.cost_failure, preventive=row.cost_preventive, uncertainty=doubt).draws()
        cost = _band(prices[0] * counts.failures + prices[1] * counts.pms)
    return {
        "failures": _band(counts.failures),
        "pms": _band(counts.pms),
        "spares": _band(demand),
        "cost": cost,
        "known_ages": int(np.isfinite(ages).sum()),
        "service_level": settings.service_level,
        "lead_days": lead,
        "stock": forecast.stock_for(counts.failure_means * lead / 365.25, settings.service_level),
        "year_stock": int(np.sort(demand)[min(math.ceil(settings.service_level * DRAWS), DRAWS) - 1]),
    }
