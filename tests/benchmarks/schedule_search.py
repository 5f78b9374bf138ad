"""The schedule search against its targets and two peers. Needs the `bench` extra.

    python -m tests.benchmarks.schedule_search [targets | peers] [scaling]

All times are CPU time, once compiled. Ours includes the bound, the periodic schedule and the other floors.
The peers get as much time as our slowest seed took, and the same compiled scoring.
"""

import resource
import sys
import time

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling

from apps.kinds import KINDS
from apps.methods.schedule import genetic, loops
from apps.methods.schedule.annealing import Annealer
from apps.methods.schedule.arrays import model_of, walk_for
from apps.methods.schedule.search import search
from tests.methods.schedule.systems import EXAMPLE, REFERENCE, simulated, system_of

LARGE = REFERENCE["benchmark"]
# Input, best known cost, and the share by which the worst seed may exceed it.
CASES = {
    "example": (EXAMPLE, REFERENCE["recomputed"]["best_known"]["cost"], 0.003),
    "50 by 24": (LARGE["inputs"], LARGE["best_known_cost"], 0.005),
    **{
        f"limit {case['changes']['resource_limit']}": (
            LARGE["inputs"] | case["changes"],
            case["best_known_cost"],
            share,
        )
        for case, share in zip(LARGE["tight_variants"], (0.01, np.inf), strict=True)
    },
}


def ours(inputs, seed):
    started = time.process_time()
    result = KINDS["schedule"].compute(inputs | {"seed": seed})
    return result["total_cost"] if result["feasible"] else np.inf, time.process_time() - started


def plain_ga(system, seconds, seed):
    end, costs = time.process_time() + seconds, [np.inf]

    def report(steps, found):
        costs.append(found.cost if found.feasible else np.inf)
        if time.process_time() > end:
            raise TimeoutError

    try:
        genetic.evolve_plainly(Annealer(model_of(system), np.random.default_rng(seed), report), steps=10**12)
    except TimeoutError:
        return min(costs)


class Schedules(Problem):
    def __init__(self, system):
        self.model = model_of(system)
        self.walk = walk_for(self.model)
        super().__init__(n_var=self.walk.actions.size, n_obj=1, n_ieq_constr=1, xl=0, xu=3, vtype=int)

    def _evaluate(self, tables, out, *args, **kwargs):
        scores = []
        for genes in tables:
            self.walk.actions.flat = genes
            scores.append(loops.score(self.model, self.walk))
        out["G"], out["F"] = np.array(scores).T


def pymoo_ga(system, seconds, seed):
    operator = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
    algorithm = GA(
        pop_size=100,
        sampling=IntegerRandomSampling(),
        crossover=SBX(**operator),
        mutation=PM(**operator),
        eliminate_duplicates=False,
    )
    algorithm.setup(Schedules(system), termination=("n_gen", 10**9), seed=seed)
    end = time.process_time() + seconds
    while time.process_time() < end:
        algorithm.next()
    best = algorithm.opt[0]
    return best.F[0] if best.G[0] <= 0 else np.inf


def compare(with_peers):
    held = True
    for name, (inputs, known, share) in CASES.items():
        costs, seconds = zip(*(ours(inputs, seed) for seed in range(1, 6)), strict=True)
        worst = max(costs)
        held &= worst < np.inf and worst <= known * (1 + share)
        print(
            f"{name}: {np.round(costs, 2)}, worst {worst / known - 1:+.2%}, at most {max(seconds):.1f} s",
            flush=True,
        )
        for peer in (plain_ga, pymoo_ga) * with_peers:
            cost = peer(system_of(inputs), max(seconds), seed=1)
            held &= worst < cost
            print(f"  {peer.__name__}: {cost:.2f}, {cost / worst:.3f} times our worst", flush=True)
    return held


def scaling():
    per_step = []
    for components, floor in ((50, 0.93), (500, 0.93**10)):
        system = simulated(7, components=components, periods=24, floor=floor, limit=0.3 * components)
        annealer = Annealer(model_of(system), np.random.default_rng(1), lambda steps, found: None)
        started = time.process_time()
        annealer.improve(annealer.scored(3), steps=3_000_000)
        per_step.append((time.process_time() - started) / 3_000_000)
        print(f"{components} by 24: {per_step[-1] * 1e9:.0f} ns a step", flush=True)
    started = time.process_time()
    found = search(system, random=np.random.default_rng(1))
    best = found.best.evaluation
    print(f"  ratio {per_step[1] / per_step[0]:.2f}; the whole search {time.process_time() - started:.1f} s,")
    print(f"  feasible {best.feasible}, cost {best.total_cost:.0f}, bound {found.lower_bound:.0f}")
    return per_step[1] <= 10 * per_step[0]


if __name__ == "__main__":
    parts = sys.argv[1:] or ["peers", "scaling"]
    for method in ("default", "plain-ga"):
        KINDS["schedule"].compute(EXAMPLE | {"effort": 0.01, "search": method})
    results = [scaling() if part == "scaling" else compare(part == "peers") for part in parts]
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"peak memory {megabytes:.0f} MB")
    sys.exit(not all(results) or megabytes >= 1000)
