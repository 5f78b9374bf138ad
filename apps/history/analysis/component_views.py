"""One component: how it fails, and when to replace it."""

from collections.abc import Iterator
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant
from apps.equipment.models import Clock, Component, PMTask
from apps.equipment.selectors import current_task
from apps.equipment.services import find_assets, set_costs
from apps.history.analysis import charts, exports, wording
from apps.history.analysis.forms import CostForm, ShapeForm
from apps.history.analysis.models import Assessment, Life
from apps.history.analysis.refresh import analysis_status
from apps.history.analysis.responses import refuse_stale_export
from apps.history.analysis.selectors import current_assessments
from apps.history.analysis.trials import has_same_costs, lives_of, start_trial, trials
from apps.records import ENDINGS, LIFE_LAYOUTS, withhold
from apps.records.modes import MODES
from apps.web.downloads import table_download
from apps.web.figures import amount
from apps.web.lists import paginate

_LIVES_PER_PAGE = 25
_MOST_ASSETS = 15
_ONE_UNIT = {
    "days": gettext_lazy("day"),
    "hours": gettext_lazy("running hour"),
    "cycles": gettext_lazy("cycle"),
    "km": gettext_lazy("km"),
}


def _assessments(request: PlantRequest, part: Component) -> tuple[Assessment | None, list[Assessment]]:
    """The one on the wanted clock, else on the leading one; and the others."""
    rows = current_assessments(part.plant).filter(component=part).select_related("plant").defer(None)
    wanted = request.GET.get("clock")
    found = sorted(
        rows, key=lambda row: (row.clock != wanted, row.secondary, row.clock != Clock.DAYS, -row.failures)
    )
    return (found[0], found[1:]) if found else (None, [])


@plant_view()
def component(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    part = get_object_or_404(Component.objects.select_related("asset_class", "plant"), plant=plant, pk=pk)
    status = analysis_status(plant)
    assessment, others = _assessments(request, part)
    action = request.POST.get("action")
    costs = {"cost_failure": part.cost_failure, "cost_preventive": part.cost_preventive}
    cost_form = CostForm(request.POST if action == "costs" else None, initial=costs, currency=plant.currency)
    shape_form = ShapeForm(request.POST if action == "shape" else None)
    try:
        if cost_form.is_valid():
            set_costs(
                plant=plant, user=request.user, components=[part], overwrite=True, **cost_form.cleaned_data
            )
            messages.success(request, _("The costs are saved."))
            return redirect(request.get_full_path())
        if shape_form.is_valid() and assessment:
            run = start_trial(assessment, user=request.user, shape=shape_form.cleaned_data["shape"])
            return redirect("history:trial", plant.slug, run.pk)
    except ValidationError as error:
        (cost_form if action == "costs" else shape_form).add_error(None, error)

    context: dict[str, Any] = {"status": status, "component": part, "assessment": assessment}
    if assessment:
        result, task = assessment.result | assessment.charts, current_task(part)
        lives = lives_of(assessment)
        context |= _figures(plant, result, assessment.clock, task, lives, assessment.get_absolute_url())
        page = paginate(
            request,
            lives.select_related("asset", "opened_by", "closed_by", "ready_life__source").defer(
                "ready_life__source__survey", "ready_life__source__summary"
            ),
            size=_LIVES_PER_PAGE,
        )
        context |= {
            "others": others,
            "cautions": [*context["cautions"], *_pooling(part, lives)],
            "notes": result["notes"],
            "modes": [(mode, MODES.get(mode["mode"])) for mode in result.get("modes", ())],
            "layouts": LIFE_LAYOUTS,
            "entered_late": lives.filter(entry__gt=0).exists(),
            "cumulative_chart": charts.cumulative_chart(result.get("recurrence"), unit=context["unit"]),
            "decision": wording.decision(result, unit=context["unit"], has_costs=assessment.has_costs),
            "against_today": wording.against_today(result, task, clock=assessment.clock),
            "cost_form": cost_form,
            "shape_form": shape_form,
            "trials": trials(plant).filter(origins__component_id=part.pk).only("title", "created_at")[:5],
            "page": page,
            "lives": [(life, ENDINGS.get(life.ended, life.ended)) for life in page],
            **_failures_by_asset(plant, result["failures_by_asset"]),
        }
    return render(request, "history/analysis/component.html", context)


def _pooling(part: Component, lives: QuerySet[Life]) -> list[str]:
    if part.asset_class_id:
        return []
    assets = lives.filter(ready_life=None).order_by().values("asset").distinct().count()
    text = _(
        "These lives come from %(n)s assets that have no class, and are pooled as if the assets were alike."
    )
    return [text % {"n": amount(assets)}] if assets > 1 else []


def _failures_by_asset(plant: Plant, failures: dict[str, int]) -> dict[str, Any]:
    # PostgreSQL does not keep the order of a JSON object's keys.
    ranked = sorted(failures.items(), key=lambda pair: (-pair[1], pair[0]))
    assets = find_assets(plant, [number for number, _count in ranked[:_MOST_ASSETS]])
    return {
        "by_asset": [(number, assets.get(number), count) for number, count in ranked[:_MOST_ASSETS]],
        "more_assets": len(ranked[_MOST_ASSETS:]),
    }


def _figures(
    plant: Plant, result: dict[str, Any], clock: str, task: PMTask | None, lives: QuerySet[Life], url: str
) -> dict[str, Any]:
    """What `_costs.html` and `_fits.html` show. `url` is the page that lists `lives`."""
    unit, one_unit = str(Clock(clock).label), str(_ONE_UNIT.get(clock, clock))
    rate_unit = _("%(currency)s per %(unit)s") % {"currency": plant.currency, "unit": one_unit}
    today = task.interval if task and task.clock == clock else None
    rows = [point["index"] for point in result["plot"]["points"]] if result.get("plot") else []
    fits = [(name, charts.FAMILIES[name], fit) for name, fit in result["fits"].items() if fit]
    return {
        "result": result,
        "unit": unit,
        "one_unit": one_unit,
        "rate_unit": rate_unit,
        "task": task,
        "cautions": result["warnings"],
        "wears_out": wording.shows_wear_out(result),
        "cost_chart": charts.cost_chart(result, unit=unit, rate_unit=rate_unit, today=today),
        "probability_chart": charts.probability_chart(
            result, unit=unit, origins=dict(_origins(plant, lives, rows, url))
        ),
        "family_charts": charts.family_charts(result, unit=unit, one_unit=one_unit),
        "fits": sorted(fits, key=lambda row: row[2]["aic"]),
    }


def _origins(
    plant: Plant, lives: QuerySet[Life], rows: list[int], url: str
) -> Iterator[tuple[int, tuple[str, str]]]:
    """For each plotted row, the URL and the name of what it came from."""
    columns = ("closed_by__first_order", "closed_by__place", "asset__number", "ended_on")
    found = lives.values_list("row", *columns, "ready_life__source__name", "ready_life__line")
    for start in range(0, len(rows), 900):
        for row, order, place, asset, day, file, line in found.filter(row__in=rows[start : start + 900]):
            if order:
                yield (
                    row,
                    (reverse("history:order_event", args=[plant.slug, order, place]), f"{asset}, {day}"),
                )
            else:
                listed = f"{url}{'&' if '?' in url else '?'}page={row // _LIVES_PER_PAGE + 1}#life-{row}"
                yield row, (listed, _("%(file)s, line %(line)s") % {"file": file, "line": line})


@plant_view()
def trial(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    run = get_object_or_404(trials(plant), pk=pk)
    origins, clock = run.origins, run.input["unit"]
    part = Component.objects.filter(plant=plant, pk=origins["component_id"]).first()
    status = analysis_status(plant)
    context: dict[str, Any] = {"run": run, "component": part}
    if run.result:
        # Once the analysis is replaced these lives are gone, and the points lead nowhere.
        same = {"analysis": origins["analysis_id"], "component": origins["component_id"]}
        lives = Life.objects.filter(plant=plant, clock=clock, **same)
        url = f"{reverse('history:component', args=[plant.slug, origins['component_id']])}?clock={clock}"
        result, checks = run.result | {"advice": dict(run.result["advice"])}, origins.get("checks", [])
        withhold(result, checks)  # What overturns the data's verdict overturns this one too.
        said = [check["message"] for check in checks if check["code"] != "few-failures"]
        said = [message for message in said if message != result["advice"]["reason"]]
        result["warnings"] = [*said, *result["warnings"], *origins["cautions"]]
        context |= _figures(plant, result, clock, current_task(part) if part else None, lives, url)
        has_costs = run.input.keys() >= {"cost_failure", "cost_preventive"}
        context["decision"] = wording.decision(result, unit=context["unit"], has_costs=has_costs)
        context |= {"has_costs": has_costs, "lives_gone": not lives.exists()}
        context["outdated"] = (
            context["lives_gone"] or not status.fresh or part is None or not has_same_costs(run, part)
        )
    return render(request, "history/analysis/trial.html", context)


@plant_view()
def export_lives(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    """The age's header is its clock, which is how the import and `maintsite analyze` learn the unit."""
    part = get_object_or_404(Component, plant=plant, pk=pk)
    page = reverse("history:component", args=[plant.slug, part.pk])
    if refusal := refuse_stale_export(request, plant, page=page):
        return refusal
    assessment, _others = _assessments(request, part)
    if assessment is None:
        raise Http404
    name = f"{plant.slug}-{part.name}-lives"
    if "for" in request.GET:
        return exports.for_program(request, lives_of(assessment), name=name)
    lives = [life for _name, _clock, life in exports.named_lives(lives_of(assessment))]
    headers = ["group", assessment.clock, "failed", "entry", "count", "asset", "mode", "position", "ended"]
    extra = ["last_good"] if any(life.last_good is not None for life in lives) else []
    columns = ["age", *headers[2:], *extra]
    rows = [[part.name, *(getattr(life, column) for column in columns)] for life in lives]
    return table_download(request, name=name, headers=headers + extra, rows=rows)


@plant_view()
def export_all_lives(request: PlantRequest, plant: Plant) -> HttpResponse:
    if refusal := refuse_stale_export(request, plant, page=reverse("history:advice", args=[plant.slug])):
        return refusal
    return exports.for_program(request, exports.fitted_lives(plant), name=f"{plant.slug}-lives")
