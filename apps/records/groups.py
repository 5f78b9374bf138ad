"""Makes each component's group of lives from its events, with the cautions that go with them."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta

from apps.methods.figures import counted
from apps.records.doubts import doubts, reading_doubts, suspects
from apps.records.errors import quoted
from apps.records.events import Event, Report
from apps.records.inspections import censor_found
from apps.records.lives import WHOLE_ASSET, Check, Group, build_group
from apps.records.namesakes import Overlap
from apps.records.observation import AssetFacts, Window, some_of
from apps.records.order import Order
from apps.records.positions import Arrangement
from apps.records.spells import with_spells

_MOST_UNTYPED_SHARE = 0.25
_YEAR = timedelta(days=365.25)


@dataclass(slots=True)
class Pool:
    """The reports on one component in one class."""

    reports: list[Report] = field(default_factory=list)
    untyped_renewals: int = 0
    merge_days: int = 0
    arrangement: Arrangement = field(default_factory=Arrangement)
    events: list[Event] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    overlaps: list[Overlap] = field(default_factory=list)


def build_groups(
    pools: Mapping[tuple[str, str], Pool],
    windows: Mapping[str, Window],
    facts: Mapping[str, AssetFacts],
    general: Mapping[str, Sequence[tuple[Order, str | None]]],
) -> tuple[Group, ...]:
    """`general` holds each asset's orders that name no part, with their kinds."""
    by_class: dict[str, dict[str, Window]] = {}
    years: dict[str, float] = {}
    known_age: dict[str, dict[str, Window]] = {}
    for asset, window in windows.items():
        asset_class = facts[asset].asset_class
        by_class.setdefault(asset_class, {})[asset] = window
        years[asset_class] = years.get(asset_class, 0.0) + (window.end - window.start) / _YEAR
        if window.new_on:
            known_age.setdefault(asset_class, {})[asset] = window
    groups = []
    for (asset_class, component), pool in pools.items():
        cautions = []
        if component == WHOLE_ASSET:
            cautions.append(
                "The orders name no component, so each failure or preventive order is taken to renew the "
                "whole asset. Several parts that wear out look like random failures when seen as one."
            )
        untyped = withheld = ""
        if pool.untyped_renewals:
            untyped = (
                f"Not used: {counted(pool.untyped_renewals, 'replacement')} of unknown type. "
                "A life that spans one is too long."
            )
            cautions.append(untyped)
        unknown = Counter(r.finding.doubt for r in pool.reports if r.finding.doubt and r.finding.near)
        if unknown and not pool.arrangement.several:
            words = ", ".join(quoted(word) for word, _ in unknown.most_common(5))
            pool.notes.append(
                f"In {counted(unknown.total(), 'order')}, a word that no rule knows ({words}) is taken for a "
                "small part that was replaced. If it names no part, add it to the filler words."
            )
        members = {event.asset: windows[event.asset] for event in pool.events if event.asset in windows}
        group = build_group(
            asset_class=asset_class,
            component=component,
            events=pool.events,
            arrangement=pool.arrangement,
            windows=dict(sorted((members | known_age.get(asset_class, {})).items())),
            asset_years=years.get(asset_class, 0.0),
            notes=pool.notes,
        )
        grave = next((overlap.message for overlap in pool.overlaps if overlap.grave), "")
        group = replace(group, cannot_fit=group.cannot_fit or grave)
        cautions += reading_doubts(pool.reports, pool.arrangement)
        if not group.cannot_fit:
            cautions += (overlap.message for overlap in pool.overlaps)
            found = suspects(group, pool.events, pool.reports)
            cautions += doubts(group, found)
            # An event is asked about once, for the first doubt that it raises.
            first = {event.number: doubt for doubt in reversed(found) for event in found[doubt]}
            group = replace(
                group,
                suspects=tuple(sorted(first.items())),
                merged_gaps=tuple(gap for event in found["rework"] for gap in event.gaps),
                confirmed=frozenset(event.number for event in pool.events if event.confirmed),
                checks=tuple(_silence(group, windows)),
            )
            group = censor_found(group, pool.events, pool.reports, general)
            if idle := sorted({life.asset for life in group.lives if not windows[life.asset].has_orders}):
                cautions.append(
                    f"Counted as running all the time, with no order at all: {some_of(idle)}. If they stood "
                    "idle, or their orders are missing, lives look too long and wear-out is hidden."
                )
        group = with_spells(group, pool.events, by_class.get(asset_class, {}))
        if pool.untyped_renewals > _MOST_UNTYPED_SHARE * (pool.untyped_renewals + group.renewals):
            withheld = f"{untyped} That is too many to advise an age: say what their type means."
        groups.append(replace(group, merge_days=pool.merge_days, cautions=tuple(cautions), withheld=withheld))
    return tuple(sorted(groups, key=lambda group: (group.name.casefold(), group.name)))


def _silence(group: Group, windows: Mapping[str, Window]) -> Iterator[Check]:
    spanning = [
        life.asset
        for life in group.lives
        for start, end in windows[life.asset].silences
        if life.start and life.end and life.start <= start and end <= life.end
    ]
    if spanning:
        message = (
            f"A long silence in the orders of {some_of(set(spanning))} lies within {len(spanning):,} of the "
            f"{len(group.lives):,} lives. If a replacement went unrecorded, or the asset stood idle, they "
            "are too long."
        )
        yield Check("silence", message)
