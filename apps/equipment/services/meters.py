"""Changes to meter readings."""

from collections.abc import Sequence

from django.db import transaction
from django.db.models import QuerySet

from apps import records
from apps.accounts import audit
from apps.accounts.models import Plant, User
from apps.accounts.services import lock_plant, raise_revision
from apps.equipment.models import MeterReading
from apps.equipment.services.assets import find_assets, listed


@transaction.atomic
def save_readings(
    *, plant: Plant, user: User | None, readings: Sequence[records.MeterReading], source: str = ""
) -> int:
    """Store those of known assets, each in place of any at the same moment. Returns how many."""
    lock_plant(plant)
    assets = find_assets(plant, {reading.asset for reading in readings})
    rows = {
        (asset.pk, reading.clock, reading.at): MeterReading(
            plant=plant,
            asset=asset,
            clock=reading.clock,
            date=reading.at.date(),
            time=reading.at.time(),
            value=reading.value,
            reset=reading.reset,
            source=source,
            line=reading.line or None,
        )
        for reading in readings
        if (asset := assets.get(reading.asset))
    }
    if rows:
        MeterReading.objects.bulk_create(
            rows.values(),
            batch_size=2000,
            update_conflicts=True,
            unique_fields=["asset", "clock", "date", "time"],
            update_fields=["value", "reset", "source", "line"],
        )
        _record(plant, user, "saved meter readings", list(rows.values())[:2], len(rows), source)
    return len(rows)


@transaction.atomic
def delete_readings(*, plant: Plant, user: User | None, readings: QuerySet[MeterReading]) -> int:
    lock_plant(plant)
    readings = readings.filter(plant=plant)
    some = list(readings.select_related("asset")[:2])
    count = readings.delete()[0]
    if count:
        _record(plant, user, "deleted meter readings", some, count, "")
    return count


def _record(
    plant: Plant, user: User | None, action: str, some: list[MeterReading], count: int, source: str
) -> None:
    subject = source or listed([str(reading) for reading in some])
    audit.record(plant=plant, user=user, action=action, subject=subject, after={"readings": count})
    raise_revision(plant)
