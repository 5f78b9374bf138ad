"""A study's charts, as ECharts options."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from apps.intervals.report import Report

_MOST_POINTS = 500
_CHOICE, _TODAY, _FAILURE = "#d55e00", "#008a65", "#56606e"
# Very short intervals can cost a thousand times the rest, which would flatten the curve.
_HEADROOM = 1.5


@dataclass(frozen=True)
class Chart:
    title: str
    note: str
    option: dict[str, Any]


def charts_of(report: Report) -> list[Chart]:
    result, units = report.result, report.units
    failure = result["run_to_failure"]
    charts = [
        Chart(
            _("Cost"),
            _("For one part, failures and planned replacements together. Lower is better."),
            _criterion(report, "cost_rate", units.period, units.costs, level=failure["cost_rate"]),
        ),
        Chart(
            _("Reliability"),
            _("The chance that a part reaches the interval without failing. Higher is better."),
            _criterion(report, "reliability", 100, _("Reliability (%)")),
        ),
    ]
    if report.timed:
        option = _criterion(report, "downtime_share", 100, _("Downtime (%)"), level=failure["downtime_share"])
        charts.append(Chart(_("Downtime"), _("The share of time stopped. Lower is better."), option))
    return [
        *charts,
        Chart(_("VIKOR's q"), _("The distance from the ideal. Lower is better."), _ranking(report)),
        Chart(_("When parts fail"), _("The density of the life law."), _density(report)),
    ]


def _thinned(report: Report) -> list[dict[str, Any]]:
    rows = report.result["candidates"]
    step = -(-len(rows) // _MOST_POINTS)
    kept = {report.result["best"], rows[-1]["interval"]}
    return [row for index, row in enumerate(rows) if index % step == 0 or row["interval"] in kept]


def _line(name: str, data: list[Any], **style: Any) -> dict[str, Any]:
    return {"type": "line", "name": name, "data": data, "symbol": "none", **style}


def _point(name: str, point: list[float], symbol: str, colour: str) -> dict[str, Any]:
    look = {"symbol": symbol, "symbolSize": 12, "color": colour, "itemStyle": {"opacity": 1}, "z": 5}
    return {"type": "scatter", "name": name, "data": [point], **look}


def _option(across: str, upright: str, series: list[dict[str, Any]]) -> dict[str, Any]:
    """The first series is the curve, which the axis names; the legend names the marks on it."""
    return {
        "tooltip": {"trigger": "axis"},
        "legend": {"type": "plain", "itemWidth": 14, "data": [each["name"] for each in series[1:]]},
        "xAxis": {"type": "value", "name": across},
        "yAxis": {"type": "value", "name": upright},
        "series": series,
    }


def _intervals(report: Report) -> str:
    return _("Interval (%s)") % report.units.ages


def _criterion(
    report: Report, key: str, scale: float, name: str, level: float | None = None
) -> dict[str, Any]:
    result = report.result
    curve = [[row["interval"], row[key] * scale] for row in _thinned(report)]
    marks = [(_("VIKOR's choice"), result["chosen"], "diamond", _CHOICE)]
    if result["current"]:
        marks.append((_("Today"), result["current"], "rect", _TODAY))
    series = [_line(name, curve)]
    series += [_point(label, [row["interval"], row[key] * scale], *look) for label, row, *look in marks]
    option = _option(_intervals(report), name, series)
    if level is None:
        option["yAxis"]["scale"] = True
        return option

    last = max(curve[-1][0], *(mark[1]["interval"] for mark in marks))
    flat = [[0, level * scale], [last, level * scale]]
    series.append(_line(_("Run to failure"), flat, color=_FAILURE, lineStyle={"type": "dashed"}))
    option["legend"]["data"].append(series[-1]["name"])
    top = _HEADROOM * scale * max(level, *(mark[1][key] for mark in marks))
    if 0 < top < max(value for _interval, value in curve):
        option["yAxis"] |= {"max": top, "axisLabel": {"showMaxLabel": False}}
    return option


def _ranking(report: Report) -> dict[str, Any]:
    curve = [[row["interval"], row["q"]] for row in _thinned(report)]
    best = next(point for point in curve if point[0] == report.result["best"])
    inside = [point for point in curve if point[0] in report.compromise]
    series = [
        _line("q", curve),
        _point(_("VIKOR's choice"), best, "diamond", _CHOICE),
        {"type": "scatter", "name": _("Compromise set"), "data": inside, "symbolSize": 7, "color": _TODAY},
    ]
    series[-1]["markArea"] = {
        "silent": True,
        "itemStyle": {"color": _TODAY, "opacity": 0.12},
        "data": [[{"xAxis": low}, {"xAxis": high}] for low, high in report.stretches()],
    }
    return _option(_intervals(report), "q", series)


def _density(report: Report) -> dict[str, Any]:
    density, name = report.result["density"], _("Density")
    curve = list(zip(density["ages"], density["density"], strict=True))
    mark = {
        "symbol": "none",
        "silent": True,
        "lineStyle": {"color": _CHOICE},
        "label": {"formatter": _("VIKOR's choice"), "position": "insideEndBottom"},
        "data": [{"xAxis": report.result["best"]}],
    }
    series = [_line(name, curve, areaStyle={"opacity": 0.1}, markLine=mark)]
    option = _option(_("Age (%s)") % report.units.ages, name, series)
    del option["legend"]
    return option
