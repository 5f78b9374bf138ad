"""The charts of a schedule, as ECharts options. They hold no text of users'."""

from typing import Any

from django.utils.translation import gettext as _

from apps.schedules.report import Report

_GREY, _RED = "#56606e", "#c22a2a"


def charts_of(report: Report) -> list[dict[str, Any]]:
    charts = [
        (_("System reliability"), _("At the end of each period, against the floor."), _reliability(report)),
        (_("Resources"), _("Used in each period, against the limit."), _resources(report)),
        (_("Cost"), _("Its parts in each period, in %s.") % report.units.currency, _costs(report)),
    ]
    if report.found["curve"]:
        note = _("The cost of the best feasible schedule so far, in %s.") % report.units.currency
        charts.append((_("Progress of the search"), note, curve(report.found)))
    return [{"title": title, "note": note, "option": option} for title, note, option in charts]


def curve(found: dict[str, Any]) -> dict[str, Any]:
    """Of a result, or of a running search's interim one."""
    points = [[each["steps"], each["cost"]] for each in found["curve"]]
    points.append([found["steps"], points[-1][1]])
    series = [{"type": "line", "name": _("Best so far"), "data": points, "step": "end", "symbol": "none"}]
    if (bound := found["lower_bound"]) is not None:
        series.append(_level(_("Lower bound"), [[0, bound], [found["steps"], bound]]))
    axes = {"xAxis": {"type": "value", "name": _("Steps")}, "yAxis": {"type": "value", "scale": True}}
    return {"tooltip": {"trigger": "axis"}, "legend": {}, "series": series} | axes


def _level(name: str, data: list[Any]) -> dict[str, Any]:
    look = {"symbol": "none", "color": _GREY, "lineStyle": {"type": "dashed"}}
    return {"type": "line", "name": name, "data": data} | look


def _by_period(report: Report, series: list[dict[str, Any]], **upright: Any) -> dict[str, Any]:
    periods = [each["period"] for each in report.result["by_period"]]
    return {
        "tooltip": {"trigger": "axis"},
        "legend": {"type": "plain", "itemWidth": 16},
        "xAxis": {"type": "category", "name": _("Period"), "data": periods},
        "yAxis": {"type": "value", **upright},
        "series": series,
    }


def _failing(name: str, values: list[float], fails: list[bool]) -> list[dict[str, Any]]:
    marks = [value if failing else None for value, failing in zip(values, fails, strict=True)]
    look = {"symbol": "triangle", "symbolSize": 12, "color": _RED, "itemStyle": {"opacity": 1}, "z": 5}
    return [{"type": "scatter", "name": name, "data": marks} | look] if any(fails) else []


def _column(report: Report, key: str) -> list[Any]:
    return [each[key] for each in report.result["by_period"]]


def _reliability(report: Report) -> dict[str, Any]:
    values = [100 * value for value in _column(report, "reliability")]
    series = [
        {"type": "line", "name": _("Reliability"), "data": values},
        _level(_("Floor"), [100 * report.given.reliability_floor] * len(values)),
        *_failing(_("Too low"), values, _column(report, "below_floor")),
    ]
    return _by_period(report, series, name="%", scale=True)


def _resources(report: Report) -> dict[str, Any]:
    values, limit = _column(report, "resource"), report.given.resource_limit
    series = [{"type": "bar", "name": _("Used"), "data": values}]
    if limit is not None:
        series += [
            _level(_("Limit"), [limit] * len(values)),
            *_failing(_("Too much"), values, _column(report, "over_limit")),
        ]
    return _by_period(report, series)


def _costs(report: Report) -> dict[str, Any]:
    names = {"action_cost": _("Work"), "failure_cost": _("Risk of failure"), "shutdown_cost": _("Shutdowns")}
    return _by_period(
        report,
        [
            {"type": "bar", "stack": "cost", "name": name, "data": _column(report, key)}
            for key, name in names.items()
        ],
    )
