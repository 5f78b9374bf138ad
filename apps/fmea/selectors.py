"""Reading a worksheet, in the same few queries whatever its size."""

from collections.abc import Iterable
from datetime import date

from django.db.models import Q, QuerySet

from apps.equipment.models import Asset, Component
from apps.equipment.names import name_key
from apps.equipment.selectors import below
from apps.fmea.document import TEXTS, Document, Line, Person, Task
from apps.fmea.models import Action, Rating, Worksheet


def document_of(worksheet: Worksheet) -> Document:
    # Each query may see a later state than the one before, so rows of unknown modes and members are skipped.
    scales = worksheet.scales
    members = {
        rater.pk: Person(rater.name, rater.weight, rater.importance, rater.counted, rater.pk)
        for rater in worksheet.raters.select_related("invitation")
    }
    linked = Component.objects.filter(pk__in=worksheet.modes.values("component"))
    components = {component.pk: str(component) for component in linked.select_related("asset_class")}
    plain = ("id", "key", "version", "position", "component_id", "agreed", "after")
    lines = {
        row["id"]: Line(
            texts={name: row[name] for name in TEXTS},
            component=components.get(row["component_id"], ""),
            **{name: row[name] for name in plain},
        )
        for row in worksheet.modes.values(*plain, *TEXTS)
    }
    ratings = Rating.objects.filter(mode__worksheet=worksheet).order_by()
    for mode, rater, answers in ratings.values_list("mode", "rater", "answers"):
        if answers and mode in lines and rater in members:
            lines[mode].team[members[rater].name] = answers
    actions = Action.objects.filter(mode__worksheet=worksheet)
    for mode, text, owner, due_on, state, done_on in actions.values_list(
        "mode", "text", "owner", "due_on", "state", "done_on"
    ):
        if mode in lines:
            lines[mode].actions.append(Task(text, owner, _day(due_on), state, _day(done_on)))
    scope = (str(worksheet.asset or ""), str(worksheet.asset_class or ""))
    return Document(worksheet.name, scales, *scope, list(members.values()), list(lines.values()))


def _day(day: date | None) -> str | None:
    return day.isoformat() if day else None


def assets_in_scope(worksheet: Worksheet) -> QuerySet[Asset]:
    """The worksheet's asset and all under it, or its class, or else the plant."""
    assets = Asset.objects.filter(plant=worksheet.plant_id)
    if worksheet.asset:
        return below(assets, worksheet.asset) | assets.filter(pk=worksheet.asset.pk)
    return assets.filter(asset_class=worksheet.asset_class) if worksheet.asset_class else assets


def components_in_scope(worksheet: Worksheet) -> QuerySet[Component]:
    components = Component.objects.filter(plant=worksheet.plant_id).select_related("asset_class")
    if worksheet.asset:
        classes = set(assets_in_scope(worksheet).values_list("asset_class", flat=True))
        unclassed = Q(asset_class=None) if None in classes else Q()
        return components.filter(Q(asset_class__in=classes - {None}) | unclassed)
    return components.filter(asset_class=worksheet.asset_class) if worksheet.asset_class else components


def components_by_name(worksheet: Worksheet) -> dict[str, Component]:
    """By the key of "class / name", and of the name alone where only one in the scope has it."""
    everything: Iterable[Component] = Component.objects.filter(plant=worksheet.plant_id).select_related(
        "asset_class"
    )
    namesakes: dict[str, list[Component]] = {}
    for component in components_in_scope(worksheet):
        namesakes.setdefault(name_key(component.name), []).append(component)
    short = {key: found[0] for key, found in namesakes.items() if len(found) == 1}
    return short | {name_key(str(component)): component for component in everything}
