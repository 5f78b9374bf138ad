"""Everything that an analysis rests on, read from the database in the pipeline's terms."""

from dataclasses import asdict, dataclass, replace
from datetime import date
from hashlib import sha256
from typing import Any

from django.utils import timezone

from apps import records
from apps.accounts.models import Plant
from apps.equipment.models import Asset, Component
from apps.history.analysis.models import Correction, ReadingSettings
from apps.history.analysis.rules import plant_rules, reading_settings
from apps.history.intake.models import Import, ReadyLife
from apps.history.intake.selectors import pipeline_orders, ready_lives, stated_renewals, type_meanings
from apps.records.joins import join_documents
from apps.runs.states import product_version


@dataclass(frozen=True)
class Sources:
    revision: int
    today: date
    imports: list[int]
    orders: dict[int, records.Order]
    ready: list[ReadyLife]
    rules: records.RuleSet
    settings: ReadingSettings
    types: dict[str, str]
    asset_ids: dict[str, int]
    assets: dict[str, records.AssetFacts]
    quantities: dict[tuple[str, str], int]
    corrections: dict[str, records.Correction]

    def derive(self) -> records.History:
        return records.derive(
            self.orders.values(),
            rules=self.rules,
            types=self.types,
            assets=self.assets,
            quantities=self.quantities,
            corrections=self.corrections,
            merge_days=self.settings.merge_days,
            until=self.settings.observed_until,
            today=self.today,
        )

    def next_day_ahead(self) -> date | None:
        """The next date of an order or a retirement. From that day on, the same rows give other lives."""
        days = [order.date.date() for order in self.orders.values()]
        days += [facts.retired for facts in self.assets.values() if facts.retired]
        return min((day for day in days if day > self.today), default=None)

    def frozen(self) -> dict[str, Any]:
        """What the run keeps. Orders and ready lives are never deleted, so their imports stand for them."""
        return {
            "revision": self.revision,
            "today": self.today,
            "merge_days": self.settings.merge_days,
            "until": self.settings.observed_until,
            "types": self.types,
            "rules": [asdict(rule) for rule in self.rules.rules],
            "corrections": {key: asdict(correction) for key, correction in self.corrections.items()},
            "assets": {
                number: known
                for number, facts in self.assets.items()
                if (known := {name: value for name, value in asdict(facts).items() if value})
            },
            "quantities": [
                {"class": asset_class, "component": name, "quantity": quantity}
                for (asset_class, name), quantity in self.quantities.items()
            ],
        }

    def digest(self, components: dict[tuple[str, str], Component]) -> str:
        """Equal for two analyses only if their readings, events and lives are."""
        parts = (
            product_version(),
            self.frozen() | {"revision": None},
            self.asset_ids,
            [(pk, order.asset, order.repeat) for pk, order in self.orders.items()],
            [(life.pk, life.component_id) for life in self.ready],
            sorted((name, row.pk) for name, row in components.items()),
        )
        return sha256(ascii(parts).encode()).hexdigest()


def read_sources(plant: Plant) -> Sources:
    # First of all, so that a change made while the rest is read leaves this analysis out of date.
    revision = Plant.objects.values_list("revision", flat=True).get(pk=plant.pk)
    imports = Import.objects.filter(plant=plant, state=Import.State.DONE).order_by("pk")
    import_ids = list(imports.values_list("pk", flat=True))
    received, rules, types = pipeline_orders(plant), plant_rules(plant), type_meanings(plant)
    orders = dict(zip(received, join_documents(received.values(), rules=rules, types=types), strict=True))
    assets = list(Asset.objects.filter(plant=plant).select_related("asset_class").order_by("pk"))
    # A site or an area has an in-service date too, but none of the parts of the machines under it.
    places = {asset.parent_id for asset in assets} - {asset.pk for asset in assets if asset.asset_class_id}
    ordered = {order.asset for order in orders.values()}
    counted = Component.objects.filter(plant=plant, quantity__isnull=False).select_related("asset_class")
    return Sources(
        revision=revision,
        today=timezone.localdate(timezone=plant.zone),
        imports=import_ids,
        orders=orders,
        ready=list(ready_lives(plant).order_by("source_id", "line", "pk")),
        rules=rules,
        settings=reading_settings(plant),
        types=types,
        asset_ids={asset.number: asset.pk for asset in assets},
        assets={
            asset.number: records.AssetFacts(
                asset_class=class_name(asset),
                in_service=asset.in_service_on,
                retired=asset.retired_on,
                observed_from=asset.observed_from,
                observed_until=asset.observed_until,
            )
            for asset in assets
            if asset.number in ordered or asset.pk not in places
        },
        quantities={(class_name(row), row.name): row.quantity for row in counted if row.quantity},
        corrections=_corrections(plant),
    )


def class_name(row: Asset | Component) -> str:
    return row.asset_class.name if row.asset_class else ""


def _corrections(plant: Plant) -> dict[str, records.Correction]:
    found = {key: records.Correction(renewed=renewed) for key, renewed in stated_renewals(plant).items()}
    for row in Correction.objects.filter(plant=plant).order_by("pk"):
        said: dict[str, Any] = {"excluded": True}
        if not row.excluded:
            said = {"component": row.component, "position": row.position, "kind": row.kind}
            said["renewed"] = row.renewed
        given = {name: value for name, value in said.items() if value not in ("", None)}
        found[row.order_key] = replace(found.get(row.order_key, records.Correction()), **given)
    return found
