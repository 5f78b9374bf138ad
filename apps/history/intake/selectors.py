"""The visible history of a plant."""

from datetime import datetime, time

from django.db.models import QuerySet

from apps.accounts.models import Plant
from apps.history.intake.models import Import, Order, OrderRow, ReadyLife, TypeWord
from apps.records.order import Order as PipelineOrder

_TEXTS = (
    "key",
    "number",
    "type_word",
    "component",
    "position",
    "mode",
    "text",
    "status",
    "document",
    "link",
    "parent",
)


def current_orders(plant: Plant) -> QuerySet[Order]:
    return Order.objects.filter(plant=plant, current=True)


def ready_lives(plant: Plant) -> QuerySet[ReadyLife]:
    return ReadyLife.objects.filter(plant=plant, current=True)


def type_meanings(plant: Plant) -> dict[str, str]:
    return dict(TypeWord.objects.filter(plant=plant).values_list("word", "meaning"))


def pipeline_orders(plant: Plant) -> dict[int, PipelineOrder]:
    """The current orders as the pipeline takes them, by their id. Assets are spelt as in the registry."""
    rows = current_orders(plant).order_by("pk")
    columns = ("pk", "asset__number", "date", "time", "cost", "repeat", "breakdown", *_TEXTS)
    return {
        pk: PipelineOrder(
            asset=asset,
            date=datetime.combine(day, clock or time()),
            cost=cost,
            repeat=repeat,
            breakdown=breakdown,
            **dict(zip(_TEXTS, texts, strict=True)),
        )
        for pk, asset, day, clock, cost, repeat, breakdown, *texts in rows.values_list(*columns).iterator(
            5000
        )
    }


def stated_renewals(plant: Plant) -> dict[str, bool]:
    """By order key, whether the part was replaced, where whoever entered the order said so."""
    stated = current_orders(plant).filter(renewed__isnull=False)
    return {key: bool(renewed) for key, renewed in stated.values_list("key", "renewed")}


def received_rows(plant: Plant) -> QuerySet[OrderRow]:
    """The rows of imports that finished, undone ones too. An order with none has never been visible."""
    states = (Import.State.DONE, Import.State.UNDONE)
    return OrderRow.objects.filter(source__plant=plant, source__state__in=states)


def earlier_imports(source: Import) -> QuerySet[Import]:
    """The other imports of the very same file that stand or are under way."""
    states = (Import.State.RUNNING, Import.State.DONE)
    same = Import.objects.filter(plant=source.plant_id, checksum=source.checksum, state__in=states)
    return same.exclude(pk=source.pk).defer("survey")
