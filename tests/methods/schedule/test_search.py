import itertools
import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings

from apps.methods.schedule import evaluate, loops, reach
from apps.methods.schedule.annealing import Annealer
from apps.methods.schedule.arrays import model_of
from apps.methods.schedule.bound import lower_bound
from apps.methods.schedule.cycles import cycles_of
from apps.methods.schedule.search import search
from tests.methods.samples import quick
from tests.methods.schedule.systems import (
    EXAMPLE,
    REFERENCE,
    TINY,
    simulated,
    small_systems,
    system_of,
    table,
)
from tests.support import ROOT

BEST_KNOWN = REFERENCE["recomputed"]["best_known"]


def run(system, seed=0, **options):
    return search(system, random=np.random.default_rng(seed), **options)


def cheapest_by_brute_force(system):
    rows, periods = len(system.components), system.periods
    choices = [
        [system.locks[cell]] if cell in system.locks else range(4) for cell in np.ndindex(rows, periods)
    ]
    tables = (
        [genes[row * periods : (row + 1) * periods] for row in range(rows)]
        for genes in itertools.product(*choices)
    )
    return min(
        (each.total_cost for each in (evaluate(system, t) for t in tables) if each.feasible), default=None
    )


@pytest.mark.parametrize("case", TINY.values(), ids=TINY)
def test_tiny_systems_are_enumerated(case):
    found = run(system_of(case["inputs"]))
    assert found.proven
    assert found.best.evaluation.total_cost == pytest.approx(case["optimal_cost"], rel=1e-9)


@pytest.mark.parametrize("case", TINY.values(), ids=TINY)
def test_the_bound_is_near_the_reference_and_below_the_optimum(case):
    bound = lower_bound(model_of(system_of(case["inputs"])), lambda: None)
    assert 0.99 * case["lower_bound"] <= bound <= case["optimal_cost"]


@settings(quick, max_examples=60)
@given(small_systems(cells=5))
def test_enumeration_the_bound_and_the_proofs_agree_with_brute_force(system):
    cheapest = cheapest_by_brute_force(system)
    if not reach(system).is_possible:
        assert cheapest is None
        return
    best = run(system).best.evaluation
    assert (best.total_cost if best.feasible else None) == pytest.approx(cheapest)
    if cheapest is not None:
        assert lower_bound(model_of(system), lambda: None) <= cheapest + 1e-6


@quick
@given(small_systems(cells=40))
def test_the_annealer_keeps_exact_books_and_the_locks(system):
    annealer = Annealer(model_of(system), np.random.default_rng(0), lambda steps, found: None)
    start, walk = annealer.scored(1), annealer.walk
    best, score = start.actions.copy(), np.array([start.violation, start.cost])
    no_cycles, stages = np.zeros((0, system.periods), np.int8), np.array([[100.0, 1, 1, 0]])
    weights = np.full((2, system.periods), 50.0)
    loops.anneal(
        annealer.model, walk, start.cost, no_cycles, stages, 3000, weights, 1.0, annealer.state, best, score
    )
    kept = [array.copy() for array in walk[:7]]
    annealer.scored(walk.actions)
    for before, afresh in zip(kept, walk, strict=False):
        np.testing.assert_allclose(before, afresh, atol=1e-9)
    found = annealer.scored(best)
    assert score == pytest.approx([found.violation, found.cost], abs=1e-6)


@settings(quick, max_examples=25)
@given(small_systems(cells=30))
def test_no_schedule_found_beats_the_bound_or_loses_to_the_periodic_one(system):
    assume(reach(system).is_possible)
    found = run(system, effort=0.03)
    if found.best.evaluation.feasible:
        assert found.lower_bound <= found.best.evaluation.total_cost + 1e-6
    if found.periodic:
        assert found.best.evaluation.total_cost <= found.periodic.evaluation.total_cost + 1e-6


def test_the_example_comes_within_the_target_and_prices_other_floors():
    found = run(system_of(EXAMPLE), other_floors=[0.92, 0.8, 0.85, 0.95])
    cost = found.best.evaluation.total_cost
    assert found.best.evaluation.feasible and cost <= 1.003 * BEST_KNOWN["cost"]
    assert found.lower_bound == pytest.approx(REFERENCE["recomputed"]["lower_bound"], rel=0.002)
    lowest, lower, higher, impossible = found.other_floors.values()
    assert lowest.evaluation.total_cost < lower.evaluation.total_cost < cost < higher.evaluation.total_cost
    assert min(each.reliability for each in higher.evaluation.periods) >= 0.92
    assert impossible is None
    steps, costs = zip(*found.curve, strict=True)
    assert list(steps) == sorted(steps) and costs[0] > costs[-1] == cost
    assert all(row in cycles_of(10).tolist() for row in found.periodic.schedule)


def test_the_large_system_is_feasible_under_the_tightest_limit_at_a_fraction_of_the_effort():
    case = REFERENCE["benchmark"]
    found = run(system_of(case["inputs"], resource_limit=12), effort=0.3)
    assert found.best.evaluation.feasible
    assert found.best.evaluation.total_cost < 1.03 * case["tight_variants"][1]["best_known_cost"]
    assert found.lower_bound == pytest.approx(case["lower_bound"], rel=0.005)


@pytest.mark.parametrize("plain", [False, True])
def test_a_seed_repeats_exactly_and_locks_hold(plain):
    system = replace(simulated(3, components=8, periods=8, floor=0.95, limit=9), locks={(2, 0): 3, (7, 5): 0})
    first, again, other = (run(system, seed, effort=0.03, plain=plain) for seed in (1, 1, 2))
    assert first == again
    assert first.curve != other.curve
    assert (first.best.schedule[2][0], first.best.schedule[7][5]) == (3, 0)


def test_the_plain_algorithm_does_about_as_well_as_the_reference_one():
    best = run(system_of(EXAMPLE), plain=True, effort=0.3).best.evaluation
    assert best.feasible and BEST_KNOWN["cost"] < best.total_cost < 1.05 * BEST_KNOWN["cost"]


def test_a_periodic_schedule_may_replace_an_old_part_only_once():
    assert [3, 0, 0, 0, 0, 0] in cycles_of(6).tolist()
    assert [0, 1, 3, 1, 1, 3] in cycles_of(6).tolist()
    assert [3, 3, 0, 0, 3, 0] not in cycles_of(6).tolist()


def test_the_answer_is_no_worse_than_the_start():
    found = run(system_of(EXAMPLE), effort=0.01, start=table(BEST_KNOWN["schedule"]))
    assert found.best.evaluation.total_cost <= BEST_KNOWN["cost"] + 1e-6


@pytest.mark.parametrize("plain", [False, True])
@pytest.mark.parametrize("steps", [0, 300_000])
def test_a_stop_keeps_the_best_so_far(plain, steps):
    seen = []

    def watch(status):
        seen.append(status)
        return status.steps >= steps

    found = run(system_of(EXAMPLE), plain=plain, watch=watch)
    assert found.stopped and found.best.evaluation.feasible
    assert found.steps == seen[-1].steps
    if steps:
        assert found.best.evaluation.total_cost == pytest.approx(seen[-1].curve[-1][1])


@pytest.mark.parametrize("has_home", [True, False])
def test_compiling_works_in_a_folder_that_cannot_be_written(tmp_path, has_home):
    # Files where the folders should be stop root too, which permissions do not.
    (tmp_path / "__pycache__").touch()
    (tmp_path / "loop.py").write_text(
        "from apps.methods.schedule.compiling import compiled\nprint(compiled(lambda x: 2 * x)(21))\n"
    )
    home = tmp_path / "home"
    home.mkdir() if has_home else home.touch()
    env = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    env |= {"HOME": str(home), "XDG_CACHE_HOME": str(home), "PYTHONPATH": str(ROOT)}
    done = subprocess.run([sys.executable, tmp_path / "loop.py"], env=env, capture_output=True, text=True)
    assert done.stdout == "42\n", done.stderr
    assert bool(list(tmp_path.rglob("*.nbc"))) == has_home
