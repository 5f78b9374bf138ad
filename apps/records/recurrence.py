"""What repeated failures say of a repairable system, as plain data. Importing this loads SciPy."""

from typing import Any

import numpy as np
from scipy import special

from apps.methods import repairable
from apps.methods.figures import counted, figure, figure_beside
from apps.methods.limits import ENOUGH_FAILURES
from apps.records.lives import Group

_Z = 1.959963984540054
_MOST_POINTS, _MOST_POINTS_FROM_ORDERS = 5000, 200
_MOST_CUT_SHARE = 0.02


def recurrence(group: Group, cost_repair: float | None, cost_overhaul: float | None) -> dict[str, Any]:
    systems = [repairable.System(spell.failures, spell.end, spell.entry) for spell in group.spells]
    law = repairable.fit_power_law(systems=systems) if group.spells_from_new else None
    trend = repairable.laplace_trend(systems=systems)
    failures = sum(len(system.failures) for system in systems)
    oldest = max(system.end for system in systems)
    return {
        "from_new": group.spells_from_new,
        "systems": len(systems),
        "failures": failures,
        "youngest_age": min(system.entry for system in systems),
        "oldest_age": oldest,
        "mean_cumulative": _mean_cumulative(group, systems),
        "trend": vars(trend) if trend else None,
        "power_law": vars(law) | {"shape_bounds": list(law.shape_bounds)} if law else None,
        "overhaul": _overhaul(group, law, trend, failures, oldest, (cost_repair, cost_overhaul)),
        "warnings": _unlike(systems, law) if law else [],
    }


def _mean_cumulative(group: Group, systems: list[repairable.System]) -> list[dict[str, Any]]:
    curve = repairable.mean_cumulative(systems=systems)
    # Bounds on the logarithm, which cannot fall below 0.
    spread = np.exp(_Z * curve.errors / curve.means) if len(systems) > 1 else None
    columns = {
        "age": curve.ages,
        "mean": curve.means,
        "lower": None if spread is None else curve.means / spread,
        "upper": None if spread is None else curve.means * spread,
        "at_risk": curve.at_risk,
    }
    if any(spell.costs for spell in group.spells):
        costs = [cost for spell in group.spells for cost in spell.costs]
        columns["mean_cost"] = repairable.mean_cumulative(systems=systems, costs=costs).means
    kept = min(len(curve.ages), _MOST_POINTS if group.spells_are_all else _MOST_POINTS_FROM_ORDERS)
    rows = np.linspace(0, len(curve.ages) - 1, kept).round().astype(int)
    lists = [[None] * kept if column is None else column[rows].tolist() for column in columns.values()]
    return [dict(zip(columns, point, strict=True)) for point in zip(*lists, strict=True)]


def _unlike(systems: list[repairable.System], law: repairable.PowerLaw) -> list[str]:
    """Pearson's test of the counts. It is trusted only where a failure or so is expected."""
    expected = np.array([law.expected_failures(s.end) - law.expected_failures(s.entry) for s in systems])
    counts = np.array([len(system.failures) for system in systems])[expected >= 1]
    expected = expected[expected >= 1]
    if (
        len(counts) < 2
        or special.chdtrc(len(counts) - 1, ((counts - expected) ** 2 / expected).sum()) > 0.001
    ):
        return []
    return ["Some units fail far more often than others, so no one overhaul age suits them all."]


def _overhaul(
    group: Group,
    law: repairable.PowerLaw | None,
    trend: repairable.Trend | None,
    failures: int,
    oldest: float,
    costs: tuple[float | None, float | None],
) -> dict[str, Any]:
    """`age` is the best estimate, whatever the verdict."""
    found: dict[str, Any] = {"verdict": "cannot-tell", "age": None, "cost_rate": None, "beyond_data": False}
    counts = f"{counted(failures, 'failure')} of {counted(len(group.spells), 'unit')}"
    if not group.spells_from_new:
        drift = "show no clear trend"
        if trend and trend.p_value < 0.05:
            drift = "are coming faster" if trend.score > 0 else "are coming more slowly"
        reason = f"{counts} {drift}. An overhaul age needs the units' ages: give their in-service dates."
        return found | {"reason": reason}
    if law is None:
        return found | {"reason": f"{counts} give no estimate of how the failure rate changes with age."}
    low, high = law.shape_bounds
    bounds = f"{figure_beside(low or 0, 1)} to {figure_beside(high, 1)}" if high else "with no upper one"
    shape = f"power-law shape {figure_beside(law.shape, 1)}, 95% bounds {bounds}"
    if high is not None and high <= 1:
        reason = f"{counts} get rarer with age ({shape}), so an overhaul cannot pay: keep repairing."
        return found | {"verdict": "run-to-failure", "reason": reason}
    repair, overhaul = costs
    if repair and overhaul and (age := law.overhaul_age(cost_repair=repair, cost_overhaul=overhaul)):
        found |= {"age": age, "beyond_data": age > oldest}
    # Laplace's test compares each unit only with itself, so old units of a worse kind do not fool it.
    if failures < ENOUGH_FAILURES or (low or 0) <= 1 or (trend and trend.score <= 0):
        return found | {"reason": f"{counts} do not show that failures come faster with age ({shape})."}
    # Records cut off at their last failure raise the shape by themselves, but not Laplace's score.
    cut = sum(spell.failures[-1:] == (spell.end,) for spell in group.spells)
    if cut > _MOST_CUT_SHARE * failures and not (trend and trend.score > _Z):
        reason = (
            f"{counts} seem to come faster with age ({shape}), but Laplace's test does not confirm it, and "
            f"the records of {cut:,} end at a failure, which can raise the shape. If they ran on, state "
            "until when."
        )
        return found | {"reason": reason}
    worsens = f"{counts} come faster with age ({shape})."
    if not (repair and overhaul and found["age"]):
        return found | {
            "reason": f"{worsens} The best overhaul age needs the cost of a repair and of an overhaul."
        }
    beyond = f" That is beyond the oldest age observed, {figure(oldest)}." if found["beyond_data"] else ""
    reason = (
        f"{worsens} If a repair costs {figure(repair, 6)} and leaves the unit as old as it was, an overhaul "
        f"to as new for {figure(overhaul, 6)} is cheapest at {figure(found['age'])} {group.clock}.{beyond}"
    )
    rate = law.cost_rate(found["age"], cost_repair=repair, cost_overhaul=overhaul)
    return found | {"verdict": "replace", "cost_rate": rate, "reason": reason}
