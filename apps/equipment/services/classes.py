from collections.abc import Collection, Iterable

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import Plant, User
from apps.accounts.services import lock_plant, raise_revision
from apps.equipment import checks
from apps.equipment.models import Asset, AssetClass, Component, PMTask
from apps.equipment.names import name_key, tidy
from apps.equipment.selectors import by_key, current_tasks
from apps.equipment.services.rows import BATCH, delete_unless_held, is_held

_STATED = Q(tasks__isnull=False) | ~Q(**dict.fromkeys(checks.FIGURES))
_TASK_FIELDS = (
    "interval",
    "clock",
    "unit",
    "basis",
    "skip_window",
    "limit",
    "limit_reason",
    "effective_from",
)


def ensure_classes(plant: Plant, names: Iterable[str]) -> dict[str, AssetClass]:
    """The named classes by key, made where missing. The caller holds the plant's lock."""
    spelt: dict[str, str] = {}
    for name in names:
        if key := name_key(name):
            spelt.setdefault(key, tidy(name))
    found = by_key(AssetClass.objects.filter(plant=plant), spelt)
    new = [AssetClass(plant=plant, key=key, name=name) for key, name in spelt.items() if key not in found]
    for row in new:
        checks.refuse(checks.name_errors("asset_class", row.name))
    return found | {row.key: row for row in AssetClass.objects.bulk_create(new, BATCH)}


def class_named(plant: Plant, name: str) -> AssetClass | None:
    return ensure_classes(plant, [name]).get(name_key(name))


def classes_in_use(plant: Plant) -> set[int]:
    """The ids of the classes that have assets."""
    assets = Asset.objects.filter(plant=plant, asset_class__isnull=False)
    return set(assets.order_by().values_list("asset_class", flat=True).distinct())


def has_unclassed_figures(plant: Plant) -> bool:
    return Component.objects.filter(_STATED, plant=plant, asset_class=None).exists()


def carry_figures(*, plant: Plant, user: User | None, classes: Collection[AssetClass]) -> int:
    """Hand what was stated for components without a class to `classes`, which such assets have just joined.

    Only blanks are filled. Returns how many components of those classes gained something.
    """
    if not classes:
        return 0
    sources = list(Component.objects.filter(plant=plant, asset_class=None))
    if not sources:
        return 0
    tasks = current_tasks(plant)
    # Where the whole pool became one class, the rows themselves move, and what refers to them stays right.
    # Not a row that holds records of its own, such as imported lifetimes: those were never of these assets.
    move = len(classes) == 1 and not Asset.objects.filter(plant=plant, asset_class=None).exists()
    gained = 0
    for asset_class in classes:
        own = {component.key: component for component in asset_class.components.all()}
        names = []
        for source in sources:
            stated = source.pk in tasks or any(getattr(source, name) is not None for name in checks.FIGURES)
            target = own.get(source.key)
            if move and target is None and not is_held(source):
                Component.objects.filter(pk=source.pk).update(asset_class=asset_class)
            elif stated:
                new = Component(plant=plant, asset_class=asset_class, key=source.key, name=source.name)
                stated = _fill_blanks(target or new, source, tasks)
            if stated:
                names.append(source.name)
        if names:
            after = {"components": ", ".join(names)}
            audit.record(
                plant=plant, user=user, action="carried costs to class", subject=asset_class, after=after
            )
        gained += len(names)
    return gained


def _fill_blanks(target: Component, source: Component, tasks: dict[int, PMTask]) -> bool:
    blanks = [n for n in checks.FIGURES if getattr(target, n) is None and getattr(source, n) is not None]
    for name in blanks:
        setattr(target, name, getattr(source, name))
    target.save()
    task = None if target.pk in tasks else tasks.get(source.pk)
    if task:
        copied = {name: getattr(task, name) for name in _TASK_FIELDS}
        PMTask.objects.create(plant_id=target.plant_id, component=target, **copied)
    return bool(blanks or task)


@transaction.atomic
def rename_class(asset_class: AssetClass, *, user: User | None, name: str) -> None:
    plant, name = asset_class.plant, tidy(name)
    lock_plant(plant)
    checks.refuse(checks.name_errors("name", name, required=True))
    if name == asset_class.name:
        return
    if AssetClass.objects.filter(plant=plant, key=name_key(name)).exclude(pk=asset_class.pk).exists():
        message = _("The class “%(name)s” exists already. To merge two classes, move the assets.")
        raise ValidationError({"name": message % {"name": name}})
    before, after = {"name": asset_class.name}, {"name": name}
    asset_class.name, asset_class.key = name, name_key(name)
    asset_class.save(update_fields=["name", "key"])
    audit.record(plant=plant, user=user, action="renamed class", subject=name, before=before, after=after)
    raise_revision(plant)


@transaction.atomic
def delete_class(asset_class: AssetClass, *, user: User | None) -> None:
    """Remove a class that has no assets. Components for which nothing was stated go with it."""
    plant = asset_class.plant
    lock_plant(plant)
    if asset_class.assets.exists():
        message = _("The class %(name)s still has assets. Move them to another class first.")
        raise ValidationError(message % {"name": asset_class})
    if asset_class.components.filter(_STATED).exists():
        message = _("The class %(name)s has components with costs or PM tasks. Delete or move those first.")
        raise ValidationError(message % {"name": asset_class})
    for component in asset_class.components.all():
        delete_unless_held(component)
    delete_unless_held(asset_class)
    audit.record(plant=plant, user=user, action="removed class", subject=asset_class)
    raise_revision(plant)
