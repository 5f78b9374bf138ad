"""The pages of imports: the list, the upload, a draft, its outcome, and the order types."""

from decimal import Decimal
from pathlib import PurePosixPath
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant, Role
from apps.history.analysis.refresh import analysis_status
from apps.history.intake import services
from apps.history.intake.files import set_aside_table
from apps.history.intake.import_forms import ChoicesForm, MeaningsForm, ReadingForm, UploadForm
from apps.history.intake.mapping import MAX_TYPE_WORDS, ImportMapping
from apps.history.intake.meanings import with_meanings, words_in_use
from apps.history.intake.models import Import, ImportFile
from apps.history.intake.selectors import earlier_imports
from apps.history.intake.survey import Survey
from apps.records.systems import system_of
from apps.web.downloads import file_download, table_download
from apps.web.lists import paginate
from apps.web.problems import Conflict

_ASSETS_SHOWN = 30
_FINISHED = (Import.State.DONE, Import.State.UNDONE)


@plant_view()
def imports(request: PlantRequest, plant: Plant) -> HttpResponse:
    rows = (
        Import.objects.filter(plant=plant).select_related("created_by").defer("survey", "mapping", "headers")
    )
    return render(request, "history/intake/imports.html", {"page": paginate(request, rows)})


@plant_view(read=Role.ENGINEER)
def upload(request: PlantRequest, plant: Plant) -> HttpResponse:
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        file = form.cleaned_data["file"]
        try:
            services.check_size(file.size)
            source = services.upload(
                plant=plant, user=request.user, name=file.name, content=file.read(), wait=False
            )
        except ValidationError as error:
            form.add_error(None, error)
        else:
            return redirect("history:import", plant.slug, source.pk)
    return render(request, "history/intake/upload.html", {"form": form})


@plant_view()
def detail(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    source = get_object_or_404(
        Import.objects.select_related("plant", "created_by", "run"), plant=plant, pk=pk
    )
    if source.is_open and request.member.has_role(Role.ENGINEER):
        try:
            return _draft(request, source)
        except Conflict:  # A second click overtook this one; the page shows what became of the import.
            return redirect("history:import", plant.slug, pk)
    if request.method == "POST":  # A second click on "Import".
        return redirect("history:import", plant.slug, pk)
    context: dict[str, Any] = {"source": source, "summary": source.summary}
    if source.state in _FINISHED:
        context["page"] = paginate(request, source.set_aside.all(), size=20)
        context["reconciliation"] = _reconciliation(source.summary)
        context["costed"] = source.summary.get("cost_total") is not None or any(
            cost for _label, _rows, cost in context["reconciliation"]
        )
        words = with_meanings(plant, source.summary.get("unknown_types", []))
        context["unsaid"] = [word for word in words if word["word"] and not word["meaning"]]
        context["untyped"] = sum(word["count"] for word in words if not word["word"])
    if source.state == Import.State.DONE:
        context["status"] = analysis_status(plant)
    return render(request, "history/intake/import.html", context)


def _reconciliation(summary: dict[str, Any]) -> list[tuple[str, int, Decimal]]:
    """Label, rows and cost of each outcome, and last their sum."""
    labels = {
        "added": _("Added"),
        "changed": _("Changed (a new version)"),
        "already_present": _("Already present"),
        "set_aside": _("Set aside"),
    }
    lines = [
        (label, summary[name], Decimal(summary.get(f"cost_{name}", 0))) for name, label in labels.items()
    ]
    return [*lines, (_("Received"), summary["rows"], sum((cost for *_rest, cost in lines), Decimal(0)))]


def _draft(request: PlantRequest, source: Import) -> HttpResponse:
    plant, mapping = source.plant, ImportMapping(**source.mapping)
    confirming = "confirm" in request.POST
    if source.survey.get("pending"):
        if "again" in request.POST and not (source.run and source.run.is_active):
            services.review_soon(source, mapping, user=request.user)
    elif request.method == "POST":
        wanted = ReadingForm(request.POST, mapping=mapping, survey=Survey(**source.survey)).wanted()
        if not wanted.reads_like(mapping):
            services.review_soon(source, wanted, user=request.user)
            mapping = ImportMapping(**source.mapping)
            if confirming:  # Nobody has seen this reading yet.
                messages.info(request, _("The file is now read as you chose. Check it, then import."))
            confirming = False

    survey = Survey(**source.survey)
    if survey.pending:
        return render(request, "history/intake/reading.html", {"source": source})
    unknown = survey.unknown_assets(plant)
    words = with_meanings(plant, survey.types)
    for word in words:  # After a failed or cancelled attempt, what was said then.
        word["meaning"] = mapping.types.get(word["word"], word["meaning"])
    form = ChoicesForm(
        request.POST if confirming else None,
        initial=_said_before(mapping) | request.POST.dict(),
        mapping=mapping,
        survey=survey,
        words=words,
        new_assets=bool(unknown),
    )
    if form.is_valid() and not survey.obstacle:
        try:
            services.confirm(source, form.applied_to(mapping), user=request.user)
        except ValidationError as error:
            form.show(error)
        else:
            return redirect("history:import", plant.slug, source.pk)
    context = {
        "source": source,
        "survey": survey,
        "system": (system := system_of(survey.headers)) and system.name,
        "used": {role: at is not None for role, at in mapping.columns.items()},
        "reading": ReadingForm(mapping=mapping, survey=survey),
        "form": form,
        "new_assets": len(unknown),
        "shown_assets": unknown[:_ASSETS_SHOWN],
        "twin": earlier_imports(source).first(),
    }
    return render(request, "history/intake/draft.html", context)


def _said_before(mapping: ImportMapping) -> dict[str, str]:
    said = {name: getattr(mapping, name) for name in ("default_type", "asset_class", "component", "clock")}
    said["create_assets"] = "no" if mapping.create_assets is False else ""
    return {name: value for name, value in said.items() if value}


@plant_view()
@require_POST
def discard(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    try:
        services.discard(get_object_or_404(Import, plant=plant, pk=pk))
    except Conflict as conflict:
        messages.error(request, str(conflict))
    else:
        messages.success(request, _("The file is discarded."))
    return redirect("history:imports", plant.slug)


@plant_view()
@require_POST
def undo(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    try:
        services.undo(get_object_or_404(Import, plant=plant, pk=pk), user=request.user)
    except Conflict as conflict:
        messages.error(request, str(conflict))
    return redirect("history:import", plant.slug, pk)


@plant_view()
def original(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    file = get_object_or_404(ImportFile, source__plant=plant, source=pk)
    return file_download(bytes(file.content), name=file.source.name, content_type="application/octet-stream")


@plant_view()
def set_aside(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    source = get_object_or_404(Import, plant=plant, pk=pk, state__in=_FINISHED)
    headers, rows = set_aside_table(source)
    name = f"{PurePosixPath(source.name).stem}-set-aside"
    return table_download(request, name=name, headers=headers, rows=rows)


@plant_view()
def types(request: PlantRequest, plant: Plant) -> HttpResponse:
    words = words_in_use(plant)
    page = paginate(request, words, size=MAX_TYPE_WORDS)
    form = MeaningsForm(request.POST or None, words=page)
    if form.is_valid():
        services.set_meanings(plant=plant, user=request.user, types=form.types())
        messages.success(request, _("The meanings are saved."))
        return redirect("history:types", plant.slug)
    return render(request, "history/intake/types.html", {"form": form, "page": page})
