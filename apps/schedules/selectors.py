from typing import Any

from django.db.models import F, QuerySet
from django.db.models.fields.json import KT

from apps.kinds.schedule import Settings
from apps.runs.models import HEAVY, Run
from apps.schedules import inputs
from apps.schedules.models import System
from apps.schedules.table import Table


def system_of(run: Run) -> System | None:
    """None for a run that was started by `/runs/`, or whose system is deleted."""
    systems = System.objects.select_related("plant").filter(plant=run.plant_id)
    return systems.filter(pk=run.origins["system_id"]).first() if "system_id" in run.origins else None


def with_answers(runs: QuerySet[Run]) -> QuerySet[Run]:
    """Each has `status`, `total_cost`, `feasible` and `currency`, in place of its whole result."""
    answers = {key: F(f"result__{key}") for key in ("status", "total_cost", "feasible")}
    return runs.defer(*HEAVY).annotate(**answers, currency=KT("origins__currency"))


def runs_of(system: System) -> QuerySet[Run]:
    return with_answers(Run.objects.filter(plant=system.plant, kind="schedule", origins__system_id=system.pk))


def is_out_of_date(run: Run, system: System) -> bool:
    now = inputs.input_of(system, inputs.blocks_of(system))
    return any(now.get(key) != run.input.get(key) for key in (*Settings.model_fields, "components"))


def locks_to_keep(system: System, *, interval: float, periods: int) -> list[dict[str, Any]]:
    """The latest schedule's locks on components that are still there, if the periods are as long."""
    table = Table.of(system.run)
    if table is None or table.given.system.interval != interval:
        return []
    names = set(system.blocks.values_list("name", flat=True))
    return [lock for lock in table.locks if lock["component"] in names and lock["period"] <= periods]
