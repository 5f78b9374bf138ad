"""Meter readings, and lives counted on them. See docs/methods/lives.md."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from heapq import nlargest
from itertools import accumulate, pairwise
from typing import Any

from apps.methods.figures import counted
from apps.records.lives import DAY, Check, Group, Life, Spell, failures_by_asset

METER_CLOCKS = ("hours", "cycles", "km")
MAX_READING = 1e12
_REACH = 31 * DAY  # Before the first reading or after the last.
_NEAR = 45 * DAY  # Further from any reading, usage counts as estimated.
_MOST_ZEROS = 60
_LEADING_SHARE = 0.8
_CLEARLY_LIKELIER = 3.0  # In log-likelihood: twenty to one.


@dataclass(frozen=True, slots=True)
class MeterReading:
    asset: str
    clock: str
    at: datetime
    value: float
    reset: bool = False  # The meter was changed or set back since the reading before.
    line: int = 0


class Meter:
    """One asset's usage on one clock: the running total through its readings, straight between them."""

    def __init__(self, readings: Iterable[MeterReading]) -> None:
        given = sorted({reading.at: reading for reading in readings}.values(), key=lambda r: r.at)
        self.readings, self.ignored = _without_slips(given)
        self.moments = [reading.at for reading in self.readings]
        pairs = list(pairwise(self.readings))
        leap = _leap(self.readings)
        broken = [_is_break(earlier, later) or later is leap for earlier, later in pairs]
        self.resets = [later for (_, later), is_broken in zip(pairs, broken, strict=True) if is_broken]
        sound = [pair for pair, is_broken in zip(pairs, broken, strict=True) if not is_broken]
        days = sum((later.at - earlier.at) / DAY for earlier, later in sound)
        self.daily = sum(later.value - earlier.value for earlier, later in sound) / days if days else 0.0
        # Amounts for each month, say, fall as often as they rise. They are no running total.
        unexplained = len(self.ignored) + sum(not reading.reset for reading in self.resets)
        self.usable = self.daily > 0 and unexplained <= max(1, len(given) / 5)
        steps = (
            self._across_reset(*pair) if is_broken else pair[1].value - pair[0].value
            for pair, is_broken in zip(pairs, broken, strict=True)
        )
        self.totals = list(accumulate(steps, initial=0.0))
        self.longest_gap = max(((later.at - earlier.at).days for earlier, later in pairs), default=0)

    def _across_reset(self, earlier: MeterReading, later: MeterReading) -> float:
        """The old meter's last part is lost, so it is the usual rate, or what the new one shows if more."""
        usual = self.daily * ((later.at - earlier.at) / DAY)
        return later.value if usual < later.value <= 2 * usual else usual

    def at(self, moment: datetime) -> float | None:
        """None too far outside the readings."""
        moments, totals = self.moments, self.totals
        if not moments[0] - _REACH <= moment <= moments[-1] + _REACH:
            return None
        after = bisect_left(moments, moment)
        if after in (0, len(moments)):
            edge = min(after, len(moments) - 1)
            return totals[edge] + self.daily * ((moment - moments[edge]) / DAY)
        share = (moment - moments[after - 1]) / (moments[after] - moments[after - 1])
        return totals[after - 1] + share * (totals[after] - totals[after - 1])

    def is_estimated(self, start: datetime, end: datetime) -> bool:
        """Whether the usage between two moments spans a reset, or one of them is far from any reading."""
        for moment in (start, end):
            after = bisect_left(self.moments, moment)
            if all(abs(moment - near) > _NEAR for near in self.moments[max(after - 1, 0) : after + 1]):
                return True
        return any(start < reset.at <= end for reset in self.resets)


def _is_break(earlier: MeterReading, later: MeterReading) -> bool:
    # Dates often have no time of day, which can add a day's running.
    too_fast = later.clock == "hours" and later.value - earlier.value > 24 * (
        (later.at - earlier.at) / DAY + 1
    )
    return later.reset or later.value < earlier.value or too_fast


def _without_slips(readings: Sequence[MeterReading]) -> tuple[list[MeterReading], list[MeterReading]]:
    """Set aside each reading that is out of line while its neighbours agree."""
    kept = list(readings[:1])
    ignored: list[MeterReading] = []
    for place, (reading, later) in enumerate(pairwise(readings[1:]), 2):
        if reading.value == later.value == 0:  # Exports write 0 for readings that were not taken.
            later = next((own for own in readings[place : place + _MOST_ZEROS] if own.value), later)
        odd = _is_break(kept[-1], reading) or _is_break(reading, later)
        (ignored if odd and not reading.reset and not _is_break(kept[-1], later) else kept).append(reading)
    kept += readings[1:][-1:]
    if kept and _leap(kept) is kept[-1]:  # The last reading has no neighbour to tell on it.
        ignored.append(kept.pop())
    return kept, ignored


def _leap(readings: Sequence[MeterReading]) -> MeterReading | None:
    """The reading after a rise twenty times as fast as any other, as nothing else limits cycles or km.

    Hours have their limit, and a standby unit can really run that much more for once.
    """
    rates = [
        ((later.value - earlier.value) / ((later.at - earlier.at) / DAY + 1), later)
        for earlier, later in pairwise(readings)
        if not later.reset and later.clock != "hours"
    ]
    if len(rates) < 5:
        return None
    (fastest, reading), (second, _) = nlargest(2, rates, key=lambda rate: rate[0])
    return reading if fastest > 20 * second > 0 else None


def meters_of(readings: Iterable[MeterReading]) -> dict[tuple[str, str], Meter]:
    """By asset and clock."""
    sorted_out: dict[tuple[str, str], list[MeterReading]] = {}
    for reading in readings:
        sorted_out.setdefault((reading.asset, reading.clock), []).append(reading)
    return {key: Meter(own) for key, own in sorted_out.items()}


def on_meters(groups: Iterable[Group], meters: Mapping[tuple[str, str], Meter]) -> tuple[Group, ...]:
    """Each group in days, followed by its twin on each clock that its assets have readings for."""
    clocks = [clock for clock in METER_CLOCKS if any(key[1] == clock for key in meters)]
    usable = {clock: {a: m for (a, c), m in meters.items() if c == clock and m.usable} for clock in clocks}
    found: list[Group] = []
    for group in groups:
        twins = [twin for clock in clocks if (twin := _on_clock(group, clock, usable[clock]))]
        lead = max(twins, key=lambda twin: twin.failures, default=group)
        why = "it follows the assets' real use"
        if lead.failures < _LEADING_SHARE * group.failures:
            lead, why = group, "the meters cover too few failures"
        elif lead is not group and _follows_calendar(lead):
            lead, why = group, "the failures follow the calendar more closely than the meter"
        aside = f"The advice in {lead.clock} comes first, as {why}."
        found += (
            own if own is lead else replace(own, secondary=True, cautions=(aside, *own.cautions))
            for own in (group, *twins)
        )
    return tuple(found)


def _follows_calendar(metered: Group) -> bool:
    """Whether a Weibull in days explains the same lives clearly better, as for a part that corrodes."""
    from apps.methods.life import fit_weibull
    from apps.records.life_arrays import LifeArrays

    arrays = LifeArrays(metered.lives)
    ages, entries, paces = arrays.ages, arrays.entries, arrays.paces
    shared: dict[str, Any] = {"failed": arrays.failed, "counts": arrays.counts}
    on_meter = fit_weibull(ages=ages, entries=entries, **shared)
    in_days = fit_weibull(ages=ages * paces, entries=entries * paces, **shared)
    if on_meter is None or in_days is None:
        return False
    # A density in days and one in hours compare only after the change of unit at each failure.
    change = sum(map(math.log, paces[arrays.failed].tolist()))
    return in_days.loglik + change > on_meter.loglik + _CLEARLY_LIKELIER


def _on_clock(group: Group, clock: str, meters: Mapping[str, Meter]) -> Group | None:
    lives, spells = [], []
    tally: Counter[str] = Counter()
    for life in () if group.cannot_fit else group.lives:
        meter = meters.get(life.asset)
        if meter and life.start and (metered := _metered_life(life, meter)):
            lives.append(metered)
            assert metered.end
            tally["estimated"] += meter.is_estimated(life.start, metered.end)
            tally["cut"] += metered.ended == "unmetered"
        else:
            covered = meter and life.start and life.end and None not in map(meter.at, (life.start, life.end))
            tally["idle" if covered and life.failed else "unread"] += 1
    for spell in group.spells:
        if (meter := meters.get(spell.asset)) and (metered_spell := _metered_spell(spell, meter)):
            spells.append(metered_spell)
    if not lives and not any(spell.failures for spell in spells):
        return None
    notes = [f"Ages are {clock} on each asset's meter, taken as steady between readings."]
    if tally["unread"]:
        notes.append(
            f"Left out, with no reading near their start or no use: {tally['unread']:,} of the lives."
        )
    if tally["cut"]:
        notes.append(f"Suspended at the last reading, as they outlast it: {tally['cut']:,} of the lives.")
    checks = list(group.checks)
    if tally["estimated"]:
        message = (
            f"Usage is estimated for {tally['estimated']:,} of the {len(lives):,} lives: they span a reset "
            f"of the meter, or begin or end over {_NEAR.days} days from a reading."
        )
        if tally["estimated"] > len(lives) / 4:
            checks.append(Check("meter-gaps", message))
        else:
            notes.append(message)
    if tally["idle"]:
        message = (
            f"Left out, as the meter never moved in the part's life: {counted(tally['idle'], 'failure')}. "
            "Either the meter was stuck, or this part ages while it stands."
        )
        checks.append(Check("meter-gaps", message))
    return replace(
        group,
        clock=clock,
        lives=tuple(lives),
        spells=tuple(spells),
        failures_by_asset=failures_by_asset(lives),
        notes=(*group.notes, *notes),
        checks=tuple(checks),
    )


def _metered_life(life: Life, meter: Meter) -> Life | None:
    assert life.start and life.end
    start, end, new = life.start, life.end, meter.at(life.start)
    if new is None:
        return None
    if meter.at(end) is None:
        # Whatever became of it later: keeping only the lives that ended in time would favour short ones.
        end = min(meter.moments[-1] + _REACH, start + life.good_until * DAY)
        life = replace(
            life, end=end, failed=False, ended="unmetered", closed_by=None, mode="", last_good=None
        )

    def age(days: float) -> float:
        return round((meter.at(min(start + days * DAY, end)) or 0) - new, 6)

    whole, entry = age(life.age), age(life.entry)
    if whole <= entry:
        return None
    good = None if life.last_good is None else age(life.last_good)
    return replace(life, age=whole, entry=entry, last_good=good if good != whole else None)


def _metered_spell(spell: Spell, meter: Meter) -> Spell | None:
    assert spell.start
    start, new = spell.start, meter.at(spell.start)
    if new is None:
        return None
    last = min(spell.end, (meter.moments[-1] - start) / DAY)
    if last <= spell.entry:
        return None
    days = (spell.entry, last, *(age for age in spell.failures if age <= last))
    entry, end, *ages = (round((meter.at(start + day * DAY) or 0) - new, 6) for day in days)
    failures = tuple(age for age in ages if age > entry)
    return replace(spell, failures=failures, entry=entry, end=end) if end > entry else None
