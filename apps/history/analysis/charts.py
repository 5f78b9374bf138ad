"""ECharts options for a fit's result. They only place what the fit worked out."""

import math
from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.web.figures import figure, percent

Option = dict[str, Any]

FAMILIES = {
    "weibull": gettext_lazy("Weibull"),
    "lognormal": gettext_lazy("Lognormal"),
    "gamma": gettext_lazy("Gamma"),
    "exponential": gettext_lazy("Exponential"),
}
_BLUE, _ORANGE, _GREEN, _GREY = "#0b62b8", "#d55e00", "#008a65", "#56606e"
# Each family has its own dashes too, so that colour never tells them apart alone.
_LOOKS = {
    "weibull": (_BLUE, "solid"),
    "lognormal": (_ORANGE, "dashed"),
    "gamma": (_GREEN, [10, 3, 2, 3]),
    "exponential": (_GREY, "dotted"),
}
# The legend's dots would hide those dashes.
_LEGEND = {"type": "plain", "itemStyle": {"opacity": 0}, "itemGap": 6, "textStyle": {"fontSize": 11}}
_SHARES = (1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 0.632, 0.9, 0.99, 0.9999)


def _line(name: str, data: list[Any], colour: str, dashes: Any = "solid") -> Option:
    return {
        "type": "line",
        "name": name,
        "data": data,
        "symbol": "none",
        "color": colour,
        "lineStyle": {"type": dashes, "width": 2},
    }


def _age_axis(unit: str, last: float) -> Option:
    name = _("Age (%(unit)s)") % {"unit": unit}
    return {"type": "value", "name": name, "min": 0, "max": last, "axisLabel": {"showMaxLabel": False}}


def _capped(name: str, top: float) -> Option:
    return {"type": "value", "name": name, "min": 0, "max": top, "axisLabel": {"showMaxLabel": False}}


def _upright(age: float, label: str, colour: str, dashes: str) -> Option:
    return {
        "xAxis": age,
        "lineStyle": {"color": colour, "type": dashes, "width": 1.5},
        "label": {"formatter": label, "position": "insideEndTop", "color": colour},
    }


def cost_chart(result: Mapping[str, Any], *, unit: str, rate_unit: str, today: float | None) -> Option | None:
    curve, advice = result.get("cost_curve"), result["advice"]
    baseline = advice["run_to_failure_cost_rate"]
    if not curve or not baseline:
        return None
    ages, rates = curve["ages"], curve["cost_rate"]
    known = [rate for rate in rates if rate is not None]
    if not known:
        return None
    last = ages[-1]
    series = _line(_("Replace at this age"), [list(point) for point in zip(ages, rates, strict=True)], _BLUE)
    marks = [_upright(result["oldest_age"], _("Oldest life seen"), _GREY, "dotted")]
    if advice["age"]:
        marks.append(_upright(advice["age"], _("Cheapest"), _GREEN, "solid"))
        low, high = advice["age_range"]
        band = [{"xAxis": low}, {"xAxis": min(high or last, last)}]
        series["markArea"] = {"silent": True, "itemStyle": {"color": "#008a6522"}, "data": [band]}
    at_today = None
    if today and today <= last:
        marks.append(_upright(today, _("Today"), _ORANGE, "dashed"))
        marks[-1]["label"]["position"] = "insideStartBottom"
        at_today = next((rate for age, rate in zip(ages, rates, strict=True) if age >= today), None)
    series["markLine"] = {"silent": True, "symbol": "none", "data": marks}
    # The cost soars towards age 0, which would flatten all that matters.
    top = max(2 * baseline, 2 * min(known), 1.2 * (at_today or 0))
    return {
        "legend": _LEGEND,
        "tooltip": {"trigger": "axis"},
        "xAxis": _age_axis(unit, last),
        "yAxis": _capped(rate_unit, top),
        "series": [series, _line(_("Run to failure"), [[age, baseline] for age in ages], _GREY, "dashed")],
    }


def _height(share: float) -> float:
    """On Weibull paper."""
    return math.log(-math.log1p(-share))


def _age_ticks(low: float, high: float) -> list[list[Any]]:
    decades = range(math.floor(low / math.log(10)), math.ceil(high / math.log(10)) + 1)
    steps = (1,) if high - low > 8 else (1, 2, 5) if high - low > 2 else (1, 1.5, 2, 3, 4, 5, 6, 8)
    ages = [step * 10.0**decade for decade in decades for step in steps]
    return [[math.log(age), figure(age)] for age in ages if low <= math.log(age) <= high]


def probability_chart(
    result: Mapping[str, Any], *, unit: str, origins: Mapping[int, tuple[str, str]]
) -> Option | None:
    """`origins` gives a life's URL and description, by its row."""
    plot = result.get("plot")
    if not plot or not plot["points"]:
        return None
    points: list[Option] = []
    for point in plot["points"]:
        url, origin = origins.get(point["index"], ("", ""))
        words = {"age": figure(point["age"], 4), "unit": unit, "share": percent(point["probability"], 2)}
        tip = _("%(age)s %(unit)s, %(share)s failed") % words
        place = [math.log(point["age"]), _height(point["probability"])]
        points.append({"value": place, "url": url, "tip": f"{tip}\n{origin}".strip()})
    (left, bottom), (right, top) = points[0]["value"], points[-1]["value"]
    left, right, bottom, top = left - 0.4, right + 0.4, bottom - 0.7, top + 0.7

    series = [
        {"type": "scatter", "name": _("Failures"), "data": points, "symbolSize": 9, "color": _BLUE, "z": 5}
    ]
    for name, fit, colour, dashes in (
        (_("Maximum likelihood"), result["fits"]["weibull"], _ORANGE, "solid"),
        (_("Rank regression"), plot["rank_regression"], _GREY, "dashed"),
    ):
        if fit:
            ends = [[x, fit["shape"] * (x - math.log(fit["scale"]))] for x in (left, right)]
            series.append(_line(name, ends, colour, dashes) | {"silent": True})
    shares: list[list[Any]] = [[_height(share), f"{figure(100 * share, 4)}%"] for share in _SHARES]
    return {
        "legend": _LEGEND | {"data": [line["name"] for line in series[1:]]},
        "xAxis": {
            "type": "value",
            "name": _("Age (%(unit)s)") % {"unit": unit},
            "min": left,
            "max": right,
            "ticks": _age_ticks(left, right),
            "axisLine": {"onZero": False},
            "splitLine": {"show": False},
        },
        "yAxis": {
            "type": "value",
            "name": _("Share failed"),
            "min": bottom,
            "max": top,
            "ticks": [tick for tick in shares if bottom <= tick[0] <= top],
            "axisLine": {"onZero": False},
            "splitLine": {"show": False},
        },
        "series": series,
    }


def family_charts(result: Mapping[str, Any], *, unit: str, one_unit: str) -> list[tuple[str, Option]]:
    """Survival, density and hazard, each with its title."""
    curves = result.get("curves")
    if not curves or not result["fits"]["weibull"]:
        return []
    ages, per = curves["ages"], {"unit": one_unit}
    charts = []
    for name, title, axis in (
        ("survival", _("Survival"), _("Share still running")),
        ("density", _("Density"), _("Share failing per %(unit)s") % per),
        ("hazard", _("Hazard"), _("Failures per survivor and %(unit)s") % per),
    ):
        drawn = {family: curves[family][name] for family in FAMILIES if curves[family]}
        series = [
            _line(
                str(FAMILIES[family]),
                [list(pair) for pair in zip(ages, values, strict=True)],
                *_LOOKS[family],
            )
            for family, values in drawn.items()
        ]
        upright: Option = {"type": "value", "name": axis, "scale": True, "max": 1}
        if name != "survival":
            # With a shape below 1 the first ages soar.
            top = max((value or 0 for values in drawn.values() for value in values[4:]), default=0)
            upright = _capped(axis, 1.1 * top or 1)
        option = {"xAxis": _age_axis(unit, ages[-1]), "yAxis": upright, "series": series}
        charts.append((title, option | {"legend": _LEGEND, "tooltip": {"trigger": "axis"}}))
    return charts


def cumulative_chart(recurrence: Mapping[str, Any] | None, *, unit: str) -> Option | None:
    """The mean cumulative function with its bounds, and the power law through it."""
    if not recurrence or not (points := recurrence["mean_cumulative"]):
        return None
    last = recurrence["oldest_age"]

    def steps(name: str, key: str, colour: str, dashes: str) -> Option:
        data = [[0, 0], *([point["age"], point[key]] for point in points), [last, points[-1][key]]]
        return _line(name, data, colour, dashes) | {"step": "end"}

    series = [steps(_("Observed"), "mean", _BLUE, "solid")]
    if points[0]["upper"] is not None:
        series += [steps(_("95% bounds"), side, _GREY, "dotted") for side in ("lower", "upper")]
    if law := recurrence["power_law"]:
        # Nothing is observed before the youngest unit was first watched, so the law starts there too.
        first = recurrence["youngest_age"]
        ages = [first + (last - first) * step / 100 for step in range(101)]
        totals = [(age / law["scale"]) ** law["shape"] for age in ages]
        data = [[age, total - totals[0]] for age, total in zip(ages, totals, strict=True)]
        series.append(_line(_("Power law"), data, _ORANGE, "dashed"))
    axis = _age_axis(unit, last)
    if not recurrence["from_new"]:
        axis["name"] = _("Since the records begin (%(unit)s)") % {"unit": unit}
    return {
        "legend": _LEGEND,
        "tooltip": {"trigger": "axis"},
        "xAxis": axis,
        "yAxis": {"type": "value", "name": _("Failures per unit so far"), "min": 0},
        "series": series,
    }
