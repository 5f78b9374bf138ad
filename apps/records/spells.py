"""The spans in which a component was repaired without being renewed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from apps.methods.limits import ENOUGH_FAILURES
from apps.records.events import Event
from apps.records.lives import DAY, Group, Spell
from apps.records.observation import Window


def with_spells(group: Group, events: Sequence[Event], windows: Mapping[str, Window]) -> Group:
    """Add the spells of a component that is often only repaired. `windows` holds its whole class.

    Ages run from a renewal or the in-service date. If most failures have no such age, they all count from
    the start of their asset's records, which can show a trend but no age at which to overhaul.
    """
    if group.repairs < ENOUGH_FAILURES:
        return group
    failures = [event for event in events if event.kind == "failure" and not event.near]
    if sum(not event.renewed for event in failures) < ENOUGH_FAILURES:
        return group
    moments: dict[str, list[datetime]] = {}
    for event in failures:
        moments.setdefault(event.asset, []).append(event.date)

    def spell(asset: str, new_on: datetime, entered: datetime, end: datetime) -> Spell:
        ages = tuple([(at - new_on) / DAY for at in moments.get(asset, ()) if entered < at <= end])
        return Spell(asset, ages, (end - new_on) / DAY, (entered - new_on) / DAY, new_on)

    known = []
    if group.quantity == 1:
        for life in group.lives:
            assert life.start and life.end
            known.append(spell(life.asset, life.start, life.start + life.entry * DAY, life.end))
        first_renewals = {event.asset: event.date for event in reversed(events) if event.renewed}
        for asset, window in windows.items():
            end = first_renewals.get(asset, window.end)
            if window.in_service and not window.new_on and window.in_service <= window.start < end:
                known.append(spell(asset, window.in_service, window.start, end))
    if 2 * sum(len(found.failures) for found in known) >= len(failures):
        return replace(group, spells=tuple(known))
    spells = (spell(asset, w.start, w.start, w.end) for asset, w in windows.items() if w.end > w.start)
    return replace(group, spells=tuple(spells), spells_from_new=False)
