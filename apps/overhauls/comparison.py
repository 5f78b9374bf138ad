"""Solved scenarios side by side. λ and g are left out, as they move with each scenario's ranges."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from django.utils.translation import gettext as _

from apps.overhauls.models import Scenario
from apps.overhauls.report import Report, money, signed
from apps.overhauls.selectors import changes_since
from apps.web.figures import UNKNOWN, amount, figure, percent


def comparison_of(scenarios: Sequence[Scenario]) -> dict[str, Any]:
    reports = [Report(scenario.run, scenario.plan) for scenario in scenarios if scenario.run]

    def row(label: str, text: Callable[[Report], str]) -> tuple[str, list[str], bool]:
        cells = [text(report) if report.has_plan else UNKNOWN for report in reports]
        return label, cells, len(set(cells)) > 1

    def sum_of(label: str, value: Callable[[Report], float]) -> tuple[str, list[str], bool]:
        return row(label, lambda report: f"{money(value(report))} {report.currency}")

    def start(report: Report, name: str) -> str:
        if name not in report.names:
            return UNKNOWN
        period = report.shown.plan[report.names.index(name)]
        return report.periods[period - 1].short if period else _("None")

    figures = [
        sum_of(_("Profit"), lambda report: report.shown.profit),
        row(
            _("Profit against no overhauls"),
            lambda r: f"{signed(money(r.shown.profit - r.idle.profit))} {r.currency}",
        ),
        sum_of(_("Profit, low"), lambda report: report.shown.fuzzy_profit[0]),
        sum_of(_("Profit, high"), lambda report: report.shown.fuzzy_profit[2]),
        row(_("Repair time (hours)"), lambda report: figure(report.shown.repair_time, 6)),
        row(_("Mean reliability"), lambda report: percent(report.shown.mean_reliability, 1)),
        row(_("Overhauls"), lambda report: amount(sum(map(bool, report.shown.plan)))),
        sum_of(_("Kits bought"), lambda report: report.shown.purchase_cost),
        row(
            _("Chance of a shortage, with delays"), lambda report: percent(report.risk["any_miss_chance"], 1)
        ),
        row(_("Broken rules"), lambda report: amount(len(report.shown.violations))),
    ]
    names = dict.fromkeys(name for report in reports for name in report.names)
    cases = {(tuple(report.run.origins["calendar"]), frozenset(report.names)) for report in reports}
    return {
        "columns": [
            {
                "scenario": scenario,
                "proof": report.proof or report.headline,
                "old": bool(changes_since(scenario)),
            }
            for scenario, report in zip(scenarios, reports, strict=True)
        ],
        "sections": [
            (_("Figures"), figures),
            (_("Start of each overhaul"), [row(name, partial(start, name=name)) for name in names]),
        ],
        "unlike": len(cases) > 1,
    }
