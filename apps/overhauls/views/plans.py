"""A solved scenario: its page, changes by hand, exports and comparisons."""

from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.core.exceptions import BadRequest, ValidationError
from django.db import transaction
from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRedirect

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant
from apps.methods import InputError
from apps.overhauls import charts, exports, selectors, services
from apps.overhauls.comparison import comparison_of
from apps.overhauls.gantt import gantt_rows
from apps.overhauls.inputs import USUAL_SWEEPS, Filling
from apps.overhauls.models import Scenario
from apps.overhauls.report import Report
from apps.overhauls.views.setup import scenario_of
from apps.runs.models import Run
from apps.web.downloads import table_download
from apps.web.ids import is_id

_MOST_COMPARED = 6


def _numbers(texts: list[str]) -> list[int]:
    if not all(map(is_id, texts)):
        raise BadRequest("Expected whole numbers.")
    return [int(text) for text in texts]


def _report(run: Run, query: QueryDict, kept: list[int] | None = None) -> Report:
    """For the plan in `start` or `plan`; failing those, the one kept or the run's."""
    texts = query.getlist("start") or (query.get("plan") or "").replace("-", " ").split()
    try:
        return Report(run, _numbers(texts) or kept)
    except InputError as error:
        raise BadRequest(str(error)) from None


def _pinned(report: Report, query: QueryDict) -> set[int]:
    if "start" in query:
        return set(_numbers(query.getlist("pin")))
    return {machine for machine, start in report.given.pins if report.shown.plan[int(machine) - 1] == start}


def _page(request: PlantRequest, run: Run | None, context: dict[str, Any], kept: Any = None) -> HttpResponse:
    query = request.GET
    if run and query.get("run", str(run.pk)) != str(run.pk):
        messages.warning(request, _("The scenario has been solved again meanwhile. This is its new plan."))
        return (
            HttpResponseClientRedirect(request.path)
            if "HX-Request" in request.headers
            else redirect(request.path)
        )
    if run and run.state == Run.State.DONE:
        report = context["report"] = _report(run, query, kept)
        context["unsaved"] = report.has_plan and report.shown.plan != (kept or report.result["plan"])
        context["sweeps"] = [sweep | {"chart": charts.sweep(sweep)} for sweep in report.sweeps]
        if report.has_plan:
            owner = {"scenario": context["scenario"].pk} if "scenario" in context else {}
            context["export_query"] = urlencode({"plan": report.address} | owner)
            context["gantt"] = gantt_rows(report, _pinned(report, query))
            context["charts"] = {
                "supply": charts.supply(report),
                "crews": charts.crews(report),
                "profit": charts.profit(report),
                "risk": charts.risk(report),
                "trade_offs": report.result["trade_offs"] and charts.trade_offs(report, request.path),
            }
    return render(request, "overhauls/plan.html", context | {"run": run, "tab": "plan"})


@plant_view()
def plan(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    scenario = scenario_of(plant, pk)
    context = {"scenario": scenario, "changes": selectors.changes_since(scenario)}
    if scenario.run is None:
        context["problems"] = Filling(scenario).problems
    return _page(request, scenario.run, context, scenario.plan)


@plant_view()
def run_detail(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    """Any overhaul run: one from the API, an earlier run of a scenario, or a deleted scenario's."""
    run = get_object_or_404(Run, plant=plant, kind="overhaul", pk=pk)
    owner = Scenario.objects.filter(plant=plant, pk=run.origins.get("scenario_id")).only("name").first()
    return _page(request, run, {"owner": owner})


def _posted_report(request: PlantRequest, plant: Plant) -> Report:
    [pk] = _numbers([request.POST.get("run", "")])
    return _report(
        get_object_or_404(Run, plant=plant, kind="overhaul", state=Run.State.DONE, pk=pk), request.POST
    )


@plant_view()
@require_POST
def solve(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    """With `run`, after its `remedy` or around the posted pins; with `sweeps`, with the usual ones."""
    scenario = scenario_of(plant, pk)
    try:
        with services.changing(scenario, user=request.user):
            if "remedy" in request.POST:
                run = _posted_report(request, plant).run
                services.apply_remedy(scenario, run=run, rule=request.POST["remedy"])
            elif "run" in request.POST:
                report = _posted_report(request, plant)
                pinned = set(_numbers(request.POST.getlist("pin")))
                jobs = enumerate(zip(report.names, report.shown.plan, strict=True), 1)
                services.pin(scenario, run=report.run, starts=dict(job for at, job in jobs if at in pinned))
            if "sweeps" in request.POST:
                scenario.options["sweeps"] = USUAL_SWEEPS
        services.solve(scenario, user=request.user)
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    return redirect(scenario)


@plant_view()
@require_POST
def keep(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    """Make the posted plan the scenario's; with `copy`, a new scenario's."""
    scenario, report = scenario_of(plant, pk), _posted_report(request, plant)
    try:
        with transaction.atomic():
            keeper = scenario
            if "copy" in request.POST:
                keeper = services.copy_scenario(scenario, user=request.user)
            services.keep_plan(keeper, user=request.user, run=report.run, plan=report.shown.plan)
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
        return redirect(scenario)
    renaming = _("The plan is saved as this scenario. You can rename it under Basics.")
    messages.success(request, _("The plan is saved.") if keeper is scenario else renaming)
    # Pins are stored by solving. Until then the address holds them.
    pins = request.POST.getlist("pin")
    query = urlencode({"run": report.run.pk, "start": report.shown.plan, "pin": pins}, doseq=True)
    return redirect(f"{keeper.get_absolute_url()}?{query}" if pins else keeper)


@plant_view()
def export(request: PlantRequest, plant: Plant, pk: int, what: str) -> HttpResponse:
    run = get_object_or_404(Run, plant=plant, kind="overhaul", state=Run.State.DONE, pk=pk)
    report = _report(run, request.GET)
    if not report.has_plan or (what == "calendar" and not report.dated):
        raise Http404
    [wanted] = _numbers([request.GET.get("scenario") or str(run.origins.get("scenario_id", 0))])
    name = Scenario.objects.filter(plant=plant, pk=wanted).values_list("name", flat=True).first() or run.title
    if what == "calendar":
        return exports.plan_calendar(report, name=name, owner=str(wanted))
    if what == "workbook":
        return exports.plan_workbook(report, name=name)
    headers, rows = exports.purchase_list(report)
    return table_download(request, name=f"{name} purchases", headers=headers, rows=rows)


@plant_view()
def compare(request: PlantRequest, plant: Plant) -> HttpResponse:
    wanted = _numbers(request.GET.getlist("scenario"))
    solved = Scenario.objects.filter(plant=plant, run__state=Run.State.DONE).select_related("run", "plant")
    chosen = list((solved.filter(pk__in=wanted) if wanted else solved)[: _MOST_COMPARED + 1])
    context = comparison_of(chosen[:_MOST_COMPARED][::-1]) | {
        "most": _MOST_COMPARED * (len(chosen) > _MOST_COMPARED)
    }
    return render(request, "overhauls/compare.html", context)
