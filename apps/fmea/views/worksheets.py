"""The list of worksheets, the grid, and what concerns a worksheet as a whole."""

from collections.abc import Callable
from dataclasses import asdict
from functools import wraps
from typing import Any

import pydantic
from django.contrib import messages
from django.core.exceptions import BadRequest, ValidationError
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from apps.accounts.access import PlantRequest, View, plant_view
from apps.accounts.models import Plant, Role
from apps.fmea import grid
from apps.fmea.document import Document
from apps.fmea.example import example_document
from apps.fmea.files.writing import as_table
from apps.fmea.forms import DetailsForm, NewForm
from apps.fmea.models import Action, Worksheet
from apps.fmea.scale_form import ScalesForm, with_default_terms
from apps.fmea.scales import default_scales
from apps.fmea.selectors import document_of
from apps.fmea.services import worksheets as services
from apps.fmea.services.cells import edit_cells
from apps.web.downloads import table_download
from apps.web.lists import paginate


def worksheet_view(read: Role = Role.VIEWER) -> Callable[[View], View]:
    """Like `plant_view`, for `view(request, worksheet, ...)`."""

    def decorate(view: View) -> View:
        @plant_view(read=read)
        @wraps(view)
        def with_worksheet(request: PlantRequest, plant: Plant, pk: int, **kwargs: Any) -> Any:
            rows = Worksheet.objects.select_related("plant", "asset", "asset_class")
            return view(request, get_object_or_404(rows, plant=plant, pk=pk), **kwargs)

        return with_worksheet

    return decorate


def show(request: HttpRequest, worksheet: Worksheet, template: str, **context: Any) -> HttpResponse:
    return render(request, f"fmea/{template}.html", {"worksheet": worksheet, **context})


def go(worksheet: Worksheet, page: str, *args: int) -> HttpResponse:
    return redirect(f"fmea:{page}", worksheet.plant.slug, worksheet.pk, *args)


def changes_in(request: HttpRequest) -> grid.Changes:
    try:
        return grid.Changes.model_validate_json(request.body)
    except pydantic.ValidationError:
        raise BadRequest("This is not a list of changes.") from None


@plant_view()
def worksheet_list(request: PlantRequest, plant: Plant) -> HttpResponse:
    rows = Worksheet.objects.filter(plant=plant).select_related("asset", "asset_class")
    counted = rows.defer("stored_scales", "import_report").annotate(
        mode_count=Count("modes", distinct=True),
        pending=Count("modes__actions", filter=Q(modes__actions__state__in=Action.PENDING)),
    )
    return render(
        request, "fmea/list.html", {"page": paginate(request, counted.order_by("-changed_at", "pk"))}
    )


@plant_view(read=Role.ENGINEER)
def new(request: PlantRequest, plant: Plant) -> HttpResponse:
    if "example" in request.POST:
        return go(
            services.create_worksheet(plant=plant, user=request.user, document=example_document()), "ranking"
        )
    form = NewForm(request.POST or None, plant=plant)
    if form.is_valid():
        scales = default_scales(form.cleaned_data["rating_max"], rate_in=form.cleaned_data["rate_in"])
        details: dict[str, Any] = form.details
        with form.reporting():
            document = Document(scales=scales, **details)
            return go(services.create_worksheet(plant=plant, user=request.user, document=document), "grid")
    return render(request, "fmea/new.html", {"form": form})


@never_cache
@worksheet_view()
def grid_page(request: PlantRequest, worksheet: Worksheet) -> HttpResponse:
    return show(request, worksheet, "grid", data={"state": grid.state(worksheet), "words": grid.words()})


@never_cache
@worksheet_view()
def cells(request: PlantRequest, worksheet: Worksheet) -> HttpResponse:
    """The grid's script posts its edits here, and asks for those of others."""
    if request.method != "POST":
        since = request.GET.get("since", "")
        if since == str(worksheet.changes):
            return HttpResponse(status=204)
        return JsonResponse(grid.state(worksheet, since=int(since[:18]) if since.isdecimal() else -1))
    changes = changes_in(request)
    refused = edit_cells(
        worksheet,
        user=request.user,
        edits=[cell.edit() for cell in changes.edits],
        add=changes.add,
        remove=dict.fromkeys(changes.remove, changes.since),
    )
    return JsonResponse(grid.state(worksheet, since=changes.since) | {"refused": list(map(asdict, refused))})


@worksheet_view()
def export(request: PlantRequest, worksheet: Worksheet) -> HttpResponse:
    document = document_of(worksheet)
    headers, rows = as_table(document, document.ranking())
    return table_download(request, name=worksheet.name, headers=headers, rows=rows)


@worksheet_view()
def details(request: PlantRequest, worksheet: Worksheet) -> HttpResponse:
    initial = {name: str(getattr(worksheet, name) or "") for name in ("name", "asset", "asset_class")}
    form = DetailsForm(
        request.POST or None, plant=worksheet.plant, initial=initial | {"version": worksheet.version}
    )
    if form.is_valid():
        with form.reporting(worksheet):
            services.change_worksheet(
                worksheet, user=request.user, version=form.cleaned_data["version"], **form.details
            )
            messages.success(request, _("Saved."))
            return go(worksheet, "details")
        worksheet.refresh_from_db()
    return show(request, worksheet, "details", form=form)


@worksheet_view()
@require_POST
def copy(request: PlantRequest, worksheet: Worksheet) -> HttpResponse:
    made = services.copy_worksheet(worksheet, user=request.user)
    messages.success(request, _("This is the copy. Give it its name, and its asset or class."))
    return go(made, "details")


@worksheet_view()
@require_POST
def delete(request: PlantRequest, worksheet: Worksheet) -> HttpResponse:
    services.delete_worksheet(worksheet, user=request.user)
    messages.success(request, _("Deleted %(name)s.") % {"name": worksheet.name})
    return redirect("fmea:list", worksheet.plant.slug)


@worksheet_view()
def scales(request: PlantRequest, worksheet: Worksheet) -> HttpResponse:
    form = ScalesForm(request.POST or None, scales=worksheet.scales, version=worksheet.version)
    if form.is_valid():
        version = form.cleaned_data["version"]
        # The rows of a form that was drawn for other terms say nothing about renaming today's.
        renamed = form.renamed if request.POST.get("drawn_for") == str(worksheet.version) else {}
        with form.reporting(worksheet):
            services.set_scales(
                worksheet, user=request.user, scales=form.scales, version=version, renamed=renamed
            )
            messages.success(request, _("Saved. The ranking now uses these scales."))
            return go(worksheet, "scales")
    return show(
        request, worksheet, "scales", form=form, drawn_for=request.POST.get("drawn_for", worksheet.version)
    )


@worksheet_view()
@require_POST
def reset_scales(request: PlantRequest, worksheet: Worksheet) -> HttpResponse:
    usual = with_default_terms(worksheet.scales, 5 if request.POST.get("rating_max") == "5" else 10)
    try:
        services.set_scales(worksheet, user=request.user, scales=usual, version=None)
        messages.success(request, _("The scales are now the default ones. No rating was converted."))
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    return go(worksheet, "scales")
