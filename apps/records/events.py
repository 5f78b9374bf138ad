"""Merges the orders for one part into events."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal

from apps.records.errors import quoted
from apps.records.order import Order
from apps.records.positions import Arrangement, could_be
from apps.records.text import Finding

TEXT_MERGE_DAYS = 7
_RANK = {"other": 0, "preventive": 1, "failure": 2}


@dataclass(frozen=True, slots=True)
class Event:
    """Something that happened to one part, told by one or more orders."""

    number: int  # From 1, in order of date. It changes when the history does; order keys do not.
    asset: str
    asset_class: str
    component: str
    position: str  # "" for a single part, and where the orders name no side.
    kind: str  # "failure", "preventive" or "other".
    date: datetime  # Of its first order.
    renewed: bool
    orders: tuple[str, ...]  # Keys.
    cost: Decimal  # An order that makes several events shares its cost equally between them.
    mode: str = ""
    near: bool = False  # The work was on a part on or near the component.


@dataclass(slots=True)
class Report:
    """One order's word on one component."""

    index: int  # Of the order.
    order: Order
    asset: str
    kind: str
    finding: Finding
    from_text: bool
    stated_position: bool

    @property
    def example(self) -> str:
        return f"{quoted(self.order.text)} ({self.asset} on {self.order.date.date()})"

    def window(self, merge_days: int | None) -> int:
        """The days within which it joins an earlier event."""
        return merge_days if merge_days is not None else TEXT_MERGE_DAYS if self.from_text else 0


@dataclass(slots=True)
class Draft:
    """An event that can still take orders."""

    position: str
    day: int
    reports: list[Report] = field(default_factory=list)

    @property
    def kind(self) -> str:
        return max((report.kind for report in self.reports), key=_RANK.__getitem__)


def merge(reports: Iterable[Report], arrangement: Arrangement, merge_days: int | None) -> list[Draft]:
    """Events of one component, from its reports in order of date.

    Work on a nearby part merges apart from work on the component, so that a broken dipstick does not turn
    that week's planned engine change into a failure.
    """
    drafts = []
    recent: dict[tuple[str, bool], dict[str, Draft]] = {}
    for report in reports:
        day, days = report.order.date.toordinal(), report.window(merge_days)
        latest = recent.setdefault((report.asset, report.finding.near), {})
        for position in arrangement.place(report.finding.positions):
            draft = latest.get(position)
            if draft is None or day - draft.day > days:
                draft = _same_part(latest, position, since=day - days) if arrangement.axes else None
            if draft is None:
                draft = latest[position] = Draft(position, day)
                drafts.append(draft)
            if not draft.reports or draft.reports[-1] is not report:
                draft.reports.append(report)
    return drafts


def _same_part(latest: dict[str, Draft], position: str, *, since: int) -> Draft | None:
    """An order with no side joins a recent event that has one, and the other way round."""
    candidates = [
        draft
        for draft in latest.values()
        if draft.day >= since and (could_be(position, draft.position) or could_be(draft.position, position))
    ]
    if not candidates:
        return None
    draft = max(candidates, key=lambda draft: draft.day)
    if could_be(draft.position, position):
        del latest[draft.position]
        draft.position = position
        latest[position] = draft
    return draft
