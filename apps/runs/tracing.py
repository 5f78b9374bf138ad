"""What this thread is working for, so that each line of the log can say."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

current: ContextVar[str] = ContextVar("trace", default="-")


@contextmanager
def traced(name: str) -> Iterator[None]:
    token = current.set(name)
    try:
        yield
    finally:
        current.reset(token)
