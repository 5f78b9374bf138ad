"""The review's pages: the ranked verdicts, one task, the forecast and the inspection calculators."""

from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant, Role
from apps.equipment.models import Component
from apps.equipment.names import name_key
from apps.history.analysis.responses import go_back
from apps.records.plan_columns import BELIEFS
from apps.records.plan_results import CHANGES
from apps.review.plan import forms, report, selectors, services
from apps.review.plan.models import TaskReview, Verdict
from apps.review.plan.refresh import review_status
from apps.web.downloads import table_download
from apps.web.lists import paginate

_MOST_TASKS_SHOWN = 40


def _filtered(plant: Plant, form: forms.ReviewFilter) -> QuerySet[TaskReview]:
    rows = selectors.task_reviews(plant)
    if not form.is_valid():
        return rows.none()
    if key := name_key(form.cleaned_data["q"]):
        rows = rows.filter(Q(component__key__contains=key) | Q(component__asset_class__key__contains=key))
    if verdict := form.cleaned_data["verdict"]:
        rows = rows.filter(verdict__in=CHANGES if verdict == "change" else [verdict])
    return rows


@plant_view()
def review(request: PlantRequest, plant: Plant) -> HttpResponse:
    status, form = review_status(plant), forms.ReviewFilter(request.GET)
    context = {
        "status": status,
        "form": form,
        "unplanned": selectors.unplanned(plant).count(),
        "last_import": selectors.plan_imports(plant).exclude(imported_at=None).first(),
    }
    if status.review and (summary := status.review.summary)["tasks"]:
        context |= {
            "summary": summary,
            "sentence": report.plant_sentence(summary, plant.currency),
            "counts": [(value, label, summary["verdicts"][value]) for value, label in Verdict.choices],
            "page": paginate(request, _filtered(plant, form)),
        }
    return render(request, "review/plan/review.html", context)


@plant_view()
def forecast(request: PlantRequest, plant: Plant) -> HttpResponse:
    status, form = review_status(plant), forms.ReviewFilter(request.GET)
    rows = _filtered(plant, form).order_by("component__asset_class__key", "component__key", "group")
    context = {
        "status": status,
        "form": form,
        "summary": status.review.summary if status.review else None,
        "page": paginate(request, rows),
        "settings": selectors.review_settings(plant),
    }
    return render(request, "review/plan/forecast.html", context)


@plant_view()
def export(request: PlantRequest, plant: Plant) -> HttpResponse:
    if not review_status(plant).fresh:
        messages.warning(
            request, _("Nothing was exported: the figures were out of date. Export once renewed.")
        )
        return redirect("review:plan", plant.slug)
    rows = _filtered(plant, forms.ReviewFilter(request.GET))
    cells = [report.export_cells(row.result, plant.currency) for row in rows]
    return table_download(request, name=f"{plant.slug}-review", headers=report.EXPORT_HEADERS, rows=cells)


@plant_view()
@require_POST
def again(request: PlantRequest, plant: Plant) -> HttpResponse:
    review_status(plant, request.user, again=True)
    return go_back(request, otherwise=reverse("review:plan", args=[plant.slug]))


def _row(request: PlantRequest, plant: Plant, pk: int) -> tuple[TaskReview | None, list[TaskReview]]:
    """The verdict asked for, and the component's others. A group that is gone gives the first."""
    rows = list(selectors.task_reviews(plant).filter(component=pk).order_by("group"))
    row = next((row for row in rows if str(row.group) == request.GET.get("group")), rows[0] if rows else None)
    return row, [other for other in rows if other is not row]


@plant_view()
def task(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    component = get_object_or_404(Component.objects.select_related("asset_class"), plant=plant, pk=pk)
    context = {"status": review_status(plant), "component": component}
    row, others = _row(request, plant, pk)
    if row:
        result = row.result
        options = [(_("Today"), result["today"])]
        if result["next_step"] != result["advised_interval"]:
            options.append((_("Next step"), result["step"]))
        if row.is_change:
            options.append((_("Advised"), result["advised"]))
        elif result["best_other"]:
            options.append((_("Best other choice"), result["best_other"]))
        tasks = [task for task in services.tasks_of(row) if task.asset or task.number]
        context |= {
            "row": row,
            "result": result,
            "others": others,
            "options": options,
            "sentence": report.task_sentence(row),
            "chart": report.cost_chart(result, plant.currency),
            "tasks": tasks[:_MOST_TASKS_SHOWN],
            "more_tasks": max(len(tasks) - _MOST_TASKS_SHOWN, 0),
        }
    return render(request, "review/plan/task.html", context)


@plant_view(read=Role.ENGINEER)
def assumptions(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    row = _row(request, plant, pk)[0]
    if row is None or not (tasks := services.tasks_of(row)):
        raise Http404
    belief, clock = services.belief_of(row), row.result["clock"]
    initial = {name: getattr(belief, name) for name in BELIEFS}
    if belief.scale_clock != clock:
        initial |= {"scale_low": None, "scale_high": None}
    initial = forms.percentages(initial, "cost_uncertainty")
    initial |= {"limit": tasks[0].limit and f"{tasks[0].limit:.15g}", "limit_reason": tasks[0].limit_reason}
    form = forms.AssumptionsForm(request.POST or None, initial=initial, clock=clock)
    if form.is_valid():
        services.save_assumptions(row, user=request.user, **form.cleaned_data)
        return redirect(row)
    heading = _("Limit and assumptions: %(name)s") % {"name": row.name}
    context = {"form": form, "heading": heading, "cancel": row.get_absolute_url()}
    return render(request, "review/plan/form.html", context)


@plant_view(read=Role.ENGINEER)
def settings(request: PlantRequest, plant: Plant) -> HttpResponse:
    stored, back = selectors.review_settings(plant), reverse("review:forecast", args=[plant.slug])
    values = {name: float(getattr(stored, name)) for name in forms.SettingsForm.base_fields}
    initial = forms.percentages(values, "service_level", "cost_uncertainty")
    form = forms.SettingsForm(request.POST or None, initial=initial)
    if form.is_valid():
        services.save_settings(plant=plant, user=request.user, **form.cleaned_data)
        return redirect(back)
    context = {"form": form, "heading": _("Settings of the review"), "cancel": back}
    return render(request, "review/plan/form.html", context)


@plant_view()
def inspections(request: PlantRequest, plant: Plant) -> HttpResponse:
    """Nothing is stored, so the address holds the case, and any member may use it."""
    context = {}
    for prefix, kind in (("hidden", forms.FailureFindingForm), ("warning", forms.OnConditionForm)):
        asked = any(name.startswith(f"{prefix}-") for name in request.GET)
        context[prefix] = form = kind(request.GET if asked else None, prefix=prefix)
        form.is_valid()
    return render(request, "review/plan/inspections.html", context)
