"""Meter readings: their list, one asset's, and their import."""

from collections.abc import Iterator
from datetime import datetime, time
from typing import Any

from django.contrib import messages
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from apps import records
from apps.accounts.access import PlantRequest, plant_view
from apps.accounts.models import Plant, Role
from apps.equipment import checks, meter_forms, selectors
from apps.equipment.imports import jobs
from apps.equipment.models import Asset, MeterReading, RegistryImport
from apps.equipment.names import name_key
from apps.equipment.services import find_assets
from apps.equipment.services.meters import delete_readings, save_readings
from apps.equipment.vocabulary import unit_words
from apps.records.meter_file import METER_ROLES, read_meters
from apps.tables import AmbiguityError, TableError
from apps.web.downloads import table_download
from apps.web.figures import amount
from apps.web.ids import is_id
from apps.web.lists import paginate

_SHOWN = 10
_MOST_POINTS = 1000


@plant_view()
def meter_list(request: PlantRequest, plant: Plant) -> HttpResponse:
    readings = MeterReading.objects.filter(plant=plant)
    if source := request.POST.get("source"):
        count = delete_readings(plant=plant, user=request.user, readings=readings.filter(source=source))
        messages.success(request, _("Readings deleted: %(n)s.") % {"n": amount(count)})
        return redirect(request.path)
    form = meter_forms.SearchForm(request.GET)
    listed = (
        readings.filter(asset__key__contains=name_key(form.cleaned_data["q"]))
        if form.is_valid()
        else readings.none()
    )
    page = paginate(
        request,
        listed.values_list("asset", "asset__number", "clock").order_by("asset__key", "clock").distinct(),
    )
    meters = selectors.meters(readings.filter(asset__in={row[0] for row in page}))
    context = {
        "form": form,
        "page": page,
        "rows": [
            (pk, number, unit_words(clock), meter)
            for pk, number, clock in page
            if (meter := meters.get((number, clock)))
        ],
        "files": readings.exclude(source="")
        .values("source")
        .annotate(count=Count("pk"))
        .order_by("source")[:50],
    }
    return render(request, "equipment/meters.html", context)


@plant_view()
def asset_meters(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    asset = get_object_or_404(Asset, plant=plant, pk=pk)
    readings = asset.meter_readings.order_by("-date", "-time", "clock")
    if is_id(doomed := request.POST.get("delete", "")):
        delete_readings(plant=plant, user=request.user, readings=readings.filter(pk=doomed))
        messages.success(request, _("The reading is deleted."))
        return redirect(request.get_full_path())
    today, last = checks.today(plant), readings.first()
    initial = {"date": today, "clock": last.clock if last else "hours"}
    form = meter_forms.ReadingForm(
        request.POST if request.method == "POST" else None, initial=initial, today=today
    )
    if form.is_valid():
        given = form.cleaned_data
        at = datetime.combine(given["date"], time())
        reading = records.MeterReading(asset.number, given["clock"], at, given["value"], given["reset"])
        save_readings(plant=plant, user=request.user, readings=[reading])
        messages.success(request, _("The reading is saved."))
        return redirect(request.path)
    meters = selectors.meters(readings)
    context = {
        "asset": asset,
        "form": form,
        "page": paginate(request, readings),
        "meters": [
            (unit_words(clock), meter, _chart(meter, unit_words(clock)))
            for (_n, clock), meter in meters.items()
        ],
        "ignored": {reading.line for meter in meters.values() for reading in meter.ignored},
        "resets": {reading.line for meter in meters.values() for reading in meter.resets},
    }
    return render(request, "equipment/asset_meters.html", context)


def _chart(meter: records.Meter, unit: str) -> dict[str, Any]:
    step = len(meter.readings) // _MOST_POINTS + 1
    pairs = list(zip(meter.readings, meter.totals, strict=True))[::step]
    first = meter.readings[0].value
    shown = [[reading.at.isoformat(), reading.value] for reading, _total in pairs]
    used = [[reading.at.isoformat(), first + total] for reading, total in pairs]
    return {
        "legend": {"type": "plain"},
        "xAxis": {"type": "time"},
        "yAxis": {"type": "value", "name": unit},
        "series": [
            {"type": "line", "name": _("Total used for lives"), "data": used, "symbol": "none"},
            {"type": "scatter", "name": _("Readings"), "data": shown, "symbolSize": 6},
        ],
    }


@plant_view()
def export(request: PlantRequest, plant: Plant) -> HttpResponse:
    readings = MeterReading.objects.filter(plant=plant).order_by("asset__key", "clock", "date", "time")
    columns = readings.values_list("asset__number", "date", "time", "value", "clock", "reset")
    rows = [(asset, datetime.combine(day, clock), *rest) for asset, day, clock, *rest in columns]
    return table_download(request, name=f"{plant.slug}-meters", headers=METER_ROLES, rows=rows)


@plant_view(read=Role.ENGINEER)
def upload(request: PlantRequest, plant: Plant) -> HttpResponse:
    form = meter_forms.ReadingsFileForm(*((request.POST, request.FILES) if request.method == "POST" else ()))
    if form.is_valid():
        name = form.cleaned_data["file"].name
        stored = jobs.upload(plant=plant, kind=RegistryImport.Kind.METERS, name=name, content=form.content)
        return redirect("equipment:meter_import", plant.slug, stored.pk)
    return render(request, "equipment/meter_upload.html", {"form": form})


@plant_view(read=Role.ENGINEER)
def preview(request: PlantRequest, plant: Plant, pk: int) -> HttpResponse:
    """The answers are in the address, so that what is confirmed is what was shown."""
    stored = get_object_or_404(RegistryImport, plant=plant, pk=pk, kind=RegistryImport.Kind.METERS)
    context: dict[str, Any] = {"upload": stored}
    table, form = None, None
    try:
        table = meter_forms.open_readings(
            bytes(stored.content), name=stored.name, sheet=request.GET.get("sheet", "")
        )
        form = meter_forms.ReadingOptionsForm(request.GET, table=table, sheets=table.sheets)
        if form.is_valid():
            given = form.cleaned_data
            read = read_meters(
                table,
                overrides={role: given[role] for role in METER_ROLES if given[role]},
                unit=given["default_unit"],
                date_order=given["date_order"] or None,
                decimal_mark=given["decimal_mark"] or None,
                zone=plant.zone,
            )
            faults = dict(_faults(plant, read.readings)) | {row.line: row.reason for row in read.set_aside}
            readings = [reading for reading in read.readings if reading.line not in faults]
            if request.method == "POST" and readings:
                count = save_readings(plant=plant, user=request.user, readings=readings, source=stored.name)
                stored.delete()
                words = {"n": amount(count), "bad": amount(len(faults))}
                messages.success(request, _("Readings saved: %(n)s. Rows set aside: %(bad)s.") % words)
                return redirect("equipment:meters", plant.slug)
            context |= {"read": read, "count": len(readings), "first": readings[:_SHOWN]}
            context["page"] = paginate(request, sorted(faults.items()))
    except (TableError, records.RecordError) as error:
        context["problem"] = str(error)
        sheets = error.choices if isinstance(error, AmbiguityError) else ()
        form = form or meter_forms.ReadingOptionsForm({}, table=None, sheets=sheets)
    return render(request, "equipment/meter_preview.html", context | {"form": form})


def _faults(plant: Plant, readings: tuple[records.MeterReading, ...]) -> Iterator[tuple[int, str]]:
    known, today = find_assets(plant, {reading.asset for reading in readings}), checks.today(plant)
    for reading in readings:
        if reading.asset not in known:
            yield reading.line, _("No asset has the number “%(number)s”.") % {"number": reading.asset[:60]}
        elif fault := meter_forms.date_fault(reading.at.date(), today=today):
            yield reading.line, fault
