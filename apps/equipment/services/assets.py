from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import Plant, User
from apps.accounts.services import lock_plant, raise_revision
from apps.equipment import checks
from apps.equipment.models import Asset, AssetClass
from apps.equipment.names import name_key, tidy
from apps.equipment.selectors import ancestors, by_key
from apps.equipment.services.classes import carry_figures, class_named, classes_in_use, ensure_classes
from apps.equipment.services.rows import BATCH, batches, delete_unless_held
from apps.tables.errors import first_of

# Lives are pooled by class, bounded by the dates and reported under the number.
ADVICE_FIELDS = frozenset({"number", "asset_class", *checks.DATES})
_PLAIN_FIELDS = ("number", "name", "criticality", *checks.DATES)
_NAMES_AUDITED = 200


def asset_values(asset: Asset) -> dict[str, Any]:
    """An asset as forms, files and the audit trail give it: the parent by number, the class by name."""
    return {
        **{name: getattr(asset, name) for name in _PLAIN_FIELDS},
        "parent": asset.parent.number if asset.parent else "",
        "asset_class": asset.asset_class.name if asset.asset_class else "",
    }


def set_plain_values(asset: Asset, values: Mapping[str, Any]) -> None:
    for name in _PLAIN_FIELDS:
        setattr(asset, name, values[name])
    asset.key = name_key(asset.number)


def find_assets(plant: Plant, numbers: Iterable[str]) -> dict[str, Asset]:
    """The assets that exist, under each spelling that was asked for, with their classes loaded."""
    keys = {number: name_key(number) for number in numbers}
    found = by_key(Asset.objects.filter(plant=plant).select_related("asset_class"), keys.values())
    return {number: found[key] for number, key in keys.items() if key in found}


@transaction.atomic
def ensure_assets(*, plant: Plant, user: User | None, classes: Mapping[str, str]) -> dict[str, Asset]:
    """The assets by number, made where missing. `classes` gives each number's class name, or "".

    A known asset keeps its class; one that has none takes the class given.
    """
    lock_plant(plant)
    known = {asset.key: asset for asset in find_assets(plant, classes).values()}
    new: dict[str, Asset] = {}
    wanted: dict[str, str] = {}
    for number, class_name in classes.items():
        key = name_key(number)
        if key not in known:
            checks.refuse(checks.name_errors("number", tidy(number), required=True))
            known[key] = new[key] = Asset(plant=plant, key=key, number=tidy(number))
        if known[key].asset_class_id is None and name_key(class_name):
            wanted.setdefault(key, class_name)
    if new or wanted:
        in_use, named = classes_in_use(plant), ensure_classes(plant, wanted.values())
        for key, class_name in wanted.items():
            known[key].asset_class = named[name_key(class_name)]
        classed = [known[key] for key in wanted if key not in new]
        Asset.objects.bulk_create(new.values(), BATCH)
        Asset.objects.bulk_update(classed, ["asset_class"], BATCH)
        joined = {asset.asset_class for asset in classed if asset.asset_class_id not in in_use}
        carry_figures(plant=plant, user=user, classes=list(filter(None, joined)))
        for action, assets in (("added assets", list(new.values())), ("gave assets a class", classed)):
            if assets:
                audit.record(
                    plant=plant, user=user, action=action, subject=listed([a.number for a in assets])
                )
        raise_revision(plant)
    return {number: known[name_key(number)] for number in classes}


@transaction.atomic
def save_asset(*, plant: Plant, user: User | None, asset: Asset | None = None, **values: Any) -> Asset:
    """Add an asset, or change the given fields of one. Returns the stored row.

    `values` are named as the model's fields. `parent` is a number and `asset_class` a name, "" for none;
    a class is made by naming it.
    """
    lock_plant(plant)
    assets = Asset.objects.filter(plant=plant)
    row = assets.select_related("parent", "asset_class").get(pk=asset.pk) if asset else Asset(plant=plant)
    before = asset_values(row)
    if unknown := values.keys() - before.keys():
        raise TypeError(f"An asset has no {sorted(unknown)}.")
    after = before | {
        name: tidy(value) if isinstance(value, str) else value for name, value in values.items()
    }
    errors = checks.asset_errors(after, today=checks.today(plant))
    if twin := assets.filter(key=name_key(after["number"])).exclude(pk=row.pk).first():
        errors["number"] = _("The asset %(number)s exists already.") % {"number": twin}
    parent = assets.filter(key=name_key(after["parent"])).first()
    if after["parent"] and parent is None:
        errors.setdefault("parent", _("No asset has the number “%(number)s”.") % {"number": after["parent"]})
    elif parent and asset and row in [parent, *ancestors(parent)]:
        message = _("%(parent)s is this asset itself or lies under it, so it cannot be its parent.")
        errors["parent"] = message % {"parent": parent}
    checks.refuse(errors)

    set_plain_values(row, after)
    row.parent, row.asset_class = parent, class_named(plant, after["asset_class"])
    after = asset_values(row)
    changed = {name for name in after if after[name] != before[name]}
    if not changed:
        return row
    joined = row.asset_class if asset and not before["asset_class"] else None
    founds = [joined] if joined and not joined.assets.exists() else []
    row.save()
    carry_figures(plant=plant, user=user, classes=founds)
    action = "changed asset" if asset else "added asset"
    audit.record(plant=plant, user=user, action=action, subject=row, before=before, after=after)
    if changed & ADVICE_FIELDS:
        raise_revision(plant)
    return row


@dataclass(frozen=True)
class Assigned:
    asset_class: AssetClass | None
    assets: int  # Those whose class changed.
    components: int  # Those of the class that gained costs or a task.


@transaction.atomic
def assign_class(
    *, plant: Plant, user: User | None, assets: QuerySet[Asset], name: str, carry: bool = True
) -> Assigned:
    """Put assets in the class `name`, or with "" in none.

    With `carry`, assets that had no class bring along what was stated for their components.
    """
    lock_plant(plant)
    asset_class = class_named(plant, tidy(name))
    moving = assets.filter(plant=plant).exclude(asset_class=asset_class)
    rows = list(moving.values_list("pk", "number", "asset_class__name"))
    if not rows:
        return Assigned(asset_class, 0, 0)
    for batch in batches(rows):
        Asset.objects.filter(pk__in=[row[0] for row in batch]).update(asset_class=asset_class)
    left = {row[2] or "" for row in rows}
    carried = 0
    if carry and asset_class and "" in left:
        carried = carry_figures(plant=plant, user=user, classes=[asset_class])
    audit.record(
        plant=plant,
        user=user,
        action="changed the class of assets",
        subject=listed([row[1] for row in rows]),
        before={"asset_class": ", ".join(sorted(filter(None, left)))},
        after={"asset_class": asset_class.name if asset_class else ""},
    )
    raise_revision(plant)
    return Assigned(asset_class, len(rows), carried)


@transaction.atomic
def delete_asset(asset: Asset, *, user: User | None) -> None:
    plant, before = asset.plant, asset_values(asset)
    lock_plant(plant)
    if asset.children.exists():
        message = _(
            "%(number)s cannot be deleted while other assets lie under it. Move or delete them first."
        )
        raise ValidationError(message % {"number": asset})
    delete_unless_held(asset, advice=_("To keep its history, give it a retirement date instead."))
    audit.record(plant=plant, user=user, action="deleted asset", subject=asset, before=before)
    raise_revision(plant)


def listed(names: list[str]) -> str:
    """The subject of an audit entry for many rows."""
    return first_of(names, _NAMES_AUDITED)
