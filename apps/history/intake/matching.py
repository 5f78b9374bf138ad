"""Finds which stored order a numbered row is.

A number need not be unique: an order can have a row for each part, and a site can use a number again. A file
counts such rows off, but another file with only some of them would count them differently.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from apps.history.intake import storage
from apps.history.intake.models import Order
from apps.records import Order as PipelineOrder
from apps.records import fold
from apps.records.order import numbered, unnumbered

_COMPARED = ("key", "digest", "asset_key", "date", "component", "position", "text", "repeat")


def match_orders(plant_id: int, orders: Sequence[PipelineOrder]) -> tuple[list[PipelineOrder], list[int]]:
    """The orders with the keys that the plant knows them by; and the lines added beside a stored namesake."""
    places: dict[str, list[int]] = {}
    for place, order in enumerate(orders):
        name = unnumbered(order.key)
        if not name.startswith("h:"):  # With no number, the key is the values.
            places.setdefault(name, []).append(place)
    matched, added = list(orders), []
    for name, stored in _stored(plant_id, list(places)).items():
        rows = {place: storage.version_of(orders[place], plant_id=plant_id) for place in places[name]}
        keys = _pair(rows, stored)
        unused = (key for occurrence in count(1) if (key := numbered(name, occurrence)) not in stored)
        for place in rows:
            if place not in keys and not orders[place].repeat:
                added.append(orders[place].line)
            matched[place] = replace(orders[place], key=keys.get(place) or next(unused))
    return matched, sorted(added)


def _stored(plant_id: int, names: list[str]) -> dict[str, dict[str, Order]]:
    """By number and key, the current version. Else the latest, as a withdrawn order keeps its corrections."""
    if not names:
        return {}
    versions = Order.objects.filter(plant_id=plant_id).only(*_COMPARED).order_by("current", "pk")
    batches = [
        versions.filter(key__in=names[at : at + storage.BATCH]) for at in range(0, len(names), storage.BATCH)
    ]
    counted_off = versions.exclude(number="").filter(key__regex=r"^[0-9]")
    found: dict[str, dict[str, Order]] = {}
    wanted = set(names)
    for batch in (*batches, counted_off):
        for version in batch.iterator():
            if (name := unnumbered(version.key)) in wanted:
                found.setdefault(name, {})[version.key] = version
    return found


def _pair(rows: dict[int, Order], stored: dict[str, Order]) -> dict[int, str]:
    """The likest pair first."""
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


def _likenesses(version: Order, *, alone: bool) -> list[object]:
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
