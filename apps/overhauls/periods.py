"""A plan's periods, as dates."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date, timedelta

from django.db import models
from django.utils.dateformat import format as date_text
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _


class Length(models.TextChoices):
    DAY = "day", _("Days")
    WEEK = "week", _("Weeks")
    MONTH = "month", _("Months")
    QUARTER = "quarter", _("Quarters")


MEAN_DAYS = {"day": 1, "week": 7, "month": 365.25 / 12, "quarter": 365.25 / 4}


@dataclass(frozen=True)
class Period:
    number: int
    name: str  # For a sentence, after "in".
    short: str  # For an axis.
    first_day: date | None = None
    last_day: date | None = None


def _start(first_day: date, length: str, index: int) -> date:
    if length in (Length.DAY, Length.WEEK):
        return first_day + timedelta(index * (7 if length == Length.WEEK else 1))
    year, month = divmod(
        12 * first_day.year + first_day.month - 1 + index * (3 if length == Length.QUARTER else 1), 12
    )
    return date(year, month + 1, min(first_day.day, monthrange(year, month + 1)[1]))


def periods_from(first_day: date, length: str, count: int) -> list[Period]:
    wording = {
        "day": gettext("the day of %s"),
        "week": gettext("the week of %s"),
        "month": gettext("the month from %s"),
        "quarter": gettext("the quarter from %s"),
    }[length]
    periods, short_form = [], "j M Y" if length == Length.WEEK and count > 52 else "j M"
    for index in range(count):
        day = _start(first_day, length, index)
        name, short = wording % date_text(day, "j M Y"), date_text(day, short_form)
        if length in (Length.MONTH, Length.QUARTER):
            short = date_text(day, "M Y")
        if length == Length.MONTH and first_day.day == 1:
            name = date_text(day, "F Y")
        periods.append(
            Period(index + 1, name, short, day, _start(first_day, length, index + 1) - timedelta(1))
        )
    return periods
