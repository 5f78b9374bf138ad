"""The plan as a table of machines by periods."""

from collections.abc import Collection
from dataclasses import dataclass

from django.utils.translation import gettext as _

from apps.overhauls.report import Report


@dataclass(frozen=True)
class GanttRow:
    number: int
    name: str
    start: int
    pinned: bool
    at_fault: bool
    cells: list[tuple[str, str]]  # For each period: its style classes, and the same in words.


def gantt_rows(report: Report, pinned: Collection[int]) -> list[GanttRow]:
    fleet, shown = report.fleet, report.shown
    words = {
        "work": _("Overhaul"),
        "order": _("Order the kit"),
        "transit": _("Kit on its way"),
        "stored": _("Kit in store"),
        "blackout": _("Blackout"),
        "deadline": _("Deadline"),
    }
    faulty = {place for rule, place in shown.violations if rule not in ("crews", "demand")}
    rows = []
    for index, (name, start, order) in enumerate(zip(report.names, shown.plan, shown.orders, strict=True)):
        arrival = order + int(fleet.lead_time[index]) if order else 1 if fleet.in_stock[index] else start
        end, deadline = start + int(fleet.duration[index]), int(fleet.deadline[index])
        cells = []
        for period, blackout in enumerate(fleet.blackout[index].tolist(), 1):
            marks = {
                "work": 0 < start <= period < end,
                "order": period == order,
                "transit": 0 < order <= period < arrival,
                "stored": arrival <= period < start,
                "blackout": blackout,
                "deadline": period == deadline,
            }
            present = [mark for mark in marks if marks[mark]]
            cells.append(
                (" ".join(f"is-{mark}" for mark in present), ", ".join(words[mark] for mark in present))
            )
        rows.append(GanttRow(index + 1, name, start, index + 1 in pinned, index + 1 in faulty, cells))
    return rows
