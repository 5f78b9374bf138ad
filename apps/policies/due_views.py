"""Adopting a rule, and the due list that follows from it."""

from collections import Counter
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant, Role
from apps.equipment.checks import today
from apps.equipment.models import Clock, Component, PMTask
from apps.history.analysis.refresh import analysis_status
from apps.policies import due_list, selectors, services
from apps.policies.due import Status
from apps.policies.forms import DueFilter, RuleForm
from apps.policies.report import Report
from apps.policies.views import find_study
from apps.policies.vocabulary import rule_of, rule_words
from apps.runs.models import Run
from apps.web.lists import paginate
from apps.web.typed import add_errors, as_text


@plant_view(read=Role.ENGINEER)
def adopt(request: PlantRequest, plant: Plant, pk: int, rule: str) -> HttpResponse:
    """One of a study's rules."""
    study = find_study(plant, pk)
    basis = selectors.basis_under(study)
    if basis is None or study.run.state != Run.State.DONE or study.unit not in Clock.values:
        raise Http404
    report = Report(study.run)
    if (chosen := report.rule(rule)) is None:
        raise Http404
    if chosen["policy"] == "skip" and not chosen["skip_window"]:
        chosen = chosen | {"policy": "block"}
    adopted = study.run_id in selectors.adopted_runs(plant)
    context = {
        "study": study,
        "report": report,
        "changes": selectors.changes_since(study, basis, adopted=adopted),
    }
    return _rule_form(request, basis.component, chosen | {"clock": study.unit}, context, study.run)


@plant_view(read=Role.ENGINEER)
def change_rule(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    component = get_object_or_404(Component.objects.select_related("asset_class"), plant=plant, pk=pk)
    return _rule_form(request, component, None, {}, None)


def _rule_form(
    request: PlantRequest,
    component: Component,
    rule: dict[str, Any] | None,
    context: dict[str, Any],
    run: Run | None,
) -> HttpResponse:
    plant = component.plant
    versions = due_list.task_versions(plant, component.pk).get(component.pk)
    task = versions[0] if versions else None
    rule = rule or (rule_of(task) | {"clock": task.clock} if task else {})
    initial = {name: rule.get(name) for name in ("policy", "clock")}
    initial |= {name: as_text(rule.get(name) or None) for name in ("interval", "skip_window")}
    if versions and task and task.interval == rule.get("interval"):
        initial["first_date"] = due_list.calendar_start(versions)[1]
    form = RuleForm(request.POST if request.method == "POST" else None, initial=initial)
    form.fields["clock"].disabled = run is not None
    if form.is_valid():
        try:
            services.adopt(component=component, user=request.user, run=run, **form.cleaned_data)
        except ValidationError as error:
            add_errors(form, error)
        else:
            messages.success(
                request, _("The rule is now the PM task of “%s”. Set it up in your CMMS too.") % component
            )
            return redirect(f"{reverse('policies:due', args=[plant.slug])}?component={component.pk}")
    context |= {"form": form, "component": component, "task": task, "today_words": _words(task)}
    return render(request, "policies/rule.html", context)


def _words(task: PMTask | None) -> str:
    return rule_words(rule_of(task), task.clock) if task else ""


def _filtered(request: PlantRequest, plant: Plant) -> tuple[DueFilter, list[due_list.DueRow], Counter[str]]:
    """The rows asked for, and the count of each status before any is filtered out."""
    components = Component.objects.filter(plant=plant).select_related("asset_class")
    form = DueFilter(request.GET, components=components.order_by("asset_class__key", "key"))
    if not form.is_valid():
        return form, [], Counter()
    component, status = form.cleaned_data["component"], form.cleaned_data["status"]
    rows = due_list.kept_due_list(plant, component.pk if component else None)
    counts = Counter(str(row.next.status) for row in rows)
    return form, [row for row in rows if status in ("", row.next.status)], counts


@plant_view()
def due(request: PlantRequest, plant: Plant) -> HttpResponse:
    analysis = analysis_status(plant, request.user)
    form, rows, counts = _filtered(request, plant)
    context = {
        "analysis": analysis,
        "form": form,
        "page": paginate(request, rows),
        "counts": {status: counts[status] for status in Status.values} if counts else None,
        "today": today(plant),
        "last_order": due_list.last_order_date(plant),
    }
    if component := form.cleaned_data.get("component"):
        task = next(iter(due_list.task_versions(plant, component.pk).get(component.pk, ())), None)
        context |= {"component": component, "task": task, "rule": _words(task)}
    return render(request, "policies/due.html", context)


@plant_view()
def due_calendar(request: PlantRequest, plant: Plant) -> HttpResponse:
    form, rows, _counts = _filtered(request, plant)
    if form.errors:
        raise Http404
    return due_list.as_calendar(plant, rows)
