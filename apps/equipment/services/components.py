from collections.abc import Iterable
from decimal import Decimal
from types import EllipsisType
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import AuditEntry, Plant, User
from apps.accounts.services import lock_plant, raise_revision
from apps.equipment import checks
from apps.equipment.models import NAME_LENGTH, Clock, Component, PMTask
from apps.equipment.names import name_key, tidy
from apps.equipment.selectors import current_task
from apps.equipment.services.classes import class_named, ensure_classes
from apps.equipment.services.rows import BATCH, batches, delete_unless_held
from apps.equipment.services.tasks import follow_class

Money = Decimal | float | None


def component_values(component: Component) -> dict[str, Any]:
    """A component as forms, files and the audit trail give it, with the class by name."""
    return {
        "asset_class": component.asset_class.name if component.asset_class else "",
        "name": component.name,
        **{name: getattr(component, name) for name in checks.FIGURES},
    }


def task_values(task: PMTask | None) -> dict[str, Any]:
    return {"interval": task.interval, "clock": task.clock, "basis": task.basis} if task else {}


def components_by_key(plant: Plant) -> dict[tuple[str, str], Component]:
    """Every component, under the keys of its class ("" for none) and of its name."""
    rows = Component.objects.filter(plant=plant).select_related("asset_class")
    return {(row.asset_class.key if row.asset_class else "", row.key): row for row in rows}


def ensure_components(*, plant: Plant, names: Iterable[tuple[str, str]]) -> dict[tuple[str, str], Component]:
    """The components by (class name or "", name), made with no figures where missing.

    A row with no figures changes no advice, so the revision stays.
    """
    # A name read from an order's cell can have any length.
    keys = {pair: (name_key(pair[0]), name_key(tidy(pair[1])[:NAME_LENGTH])) for pair in names}
    found = components_by_key(plant)
    if not found.keys() >= set(keys.values()):
        with transaction.atomic():
            lock_plant(plant)
            found = components_by_key(plant)
            classes = ensure_classes(plant, (class_name for class_name, _name in keys))
            new = []
            for (_class_name, name), key in keys.items():
                if key not in found:
                    found[key] = Component(
                        plant=plant,
                        asset_class=classes.get(key[0]),
                        key=key[1],
                        name=tidy(name)[:NAME_LENGTH],
                    )
                    new.append(found[key])
            Component.objects.bulk_create(new, BATCH)
    return {pair: found[key] for pair, key in keys.items()}


@transaction.atomic
def save_component(
    *, plant: Plant, user: User | None, component: Component | None = None, **values: Any
) -> Component:
    """Add a component, or change the given fields of one. Returns the stored row.

    `values` are named as the model's fields. `asset_class` is a name, "" for none.
    """
    lock_plant(plant)
    rows = Component.objects.filter(plant=plant)
    row = rows.select_related("asset_class").get(pk=component.pk) if component else Component(plant=plant)
    before = component_values(row)
    if unknown := values.keys() - before.keys():
        raise TypeError(f"A component has no {sorted(unknown)}.")
    after = before | {
        name: tidy(value) if isinstance(value, str) else value for name, value in values.items()
    }
    checks.refuse(checks.name_errors("name", after["name"], required=True) | checks.figure_errors(after))

    row.asset_class = class_named(plant, after["asset_class"])
    row.name, row.key = after["name"], name_key(after["name"])
    if twin := rows.filter(asset_class=row.asset_class, key=row.key).exclude(pk=row.pk).first():
        checks.refuse({"name": _("The component “%(name)s” exists already.") % {"name": twin}})
    for name in checks.FIGURES:
        setattr(row, name, stored_figure(name, after[name]))
    after = component_values(row)
    if after != before:
        row.save()
        action = "changed component" if component else "added component"
        audit.record(plant=plant, user=user, action=action, subject=row, before=before, after=after)
        raise_revision(plant)
    return row


def stored_figure(name: str, value: Any) -> Any:
    """A checked figure as the database gives it back, so that equal values compare as equal."""
    if value is None:
        return None
    if name in checks.COSTS:
        return abs(round(Decimal(str(value)), 2))
    return int(value) if name == "quantity" else abs(float(value))  # abs() drops the sign of -0.


@transaction.atomic
def set_task(
    *,
    plant: Plant,
    user: User | None,
    component: Component,
    interval: float | None,
    clock: str = Clock.DAYS,
    basis: str = PMTask.Basis.RENEWAL,
    skip_window: float | EllipsisType | None = ...,
) -> PMTask:
    """State today's planned replacement; an interval of None is run to failure. A change adds a version.

    A skip window that is not given stays for as long as the task has a calendar. A change that it does not
    fit is refused.
    """
    checks.refuse(checks.task_errors(interval=interval, clock=clock, basis=basis))
    lock_plant(plant)
    old = current_task(component)
    after: dict[str, Any] = {"interval": interval, "clock": clock, "basis": basis}
    if isinstance(skip_window, EllipsisType):
        skip_window = _kept_window(old, **after)
    else:
        checks.refuse(window_errors(old, skip_window=skip_window, **after))
    after["skip_window"] = skip_window or None
    before = (task_values(old) | {"skip_window": old.skip_window}) if old else {}
    if old and (before == after or (old.interval is None and interval is None)):
        return old
    task = next_task(component, old, plant=plant, **after)
    if old:
        old.save(update_fields=["effective_to"])
    task.save()
    if old:
        follow_class([(old, task)], plant=plant, user=user)
    audit.record(
        plant=plant, user=user, action="changed PM task", subject=component, before=before, after=after
    )
    raise_revision(plant)
    return task


@transaction.atomic
def adopt_task(
    *,
    plant: Plant,
    user: User | None,
    component: Component,
    interval: float | None,
    clock: str,
    basis: str,
    skip_window: float | None,
) -> PMTask:
    """Like `set_task`, which records what a plant does, but for a choice: that may never pass the limit."""
    lock_plant(plant)
    old = current_task(component)
    if old and old.limit:
        words = {"limit": checks.plain(old.limit), "clock": old.get_clock_display()}
        if interval is None or clock != old.clock or interval > old.limit:
            message = _("The task has a limit of %(limit)s %(clock)s, and needs an interval within it.")
            checks.refuse({"interval": message % words})
    values: dict[str, Any] = {
        "interval": interval,
        "clock": clock,
        "basis": basis,
        "skip_window": skip_window,
    }
    return set_task(plant=plant, user=user, component=component, **values)


def window_errors(
    old: PMTask | None, *, interval: float | None, clock: str, basis: str, skip_window: float | None
) -> checks.Errors:
    """Check the skip window of the task that would follow `old`."""
    if not skip_window:
        return {}
    if interval is None or basis != PMTask.Basis.CALENDAR:
        return {"skip_window": _("A skip window needs an interval on a fixed calendar.")}
    words = {"window": checks.plain(skip_window), "interval": checks.plain(interval)}
    if not 0 < skip_window <= interval:
        return {"skip_window": _("%(window)s is not from 0 to the interval, %(interval)s.") % words}
    limit = old.limit if old and old.clock == clock else None
    if limit and interval + skip_window > limit * (1 + 1e-12):
        message = _(
            "A skip lets a part reach %(interval)s plus %(window)s, past the task's limit of %(limit)s."
        )
        return {"skip_window": message % (words | {"limit": checks.plain(limit)})}
    return {}


def _kept_window(old: PMTask | None, **task: Any) -> float | None:
    if not (old and old.skip_window and _has_calendar(task["interval"], task["basis"])):
        return None
    if task["clock"] != old.clock or window_errors(old, skip_window=old.skip_window, **task):
        message = _(
            "The task has a skip window of %(window)s %(clock)s, which this change does not fit. "
            "Change the two together, with “Change the rule” on the component's due list."
        )
        words = {"window": checks.plain(old.skip_window), "clock": old.get_clock_display()}
        checks.refuse({"clock" if task["clock"] != old.clock else "interval": message % words})
    return old.skip_window


def _has_calendar(interval: float | None, basis: str) -> bool:
    return interval is not None and basis == PMTask.Basis.CALENDAR


def next_task(component: Component, old: PMTask | None, *, plant: Plant, **values: Any) -> PMTask:
    """End `old` today and make its successor. Neither is saved.

    Unless `values` has a skip window, the old one carries over to a calendar, cut to what that has room for.
    """
    task = PMTask(plant=plant, component=component, effective_from=checks.today(plant), **values)
    if old:
        old.effective_to, task.site, task.number = task.effective_from, old.site, old.number
    if old and old.clock == task.clock:  # The limit and the window are measured on the task's clock.
        task.limit, task.limit_reason, task.unit = old.limit, old.limit_reason, old.unit
        if "skip_window" not in values:
            task.skip_window = carried_window(old, interval=task.interval, clock=task.clock, basis=task.basis)
    return task


def carried_window(old: PMTask, *, interval: float | None, clock: str, basis: str) -> float | None:
    """As much of `old`'s skip window as its successor has room for."""
    if not (old.skip_window and interval and clock == old.clock and _has_calendar(interval, basis)):
        return None
    room = min(interval, old.limit - interval) if old.limit else interval
    return min(old.skip_window, room) if room > 0 else None


@transaction.atomic
def set_costs(
    *,
    plant: Plant,
    user: User | None,
    components: Iterable[Component],
    cost_failure: Money,
    cost_preventive: Money,
    stoppage_failure_hours: float | None = None,
    stoppage_preventive_hours: float | None = None,
    overwrite: bool = False,
) -> int:
    """Give many components the same figures, and return how many changed.

    None leaves a figure as it is. A figure that a component has already stays too, unless `overwrite`.
    """
    values = (cost_failure, cost_preventive, stoppage_failure_hours, stoppage_preventive_hours)
    given = dict(zip((*checks.COSTS, *checks.STOPPAGES), values, strict=True))
    checks.refuse(checks.figure_errors(given))
    given = {name: stored_figure(name, value) for name, value in given.items() if value is not None}
    lock_plant(plant)
    changed = 0
    for batch in batches(sorted({component.pk for component in components})):
        rows = Component.objects.filter(plant=plant, pk__in=batch)
        entries = []
        for row in rows.select_related("asset_class"):
            old = {name: getattr(row, name) for name in given}
            changes = {
                name: [old[name], value]
                for name, value in given.items()
                if old[name] is None or (overwrite and old[name] != value)
            }
            if changes:
                entries.append(
                    AuditEntry(plant=plant, user=user, action="set costs", subject=str(row), changes=changes)
                )
        for name, value in given.items():
            (rows if overwrite else rows.filter(**{name: None})).update(**{name: value})
        changed += len(AuditEntry.objects.bulk_create(entries))
    if changed:
        raise_revision(plant)
    return changed


@transaction.atomic
def delete_component(component: Component, *, user: User | None) -> None:
    plant, before = component.plant, component_values(component)
    lock_plant(plant)
    before |= task_values(current_task(component))
    delete_unless_held(component)
    audit.record(plant=plant, user=user, action="deleted component", subject=component, before=before)
    raise_revision(plant)
