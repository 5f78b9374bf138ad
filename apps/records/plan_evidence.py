"""A component's lives as the review needs them, and the priors that a plant's components give each other."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apps.methods.life.laws import Floats
from apps.methods.review.ladder import DAYS_PER_YEAR
from apps.methods.review.posterior import Lives, Prior
from apps.methods.review.priors import PlantPriors
from apps.records.lives import Life

MOST_DONORS = 300
_EARLIER = 2 / 3  # Of the records, for the back-test's fit.
_RECENT = 15
Key = tuple[str, str, str]  # Class, component and clock.


@dataclass(frozen=True)
class Evidence:
    lives: Sequence[Life]
    assessment: Mapping[str, Any]  # What `assess_group` gave for them.
    cannot_fit: str = ""

    @cached_property
    def _columns(self) -> Floats:
        """Dates count in whole days, as they are stored."""
        rows = [
            (
                *(life.age, life.failed, life.entry, life.count, life.good_until),
                life.start.toordinal() if life.start else np.nan,
                life.end.toordinal() if life.end else np.nan,
                life.ended == "preventive",
            )
            for life in self.lives
        ]
        return np.array(rows, dtype=float).reshape(-1, 8).T

    @cached_property
    def sample(self) -> Lives:
        ages, failed, entries, counts, good = self._columns[:5]
        usual = _usual(ages[self._columns[7] > 0])
        return Lives(
            ages=ages, failed=failed, entries=entries, counts=counts, last_good=good, planned_age=usual
        )

    @property
    def period(self) -> tuple[float, float] | None:
        starts, ends = self._columns[5:7]
        return (np.nanmin(starts), np.nanmax(ends)) if np.isfinite(starts).any() else None

    def _of(self, assets: Sequence[str]) -> NDArray[np.bool_]:
        wanted = set(assets)
        return np.array([life.asset in wanted for life in self.lives], dtype=bool)

    def planned_ages(self, assets: Sequence[str]) -> list[float]:
        """The ages at these assets' last planned replacements, which show what is done today."""
        ages, ends = self._columns[[0, 6]][:, self._of(assets) & (self._columns[7] > 0)]
        return [float(age) for age in ages[np.argsort(ends, kind="stable")[-_RECENT:]]]

    def yearly_use(self, clock: str, assets: Sequence[str] = ()) -> float | None:
        """How far one of these assets' clocks runs in a year; if they have no lives, one of the class's."""
        if clock == "days":
            return DAYS_PER_YEAR
        days = self._columns[6] - self._columns[5]
        dated = np.isfinite(days)
        if days[own := dated & self._of(assets)].sum():
            dated = own
        return (
            float(DAYS_PER_YEAR * self._columns[0][dated].sum() / total)
            if (total := days[dated].sum())
            else None
        )

    def split(self, day: int) -> tuple[Lives, Lives]:
        """The dated lives as they were known on a day, and what they went through after it."""
        ages, failed, entries, counts, good, starts, ends, planned = self._columns[
            :, np.isfinite(self._columns[5])
        ]
        then = np.where(ends <= day, ages, ages * (day - starts) / np.maximum(ends - starts, 1))
        early, late = then > entries, ends > day
        earlier = Lives(
            ages=then[early],
            failed=(failed * ~late)[early],
            entries=entries[early],
            counts=counts[early],
            last_good=np.minimum(good, then)[early],
            planned_age=_usual(ages[(planned > 0) & ~late]),
        )
        entered = np.maximum(entries, then)[late]
        return earlier, Lives(ages=ages[late], failed=failed[late], entries=entered, counts=counts[late])

    def present(
        self, assets: Sequence[str], parts: int, cycle: float | None, *, yearly_use: float
    ) -> tuple[Floats, Floats]:
        """The age of each part when the records end, and its place in a calendar `cycle`; NaN if unknown.

        An asset's observation may end at its own last order, where a part was new. That part has aged since.
        If it would be older than any life seen, orders are more likely missing, and its age is unknown.
        """
        last: dict[tuple[str, str], Life] = {}
        since: dict[tuple[str, str], float] = {}
        wanted = set(assets)
        for life in self.lives:  # Each position's lives come in order of date.
            if life.end and life.asset in wanted:
                place = life.asset, life.position
                last[place] = life
                since[place] = 0.0 if life.ended == "preventive" else since.get(place, np.nan) + life.age
        known: list[tuple[float, float]] = []
        period, oldest = self.period, self._columns[0].max(initial=0)
        for place, life in last.items():
            if period and life.end and life.ended in ("running", "failure", "preventive", "other"):
                later = (period[1] - life.end.toordinal()) * yearly_use / DAYS_PER_YEAR
                age = (life.age if life.ended == "running" else 0.0) + later
                if age <= oldest:
                    known += [(age, (since[place] + later) % cycle if cycle else np.nan)] * min(
                        life.count, parts
                    )
        known = known[:parts]
        ages, phases = np.full((2, parts), np.nan)
        ages[: len(known)], phases[: len(known)] = np.array(known).reshape(-1, 2).T
        return ages, phases


def _usual(planned_ages: Floats) -> float | None:
    return float(np.sort(planned_ages)[len(planned_ages) // 2]) if len(planned_ages) > 1 else None


@dataclass(frozen=True)
class Borrowed:
    """What one task takes from the rest of the plant."""

    prior: Prior
    earlier: Prior  # From the years before `cut` alone.
    cut: int | None  # The last day of the back-test's fit, as an ordinal.

    def plain(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_plain(cls, values: Mapping[str, Any]) -> "Borrowed":
        return cls(Prior(**values["prior"]), Prior(**values["earlier"]), values["cut"])

    @property
    def cut_date(self) -> date | None:
        return date.fromordinal(self.cut) if self.cut else None


def can_lend(assessment: Mapping[str, Any], cannot_fit: str) -> bool:
    """Lives that are in doubt must not colour the verdicts on other components."""
    return not cannot_fit and not any(check["withholds"] for check in assessment["checks"])


def chosen_donors(keys: Iterable[Key]) -> list[Key]:
    """At most `MOST_DONORS`, evenly through the names: more would hardly move the prior."""
    ordered = sorted(keys)
    count = min(len(ordered), MOST_DONORS)
    return [ordered[at * len(ordered) // count] for at in range(count)]


class Lender:
    def __init__(self, donors: Mapping[Key, Evidence]) -> None:
        donors = {key: evidence for key, evidence in sorted(donors.items()) if evidence.lives}
        self._now = PlantPriors({key: (key[2], evidence.sample) for key, evidence in donors.items()})
        periods = [period for evidence in donors.values() if (period := evidence.period)]
        self._cut, earlier = None, {}
        if periods:
            first, last = np.median([start for start, _ in periods]), max(end for _, end in periods)
            self._cut = cut = int(first + _EARLIER * (last - first))
            earlier = {key: evidence.split(cut)[0] for key, evidence in donors.items()}
        self._then = PlantPriors({key: (key[2], lives) for key, lives in earlier.items() if lives.exposure})

    def to(self, key: Key) -> Borrowed:
        return Borrowed(self._now.of(key, key[2]), self._then.of(key, key[2]), self._cut)
