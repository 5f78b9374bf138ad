"""Times the policy simulation beside a plain Python loop, and the exact optima beside `reliability`.

    pip install -e '.[bench]'
    python tests/benchmarks/policies.py

Each figure is the least CPU time of the repeats, on one thread. The exit status is 1 if a target is missed.
"""

import os
import sys
import time
import tracemalloc
from pathlib import Path

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"
os.environ["MPLBACKEND"] = "Agg"
sys.path[0] = str(Path(__file__).resolve().parents[2])

import numpy as np  # noqa: E402

from apps.methods.life import Normal, Weibull  # noqa: E402
from apps.methods.policies import PolicyModel, Setting, optimise, simulate  # noqa: E402

EVENTS, REPLICATIONS, REPEATS = 10_000, 33, 7
LIFE = Normal(mean=5, sd=1.5)
GRID = [Setting("skip", float(each), float(window)) for each in range(3, 8) for window in range(each + 1)]


def race(*rivals):
    """The least time and the result of each. They take turns, so that a busy spell hits all alike."""
    times, results = [[] for _ in rivals], {}
    for _ in range(REPEATS):
        for index, work in enumerate(rivals):
            start = time.process_time()
            results[index] = work()
            times[index].append(time.process_time() - start)
    return [(min(taken), results[index]) for index, taken in enumerate(times)]


def simulated(events=EVENTS):
    generator = np.random.default_rng(1)
    return simulate(life=LIFE, settings=GRID, events=events, replications=REPLICATIONS, generator=generator)


def tight_loop(lives, interval, window):
    """Only what the cost needs: it does not count the skipped dates."""
    failures, elapsed, gap = 0, 0.0, interval
    for life in lives:
        due = gap + interval if gap < window else gap
        if life >= due:
            elapsed += due
            gap = interval
        else:
            failures += 1
            elapsed += life
            gap -= life
            if gap <= 0.0:
                gap += interval
    return failures, elapsed


def simulation_is_fast():
    """Our time includes drawing the lives; the loop gets them ready."""
    runs = LIFE.quantile(np.random.default_rng(1).random((EVENTS, REPLICATIONS))).T.tolist()
    (ours, tally), (plain, rows) = race(
        simulated,
        lambda: [[tight_loop(run, each.interval, each.skip_window) for run in runs] for each in GRID],
    )
    np.testing.assert_allclose(np.dstack((tally.failures, tally.time)), rows, rtol=1e-9)
    print(f"Simulation: {ours:.3f} s, plain loop {plain:.3f} s: {plain / ours:.1f} times as fast (target 3)")
    return plain / ours >= 3


def optima_are_fast():
    from reliability.Repairable_systems import optimal_replacement_time

    model = PolicyModel(life=Weibull(shape=2.5, scale=1000), cost_failure=5, cost_preventive=1)
    quiet = {"show_time_plot": False, "show_ratio_plot": False, "print_results": False}
    (ours, optima), (peer, theirs) = race(
        lambda: optimise(model=model),
        lambda: optimal_replacement_time(1, 5, weibull_alpha=1000, weibull_beta=2.5, q=0, **quiet),
    )
    np.testing.assert_allclose(optima.age.cost_rate, theirs.min_cost, rtol=1e-6)
    print(f"Three optima: {ours:.3f} s, reliability's one {peer:.3f} s: {ours / peer:.2f} of it (target 0.5)")
    return ours / peer <= 0.5


def memory_is_flat():
    peaks = []
    for events in (EVENTS, 10 * EVENTS):
        tracemalloc.start()
        simulated(events)
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    print(f"Peak memory: {peaks[0]:.2f} MB, and {peaks[1]:.2f} MB with ten times the events (target: flat)")
    return peaks[1] <= 1.1 * peaks[0]


if __name__ == "__main__":
    sys.exit(not all([simulation_is_fast(), optima_are_fast(), memory_is_flat()]))
