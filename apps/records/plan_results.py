"""The shape of a task's result, and the plant's totals. Loads without SciPy."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from apps.methods.review.ladder import UNIT_DAYS, stated
from apps.records.plan import PlanRow

CHANGES = ("extend", "shorten", "start", "stop")
VERDICTS = (*CHANGES, "keep", "cannot-tell")
_OPTION_FIGURES = ("cost", "failures", "pms", "downtime_hours", "saving", "probability_pays", "change")
_UNKNOWN = (
    *("near_best", "saving_per_year", "saving_range", "probability_pays", "assets", "parts", "costs"),
    *("best_other", "value_of_knowing", "lives", "fit", "prior", "curve", "backtest", "forecast"),
)


def bare_option(row: PlanRow, interval: float | None, skip_window: float | None) -> dict[str, Any]:
    frequency, unit = stated(interval, row.unit, row.clock, today=row.interval or UNIT_DAYS["months"])
    option = {"interval": interval, "frequency": frequency, "unit": unit, "skip_window": skip_window or None}
    return option | dict.fromkeys(_OPTION_FIGURES)


def unreviewed(row: PlanRow, reason: str, settle: str | None) -> dict[str, Any]:
    """A result with every key, for a task that stays as it is because nothing is known."""
    today = bare_option(row, row.interval, row.skip_window)
    return {
        "class": row.asset_class,
        "component": row.component,
        "verdict": "cannot-tell",
        "reason": reason,
        "settle": settle,
        "clock": row.clock,
        "basis": row.basis,
        "limit": row.limit,
        "limit_reason": row.limit_reason or None,
        **dict.fromkeys(("current_interval", "advised_interval", "next_step"), row.interval),
        "beyond_data": False,
        **dict.fromkeys(_UNKNOWN),
        **dict.fromkeys(("today", "advised", "step"), today),
        "warnings": [],
    }


def is_past_limit(result: Mapping[str, Any]) -> bool:
    """Its change is due whatever it costs, so a ranking by money would bury it."""
    if result["verdict"] not in CHANGES or not result["limit"]:
        return False
    oldest = (result["current_interval"] or math.inf) + (result["today"]["skip_window"] or 0)
    return bool(oldest > result["limit"] * (1 + 1e-12))


def plant_summary(results: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Sums of means. Ranges are not summed: the tasks share their prior, and often their cost errors."""
    verdicts = Counter(result["verdict"] for result in results)
    forecasts = [result["forecast"] for result in results if result["forecast"]]
    # A component's tasks share its lives, and so its back-test.
    tests = list({(r["class"], r["component"]): r["backtest"] for r in results if r["backtest"]}.values())

    def total(name: str, bands: Sequence[Mapping[str, Any]]) -> float:
        return float(sum(band[name]["mean"] for band in bands if band[name]))

    return {
        "tasks": len(results),
        "verdicts": {verdict: verdicts[verdict] for verdict in VERDICTS},
        "past_limit": sum(map(is_past_limit, results)),
        "cost_per_year": total("cost", [result["today"] for result in results]),
        "saving_per_year": total("saving", [result["advised"] for result in results]),
        "next_step_saving_per_year": total("saving", [result["step"] for result in results]),
        "forecast": {
            "tasks": len(forecasts),
            "priced": sum(bool(forecast["cost"]) for forecast in forecasts),
            **{name: total(name, forecasts) for name in ("failures", "pms", "spares", "cost")},
        },
        "backtest": {
            "tasks": len(tests),
            "fitted_until": tests[0]["fitted_until"] if tests else None,
            "within": sum(test["within"] for test in tests),
            "predicted": total("predicted", tests),
            "actual": sum(test["actual"] for test in tests),
        },
    }
