"""A plan as sheets and as calendar entries."""

import hashlib
from collections.abc import Sequence
from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext as _

from apps.methods.overhaul.evaluation import OBJECTIVES
from apps.overhauls.report import Report
from apps.web.calendars import Entry, calendar_download
from apps.web.downloads import workbook_download

Sheet = tuple[Sequence[str], list[list[Any]]]

_OBJECTIVES = ["Profit", "Repair time", "Reliability score"]
_FIGURES = {
    "profit": "Profit",
    "repair_time": "Repair time",
    "reliability": "Reliability score",
    "mean_reliability": "Mean reliability",
    "revenue": "Revenue",
    "repair_cost": "Repair cost",
    "purchase_cost": "Purchase cost",
    "holding_cost": "Holding cost",
    "shortage_cost": "Shortage penalty",
}


def purchase_list(report: Report) -> Sheet:
    """A lead time counts from a period's first day, so that is the day to order by."""
    headers = ["Machine", "Order period", "Order by", "Last possible order", "Arrives", "Overhaul begins"]
    rows = [
        [
            row["name"],
            row["order"].number,
            *(row[key].first_day or row[key].name for key in ("order", "last_order", "arrival", "start")),
            row["purchase_cost"],
            row["holding_cost"],
            report.currency,
            None,
        ]
        for row in report.purchases
    ]
    rows += [
        [name, *[None] * 4, start.first_day or start.name, None, None, None, _("No order is in time.")]
        for name, start in report.without_kit
    ]
    return [*headers, "Purchase cost", "Holding cost", "Currency", "Problem"], rows


def dated_overhauls(report: Report) -> list[list[Any]]:
    """Machine, first and last period, first and last day."""
    rows: list[list[Any]] = []
    for name, start, duration in zip(
        report.names, report.shown.plan, report.fleet.duration.tolist(), strict=True
    ):
        if start:
            first, last = (
                report.periods[start - 1],
                report.periods[min(start + duration - 1, len(report.periods)) - 1],
            )
            rows.append([name, start, start + duration - 1, first.first_day, last.last_day])
    return sorted(rows, key=lambda row: row[1])


def plan_workbook(report: Report, *, name: str) -> HttpResponse:
    shown, idle = report.shown, report.idle
    summary: list[list[Any]] = [
        ["Plan", report.headline],
        ["Status", report.proof],
        ["Currency", report.currency],
    ]
    summary += [["Broken rule", text] for text in report.broken_rules]
    summary += [[label, getattr(shown, key), getattr(idle, key)] for key, label in _FIGURES.items()]
    summary += map(
        list,
        zip(
            ("Profit low", "Profit likely", "Profit high"), shown.fuzzy_profit, idle.fuzzy_profit, strict=True
        ),
    )
    summary += [["Warning", text] for text in report.warnings]
    columns = {
        "supply": "Supply",
        "idle_supply": "Supply with no overhauls",
        "need": "Demand",
        "short": "Shortage",
        "crews_used": "Crews used",
        "crews": "Crews",
        "miss_chance": "Chance of a shortage",
    }
    periods = [
        [row["period"].number, row["period"].first_day, *(row[key] for key in columns)]
        for row in report.by_period
    ]
    sheets: dict[str, Sheet] = {
        "Summary": (["Figure", "This plan", "No overhauls"], summary),
        "Overhauls": (
            ["Machine", "First period", "Last period", "First day", "Last day"],
            dated_overhauls(report),
        ),
        "Purchases": purchase_list(report),
        "Periods": (["Period", "First day", *columns.values()], periods),
    }

    def figures(point: dict[str, Any]) -> list[Any]:
        return [(point["objectives"] or {}).get(key) for key in OBJECTIVES]

    if payoff := report.result["payoff"]:
        rows = [[label, *figures(row)] for label, row in zip(_OBJECTIVES, payoff["rows"], strict=True)]
        sheets["Payoff table"] = ["Best for", *_OBJECTIVES], rows
    if points := report.result["trade_offs"]:
        rows = [[number, *figures(point), *point["plan"]] for number, point in enumerate(points, 1)]
        sheets["Trade-offs"] = ["Plan", *_OBJECTIVES, *(f"Start of {name}" for name in report.names)], rows
    if sweeps := report.result["sweeps"]:
        rows = [
            [
                key,
                ":".join(f"{each:g}" for each in point["value"]) if key == "weights" else point["value"],
                point["status"],
                *figures(point),
            ]
            for key, points in sweeps.items()
            for point in points
        ]
        sheets["Sweeps"] = ["Sweep", "Value", "Status", *_OBJECTIVES], rows
    return workbook_download(sheets, name=name)


def plan_calendar(report: Report, *, name: str, owner: str) -> HttpResponse:
    """Only for a plan with dates. Entries of one `owner` keep their ids from one download to the next."""

    def key(what: str, machine: str) -> str:
        digest = hashlib.sha256(f"{report.run.plant.slug}/{owner}/{machine}".encode()).hexdigest()
        return f"{what}-{digest[:24]}"

    note = " ".join([f"{name}.", *([_("This plan breaks rules.")] if report.shown.violations else [])])
    entries = [
        Entry(key("overhaul", machine), _("Overhaul %s") % machine, first_day, last_day, note)
        for machine, _first, _last, first_day, last_day in dated_overhauls(report)
    ]
    for row in report.purchases:
        text = _("For the overhaul that begins on %(start)s. The last possible order is on %(last)s.")
        text %= {"start": row["start"].first_day, "last": row["last_order"].first_day}
        title = _("Order the kit for %s") % row["name"]
        entries.append(Entry(key("kit", row["name"]), title, row["order"].first_day, text=f"{note} {text}"))
    return calendar_download(entries, name=name)
