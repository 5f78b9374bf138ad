"""Compares the rows of a file with the registry. The preview shows a plan, and the import stores one."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from apps.accounts.models import Plant
from apps.equipment import checks
from apps.equipment.imports.rows import Entry, Options, Reading, read_rows
from apps.equipment.models import Asset, AssetClass, Component, PMTask
from apps.equipment.names import name_key
from apps.equipment.selectors import by_key, current_tasks
from apps.equipment.services.assets import asset_values
from apps.equipment.services.components import (
    carried_window,
    component_values,
    components_by_key,
    stored_figure,
    task_values,
)
from apps.tables import Table
from apps.tables.cells import NO_VALUE


@dataclass(slots=True)
class Change:
    """What one row does to one asset or component."""

    lines: list[int]  # The row, then any that repeat it.
    label: str
    stored: Any  # The Asset or Component; None for a new one.
    before: dict[str, Any]
    after: dict[str, Any]
    kept: int  # Stored values whose cell is blank.

    @property
    def fields(self) -> list[str]:
        return [
            name for name, new in self.after.items() if name not in self.before or new != self.before[name]
        ]


@dataclass
class Plan:
    set_aside: dict[int, str]
    notes: list[str]
    added: list[Change] = field(default_factory=list)
    changed: list[Change] = field(default_factory=list)
    unchanged: int = 0
    repeated: int = 0
    kept: int = 0
    new_classes: list[str] = field(default_factory=list)

    def summary(self) -> dict[str, Any]:
        counts = {
            "added": len(self.added),
            "changed": len(self.changed),
            "unchanged": self.unchanged,
            "repeated": self.repeated,
            "set_aside": len(self.set_aside),
        }
        others = {"kept": self.kept, "new_classes": self.new_classes, "notes": self.notes}
        return {"rows": sum(counts.values()), **counts, **others}


def read_for(plant: Plant, kind: str, table: Table, options: Options) -> Reading:
    """Read rows with what the plant adds: its currency, and names such as "NA" that it really uses."""
    real_names: set[str] = set()
    for model in (Asset, AssetClass, Component):
        real_names.update(by_key(model._default_manager.filter(plant=plant), map(name_key, NO_VALUE)))
    return read_rows(kind, table, options, currency=plant.currency, real_names=real_names)


def make_plan(plant: Plant, kind: str, reading: Reading) -> Plan:
    plan = Plan(set_aside=dict(reading.set_aside), notes=list(reading.notes))
    changes = (_asset_changes if kind == "assets" else _component_changes)(plant, reading, plan)
    classes = set(AssetClass.objects.filter(plant=plant).values_list("key", flat=True)) | {""}
    for change in changes:
        plan.repeated += len(change.lines) - 1
        plan.kept += change.kept
        if change.stored is None:
            plan.added.append(change)
        elif change.fields:
            plan.changed.append(change)
        else:
            plan.unchanged += 1
        if (key := name_key(change.after["asset_class"])) not in classes:
            classes.add(key)
            plan.new_classes.append(change.after["asset_class"])
    plan.set_aside = dict(sorted(plan.set_aside.items()))
    return plan


def _distinct(
    entries: Iterable[Entry], key_of: Callable[[Mapping[str, Any]], Hashable], plan: Plan
) -> Iterator[tuple[Any, list[int], dict[str, Any]]]:
    """Key, lines and values of each thing in the file. Where its rows disagree, none is believed."""
    groups = defaultdict(list)
    for entry in entries:
        groups[key_of(entry.values)].append(entry)
    for key, group in groups.items():
        lines, values = [entry.line for entry in group], group[0].values
        if all(_agree(values, entry.values) for entry in group[1:]):
            yield key, lines, values
        else:
            shown = ", ".join(map(str, lines[:5])) + (", …" if len(lines) > 5 else "")
            reason = _("Lines %(lines)s give “%(name)s” different values. Keep one of them.")
            name = values.get("number") or values["name"]
            plan.set_aside |= dict.fromkeys(lines, reason % {"lines": shown, "name": name})


def _agree(one: Mapping[str, Any], other: Mapping[str, Any]) -> bool:
    return one.keys() == other.keys() and all(_same(name, one[name], other[name]) for name in one)


def _same(role: str, one: Any, other: Any) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return checks.plain(one) == checks.plain(other)  # A sheet keeps 15 digits.
    if role in ("number", "parent", "asset_class"):
        return name_key(one) == name_key(other)
    return bool(one == other)


def _change(
    lines: list[int],
    label: str,
    stored: Any,
    before: dict[str, Any],
    values: Mapping[str, Any],
    roles: Iterable[str],
) -> Change:
    new = {k: value for k, value in values.items() if k not in before or not _same(k, before[k], value)}
    kept = sum(role not in values and before.get(role) not in (None, "") for role in roles)
    return Change(lines, label, stored, before, before | new, kept)


def _refuse(plan: Plan, lines: list[int], errors: checks.Errors, reading: Reading) -> None:
    reason = " ".join(f"{reading.headers.get(role, role)}: {message}" for role, message in errors.items())
    plan.set_aside |= dict.fromkeys(lines, reason)


def _asset_changes(plant: Plant, reading: Reading, plan: Plan) -> Iterable[Change]:
    stored = {
        row.key: row for row in Asset.objects.filter(plant=plant).select_related("parent", "asset_class")
    }
    today, blank = checks.today(plant), asset_values(Asset())
    changes: dict[str, Change] = {}
    for key, lines, values in _distinct(reading.entries, lambda values: name_key(values["number"]), plan):
        before = asset_values(stored[key]) if key in stored else blank
        change = _change(lines, values["number"], stored.get(key), before, values, reading.headers)
        if errors := checks.asset_errors(change.after, today=today):
            _refuse(plan, lines, errors, reading)
        else:
            changes[key] = change

    # Setting a row aside can orphan other rows, or bring back a stored parent that closes another circle.
    while True:
        parents = {key: row.parent.key if row.parent else "" for key, row in stored.items()}
        parents |= {key: name_key(change.after["parent"]) for key, change in changes.items()}
        circle = _("“%(parent)s” is this asset itself, or would lie under it.")
        missing = _("“%(parent)s” is neither in the registry nor among the good rows of this file.")
        refused = {
            key: circle for key in _in_circles(parents) if key in changes and "parent" in changes[key].fields
        }
        refused = refused or dict.fromkeys(_orphans(parents, stored), missing)
        if not refused:
            return changes.values()
        for key, message in refused.items():
            change = changes.pop(key)
            _refuse(plan, change.lines, {"parent": message % change.after}, reading)


def _in_circles(parents: Mapping[str, str]) -> Iterator[str]:
    seen: set[str] = set()
    for key in parents:
        path = []
        while key in parents and key not in seen:
            seen.add(key)
            path.append(key)
            key = parents[key]
        if key in path:
            yield from path[path.index(key) :]


def _orphans(parents: Mapping[str, str], stored: Mapping[str, Asset]) -> list[str]:
    """The rows whose parent is missing, and those under new ones among them."""
    children = defaultdict(list)
    for key, parent in parents.items():
        children[parent].append(key)
    orphans = [key for key, parent in parents.items() if parent and parent not in parents]
    for key in orphans:  # The list grows as it is walked.
        if key not in stored:
            orphans.extend(children[key])
    return orphans


def _component_changes(plant: Plant, reading: Reading, plan: Plan) -> Iterable[Change]:
    def key_of(values: Mapping[str, Any]) -> tuple[str, str]:
        return name_key(values.get("asset_class", "")), name_key(values["name"])

    stored, tasks = components_by_key(plant), current_tasks(plant)
    roles = [role for role in reading.headers if role not in ("clock", "basis")]
    changes, no_basis = [], 0
    for key, lines, read in _distinct(reading.entries, key_of, plan):
        row, values = stored.get(key), dict(read)
        before = component_values(row or Component()) | task_values(tasks.get(row.pk) if row else None)
        errors = checks.name_errors("name", values["name"]) | checks.figure_errors(values)
        errors |= checks.name_errors("asset_class", values.get("asset_class", ""))
        if "interval" in values:
            task: dict[str, Any] = {"clock": "days", "basis": PMTask.Basis.RENEWAL.value} | before | values
            values |= {name: task[name] for name in ("clock", "basis")}
            errors |= checks.task_errors(interval=task["interval"], clock=task["clock"], basis=task["basis"])
        if errors:
            _refuse(plan, lines, errors, reading)
            continue
        no_basis += read.get("interval") is not None and "basis" not in read and "basis" not in before
        values |= {name: stored_figure(name, values[name]) for name in checks.FIGURES if name in values}
        values["name"] = row.name if row else values["name"]
        label = ": ".join(filter(None, (values.get("asset_class"), values["name"])))
        changes.append(_change(lines, label, row, before, values, roles))
        plan.notes += _window_notes(changes[-1], tasks.get(row.pk) if row else None)
    if no_basis:
        note = _("New PM tasks with no basis in the file (%(count)d) count from the last renewal.")
        plan.notes.append(note % {"count": no_basis})
    if no_class := sum(not change.after["asset_class"] for change in changes):
        note = _("Rows with no class (%(count)d) are components of the assets that have none.")
        plan.notes.append(note % {"count": no_class})
    return changes


def _window_notes(change: Change, old: PMTask | None) -> Iterator[str]:
    """A file states no skip window, but its task can leave less room for the stored one."""
    if not (old and old.skip_window):
        return
    task = {name: change.after[name] for name in task_values(old)}
    if task == task_values(old) or (window := carried_window(old, **task)) == old.skip_window:
        return
    words = {"name": change.label, "old": checks.plain(old.skip_window), "clock": old.get_clock_display()}
    if window:
        note = _("The skip window of “%(name)s” is cut from %(old)s to %(new)s %(clock)s, to fit its task.")
        yield note % (words | {"new": checks.plain(window)})
    else:
        yield _("The skip window of “%(name)s”, %(old)s %(clock)s, ends with its old task.") % words
