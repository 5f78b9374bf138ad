"""The visible history of a plant."""

from datetime import datetime, time

from django.db.models import QuerySet

from apps.accounts.models import Plant
from apps.history.intake.models import Order, ReadyLife, TypeWord
from apps.records.order import Order as PipelineOrder

_TEXTS = ("key", "number", "type_word", "component", "position", "mode", "text", "status")


def current_orders(plant: Plant) -> QuerySet[Order]:
    return Order.objects.filter(plant=plant, current=True)


def ready_lives(plant: Plant) -> QuerySet[ReadyLife]:
    return ReadyLife.objects.filter(plant=plant, current=True)


def type_meanings(plant: Plant) -> dict[str, str]:
    return dict(TypeWord.objects.filter(plant=plant).values_list("word", "meaning"))


def pipeline_orders(plant: Plant) -> dict[int, PipelineOrder]:
    """The current orders as the pipeline takes them, by their id. Assets are spelt as in the registry."""
    rows = current_orders(plant).order_by("pk")
    columns = ("pk", "asset__number", "date", "time", "cost", "repeat", *_TEXTS)
    return {
        pk: PipelineOrder(
            asset=asset,
            date=datetime.combine(day, clock or time()),
            cost=cost,
            repeat=repeat,
            **dict(zip(_TEXTS, texts, strict=True)),
        )
        for pk, asset, day, clock, cost, repeat, *texts in rows.values_list(*columns).iterator(5000)
    }


def stated_renewals(plant: Plant) -> dict[str, bool]:
    """By order key, whether the part was replaced, where whoever entered the order said so."""
    return dict(current_orders(plant).filter(renewed__isnull=False).values_list("key", "renewed"))
