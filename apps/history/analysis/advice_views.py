"""The plant's advice: every component's verdict."""

from dataclasses import dataclass
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant
from apps.equipment.models import PMTask
from apps.equipment.names import name_key
from apps.equipment.selectors import current_tasks
from apps.history.analysis.filters import AdviceFilter
from apps.history.analysis.models import Analysis, Assessment, Verdict
from apps.history.analysis.refresh import analysis_status, try_again
from apps.history.analysis.responses import go_back, refuse_stale_export
from apps.history.analysis.selectors import current_assessments
from apps.history.analysis.wording import plant_sentence, shows_wear_out
from apps.web.downloads import table_download
from apps.web.figures import amount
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
        return (
            shown[show] and verdict in ("", found.verdict) and name_key(q) in name_key(found.result["name"])
        )


def _rows(plant: Plant) -> list[Row]:
    tasks = current_tasks(plant)
    found = current_assessments(plant).select_related("plant")
    return sorted((Row(row, tasks.get(row.component_id)) for row in found), key=lambda row: row.urgency)


def _narrowed(rows: list[Row], form: AdviceFilter) -> list[Row]:
    return [row for row in rows if row.matches(**form.cleaned_data)] if form.is_valid() else []


@plant_view()
def advice(request: PlantRequest, plant: Plant) -> HttpResponse:
    status = analysis_status(plant)
    rows, form = _rows(plant), AdviceFilter(request.GET)
    context = {
        "status": status,
        "form": form,
        "page": paginate(request, _narrowed(rows, form)),
        "sentence": plant_sentence(row.assessment.verdict for row in rows) if rows else "",
        "lacking_costs": sum(not row.assessment.has_costs for row in rows),
        "grounds": _grounds(plant, status.analysis) if status.analysis else [],
    }
    return render(request, "history/analysis/advice.html", context)


def _grounds(plant: Plant, analysis: Analysis) -> list[dict[str, str]]:
    """What the advice rests on, each with the page on which it can be changed."""

    def ground(text: str, page: str = "", action: str = "") -> dict[str, str]:
        return {"text": text, "url": reverse(page, args=[plant.slug]) if page else "", "action": action}

    summary, found = analysis.summary, []
    for unknown in summary["unknown_types"]:
        count = unknown["orders"]
        text = ngettext(
            "The type “%(word)s” has no meaning yet, so its %(n)s order makes no event.",
            "The type “%(word)s” has no meaning yet, so its %(n)s orders make no event.",
            count,
        )
        if not unknown["word"]:
            text = ngettext(
                "%(n)s order has no type, and makes no event.",
                "%(n)s orders have no type, and make no event.",
                count,
            )
        words = {"word": unknown["word"], "n": amount(count)}
        found.append(ground(text % words, "history:types", _("Say what the types mean")))
    if summary["unmatched"]:
        text = _("No rule matches %(n)s of the %(all)s orders. Those cost %(cost)s %(currency)s.") % {
            "n": amount(summary["unmatched"]),
            "all": amount(summary["orders"]),
            "cost": amount(summary["unmatched_cost"]),
            "currency": plant.currency,
        }
        found.append(ground(text, "history:unmatched", _("See them")))
    if summary["until"] and summary["orders"]:
        text = _("Observation ends on %(until)s, unless the registry ends an asset’s earlier.") % summary
        found.append(ground(text, "history:reading_settings", _("Change the date")))
    remedies = {
        "No class is given": ("equipment:assets", _("Give them classes")),
        "No end of observation": ("history:reading_settings", _("Review this")),
    }
    for warning in analysis.warnings:
        if not warning.startswith("No rule matches"):  # Said above, with the currency.
            remedy = next((page for start, page in remedies.items() if warning.startswith(start)), ())
            found.append(ground(warning, *remedy))
    if excluded := summary["no_event"].get("excluded"):
        text = ngettext("%(n)s order is excluded by hand.", "%(n)s orders are excluded by hand.", excluded)
        found.append(ground(text % {"n": amount(excluded)}, "history:corrections", _("See why")))
    return found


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
