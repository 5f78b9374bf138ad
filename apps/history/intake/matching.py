"""Finds which stored order a numbered row is.

A number need not be unique: an order can have a row for each part, and a site can use a number again. A file
counts such rows off, but another file with only some of them would count them differently.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date as Date
from itertools import count, islice
from typing import NamedTuple

from apps.equipment.names import name_key
from apps.history.intake import storage
from apps.history.intake.bulk import rows_with
from apps.history.intake.models import Order
from apps.records import Order as PipelineOrder
from apps.records import fold
from apps.records.order import numbered, unnumbered
from apps.records.order_list import OrderList, column_of


class _Version(NamedTuple):
    key: str
    digest: str
    asset_key: str
    date: Date
    component: str
    position: str
    text: str
    repeat: bool


def match_orders(plant_id: int, orders: Sequence[PipelineOrder]) -> tuple[Sequence[PipelineOrder], list[int]]:
    """The orders with the keys that the plant knows them by; and the lines added beside a stored namesake."""
    if not Order.objects.filter(plant_id=plant_id).exists():
        return orders, []
    matched, added = orders.copy() if isinstance(orders, OrderList) else list(orders), []
    places: dict[str, list[int]] = {}
    for place, key in enumerate(column_of(orders, "key")):
        name = unnumbered(key)
        if not name.startswith("h:"):  # With no number, the key is the values.
            places.setdefault(name, []).append(place)
    for name, stored in _stored(plant_id, places):
        own = {place: orders[place] for place in places[name]}
        rows = {place: _version(order) for place, order in own.items()}
        keys = _pair(rows, stored)
        unused = (key for occurrence in count(1) if (key := numbered(name, occurrence)) not in stored)
        for place, order in own.items():
            if place not in keys and not order.repeat:
                added.append(order.line)
            if (key := keys.get(place) or next(unused)) != order.key:
                matched[place] = replace(order, key=key)
    return matched, sorted(added)


def _version(order: PipelineOrder) -> _Version:
    values = (order.date.date(), order.component, order.position, order.text, order.repeat)
    return _Version(order.key, storage.digest_of(order), name_key(order.asset), *values)


def _stored(plant_id: int, wanted: Collection[str]) -> Iterator[tuple[str, dict[str, _Version]]]:
    """By number and key, the current version. Else the latest, as a withdrawn order keeps its corrections."""
    if not wanted:
        return
    counted_off: dict[str, list[str]] = {}
    further = Order.objects.filter(plant_id=plant_id, key__regex=r"^[0-9]").exclude(number="")
    for key in further.values_list("key", flat=True).distinct().iterator():
        counted_off.setdefault(unnumbered(key), []).append(key)
    names = iter(wanted)
    while batch := list(islice(names, storage.BATCH)):
        keys = [key for name in batch for key in (name, *counted_off.get(name, ()))]
        found: dict[str, dict[str, _Version]] = {}
        for _current, _pk, *values in sorted(
            rows_with(Order, ("current", "id", *_Version._fields), plant_id, keys)
        ):
            found.setdefault(unnumbered(values[0]), {})[values[0]] = _Version(*values)
        yield from found.items()


def _pair(rows: dict[int, _Version], stored: dict[str, _Version]) -> dict[int, str]:
    """The likest pair first."""
    if len(rows) == len(stored) == 1:
        ((place, row),), (version,) = rows.items(), stored.values()
        if row.digest == version.digest:
            return {place: version.key}
    alone = all(sum(not version.repeat for version in side.values()) <= 1 for side in (rows, stored))
    unpaired = {key: _likenesses(stored[key], alone=alone) for key in sorted(stored, reverse=True)}
    incoming = {at: _likenesses(rows[at], alone=alone) for at in sorted(rows, key=lambda at: rows[at].key)}
    keys: dict[int, str] = {}
    for level in range(len(next(iter(incoming.values())))):
        free: dict[object, list[str]] = {}
        for key, likenesses in unpaired.items():
            free.setdefault(likenesses[level], []).append(key)
        for place, likenesses in incoming.items():
            if place not in keys and (candidates := free.get(likenesses[level])):
                keys[place] = candidates.pop()
                del unpaired[keys[place]]
    return keys


def _likenesses(version: _Version, *, alone: bool) -> list[object]:
    """What two versions of one row may have in common, from the most to the least.

    Among several rows, that must include the part, which only the text tells if there is no component. An
    order's only row may change in anything but both its day and its asset or part.
    """
    text = fold(version.text)
    part = (version.repeat, version.asset_key, fold(version.component), fold(version.position))
    same = (part, text if not (alone or version.component) else "")
    likenesses: list[object] = [
        version.digest,
        (part, text, version.date),
        (part, text),
        (same, version.date),
        same,
    ]
    return [*likenesses, (version.repeat, version.date)] if alone else likenesses
