from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant, Role
from apps.equipment import checks
from apps.equipment.forms import LABELS
from apps.equipment.imports import columns, jobs, plans, rows
from apps.equipment.imports.forms import OptionsForm, UploadForm
from apps.equipment.models import RegistryImport
from apps.runs.models import Run
from apps.tables import AmbiguityError, Table, TableError
from apps.web.downloads import table_download
from apps.web.figures import UNKNOWN, amount
from apps.web.lists import paginate

_SHOWN = 20


def _lists() -> QuerySet[RegistryImport]:
    """Meter readings have pages of their own."""
    return RegistryImport.objects.exclude(kind=RegistryImport.Kind.METERS).defer("content")


@plant_view(read=Role.ENGINEER)
def upload(request: PlantRequest, plant: Plant, kind: str) -> HttpResponse:
    posted = request.method == "POST"
    form = UploadForm(request.POST if posted else None, request.FILES if posted else None, kind=kind)
    if form.is_valid():
        stored = jobs.upload(
            plant=plant, kind=kind, name=form.cleaned_data["file"].name, content=form.content
        )
        return redirect("equipment:import", plant.slug, stored.pk)
    earlier = RegistryImport.objects.filter(plant=plant, kind=kind).select_related("run")
    context = {
        "form": form,
        "kind": kind,
        "headers": columns.export_headers(kind),
        "earlier": earlier.defer("content", "set_aside").order_by("-pk")[:10],
    }
    return render(request, "equipment/upload.html", context)


@dataclass
class _Preview:
    """How far the file can be read with the answers given so far."""

    table: Table | None = None
    sheets: tuple[str, ...] = ()
    plan: plans.Plan | None = None
    problem: str = ""
    asks: str = ""  # The field of the form that settles the problem.


def _preview(stored: RegistryImport, options: rows.Options) -> _Preview:
    preview = _Preview()
    try:
        preview.table = jobs.table_of(stored)
        preview.sheets = preview.table.sheets
        reading = plans.read_for(stored.plant, stored.kind, preview.table, options)
        preview.plan = plans.make_plan(stored.plant, stored.kind, reading)
    except AmbiguityError as error:
        preview.problem, preview.asks = str(error), error.question
        preview.sheets = error.choices if error.question == "sheet" else preview.sheets
    except rows.UnitQuestion as error:
        preview.problem, preview.asks = str(error), "interval_unit"
    except TableError as error:
        preview.problem, preview.asks = str(error), columns.REQUIRED[stored.kind]
    return preview


@plant_view()
def detail(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    stored = get_object_or_404(_lists(), plant=plant, pk=pk)
    context: dict[str, Any] = {"upload": stored, "kind": stored.kind, "run": stored.run}
    if not jobs.is_open(stored):
        return render(
            request, "equipment/imported.html", context | {"page": paginate(request, stored.set_aside)}
        )

    options = rows.Options(**stored.options)
    preview = _preview(stored, options)
    data = request.POST if request.method == "POST" else None
    form = OptionsForm(data, kind=stored.kind, options=options, table=preview.table, sheets=preview.sheets)
    if form.is_valid():
        # Only what the preview has shown is imported.
        confirmed = "confirm" in request.POST and preview.plan is not None and not form.has_changed()
        jobs.answer(stored, form.answers(), confirmed_by=request.user if confirmed else None)
        if "confirm" in request.POST and not confirmed:
            messages.warning(request, _("Nothing is imported yet. Check the new preview, then confirm."))
        return redirect("equipment:import", plant.slug, pk)
    if preview.asks in form.fields:
        form.fields[preview.asks].widget.attrs.update({"class": "is-invalid", "autofocus": True})
    context |= {"form": form, "problem": preview.problem}
    if plan := preview.plan:
        context |= {
            "summary": plan.summary(),
            "good_rows": len(plan.added) + len(plan.changed),
            "added": [_shown(change, plant) for change in plan.added[:_SHOWN]],
            "changed": paginate(request, plan.changed),
            "set_aside": list(plan.set_aside.items())[:_SHOWN],
        }
        context["changes"] = [_shown(change, plant) for change in context["changed"]]
    return render(request, "equipment/preview.html", context)


def _shown(change: plans.Change, plant: Plant) -> dict[str, Any]:
    def text(name: str, values: dict[str, Any]) -> str:
        value = values.get(name)
        if name == "interval" and name in values:
            return _("run to failure") if value is None else f"{checks.plain(value)} {values['clock']}"
        if isinstance(value, Decimal):
            return f"{amount(value, 2)} {plant.currency}"
        if isinstance(value, float):
            return _("%(hours)s hours") % {"hours": checks.plain(value)}
        return UNKNOWN if value in (None, "") else str(value)

    hidden = {"number"} if "number" in change.after else {"name", "asset_class"}  # They are in the label.
    if change.after.get("interval") is None:
        hidden.add("basis")
    names = dict.fromkeys("interval" if name == "clock" else name for name in change.fields)
    fields = [(LABELS[n], text(n, change.before), text(n, change.after)) for n in names if n not in hidden]
    return {"line": change.lines[0], "label": change.label, "fields": fields}


@plant_view()
def set_aside(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    """The rows as the file has them, so that they can be corrected and imported."""
    stored = get_object_or_404(_lists().defer(None), plant=plant, pk=pk)
    if stored.run and stored.run.state == Run.State.DONE:
        table, reasons = jobs.table_of(stored), dict(stored.set_aside)
    else:
        preview = _preview(stored, rows.Options(**stored.options))
        if preview.table is None or preview.plan is None:
            raise Http404
        table, reasons = preview.table, preview.plan.set_aside
    lines = ([*row.cells, row.line, reasons[row.line]] for row in table.rows if row.line in reasons)
    headers = [*table.headers, "line", "reason"]
    return table_download(request, name=f"{stored.kind}-set-aside", headers=headers, rows=lines)
