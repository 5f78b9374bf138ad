"""Where a plant's, or one asset's, money and failures go. A repeated order counts once."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Count, Max, Min, Q, QuerySet, Sum

from apps.accounts.models import Plant
from apps.equipment.models import Asset, Component
from apps.history import stamps
from apps.history.analysis.models import Event, Kind
from apps.history.analysis.selectors import current_events
from apps.history.intake.models import Order
from apps.history.intake.selectors import current_orders
from apps.records.order import NOTIFICATION
from apps.web.memory import remembered

_WORST = 8


@dataclass(frozen=True)
class Ranked:
    pk: int
    name: str
    detail: str
    value: Decimal | int
    share: float  # Of the worst one's value.


@dataclass(frozen=True)
class Month:
    start: date
    cost: Decimal
    failures: int


@dataclass(frozen=True)
class History:
    """The orders and events in view."""

    orders: QuerySet[Order]
    events: QuerySet[Event]

    @classmethod
    def of(cls, plant: Plant, *, asset: Asset | None = None, since: date | None = None) -> "History":
        wanted = (Q(asset=asset) if asset else Q()) & (Q(date__gte=since) if since else Q())
        return cls(current_orders(plant).filter(wanted, repeat=False), current_events(plant).filter(wanted))

    @property
    def failures(self) -> QuerySet[Event]:
        return self.events.filter(kind=Kind.FAILURE)

    def totals(self) -> dict[str, Any]:
        totals = self.orders.aggregate(
            rows=Count("pk"),
            orders=Count("pk", filter=~Q(document=NOTIFICATION)),
            notifications=Count("pk", filter=Q(document=NOTIFICATION)),
            cost=Sum("cost"),
            assets=Count("asset", distinct=True),
            first=Min("date"),
            last=Max("date"),
        )
        return totals | {"failures": self.failures.count()}

    def assets_by_cost(self) -> list[Ranked]:
        return _worst(self.orders, ("asset", "asset__number", "asset__name"), Sum("cost"))

    def assets_by_failures(self) -> list[Ranked]:
        return _worst(self.failures, ("asset", "asset__number", "asset__name"), Count("pk"))

    def components_by_cost(self) -> list[Ranked]:
        return _worst(self.events, _COMPONENT, Sum("cost"))

    def components_by_failures(self) -> list[Ranked]:
        return _worst(self.failures, _COMPONENT, Count("pk"))

    def months(self) -> list[Month]:
        """Every month from the first order to the last, the quiet ones too."""
        costs, failures = _by_month(self.orders, Sum("cost")), _by_month(self.failures, Count("pk"))
        numbers = [day.year * 12 + day.month - 1 for day in costs]
        span = range(min(numbers), max(numbers) + 1) if numbers else range(0)
        starts = [date(number // 12, number % 12 + 1, 1) for number in span]
        return [Month(start, costs.get(start) or Decimal(0), failures.get(start, 0)) for start in starts]


@dataclass(frozen=True)
class Overview:
    """All that the dashboard shows of a `History`."""

    totals: dict[str, Any]
    months: list[Month]
    assets_by_cost: list[Ranked]
    assets_by_failures: list[Ranked]
    components_by_cost: list[Ranked]
    components_by_failures: list[Ranked]


def plant_overview(plant: Plant, since: date | None) -> Overview:
    """The sums are kept until the history changes. Names can change without it, so they are read anew."""

    def summed() -> Overview:
        history = History.of(plant, since=since)
        return Overview(
            history.totals(),
            history.months(),
            history.assets_by_cost(),
            history.assets_by_failures(),
            history.components_by_cost(),
            history.components_by_failures(),
        )

    stamp = stamps.of_orders(plant), stamps.of_events(plant)
    kept = remembered((plant.pk, "overview", since), stamp, summed)
    assets = Asset.objects.filter(pk__in=[row.pk for row in kept.assets_by_cost + kept.assets_by_failures])
    parts = Component.objects.filter(
        pk__in=[row.pk for row in kept.components_by_cost + kept.components_by_failures]
    )
    numbers = {pk: names for pk, *names in assets.values_list("pk", "number", "name")}
    names = {pk: names for pk, *names in parts.values_list("pk", "name", "asset_class__name")}
    return replace(
        kept,
        assets_by_cost=_renamed(kept.assets_by_cost, numbers),
        assets_by_failures=_renamed(kept.assets_by_failures, numbers),
        components_by_cost=_renamed(kept.components_by_cost, names),
        components_by_failures=_renamed(kept.components_by_failures, names),
    )


def _renamed(rows: list[Ranked], names: dict[int, list[Any]]) -> list[Ranked]:
    return [replace(row, name=now[0], detail=now[1] or "") for row in rows if (now := names.get(row.pk))]


_COMPONENT = ("component", "component__name", "component__asset_class__name")


def _worst(rows: QuerySet[Any], subject: tuple[str, str, str], measure: Sum | Count) -> list[Ranked]:
    totals = rows.values_list(*subject).annotate(value=measure).filter(value__gt=0)
    top = list(totals.order_by("-value", subject[1])[:_WORST])
    return [
        Ranked(pk, name, detail or "", value, float(value / top[0][3])) for pk, name, detail, value in top
    ]


def _by_month(rows: QuerySet[Any], measure: Sum | Count) -> dict[date, Any]:
    # Grouped by day first: SQLite truncates dates in Python, which is slow for every row.
    months: dict[date, Any] = {}
    for day, value in rows.values_list("date").annotate(value=measure).order_by():
        month = day.replace(day=1)
        months[month] = months.get(month, 0) + (value or 0)
    return months
