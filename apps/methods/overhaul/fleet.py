"""The machines, their demand and the rules that a plan must keep."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apps.methods.overhaul.tables import CellError, Floats, Rule, is_list, length_of, read_list, read_table

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

MOST_MACHINES = 1000
MOST_PERIODS = 156
MOST_CELLS = 30_000  # Machines times periods.
FREE = -1  # In `Fleet.pins`: the solver chooses.

# The share q that each end of a triangle has in its crisp value.
END_SHARES = {"expected_value": 1 / 4, "centroid": 1 / 3, "graded_mean": 1 / 6, "most_likely": 0.0}
SHORTAGES = ("forbid", "lost", "backlog")

AMOUNT, SHARE = Rule(), Rule(most=1)
FUZZY_AMOUNT, FUZZY_SHARE = Rule(fuzzy=True), Rule(most=1, fuzzy=True)
COUNT, DURATION, FLAG = Rule(most=1e6, whole=True), Rule(least=1, most=1e6, whole=True), Rule(flag=True)


@dataclass(frozen=True)
class Kits:
    """How each kit is best obtained, by [machine, start]. Start 0 is no overhaul."""

    order: Ints  # The period of the order; 0 if none is needed or possible.
    last_order: Ints  # The last period in which an order would still be in time.
    purchase: Floats
    holding: Floats


@dataclass(frozen=True, eq=False)
class Fleet:
    """Checked inputs as full arrays, by [machine, period]. Make one with `fleet_of`."""

    capacity: Floats
    demand: Floats
    price: Floats
    crews: Ints
    efficiency_before: Floats
    efficiency_after: Floats
    reliability_before: Floats
    reliability_after: Floats
    repair_cost: Floats
    repair_time: Floats
    holding_cost: Floats
    spare_orderable: Flags
    lead_time: Ints
    in_stock: Flags
    purchase_cost: Floats
    duration: Ints
    deadline: Ints
    blackout: Flags
    pins: Ints
    shortage: str
    shortage_penalty: Floats
    sell_surplus: bool
    defuzzification: str
    demand_confidence: float

    @property
    def machines(self) -> int:
        return len(self.capacity)

    @property
    def periods(self) -> int:
        return len(self.demand)

    def crisp(self, triangles: Floats, low_side: float = 0.5) -> Floats:
        """D(x); with the confidence as `low_side` it is S(x), and with its complement the need."""
        share = END_SHARES[self.defuzzification]
        low, likely, high = np.moveaxis(triangles, -1, 0)
        # Written from the likely value, so that a crisp number comes back exactly.
        return likely + 2 * share * (low_side * (low - likely) + (1 - low_side) * (high - likely))

    @cached_property
    def need(self) -> Floats:
        return self.crisp(self.demand, 1 - self.demand_confidence)

    def supply_of(self, output: Floats) -> Floats:
        return self.crisp(output, self.demand_confidence)

    @cached_property
    def kits(self) -> Kits:
        shape, everyone = (self.machines, self.periods + 1), np.arange(self.machines)
        kits = Kits(np.zeros(shape, int), np.zeros(shape, int), np.zeros(shape), np.zeros(shape))
        order, last = np.zeros(self.machines, int), np.zeros(self.machines, int)
        purchase, holding = np.zeros(self.machines), np.zeros(self.machines)
        kits.holding[:, 0] = self.in_stock * self.holding_cost.sum(axis=1)
        for start in range(1, self.periods + 1):
            # Each start adds one choice to those of the start before: the order that arrives just in time.
            period = start - self.lead_time
            at = everyone, np.maximum(period, 1) - 1
            possible = (period >= 1) & self.spare_orderable[at] & ~self.in_stock
            no_dearer = self.purchase_cost[at] <= (purchase + holding) * (1 + 1e-12)
            taken = possible & ((order == 0) | no_dearer)
            order, last = np.where(taken, period, order), np.where(possible, period, last)
            purchase, holding = np.where(taken, self.purchase_cost[at], purchase), np.where(taken, 0, holding)
            kits.order[:, start], kits.last_order[:, start], kits.holding[:, start] = order, last, holding
            # A plan whose kit cannot come breaks a rule, but must not look cheaper for it.
            missing = (order == 0) & ~self.in_stock
            kits.purchase[:, start] = np.where(missing, self.purchase_cost[:, start - 1], purchase)
            holding = holding + ~missing * self.holding_cost[:, start - 1]
        return kits

    @cached_property
    def broken(self) -> dict[str, Flags]:
        """For each rule on a single machine, the [machine, start] pairs that break it."""
        starts = np.arange(self.periods + 1)[None, :]
        ends, overhauled = starts + self.duration[:, None] - 1, starts > 0
        closed = np.pad(self.blackout.cumsum(axis=1), ((0, 0), (1, 0)))
        closed_by_end = np.take_along_axis(closed, np.minimum(ends, self.periods), axis=1)
        deadline, pins = self.deadline[:, None], self.pins[:, None]
        return {
            "spare": overhauled & (self.kits.order == 0) & ~self.in_stock[:, None],
            "horizon": overhauled & (ends > self.periods),
            "blackout": overhauled & (closed_by_end > np.roll(closed, 1, axis=1)),
            "deadline": (deadline > 0) & (~overhauled | (ends > deadline)),
            "pin": (pins != FREE) & (starts != pins),
        }

    def allowed(self, *, ignoring: Sequence[str] = ()) -> Flags:
        """The [machine, start] pairs that break no rule on a single machine."""
        return ~np.any([pairs for rule, pairs in self.broken.items() if rule not in ignoring], axis=0)

    def read_plan(self, plan: Any) -> Ints:
        return read_list(
            "plan", plan, Rule(most=self.periods, whole=True), (self.machines, "machine")
        ).astype(int)


def fleet_of(
    *,
    capacity: Any,
    demand: Any,
    price: Any,
    crews: Any,
    efficiency_before: Any,
    efficiency_after: Any,
    reliability_before: Any,
    reliability_after: Any,
    repair_cost: Any,
    repair_time: Any,
    holding_cost: Any,
    spare_orderable: Any = 1,
    lead_time: Any = 0,
    in_stock: Any = 0,
    purchase_cost: Any = 0,
    duration: Any = 1,
    deadline: Any = 0,
    blackout_periods: Any = (),
    machine_blackouts: Any = (),
    pins: Any = (),
    shortage: str = "forbid",
    shortage_penalty: Any = 0,
    sell_surplus: bool = True,
    defuzzification: str = "expected_value",
    demand_confidence: float = 0.5,
) -> Fleet:
    """Check the inputs, which docs/overhauls.md lists. The defaults give the paper's model."""
    machine = (length_of("capacity", capacity, least=1, most=MOST_MACHINES), "machine")
    period = (length_of("demand", demand, least=1, most=MOST_PERIODS), "period")
    machines, periods = machine[0], period[0]
    if machines * periods > MOST_CELLS:
        limit = f"at most {MOST_CELLS // periods:,} machines with {periods} periods"
        raise CellError("capacity", (), f"must have {limit}, got {machines:,}")
    for field, word, words in (
        ("shortage", shortage, SHORTAGES),
        ("defuzzification", defuzzification, END_SHARES),
    ):
        if word not in words:
            raise CellError(field, (), f"must be one of {', '.join(words)}")

    blackout = np.zeros((machines, periods), bool)
    listed = (length_of("blackout_periods", blackout_periods, most=MOST_CELLS), "blackout")
    closed = read_list("blackout_periods", blackout_periods, Rule(1, periods, whole=True), listed)
    blackout[:, closed.astype(int) - 1] = True
    for number, when in _pairs("machine_blackouts", machine_blackouts, machines, first=1, last=periods):
        blackout[number - 1, when - 1] = True
    pinned = np.full(machines, FREE)
    for index, (number, start) in enumerate(_pairs("pins", pins, machines, first=0, last=periods)):
        if pinned[number - 1] not in (FREE, start):
            raise CellError("pins", (index,), f"gives machine {number} a second start")
        pinned[number - 1] = start

    if _one_dimensional(purchase_cost):
        purchase = np.repeat(read_table("purchase_cost", purchase_cost, AMOUNT, machine)[:, None], periods, 1)
    else:
        purchase = read_table("purchase_cost", purchase_cost, AMOUNT, machine, period)
    return Fleet(
        capacity=read_list("capacity", capacity, AMOUNT, machine),
        demand=read_list("demand", demand, FUZZY_AMOUNT, period),
        price=read_table("price", price, FUZZY_AMOUNT),
        crews=read_table("crews", crews, COUNT, period).astype(int),
        efficiency_before=read_table("efficiency_before", efficiency_before, FUZZY_SHARE, machine, period),
        efficiency_after=read_table("efficiency_after", efficiency_after, FUZZY_SHARE, machine, period),
        reliability_before=read_table("reliability_before", reliability_before, SHARE, machine, period),
        reliability_after=read_table("reliability_after", reliability_after, SHARE, machine, period),
        repair_cost=read_table("repair_cost", repair_cost, FUZZY_AMOUNT, machine, period),
        repair_time=read_table("repair_time", repair_time, AMOUNT, machine, period),
        holding_cost=read_table("holding_cost", holding_cost, AMOUNT, machine, period),
        spare_orderable=read_table("spare_orderable", spare_orderable, FLAG, machine, period).astype(bool),
        lead_time=read_table("lead_time", lead_time, COUNT, machine).astype(int),
        in_stock=read_table("in_stock", in_stock, FLAG, machine).astype(bool),
        purchase_cost=purchase,
        duration=read_table("duration", duration, DURATION, machine).astype(int),
        deadline=read_table("deadline", deadline, Rule(most=periods, whole=True), machine).astype(int),
        blackout=blackout,
        pins=pinned,
        shortage=shortage,
        shortage_penalty=read_table("shortage_penalty", shortage_penalty, AMOUNT, period),
        sell_surplus=sell_surplus,
        defuzzification=defuzzification,
        demand_confidence=float(read_table("demand_confidence", demand_confidence, SHARE)),
    )


def _one_dimensional(given: Any) -> bool:
    if isinstance(given, np.ndarray):
        return given.ndim == 1
    return is_list(given) and not any(map(is_list, given))


def _pairs(field: str, given: Any, machines: int, *, first: int, last: int) -> list[list[int]]:
    count = length_of(field, given, most=MOST_CELLS)
    pairs = read_list(field, given, COUNT, (count, "pair"), (2, "of machine and period")).astype(int).tolist()
    for index, (number, period) in enumerate(pairs):
        if not 1 <= number <= machines:
            raise CellError(field, (index, 0), f"must be a machine from 1 to {machines}, got {number}")
        if not first <= period <= last:
            raise CellError(field, (index, 1), f"must be a period from {first} to {last}, got {period}")
    return pairs
