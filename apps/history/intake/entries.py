"""Orders that arrive as values, not as a file: typed into the form, or sent to the API in bulk."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date as Date
from decimal import Decimal
from itertools import count
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts.models import Plant, User
from apps.accounts.services import lock_plant, raise_revision
from apps.equipment.checks import today
from apps.equipment.services import find_assets
from apps.history.analysis.refresh import ensure_fresh
from apps.history.intake import publishing, storage
from apps.history.intake.mapping import ImportMapping
from apps.history.intake.matching import match_orders
from apps.history.intake.meanings import store_meanings, with_meanings
from apps.history.intake.models import Import, Order
from apps.history.intake.selectors import current_orders
from apps.records import Order as PipelineOrder
from apps.records import RecordError, fold, make_order

# The API's names, which also head the cells that are kept.
FIELDS = (
    "number",
    "asset",
    "class",
    "date",
    "type",
    "component",
    "position",
    "mode",
    "text",
    "status",
    "cost",
)
_ARGUMENTS = {"type": "type_word", "class": "asset_class"}  # Where `make_order` has another name.
_KEYS = {argument: key for key, argument in _ARGUMENTS.items()}
# The order in which a file's reader sorts rows that share a key.
_SPELT = ("number", "asset", "asset_class", "component", "position", "mode", "status", "text", "type_word")


class OrdersRefused(ValueError):
    """`faults` holds a message for each (index in the list, field)."""

    def __init__(self, faults: Mapping[tuple[int, str], str]) -> None:
        super().__init__(next(iter(faults.values())))
        self.faults = faults


@dataclass(frozen=True)
class Receipt:
    source: Import
    added: int
    changed: int
    already_present: int
    assets_created: int
    warnings: Sequence[str] = ()


def enter_order(
    *,
    plant: Plant,
    user: User | None,
    asset: str,
    kind: str,
    date: Date,
    component: str,
    renewed: bool,
    position: str = "",
    cost: Decimal | None = None,
    text: str = "",
    again: bool = False,
) -> Order:
    """Add a failure or a PM. One that equals a current order is refused unless it is meant `again`."""
    if date > today(plant):
        raise ValidationError(
            {"date": _("%(date)s is in the future. Enter work once it is done.") % {"date": date}}
        )
    if cost is not None and cost < 0:
        raise ValidationError({"cost": _("The cost must be 0 or more, not %(cost)s.") % {"cost": cost}})
    with transaction.atomic():
        lock_plant(plant)
        known = find_assets(plant, [asset]).get(asset)
        if known is None:
            message = _("No asset has the number “%(number)s”. Check it, or add the asset to the registry.")
            raise ValidationError({"asset": message % {"number": asset}})
        values = {"asset": known.number, "date": date, "type": kind, "component": component}
        values |= {"position": position, "text": text, "cost": cost}
        for occurrence in count(1):
            try:
                order = _order(plant, values, line=1, occurrence=occurrence)
            except RecordError as error:
                raise ValidationError({error.field: _sentence(error)}) from error
            if not current_orders(plant).filter(key=order.key).exists():
                break
            if not again:
                raise ValidationError({"again": _("The history has an order with exactly these values.")})
        source = Import(plant=plant, origin=Import.Origin.FORM, created_by=user)
        source.name = f"{known.number}: {order.component}, {date}"[:200]
        _store(source, [order], ImportMapping(), renewed=renewed)
        stored = current_orders(plant).get(key=order.key)
    ensure_fresh(plant, user)
    return stored


def receive_orders(
    *,
    plant: Plant,
    user: User | None,
    rows: Sequence[Mapping[str, Any]],
    types: Mapping[str, str],
    create_assets: bool,
    checksum: str,
) -> Receipt:
    """Store all the rows, or raise OrdersRefused and store none. `checksum` tells a request sent twice."""
    orders, faults = _orders(plant, rows)
    with transaction.atomic():
        lock_plant(plant)
        faults |= _unknown_names(plant, orders, types, create_assets)
        if faults:
            raise OrdersRefused(dict(sorted(faults.items())))
        done = Import.objects.filter(plant=plant, origin=Import.Origin.API, state=Import.State.DONE)
        twin = done.filter(checksum=checksum).first()
        if twin and not twin.order_rows.filter(order__current=False).exists():
            # A second import of the same would keep the orders when the first is undone.
            if store_meanings(plant=plant, user=user, types=types):
                raise_revision(plant)
            receipt = Receipt(twin, added=0, changed=0, already_present=len(orders), assets_created=0)
        else:
            source = Import(plant=plant, origin=Import.Origin.API, checksum=checksum, created_by=user)
            source.name = _("Orders sent to the API")
            _store(source, orders, ImportMapping(types=dict(types), create_assets=create_assets))
            counts = ("added", "changed", "already_present", "assets_created", "warnings")
            receipt = Receipt(source, *(source.summary[name] for name in counts))
    ensure_fresh(plant, user)
    return receipt


def _order(plant: Plant, values: Mapping[str, Any], *, line: int, **place: Any) -> PipelineOrder:
    named = {_ARGUMENTS.get(name, name): value for name, value in values.items()}
    order = make_order(**named, line=line, zone=plant.zone, **place)
    return replace(order, cells=["" if values.get(name) is None else str(values[name]) for name in FIELDS])


def _sentence(error: RecordError) -> str:
    return f"{error.message[0].upper()}{error.message[1:]}."


def _orders(
    plant: Plant, rows: Sequence[Mapping[str, Any]]
) -> tuple[list[PipelineOrder], dict[tuple[int, str], str]]:
    """Equal rows are counted and flagged as in a file, so that either way in gives the same orders."""
    faults = {}
    alike: dict[str, list[tuple[int, tuple[str, ...], PipelineOrder]]] = {}
    seen: Counter[tuple[str, ...]] = Counter()
    for index, values in enumerate(rows):
        try:
            order = _order(plant, values, line=index + 1)
        except RecordError as error:
            faults[index, _KEYS.get(error.field, error.field)] = _sentence(error)
            continue
        members = alike.setdefault(order.key, [])
        spelt = (order.key, *(getattr(order, name) for name in _SPELT))
        if order.number and members and storage.digest_of(order) != storage.digest_of(members[0][2]):
            message = _("The number “%(number)s” stands twice in this request, with different values.")
            faults[index, "number"] = message % {"number": order.number}
        members.append((seen[spelt], spelt, order))
        seen[spelt] += 1
    orders = []
    for members in alike.values():
        # By value, not by place, so that an order keeps its key in a request that is sorted otherwise.
        for occurrence, (earlier, _spelt, order) in enumerate(sorted(members, key=lambda m: m[:2]), 1):
            place = {"line": order.line, "occurrence": occurrence, "repeat": bool(earlier)}
            orders.append(order if occurrence == 1 else _order(plant, rows[order.line - 1], **place))
    return sorted(orders, key=lambda order: order.line), faults


def _unknown_names(
    plant: Plant, orders: Sequence[PipelineOrder], types: Mapping[str, str], create_assets: bool
) -> dict[tuple[int, str], str]:
    known = find_assets(plant, {order.asset for order in orders})
    said = {fold(word) for word in types}
    words = with_meanings(plant, ({"word": word} for word in {order.type_word for order in orders}))
    unsaid = {row["word"] for row in words if not row["meaning"] and fold(row["word"]) not in said}
    faults = {}
    for order in orders:
        if not create_assets and order.asset not in known:
            message = _("No asset has the number “%(number)s”. Add it first, or send create_assets: true.")
            faults[order.line - 1, "asset"] = message % {"number": order.asset}
        if order.type_word in unsaid:
            message = _(
                "The type “%(word)s” has no meaning yet. In types, map it to failure, preventive or other."
            )
            faults[order.line - 1, "type"] = message % {"word": order.type_word}
    return faults


def _store(
    source: Import, orders: Sequence[PipelineOrder], mapping: ImportMapping, renewed: bool | None = None
) -> None:
    source.kind, source.state, source.headers = Import.Kind.ORDERS, Import.State.RUNNING, list(FIELDS)
    source.save()
    orders, beside_namesakes = match_orders(source.plant_id, orders)
    for first in range(0, len(orders), storage.BATCH):
        storage.stage_orders(source, orders[first : first + storage.BATCH], renewed)
    publishing.publish_orders(source, publishing.OrderDelivery(orders, beside_namesakes), mapping)
