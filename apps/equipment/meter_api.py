"""Meter readings by API."""

from datetime import datetime, time
from typing import Any

from django.db import transaction
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from apps import records
from apps.accounts.api import PlantAPI
from apps.equipment import checks
from apps.equipment.key_filter import KeyFilter
from apps.equipment.meter_forms import date_fault
from apps.equipment.models import MeterReading
from apps.equipment.services import find_assets
from apps.equipment.services.meters import delete_readings, save_readings
from apps.records.meters import MAX_READING
from apps.web.api import BoundedList, StrictInput, checked, error_at

_MOST_READINGS = 5000


class MeterReadingSerializer(StrictInput):
    asset = serializers.CharField(help_text="The asset's number.")
    clock = serializers.CharField(help_text=f"One of: {', '.join(records.METER_CLOCKS)}.")
    date = serializers.DateField()
    time = serializers.TimeField(default=time(), help_text="On the plant's wall clock.")
    value = serializers.FloatField(
        min_value=0, max_value=MAX_READING, allow_null=True, help_text="The running total. Null deletes it."
    )
    reset = serializers.BooleanField(default=False, help_text="The meter was changed since the last reading.")

    def validate_clock(self, clock: str) -> str:
        if clock not in records.METER_CLOCKS:
            raise serializers.ValidationError(f"Must be one of {', '.join(records.METER_CLOCKS)}.")
        return clock


class MeterBatchSerializer(StrictInput):
    readings = BoundedList(child=MeterReadingSerializer(), min_length=1, max_length=_MOST_READINGS)


class MeterOutcomeSerializer(serializers.Serializer[Any]):
    saved = serializers.IntegerField()
    deleted = serializers.IntegerField()


class MeterFilters(filters.FilterSet):
    asset = KeyFilter("asset__key", help_text="The asset's number.")
    clock = filters.CharFilter()
    date_from = filters.DateFilter("date", "gte")
    date_to = filters.DateFilter("date", "lte")


class MeterReadingAPI(PlantAPI, mixins.ListModelMixin, viewsets.GenericViewSet[MeterReading]):
    """The assets' meter readings. One is known by its asset, clock, date and time."""

    queryset = MeterReading.objects.select_related("asset").order_by("asset__key", "clock", "date", "time")
    serializer_class = MeterReadingSerializer
    filterset_class = MeterFilters

    @extend_schema(request=MeterBatchSerializer, responses={200: MeterOutcomeSerializer})
    def create(self, request: Request) -> Response:
        """Add, replace or delete readings. If one is refused, nothing changes."""
        rows, today = checked(MeterBatchSerializer, request.data)["readings"], checks.today(self.plant)
        assets = find_assets(self.plant, {row["asset"] for row in rows})
        readings: list[records.MeterReading] = []
        unwanted: list[int] = []
        for index, row in enumerate(rows):
            if row["asset"] not in assets:
                raise error_at(("readings", index, "asset"), "No asset has this number.")
            if fault := date_fault(row["date"], today=today):
                raise error_at(("readings", index, "date"), fault)
            if row["value"] is None:
                same = {name: row[name] for name in ("clock", "date", "time")}
                unwanted += assets[row["asset"]].meter_readings.filter(**same).values_list("pk", flat=True)
            else:
                at = datetime.combine(row["date"], row["time"])
                readings.append(
                    records.MeterReading(row["asset"], row["clock"], at, row["value"], row["reset"])
                )
        with transaction.atomic():
            doomed = MeterReading.objects.filter(pk__in=unwanted)
            deleted = delete_readings(plant=self.plant, user=self.user, readings=doomed)
            saved = save_readings(plant=self.plant, user=self.user, readings=readings)
        return Response({"saved": saved, "deleted": deleted})
