"""The last update of an import, whether it came as a file, through the API or from the form."""

from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import Plant
from apps.accounts.services import raise_revision
from apps.equipment.models import Asset
from apps.equipment.names import name_key
from apps.equipment.services import ensure_assets, find_assets
from apps.history.intake import storage
from apps.history.intake.mapping import MAX_TYPE_WORDS, ImportMapping
from apps.history.intake.meanings import store_meanings, with_meanings
from apps.history.intake.models import Import
from apps.history.intake.survey import order_totals
from apps.records import Order, order_type_words
from apps.records.order_list import column_of

_AUDITED = ("rows", "added", "changed", "already_present", "set_aside")


class OrderDelivery:
    """What publishing needs to know of the orders, worked out before the plant is locked."""

    def __init__(self, orders: Sequence[Order], beside_namesakes: Sequence[int]) -> None:
        self.beside_namesakes = beside_namesakes  # Lines.
        costs = (cost or Decimal(0) for cost in column_of(orders, "cost"))
        self.costs = dict(zip(column_of(orders, "key"), costs, strict=True))
        self.totals = order_totals(orders)
        self.words = [
            {"word": word.word, "count": word.count, "line": word.line, "sample": word.sample[:200]}
            for word in order_type_words(orders)[:MAX_TYPE_WORDS]
        ]
        # Each asset under its first spelling, with the class that most of its orders give.
        spelling: dict[str, str] = {}
        votes: dict[str, Counter[str]] = {}
        classed = zip(column_of(orders, "asset"), column_of(orders, "asset_class"), strict=True)
        for (number, class_name), rows in Counter(classed).items():
            tally = votes.setdefault(spelling.setdefault(name_key(number), number), Counter())
            if class_name:
                tally[class_name] += rows
        self.classes = {
            n: max(sorted(tally), key=tally.__getitem__, default="") for n, tally in votes.items()
        }


def publish_orders(
    source: Import, delivery: OrderDelivery, mapping: ImportMapping, extra: Mapping[str, Any] | None = None
) -> None:
    """Show the staged orders. The caller holds the plant's lock in a transaction."""
    plant, user = source.plant, source.created_by
    created = _settle_assets(source, delivery.classes, mapping)
    if created and len(delivery.costs) > storage.BATCH:
        storage.update_statistics(Asset)
    meant = store_meanings(plant=plant, user=user, types=mapping.types)
    added, changed = storage.show_orders(source)
    unknown = [word for word in with_meanings(plant, delivery.words) if not word.pop("meaning")]
    summary = {**delivery.totals, "assets_created": created, "unknown_types": unknown}
    present = delivery.costs.keys() - added - changed
    for outcome, keys in (("added", added), ("changed", changed), ("already_present", present)):
        summary[outcome] = len(keys)
        summary[f"cost_{outcome}"] = format(sum((delivery.costs[key] for key in keys), Decimal(0)), "f")
    summary |= {"warnings": [], **(extra or {})}
    if doubtful := storage.lookalike_lines(source, added):
        message = _(
            "Added orders that may have been in the history already: %(count)s, first on line %(line)s. "
            "Each has an earlier order’s asset, date, type and text, but another cost, time or number. "
            "If they are the same orders, their cost now counts twice: undo one of the two imports."
        )
        summary["warnings"].insert(0, message % {"count": f"{len(doubtful):,}", "line": doubtful[0]})
    if lines := delivery.beside_namesakes:
        message = _(
            "Rows added under an order number that the history had already: %(count)s, first on line "
            "%(line)s. Each is about another asset or part, or is a further row, so it replaced nothing."
        )
        summary["warnings"].insert(0, message % {"count": f"{len(lines):,}", "line": lines[0]})
    _finish(source, summary, history_changed=bool(added or changed or meant))


def publish_lives(source: Import, count: int, extra: Mapping[str, Any]) -> None:
    """Show the staged lives. The caller holds the plant's lock in a transaction."""
    added = storage.show_lives(source)
    summary = {"added": added, "changed": 0, "already_present": count - added, **extra}
    if storage.joins_other_lives(source):
        message = _(
            "These lifetimes join others that were imported for the same component. If this file is a newer "
            "list of the same units, undo the earlier import: else a unit that has aged since counts twice."
        )
        summary["warnings"].insert(0, message)
    _finish(source, summary, history_changed=bool(added))


def _settle_assets(source: Import, classes: Mapping[str, str], mapping: ImportMapping) -> int:
    known = find_assets(source.plant, classes)
    new = {number: name or mapping.asset_class for number, name in classes.items() if number not in known}
    if new and not mapping.create_assets:
        message = _("The asset “%(number)s” was deleted or renamed during the import. Start it again.")
        raise ValidationError(message % {"number": next(iter(new))})
    ensure_assets(plant=source.plant, user=source.created_by, classes={**classes, **new})
    return len(new)


def _finish(source: Import, summary: dict[str, Any], *, history_changed: bool) -> None:
    plant: Plant = source.plant
    summary = {"set_aside": 0, **summary}
    summary["rows"] = sum(summary[name] for name in ("added", "changed", "already_present", "set_aside"))
    last = Import.objects.filter(plant=plant).aggregate(last=Max("sequence"))["last"]
    source.state, source.sequence, source.finished_at = Import.State.DONE, (last or 0) + 1, timezone.now()
    source.summary, source.survey = summary, {}
    source.save(update_fields=["state", "sequence", "finished_at", "summary", "survey"])
    counts = {name: summary[name] for name in _AUDITED}
    action = "entered order" if source.origin == Import.Origin.FORM else "imported history"
    audit.record(plant=plant, user=source.created_by, action=action, subject=source, after=counts)
    if history_changed:
        raise_revision(plant)
