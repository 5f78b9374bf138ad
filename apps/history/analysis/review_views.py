"""The review queue and the data-quality page."""

import re
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant
from apps.equipment.models import Component
from apps.history.analysis import decisions, queue
from apps.history.analysis.models import Event, Verdict
from apps.history.analysis.quality import grounds, limits
from apps.history.analysis.refresh import analysis_status
from apps.history.analysis.selectors import kept_assessments
from apps.web.lists import paginate

_MARK = re.compile(r"([0-9]{1,18})-([0-9]{1,4})-[0-9]+")


class DecisionForm(forms.Form):
    prefix = "decide"

    action = forms.ChoiceField(
        label=_("Decision"), choices=[(name, label) for name, (label, _key) in decisions.ACTIONS.items()]
    )
    reason = forms.CharField(label=_("How do you know?"), max_length=500)


class QueueFilter(forms.Form):
    doubt = forms.ChoiceField(
        label=_("Doubt"),
        choices=[("", _("Any")), *((name, words) for name, (words, _action) in queue.DOUBTS.items())],
        required=False,
    )

    def __init__(self, data: Any, *, plant: Plant) -> None:
        super().__init__(data)
        parts = Component.objects.filter(plant=plant).select_related("asset_class")
        self.fields["component"] = forms.ModelChoiceField(
            parts, label=_("Component"), empty_label=_("Any"), required=False
        )


def decide_posted(request: PlantRequest, plant: Plant, form: DecisionForm) -> bool:
    """Carry out the form's decision on the posted events. If that cannot be done, the form says why."""
    if not form.is_valid():
        return False
    try:
        events = _chosen(plant, request.POST.getlist("event"))
        decisions.decide(plant=plant, user=request.user, events=events, **form.cleaned_data)
    except ValidationError as error:
        form.add_error(None, error)
        return False
    done = ngettext("%(action)s: %(n)s event.", "%(action)s: %(n)s events.", len(events))
    messages.success(
        request, done % {"action": decisions.ACTIONS[form.cleaned_data["action"]][0], "n": len(events)}
    )
    return True


def _chosen(plant: Plant, marks: list[str]) -> list[Event]:
    if not 0 < len(marks) <= decisions.MOST_EVENTS:
        raise ValidationError(gettext("Choose from 1 to %(n)s events.") % {"n": decisions.MOST_EVENTS})
    addresses = [(int(found[1]), int(found[2])) for mark in marks if (found := _MARK.fullmatch(mark))]
    known = {event.mark: event for event in queue.events_at(plant, addresses).values()}
    if not known.keys() >= set(marks):
        raise ValidationError(gettext("An event has changed meanwhile. Check its orders and try again."))
    return [known[mark] for mark in dict.fromkeys(marks)]


def decision_context(request: PlantRequest, plant: Plant, form: DecisionForm) -> dict[str, Any]:
    """For `_decide.html`, `_choose.html` and `_last_step.html`."""
    return {
        "decision": form,
        "actions": decisions.ACTIONS,
        "chosen": set(request.POST.getlist("event")),
        "last_step": decisions.last_step(plant, request.user),
    }


@plant_view()
def review_queue(request: PlantRequest, plant: Plant) -> HttpResponse:
    decision = DecisionForm(request.POST if request.method == "POST" else None)
    if decide_posted(request, plant, decision):
        return redirect(request.get_full_path())
    status, form = analysis_status(plant), QueueFilter(request.GET, plant=plant)
    cases = queue.open_cases(plant, **form.cleaned_data) if form.is_valid() else []
    page = paginate(request, cases)
    context = {
        "status": status,
        "form": form,
        "page": page,
        "rows": [
            (row, decisions.ACTIONS.get(row.suggestion)) for row in queue.with_events(plant, list(page))
        ],
        "decisive": sum(bool(case["outcome"]) for case in cases),
    }
    return render(
        request, "history/analysis/queue.html", context | decision_context(request, plant, decision)
    )


@plant_view()
def quality(request: PlantRequest, plant: Plant) -> HttpResponse:
    status = analysis_status(plant)
    rows = [row for row in kept_assessments(plant) if not row.secondary]
    cases, found = queue.open_cases(plant), limits(plant, rows)
    context = {
        "status": status,
        "components": len(rows),
        "decided": sum(row.verdict != Verdict.CANNOT_TELL for row in rows),
        "limits": found,
        "worst": max(
            (limit for limit in found if limit.blocked), key=lambda limit: limit.blocked, default=None
        ),
        "grounds": grounds(plant, status.analysis) if status.analysis else [],
        "cases": len(cases),
        "decisive": sum(bool(case["outcome"]) for case in cases),
        "in_days": sum(row.clock == "days" and bool(row.result["fits"]["weibull"]) for row in rows),
    }
    return render(request, "history/analysis/quality.html", context)
