"""The two genetic algorithms: ours, whose children are annealed, and the paper's."""

import math
from dataclasses import dataclass

import numpy as np

from apps.methods.schedule import loops
from apps.methods.schedule.annealing import Annealer, Candidate
from apps.methods.schedule.arrays import Array, with_locks


@dataclass(frozen=True)
class _Breeding:
    founders: int
    founders_share: float  # Of the steps.
    children: int
    heat: tuple[float, float]  # A child's: warm enough to mend the seams, too cool to forget the parents.


# By the most cells. A small table has a few deep traps, which variety avoids; a large one needs slow cooling.
_BREEDINGS = {
    200: _Breeding(8, 0.25, 50, (0.01, 0.08)),
    600: _Breeding(4, 0.45, 14, (0.015, 0.06)),
    5000: _Breeding(3, 0.6, 10, (0.008, 0.03)),
    math.inf: _Breeding(2, 0.75, 4, (0.008, 0.03)),
}
_PLAIN_POPULATION = 100
_CELLS_BETWEEN_REPORTS = 10_000_000


def evolve(annealer: Annealer, start: Candidate, *, steps: int, guests: list[Candidate]) -> Candidate:
    """Annealing both repairs a child and is its mutation. `guests` join the first generation as they are."""
    random = annealer.random
    plan = next(plan for cells, plan in _BREEDINGS.items() if start.actions.size <= cells)
    population = list(guests)
    for _ in range(plan.founders):
        population.append(annealer.improve(start, steps=int(steps * plan.founders_share / plan.founders)))
        start = Candidate(start.violation, start.cost, start.actions, population[-1].weights)
    for _ in range(plan.children):
        population.sort()
        # The best of a random pair mates with any other.
        mother = population[random.integers(len(population), size=2).min()]
        others = [each for each in population if each is not mother]
        father = others[random.integers(len(others))]
        child = annealer.improve(
            annealer.scored(_cross(annealer, mother.actions, father.actions), mother.weights),
            steps=int(steps * (1 - plan.founders_share) / plan.children),
            heat=random.uniform(*plan.heat),
        )
        if child < population[-1] and child not in population:
            population[-1] = child
    return min(population)


def _cross(annealer: Annealer, mother: Array, father: Array) -> Array:
    """Whole subsystems from either parent: their rows cover for each other, so they travel together."""
    subsystem, random = annealer.model.subsystem, annealer.random
    if subsystem[-1] == 0:
        return np.where(np.arange(mother.shape[1]) < random.integers(mother.shape[1]), father, mother)
    return np.where((random.random(subsystem[-1] + 1) < 0.5)[subsystem, None], father, mother)


def evolve_plainly(annealer: Annealer, *, steps: int) -> None:
    """Random starts, tournaments of two, one-point crossover and mutation. A step is one child."""
    model = annealer.model
    shape = (_PLAIN_POPULATION, *model.locks.shape)
    parents = with_locks(model, annealer.random.integers(4, size=shape, dtype=np.int8))
    scores = np.array([(each.violation, each.cost) for each in map(annealer.scored, parents)])
    children, new_scores = np.empty_like(parents), np.empty_like(scores)
    generations = max(steps // _PLAIN_POPULATION, 1)
    at_once = max(min(_CELLS_BETWEEN_REPORTS // parents.size, generations // 100), 1)
    for first in range(0, generations, at_once):
        count = min(at_once, generations - first)
        for _ in range(count):
            loops.breed(model, annealer.walk, parents, scores, children, new_scores, annealer.state)
            parents, scores, children, new_scores = children, new_scores, parents, scores
        best = parents[np.lexsort((scores[:, 1], scores[:, 0]))[0]]
        annealer.report(count * _PLAIN_POPULATION, annealer.scored(best))
