"""The plant's advice: every component's verdict."""

from dataclasses import dataclass
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_POST

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant
from apps.equipment.models import PMTask
from apps.equipment.names import name_key
from apps.equipment.selectors import current_tasks
from apps.history.analysis.filters import AdviceFilter
from apps.history.analysis.models import Assessment, Verdict
from apps.history.analysis.quality import grounds
from apps.history.analysis.refresh import analysis_status, try_again
from apps.history.analysis.responses import go_back, refuse_stale_export
from apps.history.analysis.selectors import kept_assessments
from apps.history.analysis.wording import plant_sentence, shows_wear_out
from apps.records import LIFE_LAYOUTS
from apps.web.downloads import table_download
from apps.web.lists import paginate

_EXPORT = (
    "class, component, clock, verdict, cheapest_age, saving, failures, suspensions, shape, shape_lower, "
    "shape_upper, scale, break_even_ratio, yearly_rate, current_interval, current_clock, cost_failure, "
    "cost_preventive, currency, reason, cautions"
)


@dataclass(frozen=True)
class Row:
    assessment: Assessment
    task: PMTask | None

    @property
    def wears_out(self) -> bool:
        return shows_wear_out(self.assessment.result)

    @property
    def urgency(self) -> tuple[Any, ...]:
        """First what calls for a change, then what wants only costs or more failures, then the rest."""
        found = self.assessment
        if found.verdict == Verdict.REPLACE:
            step = 0
        elif found.verdict == Verdict.RUN_TO_FAILURE:
            step = 1 if self.task and self.task.interval else 3
        else:
            step = 2 if self.wears_out else 4 if found.result["fits"]["weibull"] else 5
        return (
            found.secondary,
            step,
            -(found.result["advice"]["saving"] or 0),
            -found.failures,
            found.result["name"].casefold(),
        )

    def matches(self, *, q: str, verdict: str, show: str) -> bool:
        found = self.assessment
        shown = {
            "": True,
            "fitted": bool(found.result["fits"]["weibull"]),
            "wear-out": self.wears_out,
            "no-costs": not found.has_costs,
        }
        named = not q or name_key(q) in name_key(found.result["name"])
        return shown[show] and verdict in ("", found.verdict) and named


def _rows(plant: Plant) -> list[Row]:
    tasks = current_tasks(plant)
    found = kept_assessments(plant)
    return sorted((Row(row, tasks.get(row.component_id)) for row in found), key=lambda row: row.urgency)


def _narrowed(rows: list[Row], form: AdviceFilter) -> list[Row]:
    return [row for row in rows if row.matches(**form.cleaned_data)] if form.is_valid() else []


@plant_view()
def advice(request: PlantRequest, plant: Plant) -> HttpResponse:
    status = analysis_status(plant)
    rows, form = _rows(plant), AdviceFilter(request.GET)
    leading = [row.assessment for row in rows if not row.assessment.secondary]
    context = {
        "status": status,
        "form": form,
        "layouts": LIFE_LAYOUTS,
        "page": paginate(request, _narrowed(rows, form)),
        "sentence": plant_sentence(row.verdict for row in leading) if rows else "",
        "lacking_costs": sum(not row.has_costs for row in leading),
        "grounds": grounds(plant, status.analysis) if status.analysis else [],
    }
    return render(request, "history/analysis/advice.html", context)


@plant_view()
def export(request: PlantRequest, plant: Plant) -> HttpResponse:
    if refusal := refuse_stale_export(request, plant, page=reverse("history:advice", args=[plant.slug])):
        return refusal
    rows = _narrowed(_rows(plant), AdviceFilter(request.GET))
    cells = [_cells(row, plant) for row in rows]
    return table_download(request, name=f"{plant.slug}-advice", headers=_EXPORT.split(", "), rows=cells)


def _cells(row: Row, plant: Plant) -> list[Any]:
    found, task = row.assessment, row.task
    result = found.result
    advised, weibull = result["advice"], result["fits"]["weibull"]
    fit = [weibull["shape"], *weibull["shape_bounds"], weibull["scale"]] if weibull else [None] * 4
    return [
        *(result["class"], result["component"], found.clock, found.verdict, found.age, advised["saving"]),
        *(found.failures, found.suspensions, *fit, advised["break_even_ratio"], result["yearly_rate"]),
        *((task.interval, task.clock) if task and task.interval else (None, None)),
        *(found.cost_failure, found.cost_preventive, plant.currency, advised["reason"]),
        " ".join([*result["warnings"], *result["notes"]]),
    ]


@plant_view()
@require_POST
def analyse(request: PlantRequest, plant: Plant) -> HttpResponse:
    try_again(plant, request.user)
    return go_back(request, otherwise=reverse("history:advice", args=[plant.slug]))
