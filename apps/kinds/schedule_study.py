"""From a checked input of the kind `schedule` to its result. Only a search loads numba."""

import math
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from apps.kinds.fields import UNNAMED_UNIT
from apps.kinds.kind import Progress, offer
from apps.kinds.problems import shown
from apps.kinds.schedule import ScheduleInput
from apps.methods.figures import counted, figure, figure_beside
from apps.methods.schedule import System, evaluate, reach
from apps.methods.schedule.periods import Reach, rounded_down, whole_periods
from apps.methods.schedule.system import NONE, SERVICE, Evaluation, Schedule
from apps.tables.errors import first_of

if TYPE_CHECKING:
    from apps.methods.schedule.search import Plan, Search, Status


def study(given: ScheduleInput, progress: Progress) -> dict[str, Any]:
    system = given.system
    limits = reach(system)
    subsystems = {str(each.subsystem): each.subsystem for each in given.components}
    result: dict[str, Any] = {
        "interval": system.interval,
        "periods": system.periods,
        "uncovered_time": _uncovered(given.horizon, system.interval, system.periods),
        "stage_one": _stage_one(given),
        "ceiling": limits.ceiling,
        "weakest_subsystem": subsystems[limits.weakest_subsystem],
        "longest_interval": limits.longest_interval,
        "seed": given.seed,
        "warnings": warnings_of(given),
    }
    if given.schedule is not None:
        result |= described(given.schedule, evaluate(system, given.schedule)) | {"status": "evaluated"}
    elif limits.is_possible:
        result |= _searched(given, limits, progress)
    else:
        result |= {"status": "infeasible", "failing_periods": [at + 1 for at in limits.blocked_periods]}
    if result.get("feasible"):
        result["warnings"] += _reliance_on_service(system, result["schedule"])
    return result | {"summary": _summary(given, limits, result)}


def described(schedule: Schedule, evaluation: Evaluation) -> dict[str, Any]:
    """The part of a result that follows from its table."""
    periods = [{"period": at} | asdict(each) for at, each in enumerate(evaluation.periods, start=1)]
    parts = {"actions": "action_cost", "failure": "failure_cost", "shutdown": "shutdown_cost"}
    return {
        "schedule": schedule,
        "feasible": evaluation.feasible,
        "total_cost": evaluation.total_cost,
        "costs": {name: math.fsum(each[key] for each in periods) for name, key in parts.items()},
        "by_period": periods,
        "failing_periods": [each["period"] for each in periods if each["below_floor"] or each["over_limit"]],
    }


def warnings_of(given: ScheduleInput) -> list[str]:
    system, unit, found = given.system, given.unit or UNNAMED_UNIT, []
    if (left := _uncovered(given.horizon, system.interval, system.periods)) < 0:
        found.append(f"The periods end {figure(-left, 4)} {unit} after the horizon.")
    if names := [shown(each.id) for each in given.components if each.shape <= 1]:
        found.append(
            f"No wear-out (a shape of 1 or less): {first_of(names, 5)}. The model credits work on such a "
            "component as if it found a hidden failure. Replacing one that still works gains nothing."
        )
    names = [shown(each.id) for each in given.components if each.shape > 1 and each.pm_time is None]
    if names and given.interval is None:
        found.append(f"With no duration of preventive work, stage 1 leaves out {first_of(names, 5)}.")
    return found


def _reliance_on_service(system: System, schedule: Schedule) -> list[str]:
    """Whatever its factors, a cheap service restarts the wear clock, and a search makes the most of that."""
    unserviced = evaluate(
        system, [[NONE if action == SERVICE else action for action in row] for row in schedule]
    )
    if not any(each.below_floor for each in unserviced.periods):
        return []
    least = figure_beside(
        100 * min(each.reliability for each in unserviced.periods), 100 * system.reliability_floor
    )
    return [
        "The schedule rests on the assumption that a service restarts a component's wear. If services did "
        f"nothing, reliability would fall to {least}%. Where that is so, give services a prohibitive cost."
    ]


def _uncovered(horizon: float, interval: float, periods: int) -> float:
    return 0.0 if math.isclose(horizon, periods * interval, rel_tol=1e-9) else horizon - periods * interval


def _stage_one(given: ScheduleInput) -> dict[str, Any]:
    nothing = {"interval": None, "availability": None}
    peaks = zip(given.components, given.peaks, strict=True)
    interval = given.advised_interval
    periods = whole_periods(given.horizon, interval) if interval else 0
    return {
        "components": [{"id": each.id} | (asdict(peak) if peak else nothing) for each, peak in peaks],
        "interval": interval,
        "periods": periods if interval else None,
        "uncovered_time": _uncovered(given.horizon, interval, periods) if interval else None,
    }


def _searched(given: ScheduleInput, limits: Reach, progress: Progress) -> dict[str, Any]:
    from numpy.random import default_rng

    from apps.methods.schedule.search import search

    def watch(status: "Status") -> bool:
        progress(status.share, "Searching")
        interim = {"steps": status.steps, "curve": _points(status.curve), "lower_bound": status.lower_bound}
        return offer(progress, interim)

    floors = given.other_floors
    found = search(
        given.system,
        random=default_rng(given.seed),
        effort=given.effort,
        plain=given.search == "plain-ga",
        start=given.start,
        other_floors=_nearby_floors(given.reliability_floor, limits.ceiling) if floors is None else floors,
        watch=watch,
    )
    best = found.best.evaluation
    result = described(found.best.schedule, best) | {
        "status": _status(best.feasible, proven=found.proven),
        "lower_bound": found.lower_bound,
        "other_floors": [_floor(given.system, *each, found) for each in found.other_floors.items()],
        "steps": found.steps,
        "stopped": found.stopped,
        "curve": _points(found.curve),
    }
    if found.periodic and best.feasible:
        saving = found.periodic.evaluation.total_cost - best.total_cost
        result["periodic"] = _priced(found.periodic) | {"saving": saving}
    if found.leanest and not best.feasible:
        peak = max(each.resource for each in found.leanest.evaluation.periods)
        # Only the plain algorithm can end with none while one is known within the present limit.
        enough = found.leanest.evaluation.feasible
        limit = given.resource_limit if enough else max(round(peak, 10), peak - 1e-10)
        result["workable_limit"] = _priced(found.leanest) | {"resource_limit": limit}
    return result


def _points(curve: list[tuple[int, float]]) -> list[dict[str, float]]:
    return [{"steps": steps, "cost": cost} for steps, cost in curve]


def _priced(plan: "Plan | None") -> dict[str, Any]:
    return {"schedule": plan and plan.schedule, "total_cost": plan and plan.evaluation.total_cost}


def _status(feasible: bool, *, proven: bool) -> str:
    if proven:
        return "optimal" if feasible else "infeasible"
    return "best-found" if feasible else "none-found"


def _floor(system: System, floor: float, plan: "Plan | None", found: "Search") -> dict[str, Any]:
    proven = found.proven or not (plan or reach(replace(system, reliability_floor=floor)).is_possible)
    return {"reliability_floor": floor, "status": _status(plan is not None, proven=proven)} | _priced(plan)


def _nearby_floors(floor: float, ceiling: float) -> list[float]:
    """Round ones: with 1.5 and 2 times the risk, and about a third and two thirds of the way up."""
    risk, room = 1 - floor, ceiling - floor
    digits = 1 - math.floor(math.log10(max(risk, 1e-9)) - 1e-6)
    floors = {
        round(each, digits) for each in (floor - risk, floor - risk / 2, floor + room / 3, floor + room / 1.5)
    }
    return sorted(each for each in floors if 0 <= each <= ceiling and each != floor)


def _summary(given: ScheduleInput, limits: Reach, result: dict[str, Any]) -> str:
    periods = result["failing_periods"]
    failing = f"period{'s' * (len(periods) != 1)} {first_of(list(map(str, periods)), 12)}"
    if "schedule" not in result:
        if limits.reaches_floor:
            return f"No schedule can keep these locks: they break the floor or the limit in {failing}."
        remedy = "No shorter period helps."
        if limits.longest_interval:
            longest = figure(rounded_down(limits.longest_interval), 4)
            remedy = f"Periods of up to {longest} {given.unit or UNNAMED_UNIT} reach it."
        floor, weakest = given.reliability_floor, shown(result["weakest_subsystem"])
        return (
            f"No schedule can reach the floor of {floor:.10g}: a new system ends a period at "
            f"{figure_beside(limits.ceiling, floor)}. The weakest subsystem is {weakest}. {remedy}"
        )
    cost = f"{figure(result['total_cost'], 6)} over {counted(result['periods'], 'period')}"
    if result["status"] == "evaluated":
        return f"This schedule costs {cost} and {f'fails in {failing}' if periods else 'is feasible'}."
    around = " around the locks" if given.locks else ""
    if result["feasible"]:
        subject = "cheapest schedule" if result["status"] == "optimal" else "best schedule found"
        return f"The {subject}{around} costs {cost}."
    verdict = "None found: the search met no feasible schedule, though one may exist."
    if result["status"] == "infeasible":
        verdict = f"Every schedule{around} was tried, and none is feasible."
    limit = result.get("workable_limit", {}).get("resource_limit")
    remedy = "" if limit is None else f" A resource limit of {limit:.10g} is enough."
    if "workable_limit" in result and limit == given.resource_limit:
        verdict = "None found: the plain genetic algorithm met no feasible schedule, though one exists."
        remedy = " Use the default search."
    return f"{verdict} The nearest fails in {failing}.{remedy}"
