"""The dashboard's trend and an asset's time line, as ECharts options."""

from collections.abc import Sequence
from typing import Any

from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from apps.accounts.models import Plant
from apps.history.analysis.models import Event, Kind
from apps.review.overview import Month
from apps.web.figures import amount

_ROW_HEIGHT = 26


def trend(plant: Plant, months: Sequence[Month], *, with_cost: bool) -> dict[str, Any]:
    """Failures, and under them cost, month by month. A bar opens that month's orders."""
    orders = reverse("history:orders", args=[plant.slug])
    names = [date_format(month.start, "M Y") for month in months]
    panels: list[tuple[str, str, Sequence[float]]]
    panels = [(_("Failures"), "#d55e00", [month.failures for month in months])]
    if with_cost:
        label = _("Cost (%(currency)s)") % {"currency": plant.currency}
        panels.append((label, "#0b62b8", [float(month.cost) for month in months]))
    option: dict[str, Any] = {"grid": [], "xAxis": [], "yAxis": [], "series": []}
    for index, (label, colour, values) in enumerate(panels):
        share = 88 / len(panels)
        option["grid"].append(
            {"left": 60, "right": 28, "top": f"{3 + index * share}%", "height": f"{share - 7}%"}
        )
        lowest = index == len(panels) - 1
        option["xAxis"].append(
            {"type": "category", "data": names, "gridIndex": index, "axisLabel": {"show": lowest}}
        )
        option["yAxis"].append(
            {"type": "value", "name": label, "gridIndex": index, "minInterval": 1, "splitNumber": 3}
        )
        bars = [
            {
                "value": value,
                "tip": f"{label}: {amount(value)}",
                "url": f"{orders}?repeats=without&month={month.start:%Y-%m}",
            }
            for month, value in zip(months, values, strict=True)
        ]
        option["series"].append(
            {"type": "bar", "data": bars, "color": colour, "xAxisIndex": index, "yAxisIndex": index}
        )
    return option | {"tooltip": {"trigger": "axis"}}


def time_line(plant: Plant, events: Sequence[Event]) -> tuple[dict[str, Any], int]:
    """One row for each component, one mark for each event; and the height in pixels that this needs."""
    rows = sorted({event.component.name for event in events}, key=str.casefold)
    marks: dict[str, list[dict[str, Any]]] = {}
    for event in events:
        event.plant = plant
        what = " ".join(filter(None, [event.component.name, event.position]))
        marks.setdefault(_mark(event), []).append(
            {
                "value": [event.date.isoformat(), rows.index(event.component.name)],
                "tip": f"{date_format(event.date)}\n{what}\n{_mark(event)}",
                "url": event.get_absolute_url(),
            }
        )
    looks = {
        _("Failed, renewed"): {"symbol": "triangle", "color": "#d55e00", "symbolSize": 12, "z": 4},
        _("Renewed before failure"): {"symbol": "rect", "color": "#0b62b8", "symbolSize": 9, "z": 3},
        _("Failed, not renewed"): {"symbol": "emptyTriangle", "color": "#d55e00", "symbolSize": 8},
        _("Other work"): {"symbol": "emptyCircle", "color": "#56606e", "symbolSize": 6},
    }
    option = {
        "legend": {},
        "xAxis": {"type": "time", "position": "top", "splitLine": {"show": True}},
        "yAxis": {
            "type": "category",
            "data": rows,
            "inverse": True,
            "axisLabel": {"interval": 0, "width": 110, "overflow": "truncate"},
            "splitLine": {"show": True},
        },
        "series": [
            {"type": "scatter", "name": name, "data": marks[name], **look}
            for name, look in looks.items()
            if name in marks
        ],
    }
    return option, 80 + _ROW_HEIGHT * len(rows)


def _mark(event: Event) -> str:
    failed = event.kind == Kind.FAILURE
    if event.effect == Event.Effect.AS_NEW:
        return _("Failed, renewed") if failed else _("Renewed before failure")
    return _("Failed, not renewed") if failed else _("Other work")
