"""Brings a plan into the registry, as new versions of PM tasks. Rows that cannot be used are listed."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import Plant, User
from apps.accounts.services import lock_plant, raise_revision
from apps.equipment.models import NAME_LENGTH, Asset, Component, PMTask
from apps.equipment.names import tidy
from apps.equipment.services.components import stored_figure
from apps.equipment.services.tasks import TaskChange, save_tasks
from apps.history.analysis.rules import plant_rules
from apps.records.plan import PlanFile, PlanRow, read_plan
from apps.records.plan_columns import BELIEFS, FIGURES, open_plan
from apps.records.plan_matching import match_plan, plan_tasks
from apps.review.plan.models import Belief, PlanImport
from apps.review.plan.selectors import assets_in_service, todays_tasks
from apps.runs.jobs import storable
from apps.tables import Table

MAX_PLAN_BYTES = 20_000_000
_Place = tuple[int, int | None]  # A component, and an asset or the whole class.
_POLICY = ("interval", "clock", "basis", "skip_window", "limit")


def checked_file(upload: UploadedFile) -> tuple[str, bytes]:
    """Its name and content."""
    content = upload.read(MAX_PLAN_BYTES + 1)
    if len(content) > MAX_PLAN_BYTES:
        message = _("The file is larger than the limit of %(size)d MB.") % {"size": MAX_PLAN_BYTES // 10**6}
        raise ValidationError({"file": message})
    return tidy(storable(upload.name))[:NAME_LENGTH], content


def add_plan(*, plant: Plant, user: User | None, name: str, content: bytes) -> PlanImport:
    """Keep a file as the user's one draft."""
    PlanImport.objects.filter(plant=plant, created_by=user, imported_at=None).delete()
    return PlanImport.objects.create(plant=plant, created_by=user, name=name, content=content)


def table_of(source: PlanImport) -> Table:
    """Raises TableError."""
    return open_plan(bytes(source.content), name=source.name, sheet=source.options.get("sheet") or None)


def plan_of(source: PlanImport, table: Table) -> PlanFile:
    """Raises RecordError or TableError."""
    return read_plan(
        table,
        overrides=source.options.get("columns"),
        decimal_mark=source.options.get("decimal_mark") or None,
        currency=source.plant.currency,
    )


@dataclass
class Preview:
    """What importing a plan would do."""

    plan: PlanFile
    rows: list[PlanRow]
    changes: list[TaskChange]
    figures: dict[Component, PlanRow]

    @property
    def report(self) -> dict[str, Any]:
        lacking = {
            (row.asset_class, row.component)
            for component, row in self.figures.items()
            if any(getattr(row, name) is None and getattr(component, name) is None for name in FIGURES[:2])
        }
        usable = [row for row in self.rows if not row.problem]
        why = _("It lacks the cost of a failure or of a planned replacement, so it gets no verdict yet.")
        return {
            "rows": len(self.rows),
            "matched": len(usable),
            "changed": sum(change.differs for change in self.changes),
            "set_aside": [_listed(row, row.problem) for row in self.rows if row.problem],
            "lacking_costs": [
                _listed(row, why) for row in usable if (row.asset_class, row.component) in lacking
            ],
            "columns": dict(self.plan.columns),
            "warnings": list(self.plan.warnings),
        }


def _listed(row: PlanRow, reason: str) -> dict[str, Any]:
    names = (row.number, row.asset or row.asset_class, row.component or row.text)
    return {"line": row.line, "task": " / ".join(filter(None, names)), "reason": reason}


def preview(plant: Plant, plan: PlanFile) -> Preview:
    components = {
        (row.asset_class.name if row.asset_class else "", row.name): row
        for row in Component.objects.filter(plant=plant).select_related("asset_class")
    }
    found = Asset.objects.filter(plant=plant).values_list("number", "asset_class__name", "pk")
    asset_ids = {number: pk for number, _name, pk in found}
    classes = {number: name or "" for number, name, _pk in found}
    rows = match_plan(plan.rows, assets=classes, components=components, rules=plant_rules(plant))
    old = {(task.component_id, task.asset_id): task for task in todays_tasks(plant)}

    changes: dict[_Place, TaskChange] = {}
    for place, row in enumerate(rows):
        if not row.problem:
            component, asset_id = components[row.asset_class, row.component], asset_ids.get(row.asset)
            before = old.get((component.pk, asset_id))
            rows[place] = row = _completed(row, before or old.get((component.pk, None)), plan.columns)
            if not row.problem:
                changes[component.pk, asset_id] = TaskChange(
                    component, asset_id, before, _values(row, before)
                )
    _add_followers(changes, old)
    stored = {task.number for task in old.values()} - {"", *(row.number for row in rows if not row.problem)}
    stays = _("The task that is stored under this number stays in the plan as it was.")
    rows = [replace(row, problem=f"{row.problem} {stays}") if row.number in stored else row for row in rows]

    in_service, figures = assets_in_service(plant), {}
    sizes: dict[str, set[str]] = {}
    for number, name in in_service.items():
        sizes.setdefault(name, set()).add(number)
    for task in plan_tasks(rows, in_service):
        component = components[task.row.asset_class, task.row.component]
        if component not in figures or task.row.scale_low:
            figures[component] = task.row
        # Where every asset has the same task, that is the class's too, which the other pages show.
        if task.row.asset and set(task.assets) >= sizes.get(task.row.asset_class, {""}):
            before, values = old.get((component.pk, None)), replace(task.row, site="", number="")
            changes.setdefault(
                (component.pk, None), TaskChange(component, None, before, _values(values, before))
            )
    return Preview(plan, rows, list(changes.values()), figures)


def _add_followers(changes: dict[_Place, TaskChange], old: Mapping[_Place, PMTask]) -> None:
    """A class's new task moves the assets whose own was alike, which would else override it."""
    for (component_id, asset_id), own in old.items():
        general = changes.get((component_id, None))
        if not (general and general.old) or general.differences.keys().isdisjoint(_POLICY):
            continue
        if all(getattr(own, name) == getattr(general.old, name) for name in _POLICY):
            values = {name: general.values[name] for name in (*_POLICY, "unit", "limit_reason")}
            changes.setdefault((component_id, asset_id), TaskChange(general.component, asset_id, own, values))


def _completed(row: PlanRow, old: PMTask | None, columns: Mapping[str, str]) -> PlanRow:
    """What the file is silent on stays as it is. A limit is lifted only on its task's page."""
    if old is None:
        return row
    if columns.keys().isdisjoint(("basis", "fixed_dates", "shift_factor")):
        row = replace(row, basis=old.basis)
    if row.interval is None and row.limit is None:
        row = replace(row, clock=old.clock, unit=old.unit)
    if row.limit is None and old.limit:
        if old.clock != row.clock:
            problem = _("The task has a limit in %(old)s, so an interval in %(new)s needs a limit too.")
            return replace(row, problem=problem % {"old": old.clock, "new": row.clock})
        row = replace(row, limit=old.limit)
    if row.limit == old.limit and not row.limit_reason:
        row = replace(row, limit_reason=old.limit_reason)
    fits = (
        row.basis == "calendar" and row.clock == old.clock and (old.skip_window or 0) <= (row.interval or 0)
    )
    return replace(row, skip_window=old.skip_window) if fits and "skip_window" not in columns else row


def _values(row: PlanRow, old: PMTask | None) -> dict[str, Any]:
    values = {
        name: getattr(row, name) for name in ("interval", "clock", "unit", "basis", "limit", "limit_reason")
    }
    names = {name: getattr(row, name) or getattr(old, name, "") for name in ("site", "number")}
    return values | names | {"skip_window": row.skip_window or None}


@transaction.atomic
def import_plan(source: PlanImport, plan: PlanFile, *, user: User | None) -> None:
    """Does nothing to a plan that is imported already."""
    plant = source.plant
    lock_plant(plant)
    if not PlanImport.objects.filter(pk=source.pk, imported_at=None).update(imported_at=timezone.now()):
        return
    found = preview(plant, plan)
    report = found.report
    save_tasks(plant=plant, user=user, changes=found.changes)
    if _save_figures(plant, user, found.figures):
        raise_revision(plant)
    PlanImport.objects.filter(pk=source.pk).update(report=report, content=b"")
    counts = {name: report[name] for name in ("rows", "matched", "changed")}
    audit.record(plant=plant, user=user, action="imported PM plan", subject=source, after=counts)
    source.refresh_from_db()


def _save_figures(plant: Plant, user: User | None, figures: Mapping[Component, PlanRow]) -> bool:
    beliefs = {belief.component_id: belief for belief in Belief.objects.filter(plant=plant)}
    changed = False
    for component, row in figures.items():
        belief = beliefs.get(component.pk) or Belief(plant=plant, component=component)
        stated = {name: stored_figure(name, getattr(row, name)) for name in FIGURES}
        believed = {name: getattr(row, name) for name in BELIEFS}
        believed["scale_clock"] = row.clock if row.scale_low else None
        for target, values in ((component, stated), (belief, believed)):
            after = {name: new for name, new in values.items() if new not in (None, getattr(target, name))}
            if after:
                before = {name: getattr(target, name) for name in after}
                for name, value in after.items():
                    setattr(target, name, value)
                target.save()
                entry: dict[str, Any] = {"subject": component, "before": before, "after": after}
                audit.record(plant=plant, user=user, action="changed component", **entry)
                changed = True
    return changed
