from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant, Role
from apps.equipment.models import Clock
from apps.history.analysis.basis import Bases, Basis, asked_basis
from apps.history.analysis.refresh import analysis_status
from apps.policies import charts, inputs, selectors, services
from apps.policies.forms import StudyForm
from apps.policies.models import PolicyStudy
from apps.policies.report import Report, headline
from apps.policies.vocabulary import rule_of, rule_words
from apps.policies.workbook import sheets
from apps.runs.models import Run
from apps.web.downloads import workbook_download
from apps.web.lists import paginate
from apps.web.typed import Typed, add_errors

_CELLS_PER_PAGE = 200


def find_study(plant: Plant, pk: int) -> PolicyStudy:
    rows = PolicyStudy.objects.select_related("plant", "run", "component__asset_class")
    return get_object_or_404(rows, plant=plant, pk=pk)


@plant_view()
def study_list(request: PlantRequest, plant: Plant) -> HttpResponse:
    page = paginate(request, selectors.studies_with_summaries(plant))
    bases = Bases(plant, [study.component for study in page if study.component])
    adopted_runs, rows = selectors.adopted_runs(plant), []
    for study in page:
        basis = bases.of(study.component, study.unit) if study.component else None
        adopted = study.run_id in adopted_runs
        changes = selectors.changes_since(study, basis, adopted=adopted)
        answer = headline(study.run, study.summary) if study.summary else ""
        rows.append({"study": study, "answer": answer, "adopted": adopted, "out_of_date": bool(changes)})
    context = {
        "page": page,
        "rows": rows,
        "waiting": any(study.run.is_active for study in page),
        "fitted": selectors.fitted_components(plant),
    }
    return render(request, "policies/list.html", context)


@plant_view(read=Role.ENGINEER)
def new(request: PlantRequest, plant: Plant) -> HttpResponse:
    source, wanted = request.GET.get("source"), request.GET.get("component")
    if wanted is None:
        return _form(
            request, plant, inputs.typed_example() if source == "example" else inputs.typed_defaults()
        )
    basis = asked_basis(plant, wanted, request.GET.get("clock"))
    return _form(request, plant, inputs.typed_for(basis, use_fit=source != "typed"), basis)


@plant_view(read=Role.ENGINEER)
def change(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    study = find_study(plant, pk)
    basis = selectors.basis_under(study)
    return _form(request, plant, services.typed_today(study, basis), basis, earlier=study)


def _form(
    request: PlantRequest,
    plant: Plant,
    initial: Typed,
    basis: Basis | None = None,
    earlier: PolicyStudy | None = None,
) -> HttpResponse:
    data = request.POST if request.method == "POST" else None
    form = StudyForm(data, initial=initial, basis=basis, currency=services.currency_of(plant, initial))
    if form.is_bound:
        try:
            if form.is_valid():
                typed = form.typed()
                return redirect(
                    services.submit_study(plant=plant, user=request.user, typed=typed, basis=basis)
                )
            inputs.read_input(form.typed(), basis)  # So that all errors show at once.
        except ValidationError as error:
            add_errors(form, error)
    status = analysis_status(plant, request.user) if basis and not form.is_bound else None
    context = {"form": form, "basis": basis, "earlier": earlier, "analysis": status}
    return render(request, "policies/form.html", context)


@plant_view()
def detail(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    study = find_study(plant, pk)
    context: dict[str, Any] = {"study": study}
    if basis := selectors.basis_under(study):
        adopted = study.run_id in selectors.adopted_runs(plant)
        context |= {
            "basis": basis,
            "adopted": adopted,
            "adopted_rule": rule_words(rule_of(basis.task), basis.task.clock) if basis.task else "",
            "adoptable": study.unit in Clock.values,
            "changes": selectors.changes_since(study, basis, adopted=adopted),
            "analysis": analysis_status(plant, request.user),
        }
    return _result(request, study.run, context)


@plant_view()
def run_detail(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    """Any run of the kind: one from the API, an earlier run of a study, or a deleted study's."""
    if study := PolicyStudy.objects.filter(plant=plant, run=pk).first():
        return redirect(study)
    return _result(request, get_object_or_404(Run, plant=plant, kind="policies", pk=pk), {})


def _result(request: PlantRequest, run: Run, context: dict[str, Any]) -> HttpResponse:
    if run.state == Run.State.DONE:
        report = Report(run)
        page = paginate(request, report.result["grid"], size=_CELLS_PER_PAGE)
        context |= {
            "report": report,
            "curves": charts.cost_curves(report),
            "heat_map": charts.heat_map(report),
            "time_line": charts.time_line(report),
            "page": page,
            "cells": [report.cell(cell) for cell in page],
        }
    return render(request, "policies/study.html", context | {"run": run})


@plant_view()
def export(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, plant=plant, kind="policies", state=Run.State.DONE, pk=pk)
    return workbook_download(sheets(Report(run)), name=run.title)


@plant_view()
@require_POST
def run_again(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    study = find_study(plant, pk)
    try:
        services.run_again(study, user=request.user)
    except ValidationError:
        messages.warning(request, _("The study cannot run again as it is. Check its figures first."))
        return redirect("policies:change", plant.slug, study.pk)
    return redirect(study)


@plant_view()
@require_POST
def delete(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    services.delete_study(find_study(plant, pk), user=request.user)
    messages.success(request, _("The study is deleted. Its runs are kept."))
    return redirect("policies:list", plant.slug)
