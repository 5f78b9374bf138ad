"""The period in which each asset's failures would have been recorded."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from apps.methods.figures import counted
from apps.records.order import plant_time
from apps.tables.errors import first_of

_GRACE = timedelta(days=31)
_YEAR = timedelta(days=365)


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
    warnings: list[str],
) -> dict[str, Window]:
    """A window for each asset of `facts` that has one. `dates` holds the sorted dates of their orders."""
    days = {moment.date() for moments in dates.values() for moment in moments}
    if not days:
        return {}
    first, last = plant_time(min(days)), plant_time(max(days))
    # Records begin a little before their first order: by a few of the usual gaps between orders.
    records_begin = first - min(max(3 * (last - first) / len(days), _GRACE), _YEAR)

    windows: dict[str, Window] = {}
    own_end, too_old, too_young, silent, unseen = [], [], [], [], []
    for asset, known in facts.items():
        moments = dates.get(asset, [])
        recorded_from = plant_time(known.observed_from) if known.observed_from else None
        new_on = plant_time(known.in_service) if known.in_service else None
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
        if end >= max(starts):
            windows[asset] = Window(asset, max(starts), end, ended, new_on, recorded_from, bool(moments))
        if gap := _odd_silence(moments, new_on, end):
            silent.append(f"{asset} ({gap[0].date()} to {gap[1].date()})")

    if own_end:
        warnings.append(
            f"No end of observation is stated for {counted(len(own_end), 'asset')}, "
            "so each one's observation ends at its own last order."
        )
    if unseen:
        warnings.append(
            f"Not counted, with no order and no stated end of observation: {some_of(unseen)}. If they ran "
            "without a failure, state until when: without them, lives look too short."
        )
    if too_old:
        warnings.append(
            f"In service before the records begin, so the first parts have no known age: {some_of(too_old)}."
        )
    if too_young:
        warnings.append(
            f"The in-service date is not used, as there are earlier orders: {some_of(too_young)}."
        )
    if silent:
        warnings.append(
            f"A long time with no orders stretches the observation of {some_of(silent)}. "
            "Check the dates at both ends: a wrong one makes lives too long."
        )
    return windows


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
