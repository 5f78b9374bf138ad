"""A whole plan's review in one process, as `maintsite analyze --plan` makes it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from apps.records.lives import UNNAMED_CLOCK, Group
from apps.records.plan import PlanRow
from apps.records.plan_columns import SCALES
from apps.records.plan_evidence import Evidence, Lender, can_lend, chosen_donors
from apps.records.plan_matching import match_plan, plan_tasks
from apps.records.plan_results import plant_summary, unreviewed
from apps.records.plan_review import Settings, review_task
from apps.records.rules import RuleSet


def review_plan(
    rows: Sequence[PlanRow],
    *,
    groups: Sequence[tuple[Group, Mapping[str, Any]]],
    assets: Mapping[str, str],
    rules: RuleSet,
    settings: Settings,
    costs: Mapping[str, Any],
) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """A result for each row, and the plant's totals. Each group comes with its assessment.

    Rows for single assets that state one policy share a result, and each has its share of the saving.
    `costs` stand in for those that a component's rows lack.
    """
    evidence = {
        (group.asset_class, group.component, group.clock): Evidence(group.lives, result, group.cannot_fit)
        for group, result in groups
    }
    lenders = [key for key, own in evidence.items() if can_lend(own.assessment, own.cannot_fit)]
    lender = Lender({key: evidence[key] for key in chosen_donors(lenders)})
    matched = match_plan(rows, assets=assets, components={key[:2] for key in evidence}, rules=rules)
    results = {
        place: unreviewed(row, row.problem, "Mend this row of the plan.")
        for place, row in enumerate(matched)
        if row.problem
    }
    tasks = list(results.values())
    for task in plan_tasks(matched, assets):
        row = replace(
            task.row, **{name: cost for name, cost in costs.items() if getattr(task.row, name) is None}
        )
        task = replace(task, row=row)
        key = (row.asset_class, row.component, row.clock)
        if key not in evidence and not row.policy:
            key = next((other for other in evidence if other[:2] == key[:2]), key)
            scales: dict[str, Any] = {} if key[2] in (row.clock, UNNAMED_CLOCK) else dict.fromkeys(SCALES)
            task = replace(task, row=replace(row, clock=key[2], **scales))
        if unnamed := key not in evidence and row.clock == "days" and (*key[:2], UNNAMED_CLOCK) in evidence:
            key = (*key[:2], UNNAMED_CLOCK)
        if key in evidence and not assets:
            task = replace(task, assets=tuple(sorted({life.asset for life in evidence[key].lives} - {""})))
        result = review_task(task, evidence.get(key), lender.to(key), settings)
        if unnamed:
            result["warnings"].append("The lives name no unit, and are taken to be in days, as the plan is.")
        tasks.append(result)
        singles = sum(bool(matched[place].asset) for place in task.places)
        for place in task.places:
            own = 1 if matched[place].asset else len(task.assets) - singles
            results[place] = _share(result, own / len(task.assets) if len(task.places) > 1 else 1)
    return [
        {name: value for name, value in results[place].items() if name != "curve"}
        | {"class": row.asset_class, "component": row.component or matched[place].component}
        | {name: getattr(row, name) or None for name in ("line", "asset", "site", "number")}
        | {"problem": matched[place].problem or None}
        for place, row in enumerate(rows)
    ], plant_summary(tasks)


def _share(result: dict[str, Any], share: float) -> dict[str, Any]:
    if result["saving_range"] is None:
        return result
    return result | {
        "saving_per_year": result["saving_per_year"] * share,
        "saving_range": [end * share for end in result["saving_range"]],
    }
