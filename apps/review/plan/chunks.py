"""Cuts a review into chunks that any worker can do, and does one. Importing this loads SciPy."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import Any

from django.db import transaction

from apps.accounts.models import Plant
from apps.equipment.models import Component, PMTask
from apps.equipment.services.rows import batches
from apps.history.analysis.selectors import current_assessments
from apps.records.plan import PlanRow
from apps.records.plan_columns import BELIEFS, FIGURES
from apps.records.plan_evidence import Borrowed, Evidence, Lender, can_lend, chosen_donors
from apps.records.plan_matching import PlanTask, plan_tasks
from apps.records.plan_review import Settings, review_task
from apps.review.plan.models import Belief, Chunk, TaskReview
from apps.review.plan.selectors import assets_in_service, review_settings, stored_lives, todays_tasks

SIZE = 50  # Tasks.


def chunk_inputs(plant: Plant) -> Iterator[dict[str, Any]]:
    """All that depends on the plant as a whole is settled here, so a chunk's result depends on no other."""
    components = Component.objects.filter(plant=plant).select_related("asset_class").in_bulk()
    names = {
        pk: (row.asset_class.name if row.asset_class else "", row.name) for pk, row in components.items()
    }
    clocks: dict[int, str] = {}
    lenders = {}
    found = current_assessments(plant).order_by("-secondary", "-clock")
    for pk, clock, cannot_fit, checks in found.values_list(
        "component", "clock", "cannot_fit", "result__checks"
    ):
        clocks[pk] = clock
        if can_lend({"checks": checks}, cannot_fit):
            lenders[*names[pk], clock] = pk
    donors = chosen_donors(lenders)
    lives = stored_lives(plant, (lenders[key] for key in donors))
    lender = Lender({key: Evidence(lives.get((lenders[key], key[2]), ()), {}) for key in donors})

    assets, stated = assets_in_service(plant), review_settings(plant)
    beliefs = {belief.component_id: belief for belief in Belief.objects.filter(plant=plant)}
    tasks = [
        task
        for task in todays_tasks(plant).select_related("asset").order_by("pk")
        if task.asset is None or assets.get(task.asset.number) == names[task.component_id][0]
    ]
    rows = [
        _row(
            task, components[task.component_id], beliefs.get(task.component_id), clocks.get(task.component_id)
        )
        for task in tasks
    ]
    entries: list[dict[str, Any]] = []
    for planned in plan_tasks(rows, assets):
        first, row = tasks[planned.places[0]], planned.row
        follows = entries and entries[-1]["component_id"] == first.component_id
        entries.append(
            {
                "component_id": first.component_id,
                "group": entries[-1]["group"] + 1 if follows else 0,
                "task_ids": [tasks[place].pk for place in planned.places],
                "row": asdict(row),
                "assets": planned.assets,
                "borrowed": lender.to((row.asset_class, row.component, row.clock)).plain(),
            }
        )
    settings = asdict(Settings(stated.cost_uncertainty, stated.service_level, stated.lead_days))
    for start in range(0, len(entries), SIZE):
        yield {"settings": settings, "tasks": entries[start : start + SIZE]}


def _row(task: PMTask, component: Component, belief: Belief | None, leading_clock: str | None) -> PlanRow:
    # Run to failure has no clock of its own.
    clock = task.clock if task.interval or task.limit else leading_clock or task.clock
    values: dict[str, Any] = {name: getattr(belief, name, None) for name in BELIEFS}
    if belief and belief.scale_clock != clock:
        values |= {"scale_low": None, "scale_high": None}
    for name in FIGURES:
        values[name] = None if (figure := getattr(component, name)) is None else float(figure)
    return PlanRow(
        asset_class=component.asset_class.name if component.asset_class else "",
        component=component.name,
        asset=task.asset.number if task.asset else "",
        interval=task.interval,
        clock=clock,
        unit=task.unit if clock == "days" else "",
        basis=task.basis,
        skip_window=task.skip_window if task.interval and task.basis == PMTask.Basis.CALENDAR else None,
        limit=task.limit,
        limit_reason=task.limit_reason,
        **values,
    )


def work_on(chunk: Chunk) -> None:
    """Safe to do twice, and in two places at once: only the first to finish stores its rows."""
    entries, settings = chunk.input["tasks"], Settings(**chunk.input["settings"])
    evidence = _evidence(chunk.plant, {entry["component_id"] for entry in entries})
    rows = []
    for entry in entries:
        task = PlanTask(PlanRow(**entry["row"]), (), tuple(entry["assets"]))
        own = evidence.get((entry["component_id"], task.row.clock))
        result = review_task(task, own, Borrowed.from_plain(entry["borrowed"]), settings)
        rows.append(
            TaskReview(
                plant_id=chunk.plant_id,
                review_id=chunk.review_id,
                component_id=entry["component_id"],
                group=entry["group"],
                task_id=entry["task_ids"][0],
                task_ids=entry["task_ids"],
                verdict=result["verdict"],
                saving=result["saving_per_year"] or 0,
                probability=result["probability_pays"],
                result=result,
            )
        )
    with transaction.atomic():
        if Chunk.objects.filter(pk=chunk.pk, done=False).update(done=True):
            TaskReview.objects.bulk_create(rows)


def _evidence(plant: Plant, component_ids: Iterable[int]) -> dict[tuple[int, str], Evidence]:
    wanted = sorted(component_ids)
    lives, found = stored_lives(plant, wanted), {}
    for batch in batches(wanted):
        for row in current_assessments(plant).filter(component__in=batch):
            key = row.component_id, row.clock
            found[key] = Evidence(lives.get(key, ()), row.result, row.cannot_fit)
    return found
