"""Systems for tests and benchmarks."""

import numpy as np
from hypothesis import strategies as st

from apps.kinds import KINDS
from apps.methods.schedule import Component, System
from tests.reference import reference

REFERENCE = reference("schedule")
EXAMPLE = REFERENCE["inputs"]
TINY = {case["name"]: case for case in REFERENCE["tiny_cases"]}


def system_of(inputs, **changes):
    return KINDS["schedule"].validate(inputs | changes).system


def table(rows):
    return [[int(action) for action in row] for row in rows]


def simulated(seed, *, components, periods, floor, limit):
    """Subsystems of two to four parts, which last four to eight periods."""
    random, parts = np.random.default_rng(seed), []
    while (left := components - len(parts)) > 0:
        subsystem = str(len(parts))
        for _ in range(left if left <= 4 else random.integers(2, min(5, left - 1))):
            price = 10.0 * random.integers(3, 13)
            life = {"scale": random.uniform(3000, 6000), "shape": random.uniform(1.8, 3)}
            parts.append(
                Component(
                    subsystem=subsystem, costs=(price / 20, price * 0.4, price), resources=(0.1, 1, 2), **life
                )
            )
    return System(
        components=parts,
        interval=730,
        periods=periods,
        reliability_floor=floor,
        resource_limit=limit,
        failure_cost=2000,
        shutdown_cost=500,
    )


@st.composite
def small_systems(draw, cells=6):
    """With subsystems in any order, ages, locks, and costs in any order."""
    rows = draw(st.integers(1, min(cells // 2, 4)))
    periods = draw(st.integers(1, cells // rows))
    amounts = st.lists(st.sampled_from([0, 0.1, 1, 2, 30, 90]), min_size=3, max_size=3)
    part = st.builds(
        Component,
        subsystem=st.sampled_from("AB"),
        scale=st.floats(1.5, 8),
        shape=st.floats(0.7, 4),
        costs=amounts,
        resources=amounts,
        new_reliability=st.sampled_from([1, 0.97]),
        age=st.sampled_from([0, 0, 2.5]),
    )
    cell = st.tuples(st.integers(0, rows - 1), st.integers(0, periods - 1))
    return System(
        components=draw(st.lists(part, min_size=rows, max_size=rows)),
        interval=1,
        periods=periods,
        reliability_floor=draw(st.sampled_from([0, 0.3, 0.6, 0.8])),
        resource_limit=draw(st.sampled_from([2, 40, 1000])),
        failure_cost=draw(st.sampled_from([0, 500])),
        shutdown_cost=draw(st.sampled_from([0, 200])),
        wear_factors=(draw(st.floats(0.5, 1)), 0.9, 1),
        recovery_factors=(draw(st.floats(0, 1)), 0.5, 1),
        locks=draw(st.dictionaries(cell, st.integers(0, 3), max_size=2)),
    )
