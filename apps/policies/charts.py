"""A study's charts, as ECharts options."""

from typing import Any

from django.utils.translation import gettext as _

from apps.policies.report import Report
from apps.policies.vocabulary import POLICIES, RUN_TO_FAILURE
from apps.web.figures import figure

_BLUE, _ORANGE, _GREEN, _GREY, _BLACK = "#0b62b8", "#d55e00", "#008a65", "#56606e", "#182433"
_LINES = {"block": (_ORANGE, "solid", 2), "skip": (_BLUE, "solid", 3), "age": (_GREEN, "dotted", 2.5)}
# Very short intervals can cost a thousand times the rest, which would flatten everything else.
_HEADROOM = 1.35
_MOST_LABELLED = 13


def cost_curves(report: Report) -> dict[str, Any]:
    result, period = report.result, report.units.period
    curves, level = result["curves"], result["run_to_failure"] * period
    series: list[dict[str, Any]] = []
    for key, (colour, dash, width) in _LINES.items():
        data = [[each, cost * period] for each, cost in zip(curves["intervals"], curves[key], strict=True)]
        series.append(_line(key, data, color=colour, lineStyle={"type": dash, "width": width}))
    flat = [[each, level] for each in (0, *curves["intervals"])]
    series.append(_line(RUN_TO_FAILURE, flat, color=_GREY, lineStyle={"type": "dashed"}))
    marked = [level]
    for name, rule, symbol in (
        (_("The rule"), result["rules"].get(report.recommended), "diamond"),
        (_("Today"), result["current"], "rect"),
    ):
        if rule:
            marked.append(rule["exact"] * period)
            look = {"symbol": symbol, "symbolSize": 13, "color": _BLACK, "itemStyle": {"opacity": 1}, "z": 5}
            series.append({"type": "scatter", "name": name, "data": [[rule["interval"], marked[-1]]], **look})

    lowest = [min(curves[key]) * period for key in _LINES]
    top = _HEADROOM * max(*marked, *lowest)
    upright = {"type": "value", "name": report.units.costs, "scale": True}
    if top < max(curves["block"]) * period:
        upright |= {"max": top, "axisLabel": {"showMaxLabel": False}}
    return {
        "tooltip": {"trigger": "axis"},
        "legend": {"type": "plain", "itemWidth": 20},
        "xAxis": {"type": "value", "name": _("Interval (%s)") % report.units.ages},
        "yAxis": upright,
        "series": series,
        "media": [
            {"query": {"maxWidth": 720}, "option": {"grid": {"top": 90}}},
            {"option": {"grid": {"top": 44}}},
        ],
    }


def _line(policy: str, data: list[list[float]], **look: Any) -> dict[str, Any]:
    return {"type": "line", "name": str(POLICIES[policy]), "data": data, "symbol": "none", **look}


def heat_map(report: Report) -> dict[str, Any] | None:
    grid, units = report.result["grid"], report.units
    if not grid:
        return None
    intervals, windows = (sorted({cell[key] for cell in grid}) for key in ("interval", "skip_window"))
    best = min(grid, key=lambda cell: cell["exact"])
    low, high = best["exact"], min(max(cell["exact"] for cell in grid), _HEADROOM * best["exact"])
    data = []
    for cell in grid:
        words = {"interval": units.age(cell["interval"]), "window": figure(cell["skip_window"], 9)}
        tip = _("Every %(interval)s, skip window %(window)s: %(cost)s %(unit)s")
        item = {
            "value": [
                intervals.index(cell["interval"]),
                windows.index(cell["skip_window"]),
                min(cell["exact"], high) * units.period,
            ],
            "tip": tip % (words | {"cost": report.cost(cell["exact"]), "unit": units.costs}),
            "label": {"formatter": report.cost(cell["exact"], 3)},
        }
        data.append(item | ({"itemStyle": {"borderColor": _BLACK, "borderWidth": 3}} if cell is best else {}))
    data.sort(key=lambda item: "itemStyle" in item)  # The frame is drawn last, over its neighbours.

    def axis(name: str, values: list[float]) -> dict[str, Any]:
        return {"type": "category", "name": name % units.ages, "data": [figure(each, 6) for each in values]}

    labelled = max(len(intervals), len(windows)) <= _MOST_LABELLED
    capped = high < max(cell["exact"] for cell in grid)
    return {
        "grid": {"top": 44},
        "xAxis": axis(_("Interval (%s)"), intervals),
        "yAxis": axis(_("Skip window (%s)"), windows),
        "visualMap": {
            "min": low * units.period,
            "max": max(high, low * 1.001) * units.period,
            "text": [report.cost(high, 3) + ("+" if capped else ""), report.cost(low, 3)],
            "inRange": {"color": ["#6db3f2", "#dcebfa", "#fdf0d5", "#f3b98a"]},
            **{"orient": "horizontal", "left": "center", "top": 0, "itemWidth": 12, "hoverLink": False},
        },
        "series": [
            {
                "type": "heatmap",
                "data": data,
                "label": {"color": _BLACK, "fontSize": 11},
                "itemStyle": {"borderColor": "#fff", "borderWidth": 1},
            }
        ],
        "media": [
            {
                "query": {"minWidth": 70 + 48 * len(intervals)},
                "option": {"series": [{"label": {"show": labelled}}]},
            },
            {"option": {"series": [{"label": {"show": False}}]}},
        ],
    }


def time_line(report: Report) -> dict[str, Any]:
    line = report.result["timeline"]
    rows = {"age": _("Age"), "skip": _("Skip rule"), "block": _("Calendar")}
    series: list[dict[str, Any]] = []
    for what, name, symbol, colour in (
        ("pm", _("PM"), "circle", _BLUE),
        ("failure", _("Failure"), "triangle", _ORANGE),
        ("skip", _("Skipped PM"), "emptyRect", _BLACK),
    ):
        data = [
            [each["time"], row] for row, key in enumerate(rows) for each in line[key] if each["what"] == what
        ]
        look = {"symbol": symbol, "symbolSize": 12, "color": colour, "itemStyle": {"opacity": 1}}
        series.append({"type": "scatter", "name": name, "data": data, "tip": f"{name}: {{0}}", **look})
    across = {"type": "value", "name": _("Time (%s)") % report.units.ages, "min": 0, "max": line["end"]}
    return {
        "legend": {"type": "plain", "itemWidth": 12, "itemHeight": 12},
        "xAxis": across | {"interval": line["interval"], "axisLabel": {"showMaxLabel": False}},
        "yAxis": {"type": "category", "data": list(rows.values()), "splitLine": {"show": True}},
        "series": series,
    }
