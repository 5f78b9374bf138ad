"""Cases that change no PM task: an overhaul plan or a schedule, by its run, and an FMEA action."""

from typing import Any

from django.urls import reverse
from django.utils.formats import localize
from django.utils.translation import gettext as _

from apps.accounts.models import Plant
from apps.changes.cases import Case, NoCase, Source
from apps.fmea.models import Action
from apps.overhauls.models import Scenario
from apps.overhauls.selectors import changes_since
from apps.runs.jobs import label_of, page_of
from apps.runs.models import Run
from apps.schedules.models import Edit, System
from apps.schedules.selectors import is_out_of_date


def _overhaul(plant: Plant, run_id: int, option: str) -> tuple[Case, Any]:
    run = Run.objects.get(plant=plant, pk=run_id, kind="overhaul", state=Run.State.DONE)
    result = run.result or {}
    if result["plan"] is None or result["violations"]:
        raise NoCase(_("This run has no plan that keeps every rule."))
    scenario = Scenario.objects.filter(run=run).first()
    if scenario and changes_since(scenario):
        raise NoCase(_("The plan is out of date. Solve it again first."))
    if scenario and scenario.plan is not None:
        raise NoCase(
            _("The plan was changed by hand after this run. Pin those overhauls and solve it again.")
        )
    return _of_run(run, _("Carry out the overhaul plan “%(name)s”."))


def _schedule(plant: Plant, run_id: int, option: str) -> tuple[Case, Any]:
    run = Run.objects.get(plant=plant, pk=run_id, kind="schedule", state=Run.State.DONE)
    result = run.result or {}
    if not result["feasible"]:
        raise NoCase(_("This run has no schedule that keeps the floor and the limit."))
    system = System.objects.filter(run=run).first()
    if system and is_out_of_date(run, system):
        raise NoCase(_("The schedule is out of date. Search again first."))
    if any(edit.action != result["schedule"][edit.row][edit.period] for edit in Edit.objects.filter(run=run)):
        raise NoCase(_("The schedule was changed by hand after this run. Lock those cells and search again."))
    return _of_run(run, _("Carry out the PM schedule “%(name)s”."))


def _of_run(run: Run, asked: str) -> tuple[Case, Any]:
    result = run.result or {}
    case = Case(
        title=run.title,
        decision=asked % {"name": run.title},
        reason=result["summary"],
        origin=_("%(title)s, run %(number)s") % {"title": label_of(run.kind), "number": run.pk},
        url=page_of(run),
        facts=[(_("Computed on"), localize(run.created_at.astimezone(run.plant.zone).date()))],
        risks=result.get("warnings", []),
    )
    return case, {"input": run.input, "result": result}


def _action(plant: Plant, action_id: int, option: str) -> tuple[Case, Any]:
    action = Action.objects.select_related("mode__worksheet").get(plant=plant, pk=action_id)
    if action.state not in Action.PENDING:
        raise NoCase(_("This action is done or dropped."))
    mode = action.mode
    facts = {
        _("Effect"): mode.effect,
        _("Cause"): mode.cause,
        _("Present controls"): mode.controls,
        _("Owner"): action.owner,
        _("Due"): localize(action.due_on) if action.due_on else "",
    }
    case = Case(
        title=str(mode),
        decision=action.text,
        origin=mode.worksheet.name,
        url=reverse("fmea:actions", args=[plant.slug, mode.worksheet_id]),
        facts=[(name, text) for name, text in facts.items() if text],
    )
    ratings = {str(each.rater): each.answers for each in mode.ratings.select_related("rater__invitation")}
    return case, {"scales": mode.worksheet.stored_scales, "agreed": mode.agreed, "ratings": ratings}


SOURCES: dict[str, Source] = {"overhaul": _overhaul, "schedule": _schedule, "fmea-action": _action}
