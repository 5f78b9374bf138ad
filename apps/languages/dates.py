"""Shows every date in the reader's calendar.

Django has no setting for a calendar. But `{{ day }}`, the `date` filter, `localize` and `date_format` all
end in `DateFormat.format`, so that one method is replaced.
"""

import re
from datetime import date

from django.utils.dateformat import DateFormat, Formatter
from django.utils.translation import get_language

from apps.web.jalali import month_name, to_jalali
from apps.web.reader import shows_jalali

_PARTS = re.compile(r"(?<!\\)[jMFY]")


def install() -> None:
    DateFormat.format = _format  # type: ignore[method-assign, assignment]


def _format(self: DateFormat, formatstr: str) -> str:
    if shows_jalali() and isinstance(self.data, date):
        formatstr = _jalali(self.data, str(formatstr))
    return Formatter.format(self, formatstr)


def _jalali(day: date, pattern: str) -> str:
    """The pattern with its day, month and year filled in.

    Only a day with a named month is converted. "Y-m-d" is for machines, and "M Y" names a Gregorian month,
    which no Jalali month matches.
    """
    parts = set(_PARTS.findall(pattern))
    if "j" not in parts or not parts & {"M", "F"} or not (found := to_jalali(day)):
        return pattern
    name = re.sub("([A-Za-z])", r"\\\1", month_name(found[1], get_language()))
    filled = {"Y": str(found[0]), "M": name, "F": name, "j": str(found[2])}
    return _PARTS.sub(lambda part: filled[part[0]], pattern)
