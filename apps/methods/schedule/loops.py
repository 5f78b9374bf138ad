"""The compiled inner loops: scoring, annealing, enumerating and the paper's genetic algorithm.

A score is (violation, cost), and the lower is the better. The violation is the summed shortfall of
reliability plus the summed excess of resource over max(limit, 1).
"""

import math

import numpy as np

from apps.methods.schedule.arrays import Array, Model, Walk
from apps.methods.schedule.compiling import compiled, inner, whole

_LEAST = 1e-100  # A subsystem's reliability is divided by, so it is never quite 0.
_LONGEST_SHIFT = 12
# Where each kind of move ends on a line from 0 to 1. The rest swap a stretch within a subsystem.
_CHANGE, _SWAP, _TRADE, _SHIFT = 0.35, 0.5, 0.7, 0.88


@inner
def _random(state: Array) -> float:
    """From 0 up to 1, by SplitMix64. The caller holds the state, so runs in one process are independent."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@inner
def _below(state: Array, count: int) -> int:
    return int(_random(state) * count)


@inner
def _copy(source: Array, target: Array) -> None:
    for row in range(source.shape[0]):
        for period in range(source.shape[1]):
            target[row, period] = source[row, period]


@inner
def _follow(model: Model, walk: Walk, row: int, slot: int, begin: int, changed_until: int) -> int:
    """Renew a row's reliability from `begin`, saving the old one. Returns where it stops differing."""
    actions, reliability = walk.actions, walk.reliability
    last = begin
    while last >= 0 and actions[row, last] == 0:
        last -= 1
    new = base = model.new[row]
    kind, age = 0, begin
    if last >= 0:
        kind, age = actions[row, last], begin - last
        base = reliability[row, last] + model.recovery[kind] * (new - reliability[row, last])
    value = reliability[row, begin]
    for period in range(begin, actions.shape[1]):
        action = actions[row, period]
        if action == 3 and period >= changed_until:
            return period
        if action != 0:
            kind, age, base = action, 0, value + model.recovery[action] * (new - value)
        value = base * model.decay[row, kind, age]
        age += 1
        walk.old_reliability[slot, period + 1] = reliability[row, period + 1]
        reliability[row, period + 1] = value
    return actions.shape[1]


@inner
def _subsystem(model: Model, walk: Walk, subsystem: int, period: int) -> tuple[float, float]:
    """Its reliability, and 1 if all its components are stopped."""
    lost, stopped = 1.0, 2
    for row in range(model.first_row[subsystem], model.first_row[subsystem + 1]):
        lost *= 1 - walk.reliability[row, period + 1]
        stopped &= walk.actions[row, period]
    return max(1 - lost, _LEAST), stopped * 0.5


@compiled
def score(model: Model, walk: Walk) -> tuple[float, float]:
    """Work out everything in `walk` from its actions."""
    rows, periods = walk.actions.shape
    cost = violation = 0.0
    for row in range(rows):
        walk.reliability[row, 0] = model.start[row]
        _follow(model, walk, row, whole(0), whole(0), periods)
    for period in range(periods):
        reliability, used, down = 1.0, 0.0, 0.0
        for row in range(rows):
            cost += model.costs[row, walk.actions[row, period]]
            used += model.resources[row, walk.actions[row, period]]
        for subsystem in range(len(model.first_row) - 1):
            part, stopped = _subsystem(model, walk, subsystem, period)
            walk.subsystem_reliability[subsystem, period] = part
            walk.subsystem_down[subsystem, period] = stopped
            reliability *= part
            down += stopped
        walk.system_reliability[period], walk.used[period], walk.down[period] = reliability, used, down
        cost += model.failure_cost * (1 - reliability) + model.shutdown_cost * min(down, 1.0)
        violation += max(model.floor - reliability, 0.0) + max(used - model.limit, 0.0) / max(
            model.limit, 1.0
        )
    return violation, cost


@inner
def _partner(walk: Walk, state: Array, row: int, early: int, late: int) -> int:
    """Some row with this one's actions in two periods the other way round, or -1."""
    actions = walk.actions
    other = _below(state, len(actions))
    if actions[row, early] != actions[row, late] and max(actions[row, early], actions[row, late]) >= 2:
        for _ in range(min(len(actions), 50)):
            other = other + 1 if other + 1 < len(actions) else 0
            if actions[other, early] == actions[row, late] and actions[other, late] == actions[row, early]:
                return other
    return -1


@inner
def _move(model: Model, walk: Walk, cycles: Array, state: Array, row: int) -> tuple[int, int, int]:
    """Change a stretch of a row. Returns the stretch, and a second row that changed, or -1."""
    actions, old = walk.actions, walk.old_actions
    periods = actions.shape[1]
    choice, begin, other = _random(state), _below(state, periods), whole(-1)
    if len(cycles):
        begin, end = 0, periods
    elif choice < _CHANGE:
        end = begin + 1
    elif choice < _SWAP:
        end = min(begin + 2, periods)
    else:
        longest = 3 if choice < _TRADE else _LONGEST_SHIFT if choice < _SHIFT else periods
        end = min(begin + 2 + _below(state, longest), periods)
    for period in range(begin, end):
        old[0, period] = actions[row, period]

    first = model.first_row[model.subsystem[row]]
    others = model.first_row[model.subsystem[row] + 1] - first - 1
    if len(cycles):
        cycle = _below(state, len(cycles))
        for period in range(periods):
            actions[row, period] = cycles[cycle, period]
    elif end == begin + 1:
        actions[row, begin] = (old[0, begin] + 1 + _below(state, whole(3))) & 3
    elif choice < _TRADE:
        if choice >= _SWAP:
            other = _partner(walk, state, row, begin, end - 1)
        if other >= 0:
            for period in range(begin, end):
                old[1, period] = actions[other, period]
            actions[other, begin], actions[other, end - 1] = old[1, end - 1], old[1, begin]
        actions[row, begin], actions[row, end - 1] = old[0, end - 1], old[0, begin]
    elif choice < _SHIFT or others == 0:
        later = _below(state, whole(2))
        for period in range(begin, end - 1):
            actions[row, period + later] = old[0, period + 1 - later]
        actions[row, begin if later else end - 1] = _below(state, whole(4))
    else:
        other = first + _below(state, others)
        other += other >= row
        for period in range(begin, end):
            actions[row, period] = old[1, period] = actions[other, period]
            actions[other, period] = old[0, period]
    for period in range(begin, end):
        if model.locks[row, period] >= 0:
            actions[row, period] = old[0, period]
        if other >= 0 and model.locks[other, period] >= 0:
            actions[other, period] = old[1, period]
    if other < 0:
        while begin < end and actions[row, begin] == old[0, begin]:
            begin += 1
        while begin < end and actions[row, end - 1] == old[0, end - 1]:
            end -= 1
    return begin, end, other


@inner
def _price(
    model: Model, walk: Walk, weights: Array, row: int, other: int, begin: int, changed_until: int, end: int
) -> tuple[float, float]:
    """What a move adds to the cost, and to the weighted violations. Fills `walk.trial`."""
    one, two = model.subsystem[row], model.subsystem[row if other < 0 else other]
    cost = penalty = 0.0
    trial = walk.trial
    for period in range(begin, end):
        before, used, down = walk.system_reliability[period], walk.used[period], walk.down[period]
        part, stopped = _subsystem(model, walk, one, period)
        after = before / walk.subsystem_reliability[one, period] * part
        down += stopped - walk.subsystem_down[one, period]
        trial[period, 3], trial[period, 4] = part, stopped
        if two != one:
            part, stopped = _subsystem(model, walk, two, period)
            after = after / walk.subsystem_reliability[two, period] * part
            down += stopped - walk.subsystem_down[two, period]
            trial[period, 5], trial[period, 6] = part, stopped
        cost += model.failure_cost * (before - after)
        penalty += weights[0, period] * (max(model.floor - after, 0.0) - max(model.floor - before, 0.0))
        if period < changed_until:
            for slot in range(1 if other < 0 else 2):
                at = other if slot else row
                action, old = walk.actions[at, period], walk.old_actions[slot, period]
                cost += model.costs[at, action] - model.costs[at, old]
                used += model.resources[at, action] - model.resources[at, old]
            cost += model.shutdown_cost * (min(down, 1.0) - min(walk.down[period], 1.0))
            excess = max(used - model.limit, 0.0) - max(walk.used[period] - model.limit, 0.0)
            penalty += weights[1, period] * excess / max(model.limit, 1.0)
        trial[period, 0], trial[period, 1], trial[period, 2] = after, used, down
    return cost, penalty


@inner
def _accept(model: Model, walk: Walk, row: int, other: int, begin: int, end: int) -> None:
    one, two = model.subsystem[row], model.subsystem[row if other < 0 else other]
    for period in range(begin, end):
        walk.system_reliability[period] = walk.trial[period, 0]
        walk.used[period], walk.down[period] = walk.trial[period, 1], walk.trial[period, 2]
        walk.subsystem_reliability[one, period] = walk.trial[period, 3]
        walk.subsystem_down[one, period] = walk.trial[period, 4]
        if two != one:
            walk.subsystem_reliability[two, period] = walk.trial[period, 5]
            walk.subsystem_down[two, period] = walk.trial[period, 6]


@inner
def _violation(model: Model, walk: Walk) -> float:
    shortfall = excess = 0.0
    for period in range(len(walk.used)):
        shortfall += max(model.floor - walk.system_reliability[period], 0.0)
        excess += max(walk.used[period] - model.limit, 0.0)
    return shortfall + excess / max(model.limit, 1.0)


@inner
def _undo(walk: Walk, row: int, slot: int, begin: int, changed_until: int, end: int) -> None:
    for period in range(begin, changed_until):
        walk.actions[row, period] = walk.old_actions[slot, period]
    for period in range(begin + 1, end + 1):
        walk.reliability[row, period] = walk.old_reliability[slot, period]


@inner
def _adapt(model: Model, walk: Walk, weights: Array, stage: Array, unit_weight: float) -> None:
    rise, fall, together = stage[1], stage[2], stage[3]
    for side in range(2):
        values, sign = (walk.used, 1.0) if side else (walk.system_reliability, -1.0)
        edge = model.limit if side else model.floor
        any_fails = False
        for value in values:
            any_fails |= sign * (value - edge) > 0
        for period in range(len(values)):
            fails = any_fails if together else sign * (values[period] - edge) > 0
            weight = weights[side, period] * (rise if fails else fall)
            weights[side, period] = min(max(weight, 0.01 * unit_weight), 1e4 * unit_weight)


@compiled
def anneal(
    model: Model,
    walk: Walk,
    cost: float,
    cycles: Array,
    stages: Array,
    moves: int,
    weights: Array,
    unit_weight: float,
    state: Array,
    best: Array,
    best_score: Array,
) -> None:
    """Try `moves` moves in each stage, on the cost plus the weighted violations, from a scored walk.

    A stage is a temperature; the factors for the weights of the periods that then fail and that pass; and
    1 if all periods count as failing when one does.
    With `cycles`, a move gives a row one of them. `weights`, `best` and `best_score` are kept up to date.
    """
    violation = _violation(model, walk)
    for stage in range(len(stages)):
        temperature = stages[stage, 0]
        for _ in range(moves):
            row = _below(state, len(walk.actions))
            begin, changed_until, other = _move(model, walk, cycles, state, row)
            if begin == changed_until:
                continue
            row_end = other_end = _follow(model, walk, row, whole(0), begin, changed_until)
            if other >= 0:
                other_end = _follow(model, walk, other, whole(1), begin, changed_until)
            end = max(row_end, other_end)
            dearer, penalty = _price(model, walk, weights, row, other, begin, changed_until, end)
            rise = dearer + penalty
            if rise > 0 and (rise > 20 * temperature or _random(state) > math.exp(-rise / temperature)):
                _undo(walk, row, whole(0), begin, changed_until, row_end)
                if other >= 0:
                    _undo(walk, other, whole(1), begin, changed_until, other_end)
                continue
            _accept(model, walk, row, other, begin, end)
            cost += dearer
            if penalty != 0:  # Summed afresh, so that "none" is exactly 0.
                violation = _violation(model, walk)
            if violation < best_score[0] or (violation == best_score[0] and cost < best_score[1]):
                best_score[0], best_score[1] = violation, cost
                _copy(walk.actions, best)
        _adapt(model, walk, weights, stages[stage], unit_weight)


@compiled
def enumerate_all(model: Model, walk: Walk, cells: Array, best: Array, leanest: Array) -> None:
    """Score every filling of `cells`. `leanest` gets the one that meets the floor at the lowest peak use."""
    least_violation = least_cost = least_peak = math.inf
    for number in range(1 << (2 * len(cells))):
        for index in range(len(cells)):
            walk.actions[cells[index, 0], cells[index, 1]] = (number >> (2 * index)) & 3
        violation, cost = score(model, walk)
        if violation < least_violation or (violation == least_violation and cost < least_cost):
            least_violation, least_cost = violation, cost
            _copy(walk.actions, best)
        peak = 0.0
        for period in range(len(walk.used)):
            peak = max(
                peak, walk.used[period] if walk.system_reliability[period] >= model.floor else math.inf
            )
        if peak < least_peak:
            least_peak = peak
            _copy(walk.actions, leanest)


@inner
def _better(scores: Array, one: int, two: int) -> int:
    if scores[one, 0] != scores[two, 0]:
        return one if scores[one, 0] < scores[two, 0] else two
    return one if scores[one, 1] <= scores[two, 1] else two


@compiled
def breed(
    model: Model, walk: Walk, parents: Array, scores: Array, children: Array, new_scores: Array, state: Array
) -> None:
    """One generation of the paper's algorithm. The first child is the best parent, unchanged."""
    size, rows, periods = parents.shape
    genes = rows * periods
    for child in range(size):
        mother = father = whole(0)
        cut = gene = genes
        if child == 0:
            for parent in range(size):
                mother = _better(scores, mother, parent)
        else:
            mother = _better(scores, _below(state, size), _below(state, size))
            father = _better(scores, _below(state, size), _below(state, size))
            cut = 1 + _below(state, genes - 1) if _random(state) < 0.8 else genes
            gene = -1
        for row in range(rows):
            for period in range(periods):
                walk.actions[row, period] = parents[
                    mother if row * periods + period < cut else father, row, period
                ]
        while True:
            # The gaps between genes that each mutate with probability 1/genes are geometric.
            gene += 1 + int(math.log(1 - _random(state)) / math.log1p(-1 / genes))
            if gene >= genes:
                break
            row, period = gene // periods, gene % periods
            if model.locks[row, period] < 0:
                walk.actions[row, period] = (walk.actions[row, period] + 1 + _below(state, whole(3))) & 3
        new_scores[child, 0], new_scores[child, 1] = score(model, walk)
        _copy(walk.actions, children[child])
