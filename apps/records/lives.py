"""Turns a component's events into lives."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from apps.methods.figures import counted
from apps.records.events import Event
from apps.records.observation import Window
from apps.records.positions import Arrangement, could_be
from apps.records.words import fold

MAX_UNPLACED_SHARE = 0.25
WHOLE_ASSET = "Whole asset"
UNNAMED_CLOCK = "time units"
ENDINGS = {
    "failure": "Failed",
    "preventive": "Replaced as planned",
    "other": "Replaced for another reason",
    "side-unknown": "A replacement with no side may have ended it",
    "retired": "The asset was retired",
    "running": "Still running",
    "suspended": "Suspended",
    "unmetered": "The meter readings end",
}
DAY = timedelta(days=1)


@dataclass(frozen=True, slots=True, kw_only=True)
class Life:
    """`count` parts, watched from age `entry` to `age`, where they failed or were suspended."""

    age: float
    failed: bool
    entry: float = 0.0
    last_good: float | None = None  # Of a failure that was only found at `age`.
    count: int = 1
    asset: str = ""
    position: str = ""
    mode: str = ""
    ended: str = ""  # A key of ENDINGS.
    start: datetime | None = None
    end: datetime | None = None
    opened_by: int | None = None  # Event numbers; None at the in-service date and at the end of observation.
    closed_by: int | None = None
    key: str = ""  # The last three belong to lives read from a table.
    group: str = ""
    line: int = 0

    @property
    def good_until(self) -> float:
        return self.age if self.last_good is None else self.last_good


@dataclass(frozen=True, slots=True)
class Spell:
    """One unit, watched from age `entry` to `end`, with its age at each failure that was repaired."""

    asset: str
    failures: tuple[float, ...]
    end: float
    entry: float = 0.0
    start: datetime | None = None  # When its age was 0.
    costs: tuple[float, ...] = ()  # Of each failure, if they are known.


@dataclass(frozen=True, slots=True)
class Check:
    """Something that limits a group's advice."""

    code: str
    message: str
    withholds: str = ""  # The verdict that it overturns.


@dataclass(frozen=True, slots=True, kw_only=True)
class Group:
    """The lives of one component in one class of assets."""

    name: str
    component: str
    asset_class: str = ""  # "" pools all assets that have no class.
    clock: str = "days"
    quantity: int | None = 1  # Parts per asset; None for an unknown number of like parts.
    lives: tuple[Life, ...] = ()
    failures_by_asset: Mapping[str, int] = field(default_factory=dict)  # Most first.
    renewals: int = 0
    repairs: int = 0  # Failures that renewed nothing.
    merge_days: int = 0  # The widest window within which its orders were merged.
    omitted: int = 0  # Spans left out because the part's age was unknown.
    unplaced: int = 0  # Renewals that lack the side.
    yearly_rate: float | None = None  # Renewals per asset and year.
    notes: tuple[str, ...] = ()  # How the lives were made.
    cautions: tuple[str, ...] = ()  # What could overturn the verdict.
    withheld: str = ""  # Why no age may be advised, whatever the fit shows.
    cannot_fit: str = ""  # Why the lives must not be fitted.
    checks: tuple[Check, ...] = ()  # Those that need no fit.
    suspects: tuple[tuple[int, str], ...] = ()  # Event numbers, each with a key of `doubts.DOUBTS`.
    merged_gaps: tuple[int, ...] = ()  # The `gaps` of its events.
    confirmed: frozenset[int] = frozenset()  # The numbers of its events that are.
    allows_for_merging: bool = False
    secondary: bool = False  # The same lives on another clock come first.
    spells: tuple[Spell, ...] = ()
    spells_from_new: bool = True  # Else their ages count from the start of the records.
    spells_are_all: bool = False  # A table of repeated events, so the advice is on overhauls.

    @property
    def failures(self) -> int:
        """Failed lives; for like parts that have no lives, the failures that renewed one."""
        return sum(life.count for life in self.lives if life.failed) or sum(self.failures_by_asset.values())

    @property
    def suspensions(self) -> int:
        return sum(life.count for life in self.lives if not life.failed)


def group_name(asset_class: str, component: str) -> str:
    return f"{asset_class} / {component}" if asset_class else component


def groups_from_lives(
    lives: Iterable[Life], *, clock: str, name: str = "All lives", asset_class: str = ""
) -> list[Group]:
    """Groups of ready lives, by their `group` whatever its case. Those with none are called `name`."""
    sorted_out: dict[str, list[Life]] = {}
    for life in lives:
        sorted_out.setdefault(fold(life.group), []).append(life)
    groups = []
    for members in sorted_out.values():
        component = members[0].group or name
        groups.append(
            Group(
                name=group_name(asset_class, component),
                component=component,
                asset_class=asset_class,
                clock=clock or UNNAMED_CLOCK,
                lives=tuple(members),
                failures_by_asset=failures_by_asset(members),
            )
        )
    return groups


def build_group(
    *,
    asset_class: str,
    component: str,
    events: Sequence[Event],
    arrangement: Arrangement,
    windows: Mapping[str, Window],
    asset_years: float,
    notes: Sequence[str],
) -> Group:
    """`events` are in order of date. `windows` holds every asset of the class that can have a life."""
    renewals = [event for event in events if event.renewed]
    repairs = sum(event.kind == "failure" and not event.renewed for event in events)
    rate = len(renewals) / asset_years if asset_years > 0 else None
    remarks = list(notes)
    lives: list[Life] = []
    omitted, cannot_fit = 0, ""
    unplaced: list[Event] = []
    if arrangement.several:
        failures = dict(Counter(event.asset for event in renewals if event.kind == "failure").most_common())
        cannot_fit = "An asset has several of these and the orders do not say which one, so no life is known."
        if rate:
            cannot_fit += f" Replacements run at {rate:,.{0 if rate >= 10 else 1 if rate >= 1 else 2}f}"
            cannot_fit += " per asset and year."
    else:
        by_asset: dict[str, list[Event]] = {}
        for event in renewals:
            by_asset.setdefault(event.asset, []).append(event)
        for asset, window in windows.items():
            for life in _asset_lives(by_asset.get(asset, ()), window, arrangement):
                if life is None:
                    omitted += 1
                else:
                    lives.append(life)
        failures = failures_by_asset(lives)
        unplaced = [event for event in renewals if event.position not in arrangement.on(event.asset)]
        remarks += _remarks(renewals, unplaced, omitted, arrangement)
        cannot_fit = _why_not(lives, renewals, unplaced)
    if repairs:
        remarks.append(f"{counted(repairs, 'failure')} led to no replacement of the part and ended no life.")
    return Group(
        name=group_name(asset_class, component),
        component=component,
        asset_class=asset_class,
        quantity=arrangement.quantity,
        lives=tuple(lives),
        failures_by_asset=failures,
        renewals=len(renewals),
        repairs=repairs,
        omitted=omitted,
        unplaced=len(unplaced),
        yearly_rate=rate,
        notes=tuple(remarks),
        cannot_fit=cannot_fit,
    )


def _asset_lives(
    renewals: Sequence[Event], window: Window, arrangement: Arrangement
) -> Iterator[Life | None]:
    """Each life of an asset's parts, and None for each span that a renewal ended at an unknown age."""
    positions = arrangement.on(window.asset)
    starts: dict[str, tuple[datetime, int | None]] = {}
    if window.new_on:
        starts = dict.fromkeys(positions, (window.new_on, None))
    for event in renewals:
        # With no side, either part may be the new one: both are suspended, and neither age is known until
        # its next renewal. This thins the failures at every age alike, so the shape stays true. Guessing
        # the older part would manufacture wear-out.
        placed = event.position in positions
        ended = event.kind if placed else "side-unknown"
        for position in [event.position] if placed else [p for p in positions if could_be(event.position, p)]:
            if position in starts:
                yield from _life(window, position, starts.pop(position), event.date, ended, event)
            elif placed:
                yield None
        if placed:
            starts[event.position] = (event.date, event.number)
    for position, start in starts.items():
        yield from _life(window, position, start, window.end, window.ended)
    never_named = (arrangement.quantity or 0) - len(positions)
    if window.new_on and never_named > 0 and not arrangement.by_asset:
        doubt = next((event for event in renewals if event.position not in positions), None)
        end, ended = (doubt.date, "side-unknown") if doubt else (window.end, window.ended)
        yield from _life(window, "", (window.new_on, None), end, ended, doubt, count=never_named)


def _life(
    window: Window,
    position: str,
    opening: tuple[datetime, int | None],
    end: datetime,
    ended: str,
    closing: Event | None = None,
    count: int = 1,
) -> Iterator[Life]:
    start, opened_by = opening
    entered = max(start, window.recorded_from or start)
    # A part fitted on the day that its asset entered service did not end a life of some hours.
    if end > entered and (opened_by is not None or end.date() > start.date()):
        yield Life(
            age=(end - start) / DAY,
            failed=ended == "failure",
            entry=(entered - start) / DAY,
            count=count,
            asset=window.asset,
            position=position,
            mode=closing.mode if closing and ended == "failure" else "",
            ended=ended,
            start=start,
            end=end,
            opened_by=opened_by,
            closed_by=closing.number if closing else None,
        )


def failures_by_asset(lives: Iterable[Life]) -> dict[str, int]:
    failures: Counter[str] = Counter()
    for life in lives:
        if life.failed and life.asset:
            failures[life.asset] += life.count
    return dict(failures.most_common())


def _remarks(
    renewals: list[Event], unplaced: list[Event], omitted: int, arrangement: Arrangement
) -> Iterator[str]:
    if arrangement.axes and arrangement.positions:
        shown = ", ".join(arrangement.positions[:8]) + (", …" if len(arrangement.positions) > 8 else "")
        yield f"Each position has its own lives: {shown}."
    if omitted:
        yield f"Left out: {counted(omitted, 'span')} ended by a replacement of a part of unknown age."
    if unplaced:
        yield (
            f"{len(unplaced):,} of {counted(len(renewals), 'replacement')} named no position. Each "
            "suspends every life that it may have ended, which keeps the shape true but makes lives look "
            "longer than they are."
        )


def _why_not(lives: list[Life], renewals: list[Event], unplaced: list[Event]) -> str:
    if not renewals:
        return "No order replaces this part, so none of its lives has ended."
    for kinds in (("failure", "preventive", "other"), ("failure",)):
        lacking = sum(event.kind in kinds for event in unplaced)
        total = sum(event.kind in kinds for event in renewals)
        if lacking > MAX_UNPLACED_SHARE * total:
            what = counted(total, "replacement") + (" after a failure" if len(kinds) == 1 else "")
            return (
                f"The side or position is missing from {lacking:,} of {what}, too many to follow each part. "
                "Add the positions, or state the quantity if an asset has only one."
            )
    return "" if lives else "No life has both a known start and some length yet."
