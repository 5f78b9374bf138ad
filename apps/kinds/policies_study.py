"""Computes a policy study. This module loads SciPy."""

import math
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from typing import Any, cast

import numpy as np

from apps.kinds.fields import finite
from apps.kinds.kind import Progress
from apps.kinds.laws import law_of
from apps.kinds.policies import DEFAULT_STEPS, PoliciesInput, Policy, Rules
from apps.kinds.policies_findings import Findings
from apps.kinds.policies_rules import recommend, rules_of
from apps.methods import policies
from apps.methods.policies import Optima, Optimum, PolicyModel, Setting
from apps.methods.policies.optima import rough_skip_cost
from apps.methods.policies.simulation import draw_lives, trace

_CURVE_POINTS = 50
_TIMELINE_DATES, _TIMELINE_LIVES, _TIMELINE_TRIES = 10, 40, 50


def study(given: PoliciesInput, progress: Progress) -> dict[str, Any]:
    """A `PoliciesResult` as plain data."""
    model = PolicyModel(
        life=law_of(given.life),
        cost_failure=given.cost_failure,
        cost_preventive=given.cost_preventive,
        disruption_cost=given.disruption_cost,
    )
    optima = policies.optimise(model=model)
    rules = rules_of(given, model, optima)
    recommended, current = recommend(given, rules), _current(given, model)
    intervals, grid = _grid(given, model, optima)
    plain = [(Setting("block", each), Setting("age", each)) for each in intervals]
    marked = [each.setting for each in (*rules.values(), current) if each]
    runs = _Runs(given, model, [*grid, *(each for pair in plain for each in pair), *marked], progress)

    progress(0.9, "Finding the best skip windows")
    windows = [policies.best_skip_window(model=model, interval=each) for each in intervals]
    findings = Findings(given, model, optima, rules[recommended] if recommended else None, current)
    advice, summary = findings.decision()
    baseline = model.run_to_failure_cost_rate()
    shown = rules.get("calendar") or rules.get("skip") or _middle(windows)
    return {
        "summary": summary,
        "advice": advice,
        "recommended": None if advice == "run-to-failure" else recommended,
        "warnings": list(findings.warnings(runs.cells(), intervals)),
        "life": given.life.model_dump(),
        "mean_life": model.life.mean_life(),
        "run_to_failure": baseline,
        "best": {name: _best(getattr(optima, name), optima, baseline) for name in ("block", "age", "skip")},
        "break_even_disruption": optima.break_even_disruption,
        "rules": {name: runs.rule(rules.get(name)) for name in Rules.model_fields},
        "current": runs.rule(current),
        "current_cost_rate": current.cost_rate if current else baseline if given.current else None,
        "grid": [runs.cell(setting) for setting in grid],
        "by_interval": [
            {"interval": block.interval, "block": runs.cell(block), "age": runs.cell(age)}
            | {"best_window": {"skip_window": best.setting.skip_window, "cost_rate": best.cost_rate}}
            for (block, age), best in zip(plain, windows, strict=True)
        ],
        "paired_test": runs.test([block for block, _ in plain], grid),
        "curves": _curves(model, max([intervals[-1], *(1.2 * each.interval for each in marked)]), marked),
        "timeline": _timeline(model, shown.setting, given.seed),
        **{name: getattr(given, name) for name in ("seed", "events", "replications", "alpha")},
    }


def _middle(windows: list[Optimum]) -> Optimum:
    return windows[len(windows) // 2]


def _current(given: PoliciesInput, model: PolicyModel) -> Optimum | None:
    today = given.current
    if today is None or today.policy == "run-to-failure" or today.interval is None:
        return None
    setting = Setting(cast(Policy, today.policy), today.interval, today.skip_window or 0)
    return Optimum(setting, model.cost_rate(setting))


def _round_steps(top: float) -> list[float]:
    """Multiples of 1, 2, 2.5 or 5 times a power of ten, that reach `top` in at most DEFAULT_STEPS."""
    power = Decimal(10) ** math.floor(math.log10(top / DEFAULT_STEPS))
    steps = (power * Decimal(digit) for digit in ("1", "2", "2.5", "5", "10", "20"))
    step = next(step for step in steps if float(step * DEFAULT_STEPS) >= top)
    return [float(step * count) for count in range(1, DEFAULT_STEPS + 1) if float(step * (count - 1)) < top]


def _grid(given: PoliciesInput, model: PolicyModel, optima: Optima) -> tuple[list[float], list[Setting]]:
    """By default up to 1.5 mean lives, or to 2.5 times the best interval if that is shorter."""
    best = optima.skip or optima.age
    top = min(1.5 * model.life.mean_life(), 2.5 * best.setting.interval if best else math.inf)
    intervals = sorted(set(given.intervals or _round_steps(top)))
    windows = given.skip_windows or [0.0, *(_round_steps(intervals[-1]) if given.intervals else intervals)]
    cells = [(each, abs(window)) for each in intervals for window in sorted(set(windows)) if window <= each]
    return intervals, [Setting("skip", *cell) for cell in cells]


def _best(found: Optimum | None, optima: Optima, baseline: float) -> dict[str, Any] | None:
    if found is None:
        return None
    block = optima.block.cost_rate if optima.block else None
    return {
        "interval": found.setting.interval,
        "skip_window": found.setting.skip_window,
        "cost_rate": found.cost_rate,
        "saving": 1 - found.cost_rate / baseline,
        "saving_on_block": 1 - found.cost_rate / block if block else None,
    }


def _canonical(setting: Setting) -> Setting:
    """A skip rule with no window is the plain calendar, and is simulated only once."""
    return (
        replace(setting, policy="block") if setting.policy == "skip" and not setting.skip_window else setting
    )


class _Runs:
    """The simulated and the exact cost of each setting."""

    def __init__(
        self, given: PoliciesInput, model: PolicyModel, wanted: Iterable[Setting], progress: Progress
    ) -> None:
        self._given, self._model = given, model
        settings = list(dict.fromkeys(map(_canonical, wanted)))
        tally = policies.simulate(
            life=model.life,
            settings=settings,
            events=given.events,
            replications=given.replications,
            generator=np.random.default_rng(given.seed),
            progress=lambda share: progress(0.1 + 0.7 * share, "Simulating the policies"),
        )
        columns = {
            **vars(tally),
            "failure_costs": tally.failures * model.cost_failure,
            "preventive_costs": tally.replacements
            * np.array([[model.cost_of_pm(each)] for each in settings]),
        }
        with np.errstate(all="ignore"):
            costs = (columns["failure_costs"] + columns["preventive_costs"]) / tally.time
        # A run of a few lives that are all but 0 has no usable cost rate.
        self._costs = {each: row for each, row in zip(settings, costs, strict=True) if (row < 1e150).all()}
        self._cells: dict[Setting, dict[str, Any]] = {}
        for row, setting in enumerate(settings):
            progress(0.8 + 0.1 * row / len(settings), "Working out the exact costs")
            usable = setting in self._costs
            found = policies.estimate(values=costs[row], alpha=given.alpha) if usable else None
            self._cells[setting] = {
                "exact": model.cost_rate(setting),
                "simulated": found.mean if found else None,
                "half_width": finite(found.half_width) if found else None,
                **{name: float(column[row].mean()) for name, column in columns.items()},
            }

    def cells(self) -> list[dict[str, Any]]:
        return list(self._cells.values())

    def cell(self, setting: Setting) -> dict[str, Any]:
        return vars(setting) | self._cells[_canonical(setting)]

    def rule(self, found: Optimum | None) -> dict[str, Any] | None:
        if found is None:
            return None
        rates = self._model.rates(found.setting)
        return self.cell(found.setting) | {
            "failure_rate": rates.failures,
            "replacement_rate": rates.replacements,
        }

    def test(self, blocks: list[Setting], grid: list[Setting]) -> dict[str, Any] | None:
        if not grid:
            return None
        block, skip = (min(each, key=lambda setting: self.cell(setting)["exact"]) for each in (blocks, grid))
        if block not in self._costs or _canonical(skip) not in self._costs:
            return None
        found = policies.paired_test(
            baseline=self._costs[block],
            rival=self._costs[_canonical(skip)],
            least_saving=self._given.saving_to_test,
            alpha=self._given.alpha,
        )
        return vars(found) | {
            "block": self.cell(block),
            "skip": self.cell(skip),
            "saving": found.saving.mean,
            "half_width": finite(found.saving.half_width),
            "statistic": finite(found.statistic),
        }


def _curves(model: PolicyModel, top: float, marked: list[Setting]) -> dict[str, list[float]]:
    even = np.linspace(0, top, _CURVE_POINTS + 1)[1:].tolist()
    intervals = sorted({*even, *(setting.interval for setting in marked)})
    return {
        "intervals": intervals,
        "block": [model.cost_rate(Setting("block", each)) for each in intervals],
        "age": [model.cost_rate(Setting("age", each)) for each in intervals],
        "skip": [rough_skip_cost(model, each) for each in intervals],
    }


def _timeline(model: PolicyModel, skip: Setting, seed: int) -> dict[str, Any]:
    """An illustration, and so the first stretch that has a skip in it, if one does."""
    generator = np.random.default_rng([seed, 1])
    settings = Setting("block", skip.interval), Setting("age", skip.interval), skip
    for _ in range(_TIMELINE_TRIES):
        lives = draw_lives(model.life, generator, (_TIMELINE_LIVES,)).tolist()
        stories = {setting.policy: list(trace(setting, lives)) for setting in settings}
        end = min((_TIMELINE_DATES + 0.5) * skip.interval, *(story[-1][0] for story in stories.values()))
        if any(what == "skip" and time <= end for time, what in stories["skip"]):
            break
    return {"interval": skip.interval, "skip_window": skip.skip_window, "end": end} | {
        str(name): [{"time": time, "what": what} for time, what in story if time <= end]
        for name, story in stories.items()
    }
