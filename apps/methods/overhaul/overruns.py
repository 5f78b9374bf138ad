"""What becomes of a plan when overhauls take longer and kits come late."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from apps.methods.overhaul.evaluation import SHORT_TOLERANCE, Evaluation, evaluate, shortages
from apps.methods.overhaul.fleet import Fleet, Ints


@dataclass(frozen=True)
class Delay:
    """With this chance, a delay of 1 to `longest` periods, each as likely."""

    chance: float
    longest: int

    def draw(self, generator: np.random.Generator, trials: int) -> Ints:
        return (generator.random(trials) < self.chance) * generator.integers(1, self.longest + 1, trials)


@dataclass(frozen=True)
class Risk:
    miss_chance: list[float]  # Of a shortage, in each period.
    mean_short: list[float]
    any_miss_chance: float
    late_chance: float  # That some overhaul ends after its deadline.


def with_longer_overhauls(*, fleet: Fleet, plan: Sequence[int], periods: int = 1) -> Evaluation:
    return evaluate(fleet=replace(fleet, duration=fleet.duration + periods), plan=plan)


def simulate(
    *,
    fleet: Fleet,
    plan: Sequence[int],
    overrun: Delay,
    late_kit: Delay,
    trials: int,
    generator: np.random.Generator,
) -> Risk:
    """Delays are independent, and supply and need are as in the evaluation.

    An overhaul waits, with its machine running, for its kit, a free crew and a stretch with no blackout; the
    one planned first goes first. Once begun it keeps its crew to the end. Kits in stock are never late.
    """
    starts, last = fleet.read_plan(plan), fleet.periods
    jobs = sorted(np.flatnonzero(starts), key=lambda machine: starts[machine])
    shape = (len(jobs), trials)
    ready, lengths = np.zeros(shape, int), np.zeros(shape, int)
    for job, machine in enumerate(jobs):
        ready[job], lengths[job] = starts[machine], fleet.duration[machine] + overrun.draw(generator, trials)
        if order := fleet.kits.order[machine, starts[machine]]:
            arrival = order + fleet.lead_time[machine] + late_kit.draw(generator, trials)
            ready[job] = np.maximum(ready[job], arrival)

    before, after = (
        fleet.capacity[:, None] * fleet.supply_of(efficiency)
        for efficiency in (fleet.efficiency_before, fleet.efficiency_after)
    )
    ends = np.zeros(shape, int)  # The last period of the work; 0 until it begins.
    supply = np.empty((trials, last))
    for period in range(1, last + 1):
        free = fleet.crews[period - 1] - (ends >= period).sum(axis=0)
        for job, machine in enumerate(jobs):
            if starts[machine] <= period and not fleet.broken["blackout"][machine, period]:
                begins = (ends[job] == 0) & (ready[job] <= period) & (free > 0)
                ends[job, begins] = period + lengths[job, begins] - 1
                free -= begins
        begun = ends > 0
        gained = after[jobs, period - 1] @ (begun & (ends < period)) - before[jobs, period - 1] @ begun
        supply[:, period - 1] = before[:, period - 1].sum() + gained

    short = shortages(fleet, supply)
    missed = short > SHORT_TOLERANCE + 1e-13 * fleet.need
    deadlines = fleet.deadline[jobs][:, None]
    late = ((deadlines > 0) & ((ends == 0) | (ends > deadlines))).any(axis=0)
    left_out = bool(((fleet.deadline > 0) & (starts == 0)).any())
    return Risk(
        miss_chance=missed.mean(axis=0).tolist(),
        mean_short=short.mean(axis=0).tolist(),
        any_miss_chance=float(missed.any(axis=1).mean()),
        late_chance=1.0 if left_out else float(late.mean()),
    )
