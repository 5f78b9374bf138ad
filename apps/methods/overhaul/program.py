"""The mixed-integer program: one binary for each allowed start, with its change from no overhauls."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from apps.methods.overhaul.evaluation import SHORT_TOLERANCE, Evaluation, evaluate, unsold_shares
from apps.methods.overhaul.fleet import Fleet, Ints
from apps.methods.overhaul.tables import Floats

# Turns profit, repair time and reliability into losses, which are all minimised.
SIGNS = np.array([-1.0, 1.0, -1.0])


@dataclass(frozen=True, eq=False)
class Program:
    """The columns are the binaries, then one continuous variable for each period, if any."""

    fleet: Fleet
    machine: Ints  # Of each binary, from 0.
    start: Ints  # Of each binary, from 1.
    matrix: Any  # Sparse, by column.
    lower: Floats
    upper: Floats
    losses: Floats  # [loss, column]
    constants: Floats  # The losses when every column is 0.
    unchanged: Floats  # The losses of the plan with no overhauls.
    measure: Callable[[Evaluation], Floats]  # A plan's exact losses.
    relaxed: str  # The rule that plans may break, if any.
    hopeless: bool  # Some machine has no allowed choice at all.

    @property
    def binaries(self) -> int:
        return len(self.machine)

    def plan_of(self, columns: Ints) -> Ints:
        plan = np.zeros(self.fleet.machines, int)
        plan[self.machine[columns]] = self.start[columns]
        return plan

    def columns_of(self, plan: list[int]) -> Ints:
        return np.flatnonzero(np.array(plan)[self.machine] == self.start)


def losses_of(evaluation: Evaluation) -> Floats:
    return SIGNS * evaluation.objectives


def program_of(fleet: Fleet, relaxed: str = "") -> Program:
    """With a rule `relaxed` (demand, crews, deadline or pin), the one loss is how far it is broken."""
    from scipy import sparse

    allowed = fleet.allowed(ignoring=[relaxed])
    machine, index = np.nonzero(allowed[:, 1:])
    start, count, periods = index + 1, len(machine), np.arange(1, fleet.periods + 1)
    after = periods >= (start + fleet.duration[machine])[:, None]
    running = (periods >= start[:, None]) & ~after

    def change(before_values: Floats, after_values: Floats) -> Floats:
        return after * after_values[machine] - (after | running) * before_values[machine]

    outputs = [
        fleet.capacity[:, None, None] * each for each in (fleet.efficiency_before, fleet.efficiency_after)
    ]
    supply = change(*map(fleet.supply_of, outputs))
    idle = evaluate(fleet=fleet, plan=[0] * fleet.machines)
    lacking = fleet.need - idle.supply

    # Shortages are counted in units of the largest change of supply, which keeps the rows near 1.
    unit = float(np.abs(supply).max(initial=0)) or 1.0
    may_be_short = fleet.shortage != "forbid" or relaxed == "demand"
    extra = fleet.periods if may_be_short or relaxed == "crews" else 0
    crew_slack, short = np.zeros((2, fleet.periods, extra))
    if relaxed == "crews":
        crew_slack = -np.eye(extra)
    elif may_be_short:
        short = np.eye(extra) - (fleet.shortage == "backlog") * np.eye(extra, k=-1)
    once = sparse.csc_array((np.ones(count), (machine, np.arange(count))), (fleet.machines, count + extra))
    blocks = [once, sparse.csc_array(np.hstack([running.T, crew_slack]))]
    lower = [np.where(allowed[:, 0], -np.inf, 1), np.full(fleet.periods, -np.inf)]
    upper = [np.ones(fleet.machines), fleet.crews]
    if not (relaxed == "crews" and may_be_short):  # Then demand limits nothing, and profit is not asked for.
        blocks.append(sparse.csc_array(np.hstack([supply.T / unit, short])))
        lower.append((lacking - (0 if may_be_short else SHORT_TOLERANCE)) / unit)
        upper.append(np.full(fleet.periods, np.inf))

    losses = np.zeros((1 if relaxed else 3, count + extra))
    measure: Callable[[Evaluation], Floats] = losses_of
    if relaxed:
        measure = _breach(fleet, relaxed)
        constants = np.zeros(1)
        if relaxed in fleet.broken:
            broken = fleet.broken[relaxed].astype(float)
            losses[0, :count], constants = broken[machine, start] - broken[machine, 0], measure(idle)
        else:
            losses[0, count:] = unit if relaxed == "demand" else 1
    else:
        kit_cost = fleet.kits.purchase + fleet.kits.holding
        losses[0, :count] = fleet.crisp(fleet.repair_cost)[machine, index]
        losses[0, :count] += kit_cost[machine, start] - kit_cost[machine, 0]
        if fleet.sell_surplus:
            losses[0, :count] -= change(*(fleet.crisp(fleet.price * each) for each in outputs)).sum(axis=1)
        losses[1, :count] = fleet.repair_time[machine, index]
        losses[2, :count] = -change(fleet.reliability_before, fleet.reliability_after).sum(axis=1)
        constants = losses_of(idle)
        if may_be_short:
            lost_sale = 0 if fleet.sell_surplus else fleet.crisp(fleet.price)
            unit_loss = fleet.shortage_penalty + lost_sale * unsold_shares(fleet)
            losses[0, count:] = unit * unit_loss
            constants[0] -= unit_loss @ idle.short
    return Program(
        fleet=fleet,
        machine=machine,
        start=start,
        matrix=sparse.vstack(blocks, format="csc"),
        lower=np.concatenate(lower),
        upper=np.concatenate(upper),
        losses=losses,
        constants=constants,
        unchanged=np.zeros(1) if relaxed else measure(idle),
        measure=measure,
        relaxed=relaxed,
        hopeless=not allowed.any(axis=1).all(),
    )


def breaches(fleet: Fleet, rule: str, evaluation: Evaluation) -> dict[int, float]:
    """How far a plan breaks a rule, for each machine or period where it does."""
    places = [place for broken, place in evaluation.violations if broken == rule]
    if rule == "demand":
        return {period: evaluation.short[period - 1] for period in places}
    if rule == "crews":
        return {at: float(evaluation.crews_used[at - 1] - fleet.crews[at - 1]) for at in places}
    return dict.fromkeys(places, 1.0)


def _breach(fleet: Fleet, rule: str) -> Callable[[Evaluation], Floats]:
    return lambda evaluation: np.array([sum(breaches(fleet, rule, evaluation).values())], dtype=float)
