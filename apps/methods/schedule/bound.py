"""A cost that no feasible schedule can beat, by Lagrangian relaxation. It ignores the resource limit.

A price per subsystem and period on ln(1 - r) lets each component choose its row alone. Any positive prices
give a bound; they are moved towards those at which the rows agree with the system.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from apps.methods.schedule.arrays import FREE, Array, Model
from apps.methods.schedule.compiling import compiled, inner, whole
from apps.methods.schedule.system import REPAIR, SLACK

_ROUNDS = 100
_MOST_STATES = 30_000_000  # Visited over all rounds; large systems get fewer rounds.
_FRONT = 40
_LEAST_LOSS = 1e-300


class _States(NamedTuple):
    """Ways to run one component up to a period. The first index is the period, the second the state."""

    cost: Array
    reliability: Array
    base: Array
    kind: Array  # The last action.
    age: Array
    parent: Array
    front: Array  # Cost, reliability and state of those that no other beats in both, by rising cost.


@inner
def _join_front(front: Array, size: int, cost: float, reliability: float, state: int) -> int:
    at = 0
    while at < size and front[at, 0] <= cost:
        if front[at, 1] >= reliability:
            return size
        at += 1
    beaten = at
    while beaten < size and front[beaten, 1] <= reliability:
        beaten += 1
    shift = 1 - (beaten - at)
    for step in range(size - beaten):
        index = size - 1 - step if shift > 0 else beaten + step
        for column in range(3):
            front[index + shift, column] = front[index, column]
    front[at, 0], front[at, 1], front[at, 2] = cost, reliability, state
    size += shift
    if size > _FRONT:
        # Two neighbours become one with the best of both, which can only lower the bound.
        closest = 0
        for index in range(size - 1):
            if front[index + 1, 0] - front[index, 0] < front[closest + 1, 0] - front[closest, 0]:
                closest = index
        front[closest, 1] = front[closest + 1, 1]
        size -= 1
        for index in range(closest + 1, size):
            for column in range(3):
                front[index, column] = front[index + 1, column]
    return size


@compiled
def _cheapest_row(
    model: Model, row: int, costs: Array, prices: Array, least: float, states: _States, logs: Array
) -> tuple[float, int]:
    """The least of action costs + Σ price · ln(1 - r) with r ≥ `least`, and the number of states visited.

    Adds that row's ln(1 - r) to `logs`.
    """
    periods, front, new = len(prices), states.front, model.new[row]
    states.cost[0, 0], states.reliability[0, 0], states.base[0, 0] = 0.0, model.start[row], new
    states.kind[0, 0] = states.age[0, 0] = 0
    count, visited = 1, 0
    for period in range(periods):
        size = whole(0)
        for state in range(count):
            size = _join_front(
                front, size, states.cost[period, state], states.reliability[period, state], state
            )
        lock, made = model.locks[row, period], 0
        # Whatever costs as much as replacing after the cheapest past is no better than that.
        dearest = front[0, 0] + costs[3] if lock == FREE else math.inf
        for action in range(4):
            if lock != FREE and lock != action:
                continue
            for index in range(count if action == 0 else 1 if action == 3 else size):
                if action == 0:
                    parent, cost, base = index, states.cost[period, index], states.base[period, index]
                    kind, age = states.kind[period, index], states.age[period, index]
                else:
                    parent, cost, kind, age = int(front[index, 2]), front[index, 0] + costs[action], action, 0
                    base = front[index, 1] + model.recovery[action] * (new - front[index, 1])
                reliability = base * model.decay[row, kind, age]
                if reliability < least or (cost >= dearest and action != 3):
                    continue
                states.cost[period + 1, made] = cost + prices[period] * math.log(
                    max(1 - reliability, _LEAST_LOSS)
                )
                states.reliability[period + 1, made], states.base[period + 1, made] = reliability, base
                states.kind[period + 1, made], states.age[period + 1, made] = kind, age + 1
                states.parent[period + 1, made] = parent
                made += 1
        count = made
        visited += made
        if count == 0:
            return math.inf, visited
    state = 0
    for index in range(count):
        if states.cost[periods, index] < states.cost[periods, state]:
            state = index
    cheapest = states.cost[periods, state]
    for period in range(periods, 0, -1):
        logs[period - 1] += math.log(max(1 - states.reliability[period, state], _LEAST_LOSS))
        state = states.parent[period, state]
    return cheapest, visited


def lower_bound(model: Model, report: Callable[[], None]) -> float:
    """For a system whose floor is within reach. `report` is called after each round."""
    periods = model.locks.shape[1]
    lost = 1 - model.new * model.decay[:, 3, 0]
    best = 1 - np.multiply.reduceat(lost, model.first_row[:-1])
    bound = periods * model.failure_cost * (1 - float(best.prod()))
    floor = model.floor - SLACK
    if floor <= 0 or floor >= 1 - 2 * SLACK:
        return bound

    allowance = -math.log(floor)
    slope = model.failure_cost * (1 - floor) / allowance
    least = _least_reliabilities(model, lost, best, floor)
    costs = model.costs.copy()
    costs[model.first_row[:-1][np.diff(model.first_row) == 1][:1], REPAIR:] += model.shutdown_cost
    shape = (periods + 1, periods * (2 * _FRONT + 1) + 1)
    numbers, indexes = np.empty((3, *shape)), np.empty((3, *shape), dtype=np.int32)
    states = _States(*numbers, *indexes, np.empty((_FRONT + 2, 3)))  # type: ignore[call-arg]
    # Not a fixed number, so that the currency does not matter.
    first_price = max(slope * allowance / len(best), 0.1 * float(model.costs[:, 3].mean())) or 1.0
    prices = np.full((len(best), periods), first_price)

    done, rounds = 0, _ROUNDS
    while done < rounds:
        logs, value, visited = np.zeros_like(prices), 0.0, 0
        for row, subsystem in enumerate(model.subsystem):
            cost, count = _cheapest_row(
                model, row, costs[row], prices[subsystem], least[row], states, logs[subsystem]
            )
            value, visited = value + cost, visited + count
        weights = _weights(prices, slope, allowance)
        wanted = -np.log1p(weights / prices)
        terms = (weights * np.log1p(prices / weights) - prices * wanted).sum()
        value += terms - allowance * (weights - slope).sum()
        if not math.isfinite(value):
            break
        bound = max(bound, value - 1e-12 * float(terms))  # Less what rounding could have added.
        if done == 0:
            rounds = min(_ROUNDS, max(_MOST_STATES // visited, 1))
        prices *= np.exp(0.2 * 0.01 ** (done / rounds) * np.clip(logs - wanted, -3, 3))
        done += 1
        report()
    return float(bound)


def _least_reliabilities(model: Model, lost: Array, best: Array, floor: float) -> Array:
    """Below these, a component makes the system miss the floor even with all others at their best."""
    least = np.zeros(len(lost))
    for row, subsystem in enumerate(model.subsystem):
        first, end = model.first_row[subsystem : subsystem + 2]
        partners_lost = lost[first:row].prod() * lost[row + 1 : end].prod()
        allowed = 1 - floor * best[subsystem] / best.prod()
        if partners_lost > allowed:
            least[row] = 1 - allowed / partners_lost
    return least


def _weights(prices: Array, slope: float, allowance: float) -> Array:
    """For each period, the least w ≥ slope with Σ ln(1 + price/w) ≤ allowance."""
    upper = np.maximum(prices.sum(axis=0) / allowance, slope)
    lower = np.maximum(prices.max(axis=0) / math.expm1(allowance), slope)
    for _ in range(20):
        middle = np.sqrt(lower * upper)
        enough = np.log1p(prices / middle).sum(axis=0) <= allowance
        lower, upper = np.where(enough, lower, middle), np.where(enough, middle, upper)
    return upper
