"""Keeps what takes a pass over a plant's whole history, in this process, until its sources change.

Django's cache would pickle a long list anew for each request, and let every waiting request work it out.
"""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from threading import Lock
from typing import Any, TypeVar, cast

T = TypeVar("T")

MOST_ENTRIES = 200


@dataclass
class _Entry:
    stamp: object
    lock: Lock = field(default_factory=Lock)
    known: bool = False
    value: Any = None


_entries: OrderedDict[Hashable, _Entry] = OrderedDict()
_lock = Lock()


def remembered(key: Hashable, stamp: object, work: Callable[[], T]) -> T:
    """The result of `work`, which is shared and must not be changed.

    `key` names the plant and the question. `stamp` comes from the database, so that every process sees a
    change at once, and differs whenever the answer may. Requests that come together wait for one answer.
    """
    with _lock:
        entry = _entries.pop(key, None)
        if entry is None or entry.stamp != stamp:
            entry = _Entry(stamp)
        _entries[key] = entry
        if len(_entries) > MOST_ENTRIES:
            _entries.popitem(last=False)
    with entry.lock:
        if not entry.known:
            entry.value, entry.known = work(), True
        return cast(T, entry.value)


def forget() -> None:
    with _lock:
        _entries.clear()
