"""Why no plan exists, and the smallest change of each kind that would allow one."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from apps.methods.overhaul.fleet import FREE, Fleet
from apps.methods.overhaul.program import breaches, program_of
from apps.methods.overhaul.search import Aim, Chain, Effort, Search


@dataclass(frozen=True)
class Remedy:
    rule: str  # demand, crews, deadline or pin.
    amount: float  # Units short, extra crew-periods, or deadlines or pins dropped.
    places: list[tuple[int, float]]  # Each period or machine, with its part of the amount.
    smallest: bool  # False if time ran out before that was proven.
    plan: list[int]


@dataclass(frozen=True)
class Explanation:
    # Each machine with no allowed choice, and the rule to blame: duration, spare, blackout or, for a
    # pinned start, also horizon or deadline.
    no_allowed_start: list[tuple[int, str]]
    remedies: list[Remedy]  # Each is enough alone.
    undecided: list[str]  # Rules for which time ran out before an answer.


def explain(
    *, fleet: Fleet, effort: Effort, on_stage: Callable[[str], None] = lambda name: None
) -> Explanation:
    """Relax one kind of rule at a time."""
    stuck = np.flatnonzero(~fleet.allowed().any(axis=1))
    applies = {
        "demand": fleet.shortage == "forbid",
        "crews": True,
        "deadline": fleet.deadline.any(),
        "pin": (fleet.pins != FREE).any(),
    }
    remedies, undecided = [], []
    for rule in (rule for rule in applies if applies[rule]):
        search = Search(program_of(fleet, rule), replace(effort, gap=0), on_stage)
        search.offer([0] * fleet.machines)
        chain = Chain(search)
        chain.minimise(f"remedy: {rule}", Aim(np.ones((1, 1)), np.zeros(1)))
        closed = search.stages[-1].closed
        if chain.best is not None:
            places = breaches(fleet, rule, chain.best)
            remedies.append(Remedy(rule, sum(places.values()), list(places.items()), closed, chain.best.plan))
        elif not closed:
            undecided.append(rule)
    return Explanation([(int(index) + 1, _cause(fleet, int(index))) for index in stuck], remedies, undecided)


def _cause(fleet: Fleet, machine: int) -> str:
    broken = {rule: pairs[machine] for rule, pairs in fleet.broken.items()}
    if (pin := fleet.pins[machine]) != FREE:
        return next(rule for rule in broken if broken[rule][pin])
    in_time = ~broken["deadline"]
    if not in_time.any():
        return "duration"
    return "blackout" if (in_time & ~broken["spare"]).any() else "spare"
