"""What a plan yields and which rules it breaks. Every reported figure comes from here."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from apps.methods.overhaul.fleet import Fleet, Ints
from apps.methods.overhaul.tables import Floats

OBJECTIVES = ("profit", "repair_time", "reliability")
SHORT_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Evaluation:
    """Lists are by machine or by period. A triangle is low, likely, high."""

    plan: list[int]
    violations: list[tuple[str, int]]  # A rule, and the machine or period that breaks it.
    profit: float
    repair_time: float
    reliability: float  # Summed over machines and periods: a score, not a probability.
    mean_reliability: float
    fuzzy_profit: list[float]
    revenue: float
    repair_cost: float
    purchase_cost: float
    holding_cost: float
    shortage_cost: float
    orders: list[int]  # The period in which each kit is ordered; 0 for no order.
    supply: list[float]
    fuzzy_output: list[list[float]]
    need: list[float]
    short: list[float]
    crews_used: list[int]

    @property
    def objectives(self) -> tuple[float, float, float]:
        return self.profit, self.repair_time, self.reliability


def shortages(fleet: Fleet, supply: Floats) -> Floats:
    """The shortage in each period, along the last axis. Output is never stored."""
    lacking = fleet.need - supply
    if fleet.shortage == "backlog":
        for period in range(1, fleet.periods):
            lacking[..., period] += np.maximum(lacking[..., period - 1], 0)
    return np.maximum(lacking, 0)


def unsold_shares(fleet: Fleet) -> Floats:
    """For each period, 1 if its shortage is never sold."""
    shares = np.full(fleet.periods, float(fleet.shortage == "lost"))
    shares[-1] = fleet.shortage != "forbid"
    return shares


def evaluate(*, fleet: Fleet, plan: Sequence[int] | Ints) -> Evaluation:
    """An overhaul that runs past the last period counts as far as it goes."""
    starts, everyone = fleet.read_plan(plan), np.arange(fleet.machines)
    periods, overhauled = np.arange(1, fleet.periods + 1)[None, :], starts > 0
    before = ~overhauled[:, None] | (periods < starts[:, None])
    after = ~before & (periods >= (starts + fleet.duration)[:, None])
    efficiency = before[..., None] * fleet.efficiency_before + after[..., None] * fleet.efficiency_after
    output = (fleet.capacity[:, None, None] * efficiency).sum(axis=0)
    supply = fleet.supply_of(output)
    short = shortages(fleet, supply)
    crews_used = (~before & ~after).sum(axis=0)
    reliability = float((before * fleet.reliability_before + after * fleet.reliability_after).sum())

    if fleet.sell_surplus:
        revenue = fleet.price * output.sum(axis=0)
    else:
        revenue = fleet.price * (fleet.crisp(fleet.demand).sum() - unsold_shares(fleet) @ short)
    done = everyone[overhauled], starts[overhauled] - 1
    repair_cost = fleet.repair_cost[done].sum(axis=0)
    purchase = float(fleet.kits.purchase[everyone, starts].sum())
    holding = float(fleet.kits.holding[everyone, starts].sum())
    penalty = 0.0 if fleet.shortage == "forbid" else float(fleet.shortage_penalty @ short)
    fuzzy_profit = revenue - repair_cost[::-1] - purchase - holding - penalty

    broken = {rule: pairs[everyone, starts] for rule, pairs in fleet.broken.items()}
    broken["crews"] = crews_used > fleet.crews
    broken["demand"] = (short > SHORT_TOLERANCE) & (fleet.shortage == "forbid")
    return Evaluation(
        plan=starts.tolist(),
        violations=[(rule, int(at) + 1) for rule, where in broken.items() for at in np.flatnonzero(where)],
        profit=float(fleet.crisp(fuzzy_profit)),
        repair_time=float(fleet.repair_time[done].sum()),
        reliability=reliability,
        mean_reliability=reliability / (fleet.machines * fleet.periods),
        fuzzy_profit=fuzzy_profit.tolist(),
        revenue=float(fleet.crisp(revenue)),
        repair_cost=float(fleet.crisp(repair_cost)),
        purchase_cost=purchase,
        holding_cost=holding,
        shortage_cost=penalty,
        orders=fleet.kits.order[everyone, starts].tolist(),
        supply=supply.tolist(),
        fuzzy_output=output.tolist(),
        need=fleet.need.tolist(),
        short=short.tolist(),
        crews_used=crews_used.tolist(),
    )
