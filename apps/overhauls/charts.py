"""ECharts options for a plan's page."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from apps.overhauls.report import Report, money
from apps.web.figures import figure, percent

Option = dict[str, Any]
_BLUE, _ORANGE, _GREEN, _GREY = "#0b62b8", "#d55e00", "#008a65", "#56606e"


def _by_period(report: Report, y_axis: Option, series: list[Option]) -> Option:
    return {
        "tooltip": {"trigger": "axis"},
        "xAxis": {"type": "category", "data": [period.short for period in report.periods]},
        "yAxis": {"type": "value"} | y_axis,
        "series": series,
    }


def _line(name: str, values: Sequence[Any], colour: str, style: str = "solid") -> Option:
    look = {"color": colour, "lineStyle": {"type": style}, "showSymbol": len(values) <= 24}
    return {"type": "line", "name": name, "data": list(values), **look}


def _band(name: str, triangles: Sequence[Sequence[float]], colour: str) -> list[Option]:
    """An unseen line at the low ends, with the width stacked on it."""
    base = {"type": "line", "name": name, "stack": name, "symbol": "none", "lineStyle": {"opacity": 0}}
    widths = [
        {"value": high - low, "tip": f"{name}: {figure(low, 4)} – {figure(high, 4)}"}
        for low, _likely, high in triangles
    ]
    return [
        base | {"data": [triangle[0] for triangle in triangles], "tooltip": {"show": False}},
        base | {"data": widths, "areaStyle": {"color": colour, "opacity": 0.15}},
    ]


def supply(report: Report) -> Option:
    lines = [
        _line(_("Supply"), report.shown.supply, _BLUE) | {"symbol": "circle"},
        _line(_("Demand"), report.shown.need, _ORANGE) | {"symbol": "triangle"},
        _line(_("No overhauls"), report.idle.supply, _GREY, "dashed") | {"symbol": "none"},
    ]
    bands = _band(_("Supply, low to high"), report.shown.fuzzy_output, _BLUE)
    bands += _band(_("Demand, low to high"), report.fleet.demand.tolist(), _ORANGE)
    option = _by_period(report, {"scale": True}, lines + bands)
    return option | {"legend": {"data": [line["name"] for line in lines]}}


def crews(report: Report) -> Option:
    limits = report.fleet.crews.tolist()
    used = [
        {"value": count, "itemStyle": {"color": _ORANGE if count > limit else _BLUE}}
        for count, limit in zip(report.shown.crews_used, limits, strict=True)
    ]
    series = [
        {"type": "bar", "name": _("Busy"), "data": used, "color": _BLUE, "barMaxWidth": 40},
        _line(_("Available"), limits, _GREY, "dashed") | {"step": "middle", "symbol": "none"},
    ]
    return _by_period(report, {"minInterval": 1}, series) | {"legend": {}}


def profit(report: Report) -> Option:
    plans = {_("No overhauls"): (report.idle, _GREY), _("This plan"): (report.shown, _BLUE)}
    series = []
    for name, (plan, colour) in plans.items():
        low, _likely, high = plan.fuzzy_profit
        points = [
            {"value": [value, name], "symbol": symbol, "symbolSize": size, "tip": f"{name}: {money(value)}"}
            for value, symbol, size in (
                (low, "rect", [3, 16]),
                (plan.profit, "circle", 14),
                (high, "rect", [3, 16]),
            )
        ]
        series.append({"type": "line", "name": name, "color": colour, "data": points})
    return {
        "xAxis": {"type": "value", "scale": True, "splitNumber": 3},
        "yAxis": {"type": "category", "data": list(plans)},
        "series": series,
    }


def risk(report: Report) -> Option:
    chances = [
        {"value": 100 * chance, "tip": _("Chance of a shortage: %s") % percent(chance, 1)}
        for chance in report.risk["miss_chance"]
    ]
    top = {} if max(report.risk["miss_chance"]) > 0.05 else {"max": 5}
    series = [{"type": "bar", "data": chances, "color": _ORANGE, "barMaxWidth": 40}]
    return _by_period(report, {"name": "%", "nameGap": 30, "nameRotate": 0} | top, series)


def trade_offs(report: Report, address: str) -> Option:
    points = [point["objectives"] for point in report.result["trade_offs"]]
    least = min(point["reliability"] for point in points)
    span = max(point["reliability"] for point in points) - least or 1
    tip = _("%(plan)s\nProfit: %(profit)s\nRepair time: %(time)s\nReliability: %(reliability)s")
    data = [
        {
            "name": str(number),
            "value": [point["repair_time"], point["profit"]],
            "symbolSize": 16 + 18 * (point["reliability"] - least) / span,
            "url": f"{address}?plan={row['address']}",
            "tip": tip
            % dict(
                zip(("plan", "profit", "time", "reliability"), [row["label"], *row["figures"]], strict=True)
            ),
            **({"symbol": "diamond", "itemStyle": {"color": _ORANGE}} if row["current"] else {}),
        }
        for number, (point, row) in enumerate(zip(points, report.trade_offs, strict=True), 1)
    ]
    label = {"show": True, "formatter": "{b}", "position": "top", "color": _GREY}
    return {
        "grid": {"top": 36, "right": 28},
        "xAxis": {"type": "value", "scale": True, "name": _("Repair time (hours)")},
        "yAxis": {"type": "value", "scale": True, "name": _("Profit"), "nameGap": 56},
        "series": [{"type": "scatter", "data": data, "label": label}],
    }


def sweep(found: dict[str, Any]) -> Option:
    """The three objectives, one above the other."""
    names = {"profit": _("Profit"), "repair_time": _("Repair time"), "reliability": _("Reliability")}
    labels = [row["label"] for row in found["rows"]]
    series = [
        _line(name, [(point["objectives"] or {}).get(key) for point in found["points"]], colour)
        | {"xAxisIndex": at, "yAxisIndex": at}
        | ({} if isinstance(found["points"][0]["value"], float | int) else {"lineStyle": {"opacity": 0}})
        | {"symbolSize": 8}
        for at, ((key, name), colour) in enumerate(zip(names.items(), (_BLUE, _ORANGE, _GREEN), strict=True))
    ]
    heading = {"nameLocation": "end", "nameGap": 10, "nameTextStyle": {"align": "left"}}
    return {
        "tooltip": {"trigger": "axis"},
        "grid": [{"left": 60, "top": 26 + 92 * at, "height": 52} for at in range(3)],
        "xAxis": [
            {"type": "category", "data": labels, "gridIndex": at, "axisLabel": {"show": at == 2}}
            for at in range(3)
        ],
        "yAxis": [
            {"type": "value", "scale": True, "splitNumber": 2, "gridIndex": at, "name": name, **heading}
            for at, name in enumerate(names.values())
        ],
        "series": series,
    }
