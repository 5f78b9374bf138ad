from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant, Role
from apps.equipment.models import Component
from apps.experts.selectors import Verdict, verdicts_for
from apps.history.analysis.basis import Bases, Basis, asked_basis
from apps.history.analysis.refresh import analysis_status
from apps.history.analysis.selectors import current_assessments
from apps.intervals import inputs, selectors, services
from apps.intervals.answer import headline
from apps.intervals.charts import charts_of
from apps.intervals.forms import StudyForm
from apps.intervals.models import Study
from apps.intervals.report import Report
from apps.intervals.sensitivity import sensitivity_of
from apps.runs.models import Run
from apps.web.downloads import table_download
from apps.web.lists import paginate
from apps.web.typed import Typed, add_errors

_CANDIDATES_PER_PAGE = 200


def _study(plant: Plant, pk: int) -> Study:
    rows = Study.objects.select_related("plant", "run", "component__asset_class")
    return get_object_or_404(rows, plant=plant, pk=pk)


@plant_view()
def study_list(request: PlantRequest, plant: Plant) -> HttpResponse:
    page = paginate(request, selectors.studies_with_answers(plant))
    bases = Bases(plant, [study.component for study in page if study.component])
    panels, rows = verdicts_for(plant, "interval"), []
    for study in page:
        answer = {key: getattr(study, f"answer_{key}") for key in selectors.ANSWER_KEYS}
        basis = bases.of(study.component, study.unit) if study.component else None
        rows.append(
            {
                "study": study,
                "answer": headline(study.run, answer) if study.run.state == Run.State.DONE else "",
                "out_of_date": selectors.changes_since(study, basis)
                or selectors.has_new_answers(study, panels),
            }
        )
    context = {"page": page, "rows": rows, "waiting": any(study.run.is_active for study in page)}
    analysed = Component.objects.filter(pk__in=current_assessments(plant).values("component"))
    context["components"] = analysed.select_related("asset_class").order_by("asset_class__key", "key")
    if verdict := _asked_panel(request, panels):
        context["panel"] = verdict.panel
    return render(request, "intervals/list.html", context)


def _asked_panel(request: PlantRequest, panels: dict[int, Verdict]) -> Verdict | None:
    return next((each for pk, each in panels.items() if str(pk) == request.GET.get("panel")), None)


@plant_view(read=Role.ENGINEER)
def new(request: PlantRequest, plant: Plant) -> HttpResponse:
    source, wanted = request.GET.get("source"), request.GET.get("component")
    if wanted is None:
        return _form(
            request, plant, inputs.typed_example() if source == "example" else inputs.typed_defaults()
        )
    basis = asked_basis(plant, wanted, request.GET.get("clock"))
    return _form(request, plant, selectors.typed_for(basis, use_fit=source != "typed"), basis)


@plant_view(read=Role.ENGINEER)
def change(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    study = _study(plant, pk)
    basis = selectors.basis_under(study)
    return _form(request, plant, services.typed_today(study, basis), basis, earlier=study)


def _form(
    request: PlantRequest,
    plant: Plant,
    initial: Typed,
    basis: Basis | None = None,
    earlier: Study | None = None,
) -> HttpResponse:
    data, panels = request.POST if request.method == "POST" else None, verdicts_for(plant, "interval")
    if verdict := _asked_panel(request, panels):
        initial = {**initial, **inputs.typed_panel(verdict.panel.pk)}
    form = StudyForm(
        data, initial=initial, basis=basis, currency=services.currency_of(plant, initial), panels=panels
    )
    if form.is_bound:
        try:
            if form.is_valid():
                return redirect(
                    services.submit_study(plant=plant, user=request.user, typed=form.typed(), basis=basis)
                )
            # So that all errors show at once.
            services.read_input(form.typed(), basis, services.chosen_panel(plant, form.typed()))
        except ValidationError as error:
            add_errors(form, error)
    context: dict[str, Any] = {"form": form, "basis": basis, "earlier": earlier}
    if basis and not form.is_bound:
        context["analysis"] = analysis_status(plant, request.user)
    return render(request, "intervals/form.html", context)


@plant_view()
def detail(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    study = _study(plant, pk)
    basis = selectors.basis_under(study)
    context: dict[str, Any] = {"study": study, "basis": basis}
    if "panel" in study.run.origins:
        panels = verdicts_for(plant, "interval")
        context |= {
            "verdict": selectors.panel_under(study, panels),
            "new_answers": selectors.has_new_answers(study, panels),
        }
    if basis:
        context |= {
            "changes": selectors.changes_since(study, basis),
            "analysis": analysis_status(plant, request.user),
        }
    return _result(request, study.run, context)


@plant_view()
def run_detail(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    """Any interval run: one from the API, an earlier run of a study, or a deleted study's."""
    if study := Study.objects.filter(plant=plant, run=pk).first():
        return redirect(study)
    return _result(request, get_object_or_404(Run, plant=plant, kind="interval", pk=pk), {})


def _result(request: PlantRequest, run: Run, context: dict[str, Any]) -> HttpResponse:
    if run.state == Run.State.DONE:
        report = Report(run)
        page = paginate(request, report.result["candidates"], size=_CANDIDATES_PER_PAGE)
        context |= {
            "report": report,
            "charts": charts_of(report),
            "sensitivity": sensitivity_of(report),
            "page": page,
            "candidates": [report.candidate(row) for row in page],
        }
    return render(request, "intervals/study.html", context | {"run": run})


@plant_view()
def candidates(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, plant=plant, kind="interval", state=Run.State.DONE, pk=pk)
    headers, rows = Report(run).export()
    return table_download(request, name=f"{run.title} candidates", headers=headers, rows=rows)


@plant_view()
@require_POST
def run_again(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    study = _study(plant, pk)
    try:
        services.run_again(study, user=request.user)
    except ValidationError:
        messages.warning(request, _("The study cannot run again as it is. Check its figures first."))
        return redirect("intervals:change", plant.slug, study.pk)
    return redirect(study)


@plant_view()
@require_POST
def delete(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    services.delete_study(_study(plant, pk), user=request.user)
    messages.success(request, _("The study is deleted. Its runs are kept."))
    return redirect("intervals:list", plant.slug)
