"""Dates of the Jalali (Solar Hijri) calendar, as shown and as typed, and Persian digits."""

import re
from datetime import date

import jdatetime  # type: ignore[import-untyped]

_YEARS = range(1200, 1600)  # 1821 to 2221. No date of a plant has such a year in the Gregorian calendar.
_TYPED = re.compile(r"([0-9]{4})([-/.])([0-9]{1,2})\2([0-9]{1,2})")
_TO_LATIN = {zero + digit: str(digit) for zero in (0x6F0, 0x660) for digit in range(10)}
_TO_LATIN |= {0x66B: ".", 0x200E: "", 0x200F: ""}  # The decimal mark; direction marks that pasting brings.
_ENGLISH_MONTHS = "Farvardin Ordibehesht Khordad Tir Mordad Shahrivar Mehr Aban Azar Dey Bahman Esfand"
_MONTHS = {"en": _ENGLISH_MONTHS.split(), "fa": jdatetime.date.j_months_fa}


def latin_digits(text: str) -> str:
    return text.translate(_TO_LATIN)


def to_jalali(day: date) -> tuple[int, int, int] | None:
    """Year, month and day; None for a date so far off that it is better left as it is."""
    if day.year - 622 not in _YEARS or day.year - 621 not in _YEARS:
        return None
    found = jdatetime.date.fromgregorian(year=day.year, month=day.month, day=day.day)
    return found.year, found.month, found.day


def month_name(month: int, language: str) -> str:
    return _MONTHS[language][month - 1]


def as_typed(day: date) -> str:
    """Such as 1403/12/30."""
    found = to_jalali(day)
    return "{}/{:02}/{:02}".format(*found) if found else day.isoformat()


def read_typed(text: str) -> date | None:
    """The day that a Jalali date names, year first. None for any other text; ValueError for no such day."""
    match = _TYPED.fullmatch(latin_digits(text).strip())
    if not match or int(match[1]) not in _YEARS:
        return None
    return jdatetime.date(int(match[1]), int(match[3]), int(match[4])).togregorian()
