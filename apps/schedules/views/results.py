from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest, ValidationError
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant
from apps.equipment.vocabulary import Units
from apps.runs.models import Run
from apps.schedules import charts, selectors, services
from apps.schedules.apps import page_of
from apps.schedules.forms import CellForm, DatesForm, SearchForm
from apps.schedules.inputs import ACTIONS
from apps.schedules.report import SIGNS, Report, money
from apps.schedules.table import Table
from apps.schedules.work_list import WorkList, default_dates
from apps.web.lists import paginate
from apps.web.typed import add_errors

_CELLS_PER_PAGE = 2_600


def _run(plant: Plant, pk: int) -> Run:
    return get_object_or_404(Run.objects.select_related("plant"), plant=plant, kind="schedule", pk=pk)


def _table(plant: Plant, pk: int) -> Table:
    if (table := Table.of(_run(plant, pk))) is None:
        raise Http404
    return table


@plant_view()
def detail(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    """Any run of this kind, with or without a system. Posting to it searches again."""
    if request.method != "POST":
        return _page(request, _run(plant, pk))
    table, form = _table(plant, pk), SearchForm(request.POST)
    return _again(request, table, form.options()) if form.is_valid() else _page(request, table.run, form=form)


def _again(request: PlantRequest, table: Table, options: dict[str, Any], **changes: float) -> HttpResponse:
    try:
        return redirect(page_of(services.search_again(table, user=request.user, options=options, **changes)))
    except ValidationError as error:
        messages.error(request, error.messages[0])
        return redirect(page_of(table.run))


def _page(request: PlantRequest, run: Run, **bound_forms: Any) -> HttpResponse:
    system = selectors.system_of(run)
    context: dict[str, Any] = {"run": run, "system": system}
    if system:
        context["out_of_date"] = selectors.is_out_of_date(run, system)
    if run.is_active:
        context |= _live(run)
    elif table := Table.of(run):
        report, given = Report(table), table.given
        page = paginate(request, range(len(table.schedule)), size=_CELLS_PER_PAGE // given.system.periods)
        context |= {
            "report": report,
            "charts": charts.charts_of(report),
            "page": page,
            "rows": [report.row(row) for row in page],
            "actions": list(zip(SIGNS, ACTIONS, strict=True)),
            "form": SearchForm(initial={"search": given.search, "seed": (given.seed + 1) % 10**15}),
            "dates": DatesForm(None, unit=report.units.clock, initial=default_dates(run, system)),
        }
    return render(request, "schedules/run.html", context | bound_forms)


def _live(run: Run) -> dict[str, Any]:
    if not run.interim or not run.interim["curve"]:
        return {}
    best = f"{money(run.interim['curve'][-1]['cost'])} {Units.of(run).currency}"
    return {"curve": charts.curve(run.interim), "best": best}


@plant_view()
@require_safe
@never_cache
def live_curve(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    run = _run(plant, pk)
    return render(request, "schedules/_live.html", {"run": run} | _live(run))


@plant_view()
@require_POST
def cell(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    table, form = _table(plant, pk), CellForm(request.POST)
    said = form.cleaned_data if form.is_valid() else None
    if not said or said["row"] >= len(table.schedule) or said["period"] >= len(table.schedule[0]):
        raise BadRequest("The schedule has no such cell or action.")
    services.set_cell(table, user=request.user, **said)
    return redirect(f"{page_of(table.run)}?{request.GET.urlencode()}")


@plant_view()
@require_POST
def undo(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    run = _run(plant, pk)
    services.undo_edits(run, user=request.user)
    return redirect(page_of(run))


@plant_view()
@require_POST
def adopt(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    """Search again with one of the other floors, or with the higher limit, that the result offers."""
    table = _table(plant, pk)
    offers = {str(index): each for index, each in enumerate(table.found["other_floors"])}
    if (
        offer := (offers | {"limit": table.found["workable_limit"]}).get(request.POST.get("offer", ""))
    ) is None:
        raise BadRequest("The result makes no such offer.")
    keys = [key for key in ("reliability_floor", "resource_limit") if key in offer]
    changes = {key: offer[key] for key in keys if offer[key] != getattr(table.given, key)}
    options = {"search": "default", "start": offer["schedule"] or table.schedule}
    return _again(request, table, options, **changes)


@plant_view()
@require_safe
def work_list(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    report = Report(_table(plant, pk))
    run = report.table.run
    said = default_dates(run, selectors.system_of(run)) | request.GET.dict()
    form = DatesForm(said, unit=report.units.clock, initial={})
    if form.is_valid():
        try:
            work = WorkList(report, **form.cleaned_data)
            return work.calendar() if request.GET.get("format") == "ics" else work.workbook()
        except ValidationError as error:
            add_errors(form, error)
    return render(request, "schedules/dates.html", {"run": run, "dates": form})
