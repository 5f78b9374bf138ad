"""Building systems, searching, and changing a schedule by hand. Refusals are ValidationErrors."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import Plant, User
from apps.accounts.services import lock_plant
from apps.equipment.checks import today
from apps.equipment.models import Asset, Clock, Component
from apps.equipment.names import name_key
from apps.kinds import KINDS
from apps.kinds.schedule import MOST_COMPONENTS, NAME_LENGTH, ScheduleInput, Settings, is_name
from apps.methods.schedule import reach
from apps.runs.models import Run
from apps.runs.services import start_run
from apps.schedules import inputs
from apps.schedules.files import Reading
from apps.schedules.models import Block, Edit, System
from apps.schedules.registry import Registry
from apps.schedules.report import periods_words
from apps.schedules.selectors import system_of
from apps.schedules.table import Table

# Table 5 of the paper.
_PRINTED = (
    "0000320003 1120302003 0100003002 1013000000 0020201111 2020001230 "
    "2000010202 0100303020 1001030000 1100320000"
)


@transaction.atomic
def save_system(system: System, *, user: User | None) -> System:
    stored = System.objects.filter(pk=system.pk).first()
    system.save(update_fields=["name", "unit", "usage_per_day", "starts_on", "settings"] if stored else None)
    action, before = ("changed system", _values(stored)) if stored else ("added system", None)
    audit.record(
        plant=system.plant, user=user, action=action, subject=system, before=before, after=_values(system)
    )
    return system


def _values(system: System) -> dict[str, Any]:
    return {name: str(getattr(system, name)) for name in ("name", "unit", "starts_on")} | system.settings


@transaction.atomic
def change_settings(system: System, *, user: User | None, **changes: Any) -> None:
    system.settings = system.settings | changes
    save_system(system, user=user)


@transaction.atomic
def define_system(system: System, *, user: User | None, given: ScheduleInput) -> System:
    """Give a system the settings and the components of a computation's input."""
    system.settings = given.model_dump(include=set(Settings.model_fields))
    save_system(system, user=user)
    components = [each.model_dump(exclude_unset=True) for each in given.components]
    blocks = [
        Block(name=str(each["id"]), subsystem=str(each["subsystem"]), figures=inputs.figures_of(each))
        for each in components
    ]
    import_blocks(system, user=user, reading=Reading(blocks, list(inputs.FIGURES), []), remove_others=True)
    return system


@transaction.atomic
def add_example(*, plant: Plant, user: User | None) -> System:
    """The paper's system, with its printed schedule evaluated and a search begun."""
    given = KINDS["schedule"].validate(KINDS["schedule"].example())
    system = System(
        plant=plant, name=_("Published example"), unit=Clock.HOURS, starts_on=today(plant), is_example=True
    )
    define_system(system, user=user, given=given)
    printed = [list(map(int, row)) for row in _PRINTED.split()]
    start_search(system, user=user, title=_("The schedule printed in the paper"), schedule=printed)
    start_search(system, user=user, seed=given.seed)
    return system


@transaction.atomic
def delete_system(system: System, *, user: User | None) -> None:
    """Its runs stay."""
    audit.record(plant=system.plant, user=user, action="deleted system", subject=system)
    system.delete()


@transaction.atomic
def save_block(block: Block, *, user: User | None) -> None:
    before = Block.objects.filter(pk=block.pk).values_list("figures", flat=True).first()
    _store(block.system, [block])
    _record(block.system, user, "changed" if before is not None else "added", block, before, block.figures)


@transaction.atomic
def delete_block(block: Block, *, user: User | None) -> None:
    _record(block.system, user, "removed", block, block.figures, None)
    block.delete()


@transaction.atomic
def import_blocks(system: System, *, user: User | None, reading: Reading, remove_others: bool) -> None:
    """A row with a component's name changes that one, in the columns that the file has."""
    lock_plant(system.plant)
    stored, blocks = {name_key(block.name): block for block in system.blocks.all()}, []
    for row in reading.blocks:
        block = stored.pop(name_key(row.name), row)
        kept = {name: value for name, value in block.figures.items() if name not in reading.columns}
        block.name, block.subsystem, block.figures = row.name, row.subsystem, kept | row.figures
        blocks.append(block)
    if remove_others:
        Block.objects.filter(pk__in=[block.pk for block in stored.values()]).delete()
    _store(system, blocks)
    audit.record(plant=system.plant, user=user, action="imported system's components", subject=system)


@transaction.atomic
def add_from_registry(
    system: System,
    *,
    user: User | None,
    component: Component,
    assets: Sequence[Asset],
    subsystem: str,
    parallel: bool,
    aged: bool,
    figures: Mapping[str, float],
) -> None:
    """One block per asset: all in `subsystem`, or else in series. `figures` override the registry's."""
    registry, blocks = Registry(system, [component]), []
    for asset in assets:
        offer = registry.offer(component, asset, aged=aged)
        name = f"{asset.number} {component.name}"[:NAME_LENGTH]
        known = {key: value for key, value in offer.items() if value is not None}
        blocks.append(
            Block(
                name=name,
                subsystem=subsystem if parallel else name,
                figures=known | dict(figures),
                asset=asset,
                component=component,
                offered=offer,
            )
        )
    _store(system, blocks)
    for block in blocks:
        _record(system, user, "added", block, None, block.figures)


@transaction.atomic
def refresh_blocks(system: System, *, user: User | None) -> None:
    """Take the registry's present figures. One that was typed over, or that it has lost, stays."""
    blocks = list(system.blocks.select_related("asset", "component"))
    for change in Registry.under(system, blocks).changes(blocks):
        block, before = change.block, change.block.figures
        block.figures = before | {
            name: value
            for name, value in change.offer.items()
            if value is not None and before.get(name) == block.offered.get(name)
        }
        block.offered = change.offer
        block.save()
        _record(system, user, "changed", block, before, block.figures)


def _store(system: System, blocks: Sequence[Block]) -> None:
    lock_plant(system.plant)  # Two requests could both find a name free, or room for one more.
    ours = {block.pk for block in blocks}
    others = [block for block in system.blocks.all() if block.pk not in ours]
    if len(others) + len(blocks) > MOST_COMPONENTS:
        raise ValidationError(_("A system can have at most %d components.") % MOST_COMPONENTS)
    names = {name_key(block.name) for block in others}
    subsystems = {name_key(block.subsystem): block.subsystem for block in others}
    for block in blocks:
        if name_key(block.name) in names:
            raise ValidationError({"name": _("The system has a component “%s” already.") % block.name})
        if not (is_name(block.name) and is_name(block.subsystem)):
            raise ValidationError({"name": _("A name cannot hold invisible characters.")})
        names.add(name_key(block.name))
        # "pumps" beside "Pumps" would silently put in series what is meant to be in parallel.
        block.subsystem = subsystems.setdefault(name_key(block.subsystem), block.subsystem)
        block.plant, block.system = system.plant, system
    Block.objects.bulk_update([block for block in blocks if block.pk], ["name", "subsystem", "figures"], 200)
    Block.objects.bulk_create([block for block in blocks if not block.pk])


def _record(system: System, user: User | None, verb: str, block: Block, before: Any, after: Any) -> None:
    action, subject = f"{verb} system's component", f"{system}: {block}"
    audit.record(plant=system.plant, user=user, action=action, subject=subject, before=before, after=after)


@transaction.atomic
def start_search(system: System, *, user: User | None, title: str = "", **options: Any) -> Run:
    """`options` are further keys of the input. Raises `InvalidInput` if the computation refuses it."""
    blocks = inputs.blocks_of(system)
    if names := [block.name for block in blocks if inputs.missing(block, system)]:
        raise ValidationError(_("Figures are missing for “%s”.") % names[0])
    origins = {
        "system_id": system.pk,
        "source": "example" if system.is_example else "system",
        "unit": system.unit,
        "currency": system.currency,
        "cautions": Registry.under(system, blocks).all_cautions(blocks),
        "registry": {
            block.name: {"asset_id": block.asset_id, "component_id": block.component_id} | block.offered
            for block in blocks
            if block.offered
        },
    }
    data = inputs.input_of(system, blocks) | {"unit": system.unit} | options
    return _start(system.plant, user, system, data, title or system.name, origins)


@transaction.atomic
def search_again(table: Table, *, user: User | None, options: Mapping[str, Any], **settings: Any) -> Run:
    """Search around the table's locks, starting from it. The system takes the changed `settings` too."""
    run, system = table.run, system_of(table.run)
    data = {key: value for key, value in run.input.items() if key != "schedule"}
    data |= {"locks": table.locks, "start": table.schedule, **options, **settings}
    if blocked := reach(KINDS["schedule"].validate(data).system).blocked_periods:
        periods = periods_words([at + 1 for at in blocked])
        raise ValidationError(
            _("No schedule can keep these locks: they break the floor or the limit in %s.") % periods
        )
    if system and settings:
        change_settings(system, user=user, **settings)
    return _start(run.plant, user, system, data, system.name if system else run.title, run.origins)


def _start(
    plant: Plant, user: User | None, system: System | None, data: dict[str, Any], title: str, origins: Any
) -> Run:
    run = start_run(plant=plant, user=user, kind="schedule", input=data, title=title, origins=origins)
    if system:
        system.run = run
        system.save(update_fields=["run"])
    audit.record(plant=plant, user=user, action="started PM schedule", subject=title, after={"run": run.pk})
    return run


@transaction.atomic
def set_cell(table: Table, *, user: User | None, row: int, period: int, action: int, locked: bool) -> None:
    """`row` and `period` count from 0."""
    run = table.run
    lock_plant(run.plant)
    cell = {"plant": run.plant, "run": run, "row": row, "period": period}
    Edit.objects.filter(**cell).delete()
    if (action, locked) != (table.found["schedule"][row][period], (row, period) in table.given.system.locks):
        Edit.objects.create(**cell, action=action, locked=locked)
    audit.record(
        plant=run.plant,
        user=user,
        action="changed PM schedule",
        subject=f"{run.title} (run {run.pk}): {table.given.components[row].id}, period {period + 1}",
        before={"action": table.schedule[row][period], "locked": (row, period) in table.locked},
        after={"action": action, "locked": locked},
    )


@transaction.atomic
def undo_edits(run: Run, *, user: User | None) -> None:
    Edit.objects.filter(run=run).delete()
    audit.record(
        plant=run.plant, user=user, action="undid changes to PM schedule", subject=f"{run} (run {run.pk})"
    )
