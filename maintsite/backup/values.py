"""Values between a database's driver and the backup's JSON, which is the same for both databases."""

import base64
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import partial
from typing import Any
from uuid import UUID

from maintsite.backup.tables import Table

Conversion = Callable[[Any], Any]

_MICROSECOND = timedelta(microseconds=1)
_SQLITE_DIGITS = 15
_SUSPECT_ESCAPE = re.compile(r"\\u(?:0000|d[89a-f])", re.IGNORECASE)
# Every escape is matched, so that `\\u0000` and a whole surrogate pair are passed over.
_ESCAPE = re.compile(r"\\(?:ud[89ab]..\\ud[c-f]..|(u0000|ud[89a-f]..)|.)", re.IGNORECASE)


def _moment(value: datetime) -> str:
    return (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)).isoformat()


# JSON columns stay text: that keeps every digit, and tells JSON's null from SQL's.
_TO_BACKUP: dict[str, Conversion] = {
    "BinaryField": lambda value: base64.b64encode(value).decode(),
    "DateField": str,
    "DateTimeField": _moment,
    "DecimalField": str,
    "DurationField": lambda value: value // _MICROSECOND if isinstance(value, timedelta) else value,
    "FloatField": lambda value: value if math.isfinite(value) else str(value),
    "TimeField": str,
    "UUIDField": lambda value: UUID(str(value)).hex,
}
_FROM_BACKUP: dict[str, Conversion] = {"BinaryField": base64.b64decode, "FloatField": float}


def for_backup(table: Table, rows: Iterable[Sequence[Any]]) -> Iterator[list[Any]]:
    return _converted(rows, [_TO_BACKUP.get(kind) for kind in table.columns.values()])


def for_database(
    vendor: str, table: Table, rows: Iterable[Sequence[Any]], altered: Counter[str]
) -> Iterator[list[Any]]:
    """Counts in `altered` the values that this database cannot hold as they are, by column and remedy."""

    def watched(column: str, remedy: str, mend: Conversion, value: str) -> str:
        mended: str = mend(value)
        if mended != value:
            altered[f"{table.name}.{column}: {remedy}"] += 1
        return mended

    def conversion(column: str, kind: str) -> Conversion | None:
        if vendor == "sqlite":
            if kind == "DateTimeField":
                return lambda value: str(datetime.fromisoformat(value).astimezone(UTC).replace(tzinfo=None))
            if kind == "DecimalField":
                return partial(watched, column, f"rounded to SQLite's {_SQLITE_DIGITS} digits", _rounded)
        elif kind == "DurationField":
            return lambda value: value * _MICROSECOND
        elif kind in ("CharField", "TextField", "JSONField"):
            remedy = "a character that PostgreSQL cannot store, such as NUL, became U+FFFD"
            return partial(watched, column, remedy, _storable_json if kind == "JSONField" else _storable)
        return _FROM_BACKUP.get(kind)

    return _converted(rows, [conversion(*column) for column in table.columns.items()])


def _converted(
    rows: Iterable[Sequence[Any]], conversions: Sequence[Conversion | None]
) -> Iterator[list[Any]]:
    needed = [(place, convert) for place, convert in enumerate(conversions) if convert]
    for row in map(list, rows):
        for place, convert in needed:
            if row[place] is not None:
                row[place] = convert(row[place])
        yield row


def _rounded(number: str) -> str:
    rounded = f"{Decimal(number):.{_SQLITE_DIGITS}g}"
    return number if Decimal(rounded) == Decimal(number) else rounded


def _storable(text: str) -> str:
    return text.replace("\0", "\ufffd")


def _storable_json(text: str) -> str:
    if not _SUSPECT_ESCAPE.search(text):
        return text
    return _ESCAPE.sub(lambda escape: r"\ufffd" if escape[1] else escape[0], text)
