"""How far a study's choice depends on its priorities, arranged for its page."""

from bisect import bisect_left
from collections.abc import Callable, Mapping
from itertools import groupby
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.intervals.report import Report
from apps.intervals.vocabulary import CRITERIA
from apps.web.figures import figure, percent

_METHODS = {"entropy": gettext_lazy("entropy"), "critic": gettext_lazy("CRITIC")}
# Light to dark, so that the order does not rest on hue.
_SHADES = ("#e3eefa", "#c3daf1", "#9fc3e7", "#78a8db", "#528ccb", "#316fb4", "#1b4f8a")
_MOST_MARKED = 30


def sensitivity_of(report: Report) -> dict[str, Any] | None:
    """None for a run of a release that did not compute it."""
    found = report.result.get("sensitivity")
    if found is None:
        return None

    def shown(trial: Mapping[str, Any] | None) -> dict[str, Any] | None:
        return {**trial, "cost": trial["cost_rate"] * report.units.period} if trial else None

    by_v = [list(run) for _best, run in groupby(found["by_v"], lambda trial: trial["best"])]
    return {
        "summary": found["summary"],
        "method": _METHODS.get(report.run.input.get("weights_from")),
        "criteria": [CRITERIA[name] for name in report.result["criteria"]],
        "share": found["map"]["share_in_compromise_set"],
        "map": _triangle_map(report, found) if report.timed else _line_map(report, found),
        "experts": [
            {
                "number": number,
                "name": each["name"],
                "alone": shown(each["alone"]),
                "without": shown(each["without"]),
            }
            for number, each in enumerate(found["experts"], start=1)
        ],
        "by_v": [{"span": _span(run[0]["v"], run[-1]["v"]), "trial": shown(run[0])} for run in by_v],
        "from_data": [(name, shown(found["from_data"][method])) for method, name in _METHODS.items()],
    }


def _span(low: float, high: float) -> str:
    ends = {"low": figure(low, 9), "high": figure(high, 9)}
    return ends["low"] if low == high else _("%(low)s to %(high)s") % ends


def _triangle_map(report: Report, found: Mapping[str, Any]) -> dict[str, Any]:
    rows, steps = found["map"]["best"], found["map"]["steps"]
    cells = [[i, j, steps - i - j, best] for i, row in enumerate(rows) for j, best in enumerate(row)]
    bands = _bands([cell[-1] for cell in cells])
    shades = np.linspace(0, len(_SHADES) - 1, len(bands))
    pieces = [
        {"gte": low, "lte": high, "label": _span(low, high), "color": _SHADES[round(shade)]}
        for (low, high), shade in zip(bands, shades, strict=True)
    ]
    tip = _("Reliability {0}%, cost {1}%, downtime {2}%\nBest interval: {3}")
    hidden = {"type": "category", "data": list(range(steps + 1)), "show": False}
    scale = {"type": "value", "min": 0, "max": 100, "splitLine": {"show": False}}
    on_scale = {"xAxisIndex": 1, "yAxisIndex": 1}
    return {
        "legend": {"data": [_("This study"), _("Experts")], "selectedMode": False},
        "visualMap": {"type": "piecewise", "pieces": pieces, "dimension": 3, "seriesIndex": 0}
        | {"top": 44, "right": 8, "selectedMode": False, "itemGap": 4},
        "xAxis": [hidden, scale | {"name": _("Weight of reliability (%)"), "position": "bottom"}],
        "yAxis": [hidden, scale | {"name": _("Weight of cost (%)"), "position": "left"}],
        "series": [
            {"type": "heatmap", "data": cells, "tip": tip, "progressive": 0, "emphasis": {"disabled": True}},
            *(each | on_scale for each in _marks(report, found, lambda trial: 100 * trial["weights"][1])),
        ],
    }


def _bands(best: list[float]) -> list[tuple[float, float]]:
    """The intervals on the map, in at most one band per shade, each covering about as much of it."""
    values = sorted(set(best))
    if len(values) <= len(_SHADES):
        return [(value, value) for value in values]
    shares = np.arange(1, len(_SHADES) + 1) / len(_SHADES)
    ends = sorted({bisect_left(values, top) for top in np.quantile(best, shares, method="inverted_cdf")})
    return [(values[before + 1], values[end]) for before, end in zip([-1, *ends], ends, strict=False)]


def _line_map(report: Report, found: Mapping[str, Any]) -> dict[str, Any]:
    curve = [[weight, best] for weight, [best] in enumerate(found["map"]["best"])]
    tip = _("Reliability {0}%\nBest interval: {1}")
    return {
        "legend": {"data": [_("This study"), _("Experts")], "selectedMode": False},
        "xAxis": {"type": "value", "min": 0, "max": 100, "name": _("Weight of reliability (%)")},
        "yAxis": {"type": "value", "name": _("Best interval (%s)") % report.units.ages},
        "series": [
            {"type": "line", "data": curve, "step": "middle", "symbolSize": 3, "tip": tip},
            *_marks(report, found, lambda trial: trial["best"]),
        ],
    }


def _marks(
    report: Report, found: Mapping[str, Any], height: Callable[[Mapping[str, Any]], float]
) -> list[dict[str, Any]]:
    """The study's own weights, and each expert's under their number in the table."""

    def point(name: str, trial: Mapping[str, Any]) -> dict[str, Any]:
        weights = " / ".join(percent(weight) for weight in trial["weights"])
        tip = f"{name}\n{weights}\n{report.units.age(trial['best'])}"
        return {"value": [100 * trial["weights"][0], height(trial)], "tip": tip}

    edge = {"borderColor": "#1f2937", "borderWidth": 1, "opacity": 1}
    own = {"name": _("This study"), "data": [point(_("This study"), report.result)], "symbol": "diamond"}
    series = [own | {"symbolSize": 16, "itemStyle": edge | {"color": "#d55e00"}, "z": 6}]
    if experts := found["experts"]:
        data = [point(each["name"], each["alone"]) | {"name": str(n)} for n, each in enumerate(experts, 1)]
        label = {"show": len(experts) <= _MOST_MARKED, "formatter": "{b}", "color": "#1f2937", "fontSize": 11}
        look = {"symbolSize": 17, "itemStyle": edge | {"color": "#fff"}, "label": label, "z": 5}
        series.append({"name": _("Experts"), "data": data, **look})
    return [each | {"type": "scatter", "clip": False} for each in series]
