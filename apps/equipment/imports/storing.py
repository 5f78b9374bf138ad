"""Stores a plan in bulk. The caller holds the transaction, and took the plant's lock before it planned."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import ngettext

from apps.accounts.models import AuditEntry, Plant, User
from apps.accounts.services import raise_revision
from apps.equipment import checks
from apps.equipment.imports.plans import Plan
from apps.equipment.models import Asset, Component, PMTask
from apps.equipment.names import name_key
from apps.equipment.selectors import current_tasks
from apps.equipment.services.assets import ADVICE_FIELDS, listed, set_plain_values
from apps.equipment.services.classes import carry_figures, classes_in_use, ensure_classes
from apps.equipment.services.components import next_task
from apps.equipment.services.rows import BATCH
from apps.equipment.services.tasks import follow_class

_TASK = ("interval", "clock", "basis")


def store_assets(plan: Plan, *, plant: Plant, user: User | None) -> None:
    changes = [*plan.added, *plan.changed]
    in_use = classes_in_use(plant)
    classes = ensure_classes(plant, (change.after["asset_class"] for change in changes))
    rows = [change.stored or Asset(plant=plant) for change in changes]
    for row, change in zip(rows, changes, strict=True):
        set_plain_values(row, change.after)
        row.asset_class = classes.get(name_key(change.after["asset_class"]))
    Asset.objects.bulk_create(rows[: len(plan.added)], BATCH)
    # Only now has every parent an id, wherever in the file it stands.
    ids = dict(Asset.objects.filter(plant=plant).order_by().values_list("key", "pk"))
    for row, change in zip(rows, changes, strict=True):
        row.parent_id = ids.get(name_key(change.after["parent"]))
    again = [row for row, change in zip(rows, changes, strict=True) if change.stored or row.parent_id]
    _update(Asset, again, ["name", "parent", "asset_class", "criticality", *checks.DATES])

    joined = {change.stored.asset_class for change in plan.changed if not change.before["asset_class"]}
    founded = [row for row in joined if row and row.pk not in in_use]
    if carried := carry_figures(plant=plant, user=user, classes=founded):
        note = ngettext(
            "%(count)d component of a new class took over what was stated for it without a class.",
            "%(count)d components of new classes took over what was stated for them without a class.",
            carried,
        )
        plan.notes.append(note % {"count": carried})
    _audit(plan, plant=plant, user=user, noun="asset")
    if any(ADVICE_FIELDS.intersection(change.fields) for change in changes):
        raise_revision(plant)


def store_components(plan: Plan, *, plant: Plant, user: User | None) -> None:
    changes = [*plan.added, *plan.changed]
    classes = ensure_classes(plant, (change.after["asset_class"] for change in changes))
    rows = [change.stored or Component(plant=plant) for change in changes]
    for row, change in zip(rows, changes, strict=True):
        row.asset_class = classes.get(name_key(change.after["asset_class"]))
        row.name, row.key = change.after["name"], row.key or name_key(change.after["name"])
        for name in checks.FIGURES:
            setattr(row, name, change.after[name])
    Component.objects.bulk_create(rows[: len(plan.added)], BATCH)
    _update(Component, rows[len(plan.added) :], checks.FIGURES)

    tasks, ended, begun = current_tasks(plant), [], []
    for row, change in zip(rows, changes, strict=True):
        if "interval" in change.after and any(name in _TASK for name in change.fields):
            old = tasks.get(row.pk)
            begun.append(next_task(row, old, plant=plant, **{name: change.after[name] for name in _TASK}))
            ended += [old] if old else []
    _update(PMTask, ended, ["effective_to"])
    PMTask.objects.bulk_create(begun, BATCH)
    versions = [(tasks[new.component_id], new) for new in begun if new.component_id in tasks]
    follow_class(versions, plant=plant, user=user)
    _audit(plan, plant=plant, user=user, noun="component")
    if changes:
        raise_revision(plant)


def _update(model: Any, rows: Sequence[Any], fields: Sequence[str]) -> None:
    # An upsert, since bulk_update builds a CASE expression for every value and is far slower.
    model.objects.bulk_create(rows, BATCH, update_conflicts=True, unique_fields=["id"], update_fields=fields)


def _audit(plan: Plan, *, plant: Plant, user: User | None, noun: str) -> None:
    entries = [
        AuditEntry(
            plant=plant,
            user=user,
            action=f"changed {noun} by import",
            subject=change.label,
            changes={name: [change.before.get(name), change.after[name]] for name in change.fields},
        )
        for change in plan.changed
    ]
    if plan.added:
        subject = listed([change.label for change in plan.added])
        entries.append(AuditEntry(plant=plant, user=user, action=f"added {noun}s by import", subject=subject))
    AuditEntry.objects.bulk_create(entries, BATCH)
