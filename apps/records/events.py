"""Merges the orders for one part into events."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from itertools import pairwise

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
    found: bool = False  # An inspection found the failure, which happened some time before.
    gaps: tuple[int, ...] = ()  # Days to each later failure order that tells of a replacement too.
    confirmed: bool = False  # A person has said that its orders are one job, and a job of their own.


@dataclass(frozen=True, slots=True)
class Review:
    """A person's word on the event that an order belongs to."""

    joins: str = ""  # The key of an earlier order, whose event it joins whatever the days between.
    apart: bool = False  # It starts an event of its own.
    confirms: bool = False  # It is right as read.
    found: bool | None = None
    mode: str = ""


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
    review: Review | None = None
    own_mode: str = ""  # The site's word in the mode column, if no rule gives it a code.

    @property
    def mode(self) -> str:
        """What the mode column says, else the ISO 14224 code that a failure's text gives."""
        return self.own_mode or (self.finding.mode if self.order.mode or self.kind == "failure" else "")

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
        if len(self.reports) == 1:
            return self.reports[0].kind
        return max((report.kind for report in self.reports), key=_RANK.__getitem__)

    @property
    def mode(self) -> str:
        read = ""
        for report in self.reports:
            if report.review and report.review.mode:
                return report.review.mode
            read = read or report.mode
        return read

    @property
    def confirmed(self) -> bool:
        """An order that joins later opens the question again."""
        return all(r.review and (r.review.confirms or r.review.apart) for r in self.reports)

    @property
    def gaps(self) -> tuple[int, ...]:
        if len(self.reports) == 1 or self.confirmed:
            return ()
        renewals = [r for r in self.reports if r.finding.renewed and not (r.review and r.review.joins)]
        days = [r.order.date.toordinal() for r in renewals if r is renewals[0] or r.kind == "failure"]
        return tuple(later - earlier for earlier, later in pairwise(days) if later > earlier)


def merge(reports: Sequence[Report], arrangement: Arrangement, merge_days: int | None) -> list[Draft]:
    """Events of one component, from its reports in order of date.

    Work on a nearby part merges apart from work on the component, so that a broken dipstick does not turn
    that week's planned engine change into a failure.
    """
    drafts = []
    recent: dict[tuple[str, bool], dict[str, Draft]] = {}
    targets = {report.review.joins for report in reports if report.review}
    holding: dict[tuple[str, str], list[Draft]] = {}
    for report in reports:
        day, days, review = report.order.date.toordinal(), report.window(merge_days), report.review
        latest = recent.setdefault((report.asset, report.finding.near), {})
        for position in arrangement.place(report.finding.positions):
            draft = _named(holding.get((report.asset, review.joins), []), position) if review else None
            if draft is None and not (review and review.apart):
                draft = latest.get(position)
                if draft is None or day - draft.day > days:
                    draft = _same_part(latest, position, since=day - days) if arrangement.axes else None
            if draft is None:
                draft = latest[position] = Draft(position, day)
                drafts.append(draft)
            if not draft.reports or draft.reports[-1] is not report:
                draft.reports.append(report)
            if report.order.key in targets:
                holding.setdefault((report.asset, report.order.key), []).append(draft)
    return drafts


def _named(drafts: list[Draft], position: str) -> Draft | None:
    """Of the events of the order that a person named, the one that can be about this position."""
    for draft in drafts:
        if position == draft.position or could_be(position, draft.position):
            return draft
    if draft_of_unknown_side := next((d for d in drafts if could_be(d.position, position)), None):
        draft_of_unknown_side.position = position
    return draft_of_unknown_side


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
