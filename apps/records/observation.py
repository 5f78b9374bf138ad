"""The period in which each asset's failures would have been recorded."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import pairwise

from apps.methods.figures import counted
from apps.records.order import plant_time
from apps.tables.errors import first_of

_GRACE = timedelta(days=31)
_YEAR = timedelta(days=365)
_SHORTEST_SILENCE = timedelta(days=180)
_SHORTEST_PLANT_SILENCE = timedelta(days=60)
_FEWEST_GAPS = 10

Span = tuple[datetime, datetime]


@dataclass(frozen=True, slots=True)
class AssetFacts:
    """What the registry knows of an asset. `observed_from` is when its failures began to be recorded."""

    asset_class: str = ""
    in_service: date | None = None
    retired: date | None = None
    observed_from: date | None = None
    observed_until: date | None = None


@dataclass(frozen=True, slots=True)
class Window:
    """One asset's observation."""

    asset: str
    start: datetime
    end: datetime
    ended: str  # "retired" or "running".
    new_on: datetime | None = None  # When all its parts were new, if the records reach back that far.
    recorded_from: datetime | None = None  # A life begun earlier enters late.
    has_orders: bool = True
    in_service: datetime | None = None
    silences: tuple[Span, ...] = ()  # In which its orders may be missing.


def stated_end(facts: AssetFacts, until: date | None, today: date) -> tuple[datetime, str] | None:
    """The earliest of retirement and the stated dates: records say nothing past any of them."""
    ends = [(plant_time(day), "running") for day in (facts.observed_until, until) if day]
    if facts.retired and (ends or plant_time(facts.retired).date() <= today):
        ends.append((plant_time(facts.retired), "retired"))
    return min(ends, default=None)


def observe(
    dates: Mapping[str, list[datetime]],
    facts: Mapping[str, AssetFacts],
    *,
    until: date | None,
    today: date,
    warnings: dict[str, str],
) -> dict[str, Window]:
    """A window for each asset of `facts` that has one. `dates` holds the sorted dates of their orders.

    `warnings` gains sentences, each with its topic.
    """
    days = {moment.date() for moments in dates.values() for moment in moments}
    if not days:
        return {}
    first, last = plant_time(min(days)), plant_time(max(days))
    # Records begin a little before their first order: by a few of the usual gaps between orders.
    records_begin = first - min(max(3 * (last - first) / len(days), _GRACE), _YEAR)

    hush = _silences([plant_time(day) for day in sorted(days)], _SHORTEST_PLANT_SILENCE, tried=len(days))
    gaps = sum(map(len, dates.values()))

    windows: dict[str, Window] = {}
    own_end, too_old, too_young, silent, unseen = [], [], [], [], []
    quiet: list[str] = []
    for asset, known in facts.items():
        moments = dates.get(asset, [])
        recorded_from = plant_time(known.observed_from) if known.observed_from else None
        in_service = new_on = plant_time(known.in_service) if known.in_service else None
        if new_on and moments and moments[0] < new_on:
            too_young.append(asset)
            new_on = None
        elif new_on and new_on < (recorded_from - _GRACE if recorded_from else records_begin):
            too_old.append(asset)
            new_on = None
        starts = [moment for moment in (new_on, recorded_from) if moment] or moments[:1]
        if not starts:
            continue
        stated = stated_end(known, until, today)
        if stated is None and not moments:
            unseen.append(asset)
            continue
        if stated is None:
            own_end.append(asset)
        end, ended = stated or (moments[-1], "running")
        if moments:
            end = max(end, moments[-1])  # An order later on the last day.
        own = [
            span for span in _silences(moments, _SHORTEST_SILENCE, tried=gaps) if not _overlaps(span, hush)
        ]
        if end >= max(starts):
            windows[asset] = Window(
                asset,
                max(starts),
                end,
                ended,
                new_on,
                recorded_from,
                bool(moments),
                in_service,
                (*hush, *own),
            )
        quiet += [f"{asset} ({span[0].date()} to {span[1].date()})" for span in own[:1]]
        if gap := _odd_silence(moments, new_on, end):
            silent.append(f"{asset} ({gap[0].date()} to {gap[1].date()})")

    periods = [f"{start.date()} to {end.date()}" for start, end in hush]
    sentences = (
        (
            own_end,
            "no-end",
            f"No end of observation is stated for {counted(len(own_end), 'asset')}, "
            "so each one's observation ends at its own last order.",
        ),
        (
            unseen,
            "no-end",
            f"Not counted, with no order and no stated end of observation: {some_of(unseen)}. If they ran "
            "without a failure, state until when: without them, lives look too short.",
        ),
        (
            too_old,
            "unknown-age",
            f"In service before the records begin, so the first parts have no known age: {some_of(too_old)}.",
        ),
        (
            too_young,
            "asset-dates",
            f"The in-service date is not used, as there are earlier orders: {some_of(too_young)}.",
        ),
        (
            silent,
            "asset-dates",
            f"A long time with no orders stretches the observation of {some_of(silent)}. "
            "Check the dates at both ends: a wrong one makes lives too long.",
        ),
        (
            periods,
            "silence",
            f"There is a long silence: no asset has any order from {some_of(periods)}. If an export is "
            "missing, or the plant stood still, the lives that span it are too long.",
        ),
        (
            quiet,
            "silence",
            f"There is a long silence in the orders of {some_of(quiet)}. If orders are missing, or the asset "
            "stood idle, the lives that span it are too long.",
        ),
    )
    warnings |= {sentence: topic for cases, topic, sentence in sentences if cases}
    return windows


def _silences(moments: list[datetime], shortest: timedelta, *, tried: int) -> list[Span]:
    """The gaps that chance would give under once in a hundred histories with `tried` gaps in all."""
    long = [span for span in pairwise(moments) if span[1] - span[0] > shortest]
    others = len({moment.date() for moment in moments}) - 2 if long else 0
    if others < _FEWEST_GAPS:
        return []
    whole = moments[-1] - moments[0]
    # Of orders that fall at random, all the others miss a given share of the period with this chance.
    return [span for span in long if (1 - (span[1] - span[0]) / whole) ** others * tried < 0.01]


def _overlaps(span: Span, others: list[Span]) -> bool:
    return any(start < span[1] and span[0] < end for start, end in others)


@dataclass(frozen=True, slots=True)
class Delivery:
    """The days that one imported file spans, and the classes for which it has orders and failures."""

    first: date
    last: date
    orders: int
    classes: frozenset[str]
    failing: frozenset[str]
    only_failures: bool

    def would_list_failures(self, name: str) -> bool:
        """A class can go a month without a failure, so the file need not hold one of its own."""
        return len(self.failing) > 1 or bool(self.failing and name in self.classes)


def failure_periods(deliveries: Iterable[Delivery]) -> dict[str, tuple[date | None, date | None]]:
    """By class, when its failures begin and cease to be recorded, where other files reach clearly further."""
    deliveries, periods = list(deliveries), {}
    for name in set().union(*(delivery.failing for delivery in deliveries)):
        with_failures = [delivery for delivery in deliveries if delivery.would_list_failures(name)]
        first, last = min(d.first for d in with_failures), max(d.last for d in with_failures)
        orders = sum(delivery.orders for delivery in with_failures)
        if orders < _FEWEST_GAPS:
            continue  # A few failures say little of the period that was searched for them.
        # A file begins about one usual gap before its first row.
        usual = timedelta(days=-((first - last).days // orders))
        slack = max(_GRACE, 7 * usual)
        others = [delivery for delivery in deliveries if name in delivery.classes]
        start = first - usual if any(delivery.first < first - slack for delivery in others) else None
        # After exports of all kinds of work, a later file with no failure is a quiet period.
        listed = all(delivery.only_failures for delivery in with_failures)
        end = last + usual if listed and any(delivery.last > last + slack for delivery in others) else None
        if start or end:
            periods[name] = (start, end)
    return periods


def _odd_silence(
    moments: list[datetime], new_on: datetime | None, end: datetime
) -> tuple[datetime, datetime] | None:
    """A gap of over a year at either end that is ten times the asset's usual one."""
    if len(moments) < 5:
        return None
    usual = (moments[-2] - moments[1]) / (len(moments) - 3)
    gaps = [(moments[-1], end), (moments[-2], moments[-1]), (moments[0], moments[1])]
    gaps += [(new_on, moments[0])] if new_on else []
    return next((gap for gap in gaps if gap[1] - gap[0] > max(_YEAR, 10 * usual)), None)


def some_of(names: Iterable[str]) -> str:
    return first_of(sorted(names), 5)
