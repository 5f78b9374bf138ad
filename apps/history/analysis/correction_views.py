"""Correcting how an order is read, and the list of all corrections."""

from dataclasses import replace

from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant
from apps.equipment.names import name_key
from apps.history.analysis import corrections as services
from apps.history.analysis.filters import SearchForm
from apps.history.analysis.forms import CorrectionForm, ExclusionForm
from apps.history.analysis.models import Correction
from apps.history.analysis.refresh import analysis_status
from apps.history.analysis.responses import go_back
from apps.history.analysis.selectors import order_reading
from apps.history.intake.selectors import current_orders
from apps.web.lists import paginate


@plant_view()
def correct_order(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    order = get_object_or_404(current_orders(plant), pk=pk)
    reading = order_reading(order)
    if "exclude" in request.POST:
        exclusion = ExclusionForm(request.POST)
        if exclusion.is_valid():
            services.exclude_orders(plant=plant, user=request.user, orders=[order], **exclusion.cleaned_data)
            messages.success(request, _("The order is excluded."))
            return redirect(request.path)
        reading = replace(reading, exclusion_form=exclusion)
    elif request.method == "POST":
        correction = CorrectionForm(request.POST)
        if correction.is_valid():
            services.correct_order(user=request.user, order=order, **correction.cleaned_data)
            messages.success(request, _("The correction is saved."))
            return redirect(request.path)
        reading = replace(reading, correction_form=correction)
    context = {"status": analysis_status(plant), "order": order, "orders": [order], "reading": reading}
    return render(request, "history/analysis/order_reading.html", context)


@plant_view()
def corrections(request: PlantRequest, plant: Plant) -> HttpResponse:
    form = SearchForm(request.GET)
    rows = Correction.objects.filter(plant=plant).select_related("created_by").order_by("-pk")
    if not form.is_valid():
        rows = rows.none()
    elif text := form.cleaned_data["q"]:
        matching = current_orders(plant).filter(
            Q(text__icontains=text) | Q(number__icontains=text) | Q(asset__key__contains=name_key(text))
        )
        rows = rows.filter(Q(reason__icontains=text) | Q(order_key__in=matching.values("key")))
    page = paginate(request, rows)
    shown = current_orders(plant).filter(key__in=[row.order_key for row in page]).select_related("asset")
    orders = {order.key: order for order in shown}
    context = {
        "status": analysis_status(plant),
        "form": form,
        "page": page,
        "rows": [(row, orders.get(row.order_key)) for row in page],
    }
    return render(request, "history/analysis/corrections.html", context)


@plant_view()
@require_POST
def undo(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    correction = get_object_or_404(Correction, plant=plant, pk=pk)
    services.undo_correction(correction, user=request.user)
    messages.success(request, _("It is put back.") if correction.excluded else _("The correction is undone."))
    return go_back(request, otherwise=reverse("history:corrections", args=[plant.slug]))
