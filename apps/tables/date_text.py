"""The spellings of one date: what it can mean under each order of day, month and year."""

import re
import unicodedata
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta, timezone
from functools import lru_cache

from .cells import NO_VALUE, plain
from .errors import CellError, quoted

ORDERS = ("dmy", "mdy", "ymd")
FIRST_YEAR, LAST_YEAR = 1900, 2199

# English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari يناير",
    "february februar fevrier febrero febbraio fevereiro februari فبراير",
    "march marz maerz mrz mars marzo marco maart mrt مارس",
    "april avril abril aprile ابريل",
    "may mai mayo maggio maio mei مايو",
    "june juni juin junio giugno junho يونيو",
    "july juli juillet julio luglio julho يوليو",
    "august aout agosto augustus اغسطس",
    "september septembre septiembre settembre setembro سبتمبر",
    "october oktober octobre octubre ottobre outubro اكتوبر",
    "november novembre noviembre novembro نوفمبر",
    "december dezember decembre diciembre dicembre dezembro ديسمبر",
)
_JALALI_NAMES = "فروردین اردیبهشت خرداد تیر مرداد شهریور مهر ابان اذر دی بهمن اسفند"
_ARABIC_TO_PERSIAN = str.maketrans("يك", "یک")
_JALALI_MONTHS = {name: number for number, name in enumerate(_JALALI_NAMES.split(), 1)}
_WEEKDAY = re.compile(r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b[., ]*")
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "est": -5, "edt": -4, "pst": -8, "pdt": -7}
_TIME = re.compile(
    r"(?:(?<=\d)t|[ ,_]+(?:at |- )?|(?<=\d{4}):|^)(?P<hour>\d\d?)"
    r"(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,:](?P<part>\d{1,9}))?)?|(?= ?[ap]\.?m\b))"
    r" ?(?P<half>[ap]\.? ?m\.?|ق\.?ظ|ب\.?ظ|ص|م)? ?(?P<zone>[a-z]{1,4})? ?"
    r"(?:(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?)?(?P<year> \d{4})?$",
    re.ASCII,
)
_PACKED_TIME = re.compile(r"^(\d{8}|\d{4}-\d\d-\d\d(?=t))[t _]?(\d\d)(\d\d)(\d\d)?(z|[-+]\d{4})?$", re.ASCII)
_DOTTED_TIME = re.compile(r"(?<=\d\d)[ -](\d\d?)\.(\d\d)\.(\d\d)(?=(?:\.\d+)?(?: [ap]m)?$)", re.ASCII)
_SHORT_DOTTED_TIME = re.compile(r"(?<=[./-]\d{4}) (\d\d?)\.(\d\d)$", re.ASCII)
_SERIAL = re.compile(r"(\d{5})(?:[.,](\d+))?", re.ASCII)
_NUMERIC = re.compile(r"(\d{1,4}) ?([-/. _]) ?(\d\d?) ?\2 ?(\d{1,4})\.?", re.ASCII)
_ZEROS = re.compile(
    r"[0 ./:-]*|0?0[-/.](?:0?1|jan)[-/.](?:19)?00|(?:0?1|jan)[-/.]0?0[-/.](?:19)?00|1900-01-00"
)
# What databases and spreadsheets store for "no date".
_FILLERS = {(1, 1, 1), (1753, 1, 1), (1899, 12, 30), (1899, 12, 31), (1900, 1, 1), (9999, 12, 31)}
_NO_DATE = NO_VALUE | {"nat", "#"}

# By order; None stands for "no date".
Readings = Mapping[str, datetime | None]
_BLANK: Readings = dict.fromkeys(ORDERS)


class _Unreadable(Exception):
    """Holds the end of a sentence that begins with the cell's text."""


_NOT_A_DATE = "is not a date; write one such as 2024-01-31 or 31 Jan 2024"


def date_readings(text: str) -> Readings:
    """The moment that `text` means under each order that can read it. CellError if none can."""
    try:
        return _readings(text)
    except _Unreadable as error:
        raise CellError(f"{quoted(text)} {error}") from None


def _readings(text: str) -> Readings:
    if len(text) > 80:
        raise _Unreadable(_NOT_A_DATE)
    clean = " ".join(plain(text).lower().split())
    if clean in _NO_DATE or _ZEROS.fullmatch(clean):
        return _BLANK
    if serial := _SERIAL.fullmatch(clean):
        return dict.fromkeys(ORDERS, _from_serial(serial))
    if not text.isascii() and re.search("[\u06f0-\u06f9]", text) and not re.search(r"\d{4}", clean):
        raise _Unreadable("may be a Jalali date; write its year with four digits")
    if ":" not in clean:
        clean = _PACKED_TIME.sub(lambda m: f"{m[1]} {m[2]}:{m[3]}:{m[4] or '00'}{m[5] or ''}", clean)
        clean = _SHORT_DOTTED_TIME.sub(r" \1:\2", _DOTTED_TIME.sub(r" \1:\2:\3", clean))
    time = _TIME.search(clean) if len(clean) > 10 else None
    if time is None:
        return _days(clean)
    days = _days(clean[: time.start()] + (time["year"] or ""))
    elapsed, zone = _elapsed(time), _zone(time)
    return {order: day and (day + elapsed).replace(tzinfo=zone) for order, day in days.items()}


def _from_serial(serial: re.Match[str]) -> datetime:
    days = float(f"{serial[1]}.{serial[2] or 0}")
    if not 18264 <= days < 73051:
        raise _Unreadable("is not a date; as a spreadsheet's day number it lies outside 1950 to 2099")
    return datetime(1899, 12, 30) + timedelta(seconds=round(days * 86400))


def _elapsed(time: re.Match[str]) -> timedelta:
    hour, minute, second = int(time["hour"]), int(time["minute"] or 0), int(time["second"] or 0)
    micro = int((time["part"] or "0").ljust(6, "0")[:6])
    valid = minute < 60 and second < 60 and (hour < 24 or (hour, minute, second, micro) == (24, 0, 0, 0))
    if half := time["half"]:
        afternoon = half[0] in "pبم"
        valid = valid and (hour <= 12 or (afternoon and hour < 24))
        hour = hour % 12 + 12 * afternoon
    if not valid:
        raise _Unreadable("has an impossible time of day; times run from 00:00:00 to 24:00:00")
    return timedelta(0, 3600 * hour + 60 * minute + second, micro)


def _zone(time: re.Match[str]) -> timezone | None:
    name = time["zone"]
    if time["sign"] and name in (None, "utc", "gmt"):
        hours, minutes = int(time["hours"]), int(time["minutes"] or 0)
        if hours <= 14 and minutes < 60:
            return timezone(timedelta(hours=hours, minutes=minutes) * (-1 if time["sign"] == "-" else 1))
    elif name in (None, "h", "hrs", "uhr") and not time["sign"]:
        return None
    elif name in _ZONES and not time["sign"]:
        return timezone(timedelta(hours=_ZONES[name])) if _ZONES[name] else UTC
    raise _Unreadable("has an unknown time zone; write an offset such as +01:00")


@lru_cache(maxsize=20_000)
def _days(text: str) -> Readings:
    """The date without its time of day, which makes it repeat often enough to cache."""
    if text and _ZEROS.fullmatch(text):
        return _BLANK
    text = _WEEKDAY.sub("", text)
    found: dict[str, datetime | None] = {}
    refusal = None
    for order, (year, month, day) in _fields(text).items():
        try:
            found[order] = _day(year, month, day)
        except _Unreadable as error:
            refusal = refusal or error
    if not found:
        raise refusal or _Unreadable(_NOT_A_DATE)
    if None in found.values():
        return _BLANK
    return found


def _fields(text: str) -> dict[str, tuple[str, str, str]]:
    """Year, month and day by order."""
    if len(text) == 8 and text.isascii() and text.isdigit():
        if text[4:6] in ("19", "20"):  # No month, so the year comes last.
            return {"dmy": (text[4:], text[2:4], text[:2]), "mdy": (text[4:], text[:2], text[2:4])}
        return dict.fromkeys(ORDERS, (text[:4], text[4:6], text[6:]))
    if match := _NUMERIC.fullmatch(re.sub("[年月]", "-", text).removesuffix("日")):
        first, _, second, third = match.groups()
        if len(first) > 2:
            return dict.fromkeys(ORDERS, (first, second, third))
        fields = {"dmy": (third, second, first), "mdy": (third, first, second)}
        return fields | {"ymd": (first, second, third)} if len(third) == len(first) == 2 else fields
    return _named_fields(text)


def _named_fields(text: str) -> dict[str, tuple[str, str, str]]:
    text = "".join(char for char in unicodedata.normalize("NFD", text) if not unicodedata.combining(char))
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de|del)\b", " ", text)
    tokens = re.findall(r"[0-9]+|[^\W\d_]+|[^-/., ']", text)
    numbers = [token for token in tokens if token.isascii() and token.isdigit()]
    if len(tokens) != 3 or len(numbers) != 2 or tokens[2] != numbers[1]:
        return {}
    name = next(token for token in tokens if token not in numbers)
    day, year = numbers[::-1] if len(numbers[0]) > 2 else numbers
    jalali = _JALALI_MONTHS.get(name.translate(_ARABIC_TO_PERSIAN))
    month = jalali or _month(name)
    if month is None or bool(jalali) != (len(year) == 4 and year[:2] in ("13", "14")):
        return {}
    return dict.fromkeys(ORDERS, (year, str(month), day))


def _month(word: str) -> int | None:
    """A month's name, or three or more of its first letters if no other month starts so."""
    months = [
        number
        for number, names in enumerate(_MONTH_NAMES, 1)
        if any(name.startswith(word) for name in names.split())
    ]
    return months[0] if len(word) >= 3 and len(months) == 1 else None


def _day(year_text: str, month_text: str, day_text: str) -> datetime | None:
    if len(year_text) not in (2, 4) or len(day_text) > 2:
        raise _Unreadable(_NOT_A_DATE)
    year, month, day = int(year_text), int(month_text), int(day_text)
    if len(year_text) == 2:
        year += 2000 if year < 50 else 1900
    if (year, month, day) in _FILLERS:
        return None
    try:
        if 1300 <= year < 1420:
            return _from_jalali(year, month, day)
        moment = datetime(year, month, day)
    except ValueError:
        raise _Unreadable("is not a day of the calendar; check its day and month") from None
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise _Unreadable(f"is outside the years {FIRST_YEAR} to {LAST_YEAR} (Jalali 1300 to 1419)")
    return moment


def _from_jalali(year: int, month: int, day: int) -> datetime:
    import jdatetime  # type: ignore[import-untyped, unused-ignore]

    found = jdatetime.date(year, month, day).togregorian()
    return datetime(found.year, found.month, found.day)
