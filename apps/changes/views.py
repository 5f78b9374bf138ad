from dataclasses import asdict
from typing import Any

from django.contrib import messages
from django.core.exceptions import ObjectDoesNotExist, PermissionDenied, ValidationError
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant, Role
from apps.changes import selectors, services
from apps.changes.forms import AcknowledgementForm, DecisionForm, ProposalForm
from apps.changes.models import Change
from apps.changes.realised import realised
from apps.changes.report import sheet_of
from apps.equipment.checks import today
from apps.history.analysis.refresh import analysis_status
from apps.policies.due_list import last_order_date
from apps.web.downloads import file_download
from apps.web.lists import paginate
from apps.web.typed import add_errors

_DECISIONS = {"approve": services.approve, "reject": services.reject, "withdraw": services.withdraw}


@plant_view()
def change_list(request: PlantRequest, plant: Plant) -> HttpResponse:
    rows, state = selectors.changes_of(plant), request.GET.get("state", "")
    to_load = len(selectors.changes_to_load(plant))
    page = paginate(request, rows.filter(state=state) if state in Change.State.values else rows)
    context = {"page": page, "state": state, "states": Change.State.choices, "to_load": to_load}
    return render(request, "changes/list.html", context)


@plant_view(read=Role.ENGINEER)
def propose(request: PlantRequest, plant: Plant, source: str, pk: int) -> HttpResponse:
    data, option = request.POST if request.method == "POST" else None, request.GET.get("option", "")
    form = ProposalForm(data, initial={"review_on": services.usual_review_date(plant)})
    context: dict[str, Any] = {"form": form}
    try:
        case = services.case_for(plant, source, pk, option)[0]
        context |= {"sheet": sheet_of(asdict(case)), "twin": services.waiting_twin(plant, case, source, pk)}
        if form.is_valid():
            values = {"source": source, "source_id": pk, "option": option, **form.cleaned_data}
            return redirect(services.propose(plant=plant, user=request.user, **values))
    except ObjectDoesNotExist:
        raise Http404 from None
    except ValidationError as error:
        if "sheet" in context:
            add_errors(form, error)
        else:
            context["refusal"] = error.messages[0]
    return render(request, "changes/propose.html", context)


@plant_view()
def detail(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    change = get_object_or_404(selectors.changes_of(plant).select_related("component"), pk=pk)
    action, can_decide = request.POST.get("action", ""), request.member.has_role(Role.APPROVER)
    if action in ("approve", "reject") and not can_decide:
        raise PermissionDenied(_("This needs the role %(role)s.") % {"role": Role.APPROVER.label})
    decision = DecisionForm(request.POST if action in _DECISIONS else None)
    loaded = AcknowledgementForm(request.POST if action == "acknowledge" else None)
    try:
        if decision.is_valid():
            _DECISIONS[action](change, user=request.user, **decision.cleaned_data)
            return redirect(change)
        if loaded.is_valid():
            services.acknowledge(change, user=request.user, **loaded.cleaned_data)
            return redirect(change)
    except services.StateError as error:
        messages.error(request, error.messages[0])
    except ValidationError as error:
        add_errors(decision, error)
    context = {
        "change": change,
        "sheet": sheet_of(change.case),
        "decision": decision,
        "loaded": loaded,
        "can_decide": can_decide,
    }
    if change.state == Change.State.PROPOSED:
        context["obstacle"] = selectors.obstacle(change)
    elif change.records:
        day = str(today(plant))
        context |= {
            "status": analysis_status(plant, request.user),
            "realised": realised(change, last_order_date(plant)),
            "successor": selectors.successor(change),
            "overdue": sum((record["new_due"] or day) < day for record in change.records),
        }
    return render(request, "changes/change.html", context)


@plant_view()
def evidence(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    change = get_object_or_404(Change, plant=plant, pk=pk)
    content = JsonResponse({"case": change.case, "evidence": change.evidence}).content
    return file_download(content, name=f"change-{pk}-evidence.json", content_type="application/json")
