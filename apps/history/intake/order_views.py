"""The pages of work orders: the list, its export, one order, and the form that enters one."""

from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest, ValidationError
from django.db.models import Count, Exists, OuterRef, Q, QuerySet, Sum
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant, Role
from apps.equipment.checks import today
from apps.equipment.models import Asset, Component
from apps.history import stamps
from apps.history.analysis.selectors import order_reading
from apps.history.intake.entries import enter_order
from apps.history.intake.meanings import with_meanings
from apps.history.intake.models import Import, Order, TypeWord
from apps.history.intake.order_forms import EntryForm, OrderFilterForm
from apps.history.intake.selectors import current_orders, received_rows
from apps.records.order import NOTIFICATION, TASK
from apps.tables import TableError
from apps.web.downloads import table_download
from apps.web.lists import filters_of, paginate, sort
from apps.web.memory import remembered

_SORTS = {"date": "date", "asset": "asset__key", "number": "number", "type": "type_word", "cost": "cost"}
# The headers are the roles of an import, so that an export can be imported elsewhere.
_EXPORTED = {
    "order": "number",
    "asset": "asset__number",
    "class": "asset__asset_class__name",
    "type": "type_word",
    **{name: name for name in ("component", "position", "mode", "text", "status")},
}
_LINKS = ("document", "notification", "breakdown", "parent order", "is task")  # Only where there are any.
_WIDEST_NUMBER = 12  # SAP pads with zeros to this length.
_MOST_SUGGESTIONS = 3000
_MOST_SOURCES = 50


def _listed(request: PlantRequest, plant: Plant) -> tuple[OrderFilterForm, QuerySet[Order]]:
    form = OrderFilterForm(request.GET, plant=plant)
    return form, sort(request, form.narrow(current_orders(plant)), columns=_SORTS, default="-date")


@plant_view()
def orders(request: PlantRequest, plant: Plant) -> HttpResponse:
    form, rows = _listed(request, plant)
    if form.is_valid() and not (form.cleaned_data["q"] or form.cleaned_data["asset_number"]):
        key = plant.pk, "order totals", filters_of(request)
        totals = remembered(key, stamps.of_orders(plant), lambda: _totals(rows))
    else:  # These read the assets' names, which the stamp does not follow.
        totals = _totals(rows)
    context = {
        "form": form,
        "totals": totals,
        "page": paginate(request, rows.select_related("asset"), count=totals["orders"]),
        "cost_label": _("Cost (%(currency)s)") % {"currency": plant.currency},
    }
    return render(request, "history/intake/orders.html", context)


def _totals(rows: QuerySet[Order]) -> dict[str, Any]:
    repeat = Q(repeat=True)
    return rows.aggregate(
        orders=Count("pk"),
        numbered=Count("pk", filter=~Q(number="")),
        total=Sum("cost"),
        repeats=Count("pk", filter=repeat),
        repeated=Sum("cost", filter=repeat),
    )


@plant_view()
def export(request: PlantRequest, plant: Plant) -> HttpResponse:
    listed = _listed(request, plant)[1]
    links = _LINKS if listed.exclude(document="", link="", parent="", breakdown=False).exists() else ()
    values = listed.values_list(
        "date", "time", "cost", "document", "link", "parent", "breakdown", *_EXPORTED.values()
    )
    headers = ["date", *_EXPORTED, "cost", *links]
    rows = (_exported(*row)[: len(headers)] for row in values.iterator(5000))
    try:
        return table_download(request, name="work-orders", headers=headers, rows=rows)
    except TableError as error:  # More rows than a sheet holds.
        raise BadRequest(str(error)) from error


def _exported(
    day: date,
    clock: time | None,
    cost: Decimal | None,
    document: str,
    link: str,
    parent: str,
    breakdown: bool,
    number: str,
    *texts: str,
) -> list[Any]:
    order, notification = (link, number) if document == NOTIFICATION else (number, link)
    return [
        *(datetime.combine(day, clock) if clock else day, order, *texts),
        None if cost is None else cost.normalize(),
        *(document, notification, breakdown, parent, document == TASK),
    ]


def _related(order: Order) -> QuerySet[Order]:
    """An order's notifications, tasks and parent; a notification's order. Leading zeros come and go."""

    def spellings(number: str) -> list[str]:
        return (
            [number.lstrip("0").zfill(width) for width in range(_WIDEST_NUMBER + 1)]
            if number.strip("0")
            else []
        )

    notices, own = Q(document=NOTIFICATION), spellings(order.number)
    linked = Q(number__in=spellings(order.link)) | Q(link__in=own)
    if order.document == NOTIFICATION:
        wanted = linked & ~notices
    else:
        wanted = (linked & notices) | (~notices & (Q(parent__in=own) | Q(number__in=spellings(order.parent))))
    return current_orders(order.plant).filter(wanted).order_by("date", "pk")[:_MOST_SOURCES]


@plant_view()
def order(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    found = get_object_or_404(Order.objects.select_related("asset", "plant"), plant=plant, pk=pk)
    held = received_rows(plant).filter(order=found).select_related("source__created_by")
    rows = list(held.order_by("source__state", "-source__sequence")[:_MOST_SOURCES])  # Done before undone.
    if not rows:
        raise Http404
    was_visible = Exists(received_rows(plant).filter(order=OuterRef("pk")))
    versions = list(Order.objects.filter(was_visible, plant=plant, key=found.key).order_by("pk"))
    meaning = with_meanings(plant, [{"word": found.type_word}])[0]["meaning"]
    stated = [
        (_("Component"), found.component),
        (_("Position"), found.position),
        (_("Work done"), {True: _("Replaced"), False: _("Only repaired"), None: ""}[found.renewed]),
        (_("Failure mode"), found.mode),
        (_("Status"), found.status),
        (_("Breakdown"), _("Yes") if found.breakdown else ""),
    ]
    latest = rows[0].source
    cells = zip(latest.headers, rows[0].cells, strict=False)
    typed = (Import.Origin.FORM, Import.State.DONE)
    context = {
        "order": found,
        "meaning": meaning and TypeWord.Meaning(meaning).label,
        "coded": found.type_word.lower() not in ("", meaning),
        "stated": [(label, value) for label, value in stated if value],
        "related": list(_related(found)) if found.current else [],
        "rows": rows,
        "cells": [(header, cell) for header, cell in cells if cell or latest.origin == Import.Origin.FILE],
        "versions": versions,
        "visible": next((version for version in versions if version.current), None),
        "entry": next((row.source for row in rows if (row.source.origin, row.source.state) == typed), None),
        "reading": order_reading(found) if found.current else None,
    }
    return render(request, "history/intake/order.html", context)


@plant_view(read=Role.ENGINEER)
def new_order(request: PlantRequest, plant: Plant) -> HttpResponse:
    linked = OrderFilterForm(request.GET, plant=plant)
    asset = linked.cleaned_data["asset"] if linked.is_valid() else None
    initial = {"asset": asset.number if asset else "", "date": today(plant)}
    form = EntryForm(request.POST or None, plant=plant, initial=initial)
    if form.is_valid():
        try:
            entered = enter_order(plant=plant, user=request.user, **form.cleaned_data)
        except ValidationError as error:
            form.add_error(None, error)
        else:
            messages.success(request, _("The order is entered."))
            return redirect("history:order", plant.slug, entered.pk)
    components = Component.objects.filter(plant=plant)
    if asset:
        components = components.filter(asset_class=asset.asset_class_id)
    names = components.order_by("name").values_list("name", flat=True).distinct()[:_MOST_SUGGESTIONS]
    assets = Asset.objects.filter(plant=plant).values_list("number", "name")[:_MOST_SUGGESTIONS]
    context = {"form": form, "components": names, "assets": assets}
    return render(request, "history/intake/new_order.html", context)
