"""Times the payoff table plus max-min against a cold `scipy.optimize.milp` call for each stage.

    python -m tests.benchmarks.overhaul_solve

Both ways get the same program, gap and time limit. Times are CPU seconds. It takes about three minutes.
"""

import resource
import time

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from apps.methods.overhaul import Effort, fleet_of, solve
from apps.methods.overhaul.program import program_of
from tests.reference import reference

CASES = [
    ("50x12", Effort(gap=0, time_limit=55)),
    ("200x52", Effort(gap=0.01, time_limit=55, tie_stages=False)),
    ("200x52", Effort(gap=0.01, time_limit=20)),
]


def plain_way(fleet, effort):
    """λ, and the number of stages that ran out of time. The last column is λ."""
    program = program_of(fleet)
    losses = np.pad(program.losses, ((0, 0), (0, 1)))
    binary = np.arange(losses.shape[1]) < program.binaries
    matrix = sparse.hstack([program.matrix, sparse.csc_array((len(program.lower), 1))])
    rules, unfinished = LinearConstraint(matrix, program.lower, program.upper), 0

    def at_most(row, most):
        return LinearConstraint(row / np.abs(row).max(), -np.inf, most / np.abs(row).max())

    def in_turn(costs, holds):
        nonlocal unfinished
        point = None
        for cost in costs:
            found = milp(
                cost,
                integrality=binary,
                bounds=Bounds(0, np.where(binary, 1, np.inf)),
                constraints=[rules, *holds],
                options={"mip_rel_gap": effort.gap, "time_limit": effort.time_limit},
            )
            unfinished += found.status != 0
            if found.x is not None and (point is None or cost @ found.x < cost @ point):
                point = np.where(binary, found.x.round(), found.x)
            holds = [*holds, at_most(cost, cost @ point + 1e-6)]
        return point

    stages = 3 if effort.tie_stages else 1
    orders = [[first, *(other for other in range(3) if other != first)][:stages] for first in range(3)]
    table = np.array([losses @ in_turn(losses[order], []) for order in orders])
    worst, spans = table.max(axis=0), np.ptp(table, axis=0)
    level = np.arange(losses.shape[1]) == losses.shape[1] - 1
    rows = [at_most(losses[n] + spans[n] * level, worst[n]) for n in range(3)]
    # Once the sum and two objectives are held, the third is fixed, so the plain way is spared that stage.
    ties = [1000 * (losses / spans[:, None]).sum(axis=0), *losses[:2]] if effort.tie_stages else []
    point = in_turn([-1000.0 * level, *ties], rows)
    return ((worst - losses @ point) / spans).min(), unfinished


def main():
    fleets = [fleet_of(**reference(f"overhaul-{name}")["inputs"]) for name, _ in CASES]
    ours = []
    for fleet, (_, effort) in zip(fleets, CASES, strict=True):
        began = time.process_time()
        ours.append((solve(fleet=fleet, effort=effort), time.process_time() - began))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"Peak memory before the plain way: {peak:.0f} MB")
    for fleet, (name, effort), (solution, seconds) in zip(fleets, CASES, ours, strict=True):
        began = time.process_time()
        level, unfinished = plain_way(fleet, effort)
        plain = time.process_time() - began
        print(
            f"{name}, gap {effort.gap:.0%}, tie stages {effort.tie_stages}: {seconds:.1f} s, "
            f"{solution.status}, λ {solution.level:.6f}; plain {plain:.1f} s, λ {level:.6f}, "
            f"{unfinished} stages unfinished; {plain / seconds:.1f} times as fast",
            flush=True,
        )


if __name__ == "__main__":
    main()
