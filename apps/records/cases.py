"""Ranks a group's doubtful events by what their other reading does to the advice. This loads SciPy."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from apps.methods.life import Weibull, diagnostics
from apps.methods.life.fits import fit_shape
from apps.methods.life.sample import check_sample
from apps.methods.limits import ENOUGH_FAILURES
from apps.records.checks import Costs, outcome
from apps.records.events import Event
from apps.records.life_arrays import LifeArrays
from apps.records.lives import DAY, Group, Life

MOST_CASES = 200
_MOST_REFITS = 5


@dataclass(frozen=True, slots=True)
class Case:
    event: Event
    doubt: str  # A key of `doubts.DOUBTS`.
    shape: float  # This and the scale are under the other reading.
    scale: float
    effect: float  # Above 1 if the verdict changes; the rest grows with the change in the fit.
    outcome: str = ""  # The other verdict, or "wear-out"; blank if it stays.


def rank_cases(group: Group, events: Sequence[Event], costs: Costs) -> list[Case]:
    """Greatest effect first. `events` are those of the whole history.

    One Newton step estimates every case's fit. Only the few that move it most are fitted afresh.
    """
    if group.cannot_fit or not group.suspects or not group.lives:
        return []
    arrays = LifeArrays(group.lives)
    fits = fit_shape(**arrays.columns())
    if fits.weibull is None:
        return []
    law, now = fits.weibull.life, outcome(fits, costs)
    inverse = diagnostics.influence(diagnostics.as_exact(check_sample(**arrays.columns())), law)
    rows_of: dict[str, list[int]] = {}
    for row, life in enumerate(group.lives):
        rows_of.setdefault(life.asset, []).append(row)
    # However far a fit of a few failures moves, it gives no advice.
    weight = 1 if fits.failures >= ENOUGH_FAILURES else 0.02

    def case(event: Event, doubt: str, other: Weibull, then: str = "") -> Case:
        shift = max(abs(math.log(other.shape / law.shape)), abs(math.log(other.scale / law.scale)))
        return Case(event, doubt, other.shape, other.scale, bool(then) + weight * shift / (1 + shift), then)

    def score(lives: Sequence[Life]) -> np.ndarray:
        return sum(
            (diagnostics.life_score(law, own.age, own.failed, own.entry) for own in lives), np.zeros(2)
        )

    found = []
    for number, doubt in group.suspects:
        event = events[number - 1]
        rows, added = _other_reading(group, rows_of.get(event.asset, []), event, doubt)
        if rows or added:
            step = np.clip(inverse @ (score(added) - score([group.lives[row] for row in rows])), -1, 1)
            other = Weibull(shape=law.shape * math.exp(step[0]), scale=law.scale * math.exp(step[1]))
            found.append((case(event, doubt, other), rows, added))
    found.sort(key=lambda item: -item[0].effect)
    cases = [item[0] for item in found[:MOST_CASES]]
    for place, (guess, rows, added) in enumerate(found[:_MOST_REFITS]):
        lives = [life for row, life in enumerate(group.lives) if row not in rows]
        refit = fit_shape(**LifeArrays([*lives, *added]).columns())
        then = outcome(refit, costs)
        cases[place] = case(
            guess.event,
            guess.doubt,
            refit.weibull.life if refit.weibull else law,
            "" if then == now else then,
        )
    return sorted(cases, key=lambda own: -own.effect)


def _other_reading(group: Group, rows: list[int], event: Event, doubt: str) -> tuple[list[int], list[Life]]:
    """Of an asset's `rows`, the lives that would go; and those that would come."""
    lives = group.lives
    closed = [row for row in rows if lives[row].closed_by == event.number]
    if doubt == "short":
        after = [row for row in rows if closed and lives[row].opened_by == event.number]
        return closed + after, [_older(lives[row], lives[closed[0]].age) for row in after]
    if doubt in ("planned", "together", "not-worn"):
        return closed, [replace(lives[row], failed=False, last_good=None) for row in closed]
    if doubt in ("found-failed", "no-side"):
        oldest = sorted(closed, key=lambda row: lives[row].age)[-1:]
        return oldest, [
            replace(lives[row], failed=event.kind == "failure" or doubt == "found-failed") for row in oldest
        ]
    if doubt == "rework":
        opened = [lives[row] for row in rows if lives[row].opened_by == event.number][:1]
        return [], [Life(age=_age_at(life, gap), failed=True) for life in opened for gap in event.gaps]
    for row in rows:  # A replacement that was missed cuts a life in two.
        life = lives[row]
        if (
            life.start
            and life.end
            and life.start < event.date < life.end
            and event.position in ("", life.position)
        ):
            age = _age_at(life, (event.date - life.start) / DAY)
            if life.entry < age < life.age:
                first = Life(age=age, failed=event.kind == "failure", entry=life.entry)
                return [row], [first, Life(age=life.age - age, failed=life.failed)]
    return [], []


def _age_at(life: Life, days: float) -> float:
    assert life.start and life.end
    return life.age * days / ((life.end - life.start) / DAY)


def _older(life: Life, by: float) -> Life:
    return replace(life, age=life.age + by, last_good=None if life.last_good is None else life.last_good + by)
