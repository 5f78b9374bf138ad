"""When one part's next PM is, and why. Pure rules: the history comes from `due_list`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from django.db import models
from django.utils.formats import localize
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from apps.web.figures import figure

# A planned replacement this close before a date, as a share of the interval, is that date's PM done early.
_EARLY = 0.25
_NEVER = date(9000, 1, 1).toordinal()


class Status(models.TextChoices):
    OVERDUE = "overdue", gettext_lazy("Overdue")
    DUE = "due", gettext_lazy("Due")
    SKIPPED = "skipped", gettext_lazy("Skipped")
    UNKNOWN = "unknown", gettext_lazy("Unknown")


@dataclass(frozen=True)
class Renewal:
    day: date
    kind: str  # An event's kind, or "new" for the day that the asset entered service.
    order_id: int | None = None


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A PM task that counts days."""

    interval: float
    calendar: bool
    since: date  # When this calendar took effect.
    skip_window: float = 0
    limit: float | None = None
    first_date: date | None = None  # Without it, each part's calendar starts from its own history.

    @property
    def step(self) -> float:
        """Dates cannot be closer than a day."""
        return max(self.interval, 1)


@dataclass(frozen=True)
class NextPM:
    status: Status
    why: str
    due_on: date | None = None
    skipped_on: date | None = None  # The calendar date before `due_on`, if that is skipped.


def next_pm(plan: Plan, renewals: Sequence[Renewal], today: date) -> NextPM:
    """`renewals` are the part's, oldest first. Dates are rounded down to whole days."""
    if not renewals:
        return _never_renewed(plan, today)
    last = renewals[-1]
    if plan.calendar:
        found = _on_calendar(plan, renewals)
    else:
        why = _("The interval counts from the last renewal, on %s.") % localize(last.day)
        found = NextPM(Status.DUE, why, _day(last.day.toordinal() + plan.step))
    latest = _day(last.day.toordinal() + plan.limit) if plan.limit else None
    if latest and (found.due_on is None or latest < found.due_on):
        why = _("The part reaches the task's limit of %s days before the rule calls for a PM.")
        found = NextPM(Status.DUE, why % figure(plan.limit, 9), latest)
    found = _as_of(found, today)
    if found.due_on and found.due_on < plan.since:
        note = _("It was already late when this rule was recorded, on %s.") % localize(plan.since)
        return replace(found, why=f"{found.why} {note}")
    return found


def without_history(plan: Plan, reason: str, today: date) -> NextPM:
    """For parts whose renewals cannot be followed: only a calendar for all assets still gives a date."""
    if not (plan.calendar and plan.first_date):
        hint = _("Give the calendar a first date to get one.") if plan.calendar else ""
        return NextPM(Status.UNKNOWN, f"{reason} {_('There is no date to count from.')} {hint}".strip())
    dates = _Dates(plan.first_date.toordinal(), plan.step)
    why = _("This is the calendar's next date; whether an earlier one was missed is not known.")
    if plan.skip_window:
        why += " " + _("Check the part's age to see if it can be skipped.")
    due_on = _day(dates.at(dates.first_after(today.toordinal() - 1)))
    return _as_of(NextPM(Status.DUE, f"{reason} {why}", due_on), today)


def _never_renewed(plan: Plan, today: date) -> NextPM:
    reason = _("No order shows when this part was last renewed.")
    if plan.calendar and plan.first_date:
        dates = _Dates(plan.first_date.toordinal(), plan.step)
        first = _day(dates.at(dates.first_after(plan.since.toordinal() - 1)))
        if first and first < today:
            why = _("This was the first date under the rule.")
            return _as_of(NextPM(Status.DUE, f"{reason} {why}", first), today)
    return without_history(plan, reason, today)


@dataclass(frozen=True)
class _Dates:
    """A calendar's dates as day numbers, counted from 0."""

    first: float
    interval: float

    def at(self, number: int) -> int:
        return math.floor(self.first + number * self.interval + 1e-6)

    def first_after(self, day: int) -> int:
        return max(math.ceil((day + 1 - 1e-6 - self.first) / self.interval), 0)


def _on_calendar(plan: Plan, renewals: Sequence[Renewal]) -> NextPM:
    last = renewals[-1]
    if plan.first_date:
        dates = _Dates(plan.first_date.toordinal(), plan.step)
        origin = _("Fixed calendar from %s.") % localize(plan.first_date)
    else:
        start = _calendar_start(plan, renewals)
        dates = _Dates(start.toordinal() + plan.step, plan.step)
        origin = _("Fixed calendar from the renewal on %s.") % localize(start)
    after = last.day.toordinal()
    # A date from before the calendar took effect is owed only by a part that was too old by then.
    if (plan.since - last.day).days <= plan.interval:
        after = max(after, plan.since.toordinal() - 1)
    number = dates.first_after(after)
    coming, following = _day(dates.at(number)), _day(dates.at(number + 1))
    if coming is None:
        return NextPM(Status.UNKNOWN, origin)
    age = (coming - last.day).days
    words = {"date": localize(coming), "age": _days(age), "window": figure(plan.skip_window, 9)}
    # A failure after the early PM does not bring its date back.
    planned = next((each.day for each in reversed(renewals) if each.kind == "preventive"), None)
    if planned and (coming - planned).days <= _EARLY * plan.interval:
        why = _("The PM of %(date)s was done early, on %(done)s.") % (words | {"done": localize(planned)})
        return NextPM(Status.DUE, f"{why} {origin}", following)
    if age < plan.skip_window:
        why = _(
            "The PM of %(date)s is skipped: the part was replaced %(age)s before it, "
            "within the window of %(window)s."
        )
        return NextPM(Status.SKIPPED, f"{why % words} {origin}", following, coming)
    why = _("The part is %(age)s old on that date.")
    if plan.skip_window:
        why = _("The part is %(age)s old on that date, too old for the skip window of %(window)s.")
    return NextPM(Status.DUE, f"{why % words} {origin}", coming)


def _calendar_start(plan: Plan, renewals: Sequence[Renewal]) -> date:
    """The last PM, or else renewal, whose cycle was still running when the calendar took effect.

    A part that had none was overdue from the start, and the renewal that catches up begins its calendar.
    """
    running = [each for each in renewals if 0 <= (plan.since - each.day).days <= plan.interval]
    if running:
        return ([each for each in running if each.kind == "preventive"] or running)[-1].day
    return next((each for each in renewals if each.day > plan.since), renewals[-1]).day


def _as_of(found: NextPM, today: date) -> NextPM:
    if found.due_on is None:
        return NextPM(Status.UNKNOWN, _("The interval is too long to give a date."))
    if found.due_on < today:
        late = _("It is %s late, with no renewal recorded.") % _days((today - found.due_on).days)
        return replace(found, status=Status.OVERDUE, why=f"{found.why} {late}")
    return replace(found, status=Status.DUE) if found.skipped_on and found.skipped_on < today else found


def _day(number: float) -> date | None:
    return date.fromordinal(math.floor(number)) if number < _NEVER else None


def _days(count: int) -> str:
    return ngettext("%s day", "%s days", count) % f"{count:,}"
