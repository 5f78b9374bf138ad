"""Proposes today's interval from when a component was really replaced, for a plant with no plan at hand."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from statistics import median

from apps.methods.figures import counted, figure
from apps.methods.review import ladder
from apps.records.lives import Life

_FEWEST = 3
_CLOSE = 0.15  # Of the usual interval.
_REGULAR = 0.6  # The share of replacements that must lie so close.
_RARE = 0.1  # Of all replacements: so few planned ones are no routine.


@dataclass(frozen=True, slots=True)
class Proposal:
    interval: float | None  # In days; None is run to failure.
    basis: str
    clear: bool  # The history shows one practice. If not, a person should look.
    evidence: str


def propose(lives: Sequence[Life]) -> Proposal | None:
    """None if no life, counted in days from orders, has ended."""
    ended = [life for life in lives if life.end and life.ended in ("failure", "preventive")]
    if not ended:
        return None
    planned = [life for life in ended if life.ended == "preventive"]
    counts = f"{len(planned):,} of {counted(len(ended), 'replacement')} were planned"
    ages, gaps = [life.age for life in planned], _gaps(planned)
    by_age, by_date = _regularity(ages), _regularity(gaps)
    if len(planned) < _FEWEST or (len(planned) < _RARE * len(ended) and by_age < _REGULAR):
        return Proposal(
            None, "renewal", len(ended) >= _FEWEST and len(planned) <= _RARE * len(ended), f"{counts}."
        )
    calendar = by_date > by_age
    usual, share = (median(gaps), by_date) if calendar else (median(ages), by_age)
    near = [*ladder.rungs(0.97 * usual, 1.03 * usual), 91.0, 182.0, 365.0, 730.0, 1095.0]
    best = min(near, key=lambda days: abs(days - usual))
    interval = best if abs(best - usual) <= 0.03 * usual else float(max(round(usual), 1))
    since = "the planned one before" if calendar else "the last renewal"
    evidence = (
        f"{counts}; {share:.0%} of those came within {_CLOSE:.0%} of {figure(usual)} days after {since}."
    )
    return Proposal(interval, "calendar" if calendar else "renewal", share >= _REGULAR, evidence)


def _gaps(planned: Sequence[Life]) -> list[float]:
    """The days between one position's planned replacements, whatever failed between them."""
    last: dict[tuple[str, str], datetime] = {}
    gaps = []
    for end, place in sorted((life.end, (life.asset, life.position)) for life in planned if life.end):
        if place in last:
            gaps.append((end - last[place]) / timedelta(days=1))
        last[place] = end
    return gaps


def _regularity(spans: Sequence[float]) -> float:
    if len(spans) < _FEWEST:
        return 0.0
    usual = median(spans)
    return sum(abs(span - usual) <= _CLOSE * usual for span in spans) / len(spans)
