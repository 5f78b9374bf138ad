"""Listing scenarios, and setting one up."""

from contextlib import nullcontext
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant, Role
from apps.overhauls import selectors, services
from apps.overhauls.columns import TABLES
from apps.overhauls.fits import Fits
from apps.overhauls.forms import BasicsForm, SolveForm, UploadForm
from apps.overhauls.grids import Boxes
from apps.overhauls.inputs import Filling, digest_of
from apps.overhauls.models import Scenario
from apps.overhauls.sheets import sheets_of
from apps.overhauls.workbook import apply_upload, read_upload
from apps.tables import TableError
from apps.web.downloads import workbook_download
from apps.web.lists import paginate
from apps.web.typed import add_errors

_MACHINES_PER_PAGE = 50
_CELLS_PER_PAGE = 1200
_FAULTS_SHOWN = 200


def scenario_of(plant: Plant, pk: int) -> Scenario:
    return get_object_or_404(Scenario.objects.select_related("plant"), plant=plant, pk=pk)


@plant_view()
def scenario_list(request: PlantRequest, plant: Plant) -> HttpResponse:
    page = paginate(request, selectors.scenarios_with_answers(plant), size=25)
    rows = [(row, row.run is not None and row.solved_digest != digest_of(row)) for row in page]
    waiting = any(row.run and row.run.is_active for row in page)
    return render(request, "overhauls/list.html", {"page": page, "rows": rows, "waiting": waiting})


@plant_view(read=Role.ENGINEER)
def basics(request: PlantRequest, plant: Plant, pk: int | None = None) -> HttpResponse:
    scenario = Scenario(plant=plant) if pk is None else scenario_of(plant, pk)
    form = BasicsForm(request.POST if request.method == "POST" else None, plant=plant, scenario=scenario)
    if form.is_valid():
        try:
            with nullcontext() if pk is None else services.changing(scenario, user=request.user):
                form.fill()
            if pk is None:
                services.create_scenario(scenario, user=request.user)
            elif {"first_day", "period_length"} & set(form.changed_data):
                words = _(
                    "The dates have changed, but every value stays with its period's number. Check demand, "
                    "deadlines, blackouts, pins, order periods and all that is given in or per period."
                )
                messages.warning(request, words)
            return redirect("overhauls:data", plant.slug, scenario.pk)
        except ValidationError as error:
            add_errors(form, error)
    context = {"form": form, "scenario": scenario if pk else None, "tab": "basics"}
    return render(request, "overhauls/basics.html", context)


@plant_view()
@require_POST
def example(request: PlantRequest, plant: Plant) -> HttpResponse:
    scenario = services.create_example(plant=plant, user=request.user)
    services.solve(scenario, user=request.user)
    return redirect(scenario)


def _editing(request: PlantRequest, scenario: Scenario) -> tuple[Any, Boxes]:
    if request.method == "POST":
        return services.changing(scenario, user=request.user), Boxes(scenario, request.POST)
    return nullcontext(), Boxes(scenario, None)


def _edited(request: PlantRequest, boxes: Boxes, template: str, context: dict[str, Any]) -> HttpResponse:
    scenario = boxes.scenario
    if request.method == "POST" and not boxes.errors:
        if "continue" in request.POST and not Filling(scenario).problems:
            return redirect("overhauls:settings", scenario.plant.slug, scenario.pk)
        messages.success(request, _("Saved."))
        return redirect(request.get_full_path())
    context |= {"scenario": scenario, "errors": boxes.errors, "problems": Filling(scenario).problems}
    return render(request, template, context)


@plant_view()
def data(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    scenario = scenario_of(plant, pk)
    editing, boxes = _editing(request, scenario)
    with editing:
        page = paginate(request, scenario.machines, size=_MACHINES_PER_PAGE)
        grids = [*boxes.machines(list(page), Fits(scenario).part_names()), boxes.periods()]
        context = {"page": page, "grids": grids, "price": boxes.price(), "tab": "data"}
    return _edited(request, boxes, "overhauls/data.html", context)


@plant_view()
def tables(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    scenario, table = scenario_of(plant, pk), request.GET.get("table", "efficiency_before")
    if table not in TABLES:
        raise Http404
    editing, boxes = _editing(request, scenario)
    with editing:
        page = paginate(request, scenario.names, size=_CELLS_PER_PAGE // len(scenario.periods))
        context = {"page": page, "grid": boxes.table(table, list(page)), "table": TABLES[table]}
    return _edited(
        request, boxes, "overhauls/tables.html", context | {"tables": TABLES.values(), "tab": "tables"}
    )


@plant_view()
def template(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    scenario = scenario_of(plant, pk)
    return workbook_download(sheets_of(scenario), name=f"{scenario.name} data")


@plant_view(read=Role.ENGINEER)
def upload(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    scenario = scenario_of(plant, pk)
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    context: dict[str, Any] = {"scenario": scenario, "form": form, "tab": "data"}
    if form.is_valid():
        try:
            read = read_upload(
                form.cleaned_data["file"].read(), decimal_mark=form.cleaned_data["decimal_mark"]
            )
        except TableError as error:
            form.add_error("file", str(error))
        else:
            with services.changing(scenario, user=request.user, action="uploaded data to"):
                apply_upload(scenario, read)
            taken = ngettext("%d value was stored.", "%d values were stored.", read.taken) % read.taken
            if read.cleared:
                cleared = ngettext(
                    "%d earlier value was cleared.", "%d earlier values were cleared.", read.cleared
                )
                read.notes.insert(0, cleared % read.cleared)
            if not read.faults:
                tell = messages.warning if read.notes else messages.success
                tell(request, " ".join([taken, *read.notes[:10]]))
                return redirect("overhauls:data", plant.slug, pk)
            context |= {"upload": read, "taken": taken, "faults": read.faults[:_FAULTS_SHOWN]}
    return render(request, "overhauls/upload.html", context)


@plant_view(read=Role.ENGINEER)
def solver_settings(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    scenario = scenario_of(plant, pk)
    form = SolveForm(request.POST if request.method == "POST" else None, scenario=scenario)
    problems = Filling(scenario).problems
    if form.is_valid():
        try:
            options = form.read_options()
            with services.changing(scenario, user=request.user):
                scenario.options, scenario.panel_id = options, int(form.cleaned_data["panel"] or 0) or None
            if not problems:
                services.solve(scenario, user=request.user)
                return redirect(scenario)
            messages.warning(request, _("The settings are saved, but the data is not complete yet."))
            return redirect("overhauls:data", plant.slug, pk)
        except ValidationError as error:
            add_errors(form, error)
    context = {"scenario": scenario, "form": form, "problems": problems, "tab": "settings"}
    return render(request, "overhauls/settings.html", context)


@plant_view()
@require_POST
def copy(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    scenario = services.copy_scenario(scenario_of(plant, pk), user=request.user)
    messages.success(request, _("This is the copy. Name it, change what you want to try, and solve it."))
    return redirect("overhauls:basics", plant.slug, scenario.pk)


@plant_view()
@require_POST
def delete(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    services.delete_scenario(scenario_of(plant, pk), user=request.user)
    messages.success(request, _("The scenario is deleted. Its runs are kept."))
    return redirect("overhauls:list", plant.slug)
