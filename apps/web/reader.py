"""Who reads this request's page, and the stretches of code that speak their language and calendar.

Everywhere else, such as in the API, in runs and in whatever stores or exports, text is English and dates are
Gregorian. apps/languages/middleware.py decides which is which.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from django.utils import translation


@dataclass(frozen=True)
class Reader:
    language: str = "en"
    jalali: bool = False


_reader: ContextVar[Reader | None] = ContextVar("reader", default=None)
_speaking: ContextVar[bool] = ContextVar("speaking", default=False)


def current_reader() -> Reader | None:
    """None outside a request for a page."""
    return _reader.get()


@contextmanager
def read_by(reader: Reader) -> Iterator[None]:
    token = _reader.set(reader)
    try:
        yield
    finally:
        _reader.reset(token)


@contextmanager
def for_display() -> Iterator[None]:
    """Text made inside is in the reader's language and calendar, so it must be shown and never kept."""
    token = _speaking.set(True)
    try:
        with translation.override((current_reader() or Reader()).language):
            yield
    finally:
        _speaking.reset(token)


def shows_jalali() -> bool:
    reader = current_reader()
    return bool(reader and reader.jalali and _speaking.get())
