"""Failures that were only found at an inspection: they happened at some time since the last good one."""

import re
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import lru_cache
from itertools import pairwise
from statistics import quantiles

from apps.methods.figures import counted
from apps.records.events import Event, Report
from apps.records.lives import DAY, Check, Group, Life
from apps.records.meanings import is_undone
from apps.records.order import Order

# A check valve, a test rig and an inspection cover are things. A text that opens "Check valve" is work.
_LOOK = (
    r"(?!(?<=.)check[ -]valve|test[ -](?:rig|bench|port|point)|inspection[ -](?:cover|hatch|door|plate|port))"
    r"(?:insp|inspect\w*|tests?|testing|tested|checks?|checked|rounds?|survey|examination)"
)
_PM = r"(?<!\d )pm"  # Not the time of day.
_LOOKS = re.compile(rf"\b{_LOOK}\b", re.IGNORECASE)
_AFTERWARDS = re.compile(r"\b(?:after|post|following|retest|commission\w*)\b", re.IGNORECASE)
_FOUND = re.compile(
    r"\b(?:found|discovered|detected|noticed|identified|failed)\b[^.;]{0,60}?"
    rf"\b(?:during|at|on|in|by)(?: \S+){{0,2}} (?:{_LOOK}|{_PM})\b"
    rf"|\bfailed(?: (?!and\b|then\b)\w+){{0,2}} (?={_LOOK})(?:test|inspection)\b"
    rf"|\b(?:{_LOOK}|{_PM}) (?:found|revealed|showed)\b",
    re.IGNORECASE,
)
_FEWEST_GAPS = 8


@lru_cache(maxsize=4096)
def _names_inspection(words: str) -> bool:
    return bool(_LOOKS.search(words)) and not _AFTERWARDS.search(words)


def is_inspection(order: Order, kind: str | None) -> bool:
    if kind not in ("preventive", "other") or (order.status and is_undone(order.status, kind)):
        return False
    return _names_inspection(order.type_word) or _names_inspection(order.text)


def was_found(reports: Sequence[Report]) -> bool:
    """Whether a failure's orders say that an inspection found it. A person's word comes first."""
    for report in reports:
        if report.review and report.review.found is not None:
            return report.review.found
    first = next(report.order for report in reports if report.kind == "failure")
    if _FOUND.search(first.text):
        return True
    return len(reports) > 1 and any(
        report.order.date.date() == first.date.date() and is_inspection(report.order, report.kind)
        for report in reports
    )


def censor_found(
    group: Group,
    events: Sequence[Event],
    reports: Sequence[Report],
    general: Mapping[str, Sequence[tuple[Order, str | None]]],
) -> Group:
    """Give each found failure its last good age. `general` holds each asset's orders that name no part."""
    found = {event.number for event in events if event.found}
    rows = [row for row, life in enumerate(group.lives) if life.failed and life.closed_by in found]
    if not rows:
        return group
    looks: dict[str, list[datetime]] = {group.lives[row].asset: [] for row in rows}
    for report in reports:
        if report.asset in looks and not report.finding.near and is_inspection(report.order, report.kind):
            looks[report.asset].append(report.order.date)
    for asset, moments in looks.items():
        if not moments:
            moments += (order.date for order, kind in general.get(asset, ()) if is_inspection(order, kind))
    if _are_strays(looks, [group.lives[row] for row in rows]):
        looks = {asset: [] for asset in looks}

    lives, unbounded = list(group.lives), 0
    for row in rows:
        life, moments = lives[row], looks[lives[row].asset]
        assert life.start and life.end
        if not moments:
            # The inspections are evidently not in the records. Reaching back to the renewal for these
            # failures alone would make them all look early.
            unbounded += 1
            continue
        earlier = bisect_left(moments, life.end.replace(hour=0, minute=0, second=0, microsecond=0))
        good = (moments[earlier - 1] - life.start) / DAY if earlier else 0.0
        lives[row] = replace(life, last_good=max(good, life.entry))
    notes, checks = group.notes, group.checks
    if bounded := len(rows) - unbounded:
        notes += (
            f"Found at an inspection: {counted(bounded, 'failure')}, each taken to lie between the last "
            "good inspection and that one.",
        )
    if unbounded:
        message = (
            f"Found at an inspection, on assets whose routine inspections are not in the records: "
            f"{counted(unbounded, 'failure')}. Each is dated when it was found, so lives look too long."
        )
        checks += (Check("no-inspections", message),)
    return replace(group, lives=tuple(lives), notes=notes, checks=checks)


def _are_strays(looks: Mapping[str, Sequence[datetime]], found: Sequence[Life]) -> bool:
    """Whether the inspections are too few and uneven to be the routine that found these failures."""
    days = {asset: {moment.toordinal() for moment in moments} for asset, moments in looks.items() if moments}
    finds = [(life.asset, life.end.toordinal()) for life in found if life.end and life.asset in days]
    if sum(map(len, days.values())) >= 2 * len(finds):
        return False
    for asset, day in finds:
        days[asset].add(day)
    gaps = [later - earlier for own in days.values() for earlier, later in pairwise(sorted(own))]
    if len(gaps) < _FEWEST_GAPS:
        return False
    short, _, long = quantiles(gaps)
    return long > 1.5 * short
