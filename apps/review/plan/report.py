"""The review in words, a chart and a table for export."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from apps.equipment.vocabulary import unit_words
from apps.records.plan_results import CHANGES
from apps.records.plan_wording import interval_words
from apps.review.plan.models import TaskReview
from apps.web.figures import amount, figure

Result = Mapping[str, Any]
_BLUE, _ORANGE, _GREEN, _GREY = "#0b62b8", "#d55e00", "#008a65", "#56606e"
# Each column of the export, with its path into a result.
_COLUMNS = {
    **{name: name for name in ("class", "component", "assets", "verdict", "clock", "basis")},
    **{name: name for name in ("current_interval", "advised_interval", "next_step")},
    "next_step_frequency": "step.frequency",
    "next_step_unit": "step.unit",
    "near_best_from": "near_best.0",
    "near_best_to": "near_best.1",
    **{name: name for name in ("beyond_data", "limit", "limit_reason", "saving_per_year")},
    "saving_low": "saving_range.0",
    "saving_high": "saving_range.1",
    "probability_pays": "probability_pays",
    "next_step_saving": "step.saving.mean",
    "cost_per_year": "today.cost.mean",
    **{f"change_in_{name}": f"advised.change.{name}.mean" for name in ("failures", "pms", "downtime_hours")},
    **{name: f"lives.{name}" for name in ("failures", "suspensions")},
    "prior": "prior.source",
    "borrowed": "prior.borrowed",
    "backtest_predicted": "backtest.predicted.mean",
    "backtest_actual": "backtest.actual",
    **{f"next_year_{name}": f"forecast.{name}.mean" for name in ("failures", "pms", "spares", "cost")},
    **{name: f"forecast.{name}" for name in ("stock", "year_stock", "service_level", "lead_days")},
    **{name: name for name in ("reason", "settle")},
}
EXPORT_HEADERS = (*_COLUMNS, "warnings", "currency")


def export_cells(result: Result, currency: str) -> list[Any]:
    return [*(_at(result, path) for path in _COLUMNS.values()), " ".join(result["warnings"]), currency]


def _at(value: Any, path: str) -> Any:
    for step in path.split("."):
        value = None if value is None else value[int(step) if step.isdecimal() else step]
    return value


def plant_sentence(summary: Result, currency: str) -> str:
    changes = sum(summary["verdicts"][verdict] for verdict in CHANGES)
    words = {
        "changes": amount(changes),
        "tasks": amount(summary["tasks"]),
        "saving": figure(abs(summary["saving_per_year"])),
        "currency": currency,
    }
    if not changes:
        return _("The evidence supports no change to the plan.")
    if summary["saving_per_year"] <= 0:
        return _("Change %(changes)s of the %(tasks)s tasks, to keep within the limits.") % words
    return (
        _("Changing %(changes)s of the %(tasks)s tasks would save about %(saving)s %(currency)s a year.")
        % words
    )


def task_sentence(row: TaskReview) -> str:
    result = row.result
    words = {name: interval_words(result[name]) for name in ("today", "advised", "step")}
    sentence = {
        "extend": _("Extend from %(today)s to %(advised)s"),
        "shorten": _("Shorten from %(today)s to %(advised)s"),
        "start": _("Start replacing every %(advised)s"),
        "stop": _("Stop replacing every %(today)s"),
        "keep": _("Keep to %(today)s"),
        "cannot-tell": _("Cannot tell yet: keep to %(today)s for now"),
    }[row.verdict] % words
    if result["next_step"] != result["advised_interval"]:
        sentence += _(" (go to %(step)s first)") % words
    if row.saving > 0:
        money = {"saving": figure(row.saving), "currency": row.plant.currency}
        sentence += _(", to save about %(saving)s %(currency)s a year") % money
    return f"{sentence}."


def cost_chart(result: Result, currency: str) -> dict[str, Any] | None:
    if not (curve := result["curve"]):
        return None
    stated = [result[name] for name in ("current_interval", "advised_interval", "limit") if result[name]]
    last = 1.15 * max(*stated, min(1.5 * result["fit"]["scale"]["mean"], 3 * max(stated, default=1e300)), 0)
    columns = zip(
        *(curve[name] for name in ("intervals", "cost", "low", "high", "probability_pays")), strict=True
    )
    points = [point for point in columns if point[0]]
    if len(points) < 2:
        return None
    last = min(last, points[-1][0])

    def line(name: str, column: int, **look: Any) -> dict[str, Any]:
        data = [[point[0], point[column], round(100 * point[4])] for point in points]
        return {
            "type": "line",
            "name": name,
            "data": data,
            "symbol": "none",
            "color": _BLUE,
            "lineStyle": look,
        }

    def upright(age: float | None, label: str, colour: str, dashes: str, place: str) -> list[dict[str, Any]]:
        look = {"color": colour, "type": dashes, "width": 1.5}
        text = {"formatter": label, "position": place, "color": colour}
        return [{"xAxis": age, "lineStyle": look, "label": text}] if age and age <= last else []

    changed = result["advised_interval"] != result["current_interval"]
    marks = [
        *upright(result["current_interval"], _("Today"), _ORANGE, "dashed", "insideStartTop"),
        *upright(
            result["advised_interval"] if changed else None, _("Advised"), _GREEN, "solid", "insideEndTop"
        ),
        *upright(result["limit"], _("Limit"), "#c22a2a", "solid", "insideStartBottom"),
        *upright(result["lives"]["oldest_age"], _("Oldest life seen"), _GREY, "dotted", "insideEndBottom"),
    ]
    low, high = result["near_best"]
    band = [[{"xAxis": min(low, last)}, {"xAxis": min(high or last, last)}]] if low else []
    expected = line(_("Expected"), 1, width=2.5) | {
        "tip": _("Expected: {1}; probability that it beats today: {2}%"),
        "markLine": {"silent": True, "symbol": "none", "data": marks},
        "markArea": {"silent": True, "itemStyle": {"color": "#008a6522"}, "data": band},
    }
    unplanned: dict[str, Any] = {
        "type": "line",
        "name": _("Run to failure"),
        "symbol": "none",
        "color": _GREY,
    }
    unplanned |= {"data": [[0, curve["cost"][-1]], [last, curve["cost"][-1]]], "tooltip": {"show": False}}
    edge = {"axisLabel": {"showMaxLabel": False}, "type": "value", "min": 0}
    # The cost soars towards a short interval, which would flatten all that matters.
    top = 1.3 * max(
        result["today"]["cost"]["high"], 1.3 * curve["cost"][-1], result["advised"]["cost"]["high"]
    )
    return {
        "legend": {"type": "plain", "itemStyle": {"opacity": 0}},
        "tooltip": {"trigger": "axis"},
        "xAxis": edge
        | {"name": _("Interval (%(unit)s)") % {"unit": unit_words(result["clock"])}, "max": last},
        "yAxis": edge | {"name": _("%(currency)s a year") % {"currency": currency}, "max": top},
        "series": [
            expected,
            *(line(_("90% range"), column, width=1, type="dashed") for column in (3, 2)),
            unplanned | {"lineStyle": {"type": "dotted", "width": 2}},
        ],
    }
