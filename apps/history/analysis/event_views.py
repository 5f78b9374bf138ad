"""Events: what the orders were taken to mean."""

from collections import defaultdict
from typing import Any

from django.contrib import messages
from django.db.models import Prefetch, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant
from apps.history import stamps
from apps.history.analysis.corrections import exclude_orders
from apps.history.analysis.filters import EventFilter
from apps.history.analysis.forms import ExclusionForm
from apps.history.analysis.models import Correction, Event, EventOrder, Life
from apps.history.analysis.refresh import analysis_status
from apps.history.analysis.responses import refuse_stale_export
from apps.history.analysis.review_views import DecisionForm, decide_posted, decision_context
from apps.history.analysis.selectors import current_events, order_reading
from apps.history.intake.models import Order
from apps.history.intake.selectors import current_orders
from apps.records import ENDINGS
from apps.web.downloads import table_download
from apps.web.lists import filters_of, paginate, sort
from apps.web.memory import remembered

_SORTS = {"date": "date", "asset": "asset__key", "component": "component__key", "cost": "cost"}
_EXPORT = {
    "date": "date",
    "asset": "asset__number",
    "class": "component__asset_class__name",
    "component": "component__name",
    "position": "position",
    "kind": "kind",
    "effect": "effect",
    "mode": "mode",
    "cost": "cost",
    "text": "first_order__text",
}


def _listed(request: PlantRequest, plant: Plant, form: EventFilter) -> QuerySet[Event]:
    return sort(request, form.narrow(current_events(plant)), columns=_SORTS, default="-date")


@plant_view()
def events(request: PlantRequest, plant: Plant) -> HttpResponse:
    status, form = analysis_status(plant), EventFilter(request.GET, plant=plant)
    rows = _listed(request, plant, form).select_related("asset", "component", "first_order")
    decision = DecisionForm(request.POST if request.method == "POST" else None)
    if decide_posted(request, plant, decision):
        return redirect(request.get_full_path())
    count = None
    if form.is_valid() and not form.cleaned_data["q"]:  # A search reads names, which may change at any time.
        key = plant.pk, "event count", filters_of(request)
        count = remembered(key, stamps.of_events(plant), rows.count)
    page = paginate(request, rows.prefetch_related(Prefetch("orders", Order.objects.only("pk"))), count=count)
    context = {"status": status, "form": form, "page": page} | decision_context(request, plant, decision)
    return render(request, "history/analysis/events.html", context)


@plant_view()
def export(request: PlantRequest, plant: Plant) -> HttpResponse:
    if refusal := refuse_stale_export(request, plant, page=reverse("history:events", args=[plant.slug])):
        return refusal
    rows = _listed(request, plant, EventFilter(request.GET, plant=plant))
    orders = defaultdict(list)
    links = EventOrder.objects.filter(event__in=rows.values("pk").order_by()).order_by("pk")
    for event_id, number in links.values_list("event", "order__number"):
        orders[event_id].append(number)
    cells = [
        [*values, len(orders[pk]), ", ".join(filter(None, orders[pk]))]
        for pk, *values in rows.values_list("pk", *_EXPORT.values())
    ]
    headers = [*_EXPORT, "orders", "order_numbers"]
    return table_download(request, name=f"{plant.slug}-events", headers=headers, rows=cells)


@plant_view()
def event(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    """An event's id lasts only as long as its analysis, so this leads to the address that lasts."""
    if found := Event.objects.filter(plant=plant, pk=pk).first():
        return redirect(found)
    return render(request, "history/analysis/event_gone.html", status=404)


@plant_view()
def order_event(request: PlantRequest, plant: Plant, pk: int, place: int) -> HttpResponse:
    """The first, second... event that an order now belongs to."""
    version = get_object_or_404(Order, plant=plant, pk=pk)
    order = current_orders(plant).filter(key=version.key).first() or version
    related = current_events(plant).filter(orders=order).select_related("asset", "component__asset_class")
    candidates = list(related.order_by("pk"))
    found = candidates[place - 1 if 0 < place <= len(candidates) else 0] if candidates else None
    orders = list(found.orders.order_by("date", "pk")) if found else [order]

    deciding = "decide-action" in request.POST
    decision = DecisionForm(request.POST if deciding else None)
    if decide_posted(request, plant, decision):
        return redirect(request.path)
    form = ExclusionForm(request.POST if request.method == "POST" and not deciding else None)
    if form.is_valid():
        # Only the orders that were on the page: the event may have gained others since.
        seen = set(request.POST.getlist("order"))
        if found and seen == {str(member.pk) for member in orders}:
            exclude_orders(plant=plant, user=request.user, orders=orders, reason=form.cleaned_data["reason"])
            messages.success(request, _("The event is excluded."))
            return redirect(request.path)
        form.add_error(None, _("The event has changed meanwhile. Check its orders and try again."))

    context: dict[str, Any] = {"status": analysis_status(plant), "event": found, "order": order, "form": form}
    if found is None:
        context |= {"orders": orders, "reading": order_reading(order)}
        return render(request, "history/analysis/order_reading.html", context)
    lives = Life.objects.filter(Q(opened_by=found) | Q(closed_by=found)).select_related(
        "opened_by", "closed_by"
    )
    members = found.orders.values("key")
    context |= {
        "decision": decision,
        "orders": orders,
        "lives": [
            (life, ENDINGS.get(life.ended, life.ended)) for life in lives.order_by("started_on", "row")
        ],
        "siblings": current_events(plant)
        .filter(orders__in=found.orders.values("pk"))
        .exclude(pk=found.pk)
        .select_related("component")
        .distinct()
        .order_by("pk")[:20],
        "corrections": Correction.objects.filter(plant=plant, order_key__in=members).select_related(
            "created_by"
        ),
    }
    return render(request, "history/analysis/event.html", context)
