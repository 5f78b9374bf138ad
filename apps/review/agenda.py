"""What the dashboard opens on: the saving on offer, and the work that waits."""

from collections import Counter
from datetime import timedelta
from typing import Any

from django.db.models import F

from apps.accounts.models import Plant, User
from apps.changes.models import Change
from apps.changes.selectors import approved_changes, changes_of, changes_to_load
from apps.equipment.checks import today
from apps.fmea.models import Action
from apps.overhauls.exports import dated_overhauls
from apps.overhauls.models import Scenario
from apps.overhauls.report import Report
from apps.policies.due import Status
from apps.policies.due_list import kept_due_list
from apps.records.plan_results import CHANGES
from apps.review.plan.refresh import review_status
from apps.review.plan.report import plant_sentence, task_sentence
from apps.review.plan.selectors import task_reviews
from apps.runs.models import Run

_SHOWN = 5
_SOON_DAYS = 30


def on_offer(plant: Plant, user: User) -> dict[str, Any]:
    status = review_status(plant, user)
    if not (status.review and status.review.summary["tasks"]):
        return {"status": status}
    top = task_reviews(plant).filter(verdict__in=CHANGES)[:_SHOWN]
    return {
        "status": status,
        "sentence": plant_sentence(status.review.summary, plant.currency),
        "top": [(row, task_sentence(row)) for row in top],
    }


def approvals(plant: Plant) -> dict[str, Any]:
    waiting = changes_of(plant).filter(state=Change.State.PROPOSED).order_by("pk")
    return {
        "count": waiting.count(),
        "rows": waiting[:_SHOWN],
        "to_load": len(changes_to_load(plant)),
    }


def due_soon(plant: Plant) -> dict[str, Any]:
    last_day = today(plant) + timedelta(_SOON_DAYS)
    rows = [row for row in kept_due_list(plant) if row.next.due_on and row.next.due_on <= last_day]
    overdue = Counter(row.next.status for row in rows)[Status.OVERDUE]
    return {"rows": rows[:_SHOWN], "overdue": overdue, "coming": len(rows) - overdue, "days": _SOON_DAYS}


def open_actions(plant: Plant) -> dict[str, Any]:
    rows = Action.objects.filter(plant=plant, state__in=Action.PENDING).select_related("mode")
    return {"count": rows.count(), "rows": rows.order_by(F("due_on").asc(nulls_last=True), "pk")[:_SHOWN]}


def coming_overhauls(plant: Plant) -> dict[str, Any]:
    """Of the plan approved last; without one, of the latest scenario."""
    approved = approved_changes(plant).filter(source="overhaul").last()
    if approved:
        run, plan = Run.objects.get(pk=approved.source_id), None
    else:
        solved = Scenario.objects.filter(plant=plant, from_example=False, run__state=Run.State.DONE)
        scenario = (
            solved.exclude(run__result__plan=None).select_related("run").order_by("-changed_at").first()
        )
        if scenario is None or scenario.run is None:
            return {}
        run, plan = scenario.run, scenario.plan
    report, day = Report(run, plan), today(plant)
    rows = [row for row in dated_overhauls(report) if row[-1] >= day] if report.dated else []
    return {"run": run, "approved": approved, "rows": sorted(rows, key=lambda row: row[-2])[:_SHOWN]}
