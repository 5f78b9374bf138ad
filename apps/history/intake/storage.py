"""Writes an import's rows hidden, makes them visible in one step, and takes them back.

Imports share the row of a version, so every step here runs in a transaction that holds the plant's lock:
else one import's clean-up could delete the row that another is about to link to.
"""

from collections.abc import Collection, Sequence
from datetime import time
from decimal import Decimal
from functools import lru_cache
from hashlib import blake2b
from json import JSONEncoder
from operator import attrgetter

from django.db import connection, transaction
from django.db.models import Exists, Max, Min, Model, OuterRef, QuerySet, Subquery

from apps.accounts.services import lock_plant
from apps.equipment.models import Asset
from apps.equipment.names import name_key
from apps.equipment.services import ensure_components
from apps.history.intake.bulk import insert, rows_with
from apps.history.intake.models import Import, Order, OrderRow, ReadyLife, SetAsideRow
from apps.records import Order as PipelineOrder

BATCH = 900  # Stays under the oldest SQLite's limit on the variables of one query.
_TEXTS = ("type_word", "component", "position", "mode", "text", "status")
_LOOK = ("asset", "date", "type_word", "component", "position", "text")
_COST_STEP = Decimal("0.0001")
_MIDNIGHT = time()
_COLUMNS = (
    *("plant_id", "key", "digest", "number", "asset_number", "asset_key", "date", "time", "cost", "renewed"),
    *("repeat", "current", "breakdown", "document", "link", "parent", *_TEXTS),
)
_texts = attrgetter(*_TEXTS)
_asset_key = lru_cache(maxsize=20_000)(name_key)
_as_json = JSONEncoder().encode


def digest_of(order: PipelineOrder, renewed: bool | None = None) -> str:
    """Tells an order's versions apart. It leaves out what only the spelling of a key can change."""
    values = [
        _asset_key(order.asset),
        order.date.isoformat(),
        str(_cost(order)),
        str(order.repeat),
        str(renewed),
    ]
    values += _texts(order)
    if (
        order.document or order.link or order.parent or order.breakdown
    ):  # Else as in rows stored without these.
        values += (order.document, order.link, order.parent, str(order.breakdown))
    return blake2b("\0".join(values).encode(), digest_size=16).hexdigest()


def _cost(order: PipelineOrder) -> Decimal | None:
    return None if order.cost is None else order.cost.quantize(_COST_STEP) + 0


def stage_orders(source: Import, orders: Sequence[PipelineOrder], renewed: bool | None = None) -> None:
    """Link at most BATCH orders to their import, adding hidden the versions that the plant lacks."""
    versions = [(order.key, digest_of(order, renewed)) for order in orders]
    found = rows_with(Order, ("key", "digest", "id"), source.plant_id, [key for key, _digest in versions])
    ids = {(key, digest): pk for key, digest, pk in found}
    new = [
        (
            source.plant_id, *version, order.number, order.asset, _asset_key(order.asset),
            order.date.date().isoformat(), None if order.date.time() == _MIDNIGHT else str(order.date.time()),
            None if order.cost is None else str(_cost(order)), renewed, order.repeat, False, order.breakdown,
            order.document, order.link, order.parent, *_texts(order),
        )
        for order, version in zip(orders, versions, strict=True)
        if version not in ids
    ]  # fmt: skip
    ids.update(
        ((key, digest), pk) for key, digest, pk in insert(Order, _COLUMNS, new, ("key", "digest", "id"))
    )
    rows = [
        (source.pk, ids[version], order.line, _as_json(order.cells))
        for order, version in zip(orders, versions, strict=True)
    ]
    insert(OrderRow, ("source_id", "order_id", "line", "cells"), rows)


def update_statistics(*models: type[Model]) -> None:
    """After many new rows, PostgreSQL would plan the last update for tables that it thinks are empty."""
    if connection.vendor == "postgresql":
        tables = ", ".join(model._meta.db_table for model in models)
        with connection.cursor() as cursor:
            cursor.execute(f"ANALYZE {tables}")


def _held(source: Import) -> QuerySet[Order]:
    return Order.objects.filter(pk__in=OrderRow.objects.filter(source=source).values("order_id"))


def show_orders(source: Import) -> tuple[set[str], set[str]]:
    """Make the import's versions the current ones. Returns the keys of the orders added, and changed."""
    incoming = _held(source).filter(current=False)
    replaced = Order.objects.filter(plant_id=source.plant_id, current=True, key__in=incoming.values("key"))
    new, changed = (set(orders.values_list("key", flat=True)) for orders in (incoming, replaced))
    if changed:
        replaced.update(current=False)
    asset = Asset.objects.filter(plant_id=source.plant_id, key=OuterRef("asset_key")).order_by()
    incoming.update(current=True, asset=Subquery(asset.values("pk")))
    return new - changed, changed


def lookalike_lines(source: Import, added: Collection[str]) -> list[int]:
    """The lines of those orders, among the keys just `added`, that the plant may have under another key.

    With no number, an order whose cost has since been settled, or which an export now gives with its
    number, cannot be told from a new one.
    """
    others = Import.objects.filter(plant_id=source.plant_id, state=Import.State.DONE).exclude(pk=source.pk)
    if not added or not others.exists():
        return []
    dates = _held(source).aggregate(first=Min("date"), last=Max("date"))
    within = Order.objects.filter(plant_id=source.plant_id, current=True, date__range=tuple(dates.values()))
    # Compared here: as a query, both databases search the one table again for each row of the other.
    own = set(source.order_rows.values_list("order_id", flat=True))
    looks = within.values_list("pk", "number", *_LOOK).iterator()
    known = {(bool(number), *look) for pk, number, *look in looks if pk not in own}
    if not known:
        return []
    rows = source.order_rows.filter(order__repeat=False).order_by("line")
    columns = (f"order__{name}" for name in ("key", "number", *_LOOK))
    return [
        line
        for line, key, number, *look in rows.values_list("line", *columns).iterator()
        if key in added and ((False, *look) in known or (not number and (True, *look) in known))
    ]


def withdraw_orders(source: Import) -> tuple[int, int]:
    """For an import that is no longer done. Returns how many orders are gone, and back at another version."""
    holding = OrderRow.objects.filter(source__state=Import.State.DONE)
    of_key = holding.filter(order__plant_id=source.plant_id, order__key=OuterRef("key"))
    latest = Subquery(of_key.order_by("-source__sequence").values("order_id")[:1])
    # With no asset, a version that nothing holds no longer keeps that asset from being deleted.
    loose = _held(source).filter(~Exists(holding.filter(order=OuterRef("pk"))))
    hidden = loose.filter(current=True).update(current=False, asset=None)
    loose.filter(asset__isnull=False).update(asset=None)
    hidden += _held(source).filter(current=True).exclude(pk=latest).update(current=False)
    versions = Order.objects.filter(plant_id=source.plant_id, key__in=_held(source).values("key"))
    restored = versions.filter(current=False, asset__isnull=False, pk=latest).update(current=True)
    return hidden - restored, restored


def show_lives(source: Import) -> int:
    """Make current the import's lives that the plant lacks. Returns how many those are."""
    names = set(source.lives.values_list("class_name", "component_name").distinct())
    for (class_name, name), component in ensure_components(plant=source.plant, names=names).items():
        source.lives.filter(class_name=class_name, component_name=name).update(component=component)
    return _show_missing_lives(source)


def joins_other_lives(source: Import) -> bool:
    """Whether a component to which the import added lives has others that this import does not hold."""
    components = source.lives.filter(current=True).values("component")
    others = ReadyLife.objects.filter(plant_id=source.plant_id, current=True, component__in=components)
    return others.exclude(key__in=source.lives.values("key")).exists()


def withdraw_lives(source: Import) -> int:
    """For an import that is no longer done. Returns how many rows are gone."""
    hidden = source.lives.filter(current=True).count()
    source.lives.update(current=False, component=None)
    others = Import.objects.filter(plant=source.plant, kind=Import.Kind.LIVES, state=Import.State.DONE)
    return hidden - sum(_show_missing_lives(other) for other in others.only("plant").order_by("sequence"))


def _show_missing_lives(source: Import) -> int:
    twin = ReadyLife.objects.filter(plant_id=source.plant_id, key=OuterRef("key"), current=True)
    return source.lives.filter(~Exists(twin), current=False).update(current=True)


def clear_hidden(source: Import) -> None:
    """Delete what a running import has written, in transactions of its own. Safe to repeat."""
    running = Import.objects.filter(pk=source.pk, run=source.run_id, state=Import.State.RUNNING)
    for model in (OrderRow, ReadyLife, SetAsideRow):
        while True:
            with transaction.atomic():
                lock_plant(source.plant)
                ids = list(
                    model.objects.filter(source=source).order_by().values_list("pk", flat=True)[:BATCH]
                )
                if not ids or not running.exists():
                    break
                orders = OrderRow.objects.filter(pk__in=ids if model is OrderRow else [])
                order_ids = list(orders.values_list("order_id", flat=True))
                model.objects.filter(pk__in=ids).delete()
                # An undone import keeps its rows, so an order with none was never visible.
                Order.objects.filter(pk__in=order_ids, rows=None).only("pk").delete()
