"""The two genetic algorithms: ours, whose children are annealed, and the paper's."""

import numpy as np

from apps.methods.schedule import loops
from apps.methods.schedule.annealing import Annealer, Candidate
from apps.methods.schedule.arrays import Array, with_locks

_POPULATION = 6
_CHILDREN = 30
_FOUNDERS_SHARE = 0.4  # Of the steps.
_CHILD_HEAT = (0.02, 0.08)  # Warm enough to mend the seams, too cool to forget the parents.

_PLAIN_POPULATION = 100
_CELLS_BETWEEN_REPORTS = 10_000_000


def evolve(annealer: Annealer, start: Candidate, *, steps: int, guests: list[Candidate]) -> None:
    """Annealing both repairs a child and is its mutation. `guests` join the first generation as they are."""
    random = annealer.random
    population = list(guests)
    for _ in range(_POPULATION):
        population.append(annealer.improve(start, steps=int(steps * _FOUNDERS_SHARE / _POPULATION)))
        start = Candidate(start.violation, start.cost, start.actions, population[-1].weights)
    for _ in range(_CHILDREN):
        population.sort()
        # The best of a random pair mates with any other.
        mother = population[random.integers(len(population), size=2).min()]
        others = [each for each in population if each is not mother]
        father = others[random.integers(len(others))]
        child = annealer.improve(
            annealer.scored(_cross(annealer, mother.actions, father.actions), mother.weights),
            steps=int(steps * (1 - _FOUNDERS_SHARE) / _CHILDREN),
            heat=random.uniform(*_CHILD_HEAT),
        )
        if child < population[-1] and child not in population:
            population[-1] = child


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
