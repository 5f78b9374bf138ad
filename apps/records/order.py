"""A work order, and the key by which it is known again in another file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date as Date
from datetime import datetime, time, tzinfo
from decimal import Decimal, InvalidOperation
from hashlib import blake2b

from apps.records.errors import RecordError, quoted
from apps.records.words import fold, tidy

MAX_LENGTHS = {
    "number": 200,
    "asset": 200,
    "asset_class": 200,
    "component": 200,
    "position": 200,
    "mode": 200,
    "type_word": 200,
    "status": 200,
    "link": 200,
    "parent": 200,
    "text": 10_000,
}
NOTIFICATION, TASK = "notification", "task"
MAX_KEY = 255
MAX_COST = Decimal(10) ** 13
FIRST_YEAR, LAST_YEAR = 1950, 2099
_LONGEST_NUMBER = MAX_LENGTHS["number"]
IDENTIFYING = ("asset", "component", "position", "type_word", "mode", "text")
_NO_NUMBER = {"", "tba", "tbc", "tbd", "new", "pending", "unknown"}
GROUPED = re.compile(r"[1-9]\d{0,2}(?:(?:,\d{3})+|(?:\.\d{3})+)")
_LABELS = {"number": "order number", "asset_class": "class", "type_word": "type", "link": "linked number"}


# Never changed, but neither frozen nor keyword-only: that would make millions several times as slow to build.
@dataclass(slots=True, unsafe_hash=True)
class Order:
    """One row of history. Texts are "" when absent, and no longer than MAX_LENGTHS."""

    key: str  # Unique within a file; at most MAX_KEY characters.
    asset: str
    date: datetime  # Naive, in the plant's time.
    number: str = ""
    line: int = 0
    asset_class: str = ""
    type_word: str = ""
    component: str = ""
    position: str = ""
    mode: str = ""
    text: str = ""
    status: str = ""
    cost: Decimal | None = None
    # Another row tells the same, so it reconciles but makes no event: an exact repeat of an earlier row,
    # a task, or a notification that has joined its order.
    repeat: bool = False
    document: str = ""  # NOTIFICATION or TASK; "" for a work order.
    link: str = ""  # The number of an order's notification, or of a notification's order.
    parent: str = ""  # The number of the order above it.
    breakdown: bool = False  # Flagged as a failure, whatever its type.
    cells: Sequence[str] = ()

    @property
    def is_copy(self) -> bool:
        """Whether, as read from its file, it is an exact repeat of an earlier row."""
        return self.repeat and self.document != TASK


@dataclass(frozen=True, slots=True)
class SetAside:
    """A row that could not be read."""

    line: int
    reason: str
    cells: Sequence[str] = ()


def make_order(
    *,
    asset: str,
    date: datetime | Date,
    number: str = "",
    asset_class: str = "",
    type_word: str = "",
    component: str = "",
    position: str = "",
    mode: str = "",
    text: str = "",
    status: str = "",
    cost: Decimal | float | str | None = None,
    occurrence: int = 1,
    repeat: bool = False,
    line: int = 0,
    zone: tzinfo | None = None,
) -> Order:
    """An order from typed values, with the key that the same values get in a file.

    `occurrence` counts from 1 among orders with one number, or with no number and equal values.
    A date with an offset is moved to `zone`. Raises RecordError, whose `field` is the argument at fault.
    """
    words = {
        "number": tidy(number),
        "asset": tidy(asset),
        "asset_class": tidy(asset_class),
        "type_word": tidy(type_word),
        "component": tidy(component),
        "position": tidy(position),
        "mode": tidy(mode),
        "text": text.strip(),
        "status": tidy(status),
    }
    try:
        amount = None if cost is None else Decimal(str(cost))
    except InvalidOperation:
        raise RecordError(f"cost {quoted(cost)} is not a number", field="cost") from None
    moment = plant_time(date, zone)
    check_order(words, moment, amount)
    named = [words[field] for field in IDENTIFYING]
    key = numbered(
        key_of_number(words["number"]) or key_of_values(values_of(named, moment, amount)), occurrence
    )
    return Order(
        key=key, date=moment, cost=amount, line=line, repeat=repeat, breakdown=False, cells=(), **words
    )


def plant_time(moment: datetime | Date, zone: tzinfo | None = None) -> datetime:
    """A naive datetime. With no `zone`, a date with an offset keeps its clock time."""
    if not isinstance(moment, datetime):
        return datetime.combine(moment, time())
    if moment.tzinfo is None:
        return moment
    if zone is not None and FIRST_YEAR <= moment.year <= LAST_YEAR:
        moment = moment.astimezone(zone)
    return moment.replace(tzinfo=None)


def check_order(words: dict[str, str], moment: datetime, cost: Decimal | None) -> None:
    if not words["asset"]:
        raise RecordError("the asset is blank", field="asset")
    for field, value in words.items():
        if len(value) > MAX_LENGTHS[field]:
            label = _LABELS.get(field, field)
            raise RecordError(
                f"{label} {quoted(value)} is over {MAX_LENGTHS[field]:,} characters", field=field
            )
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise RecordError(
            f"date {moment.date()} is outside the years {FIRST_YEAR} to {LAST_YEAR}", field="date"
        )
    if cost is not None and not (cost.is_finite() and cost.copy_abs() < MAX_COST):
        raise RecordError(f"cost {quoted(cost)} must be a number below {MAX_COST:,} in size", field="cost")


def plain_number(number: str) -> str:
    """The form in which two spellings of a number are equal; "" for a word that stands for none."""
    if number.isascii() and number.isdecimal():
        return number.lstrip("0")
    number = fold(number)
    number = number.lstrip("0") if number.isdecimal() else number  # Spreadsheets drop leading zeros.
    return "" if number in _NO_NUMBER else number


def linked_number(number: str) -> str:
    """As `plain_number`, for a join: a program that took the column for amounts wrote "11.0" or "4,001"."""
    if GROUPED.fullmatch(number):
        number = number.replace(",", "").replace(".", "")
    return plain_number(number.removesuffix(".0"))


def key_of_number(number: str, document: str = "") -> str:
    """The key of a numbered row; "" if it has no number. Notifications are numbered apart from orders."""
    short, long = ("q", "m") if document == NOTIFICATION else ("n", "l")
    number = plain_number(number)
    # Folding can lengthen a number past the limit of a key.
    return number and (f"{short}:{number}" if len(number) <= _LONGEST_NUMBER else f"{long}:{digest(number)}")


def key_of_values(values: str) -> str:
    return f"h:{digest(values)}"


def values_of(named: Sequence[str], moment: datetime, cost: Decimal | None) -> str:
    """What makes two rows with no number the same order. `named` holds the fields of IDENTIFYING.

    Status and class stay out, as they change between exports of one order. So do unmapped columns:
    a row counter or an export date would make every order new.
    """
    amount = "" if cost is None else f"{round(cost, 6) + 0:.6f}"
    return f"{fold(chr(0).join(named))}\0{moment.isoformat(timespec='seconds')}\0{amount}"


def digest(text: str) -> str:
    return blake2b(text.encode("utf-8", "surrogatepass"), digest_size=16).hexdigest()


def numbered(identity: str, occurrence: int) -> str:
    """The count goes first, where no order number can imitate it."""
    return identity if occurrence == 1 else f"{occurrence}:{identity}"


def unnumbered(key: str) -> str:
    """The identity in a key."""
    return key.partition(":")[2] if key[0].isdigit() else key
