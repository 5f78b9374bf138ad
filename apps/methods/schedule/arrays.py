"""A system and a schedule as the arrays that the compiled loops work on."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from apps.methods.schedule.system import SLACK, System

Array = NDArray[Any]
FREE = -1


class Model(NamedTuple):
    """Rows are sorted by subsystem."""

    decay: Array  # By row, last action and periods since, less one. Action 0: none yet.
    new: Array
    start: Array  # The reliability before the first period.
    costs: Array  # By row and action.
    resources: Array
    recovery: Array  # By action.
    subsystem: Array  # By row.
    first_row: Array  # By subsystem, and one past the last.
    locks: Array  # By row and period: the action, or FREE.
    floor: float  # With half the slack, so that rounding cannot make the plain evaluation disagree.
    limit: float
    failure_cost: float
    shutdown_cost: float


class Walk(NamedTuple):
    """A schedule, with all that is needed to price a small change to it."""

    actions: Array
    reliability: Array  # By row and period, after a first column for the start.
    subsystem_reliability: Array
    subsystem_down: Array
    system_reliability: Array
    used: Array
    down: Array  # By period: how many subsystems are stopped.
    old_actions: Array  # Of the one or two rows that a move changes.
    old_reliability: Array
    trial: Array  # By period, what a move would make of the system's three figures and two subsystems' two.


def row_order(system: System) -> list[int]:
    """The system's row for each of the model's."""
    return [row for rows in system.subsystems.values() for row in rows]


def model_of(system: System) -> Model:
    order = row_order(system)
    parts = [system.components[row] for row in order]
    sizes = [len(rows) for rows in system.subsystems.values()]
    scale, shape, age, new = (
        np.array([getattr(part, name) for part in parts], dtype=float)
        for name in ("scale", "shape", "age", "new_reliability")
    )
    ages = np.tile(np.arange(1.0, system.periods + 1) * system.interval, (len(parts), 4, 1))
    ages[:, 0] += age[:, None]
    scales = np.outer(scale, [1, *system.wear_factors])
    with np.errstate(over="ignore", under="ignore"):
        decay = np.exp(-((ages / scales[:, :, None]) ** shape[:, None, None]))
        start = new * np.exp(-((age / scale) ** shape))
    locks = np.full((len(parts), system.periods), FREE, dtype=np.int8)
    for cell, action in system.locks.items():
        locks[cell] = action
    return Model(
        decay=decay,
        new=new,
        start=start,
        costs=np.array([[0, *part.costs] for part in parts], dtype=float),
        resources=np.array([[0, *part.resources] for part in parts], dtype=float),
        recovery=np.array([0, *system.recovery_factors], dtype=float),
        subsystem=np.repeat(np.arange(len(sizes)), sizes),
        first_row=np.cumsum([0, *sizes]),
        locks=locks[order],
        floor=system.reliability_floor - SLACK / 2,
        limit=system.resource_limit + SLACK / 2,
        failure_cost=float(system.failure_cost),
        shutdown_cost=float(system.shutdown_cost),
    )


def walk_for(model: Model) -> Walk:
    rows, periods = model.locks.shape
    subsystems = len(model.first_row) - 1
    return Walk(
        actions=np.zeros((rows, periods), dtype=np.int8),
        reliability=np.zeros((rows, periods + 1)),
        subsystem_reliability=np.zeros((subsystems, periods)),
        subsystem_down=np.zeros((subsystems, periods)),
        system_reliability=np.zeros(periods),
        used=np.zeros(periods),
        down=np.zeros(periods),
        old_actions=np.zeros((2, periods), dtype=np.int8),
        old_reliability=np.zeros((2, periods + 1)),
        trial=np.zeros((periods, 7)),
    )


def with_locks(model: Model, actions: Array | int) -> Array:
    return np.where(model.locks == FREE, actions, model.locks).astype(np.int8)
