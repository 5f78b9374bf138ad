"""What an analysis rests on beside its `Sources`: reviews of events, each import's period, and meters."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from datetime import date
from hashlib import sha256

from django.db.models import Count, Max, Min

from apps import records
from apps.accounts.models import Plant
from apps.equipment.models import MeterReading
from apps.equipment.selectors import meters
from apps.history.analysis.models import Correction
from apps.history.analysis.sources import Sources
from apps.history.intake.models import Import, OrderRow
from apps.records.observation import Delivery, failure_periods


def with_reviews(plant: Plant, sources: Sources) -> Sources:
    corrections = dict(sources.corrections)
    for row in Correction.objects.filter(plant=plant, excluded=False).order_by("pk"):
        review = records.Review(
            joins=row.joins, apart=row.apart, confirms=row.only_confirms, found=row.found, mode=row.mode
        )
        if review == records.Review():
            continue
        known = corrections.get(row.order_key, records.Correction())
        corrections[row.order_key] = records.Reviewed(**asdict(known), review=review)
    return replace(sources, corrections=corrections)


def with_periods(plant: Plant, sources: Sources) -> Sources:
    """Where the files of failures cover less time than the others, assets are watched only for that time.

    What the registry states of an asset comes first.
    """
    files = Import.objects.filter(pk__in=sources.imports, origin=Import.Origin.FILE, kind=Import.Kind.ORDERS)
    if files.count() < 2:
        return sources
    rows = OrderRow.objects.filter(source__in=sources.imports, order__date__lte=sources.today)
    kinds = ("source", "order__asset__asset_class__name", "order__type_word", "order__breakdown")
    spans = rows.values_list(*kinds).annotate(Min("order__date"), Max("order__date"), Count("pk"))
    deliveries: dict[int, Delivery] = {}
    for source, class_name, word, breakdown, first, last, count in spans.order_by():
        named = frozenset({class_name or ""})
        old = deliveries.get(source, Delivery(first, last, 0, named, frozenset(), only_failures=True))
        failed = breakdown or records.type_meaning(word, sources.types) == "failure"
        deliveries[source] = Delivery(
            min(old.first, first),
            max(old.last, last),
            old.orders + count,
            old.classes | named,
            old.failing | named if failed else old.failing,
            only_failures=old.only_failures and failed,
        )
    periods = failure_periods(deliveries.values())

    def watched(facts: records.AssetFacts) -> records.AssetFacts:
        start, end = periods.get(facts.asset_class, (None, None))
        return replace(
            facts, observed_from=facts.observed_from or start, observed_until=facts.observed_until or end
        )

    return replace(sources, assets={number: watched(facts) for number, facts in sources.assets.items()})


def inferred_periods(stated: Sources, used: Sources) -> list[dict[str, str | None]]:
    """The periods that `with_periods` added, for the analysis's summary."""

    def added(before: date | None, after: date | None) -> str | None:
        return after.isoformat() if after and not before else None

    found = {
        (added(old.observed_from, new.observed_from), added(old.observed_until, new.observed_until)): None
        for old, new in zip(stated.assets.values(), used.assets.values(), strict=True)
    }
    return [{"from": start, "until": end} for start, end in found if start or end]


def plant_meters(plant: Plant) -> dict[tuple[str, str], records.Meter]:
    return meters(MeterReading.objects.filter(plant=plant))


def meter_digest(basis: str, known: Mapping[tuple[str, str], records.Meter]) -> str:
    """`basis`, made to change with the readings too."""
    digest = sha256(basis.encode())
    for key, meter in known.items():
        digest.update(ascii((key, meter.usable, meter.moments, meter.totals, len(meter.resets))).encode())
    return digest.hexdigest()
