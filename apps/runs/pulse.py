"""Signs of life from the workers and the sweep, for `/ready/`."""

import contextlib
from collections.abc import Sequence
from functools import cache
from threading import Thread
from typing import Any

from django.conf import settings

ROLES = ("worker", "sweep")
_FRESH_SECONDS = 30

# In the embedded set-up, the threads of this process that fill each role.
threads: dict[str, Sequence[Thread]] = {}


def show(role: str) -> None:
    """Leave a sign in Redis, which soon forgets it. If Redis is away, `/ready/` says so itself."""
    from redis import RedisError

    with contextlib.suppress(RedisError):
        _client(settings.REDIS_URL).set(_key(role), 1, ex=_FRESH_SECONDS)


def alive() -> set[str] | None:
    """The roles that someone fills, or None if Redis does not answer."""
    if not settings.REDIS_URL:
        return {role for role, filling in threads.items() if all(each.is_alive() for each in filling)}
    from redis import RedisError

    try:
        signs = _client(settings.REDIS_URL).mget([_key(role) for role in ROLES])
    except RedisError:
        return None
    return {role for role, sign in zip(ROLES, signs, strict=True) if sign}


def _key(role: str) -> str:
    return f"maintsite:alive:{role}"


@cache
def _client(url: str) -> Any:
    from redis import Redis  # The embedded set-up never loads it.

    return Redis.from_url(url, socket_timeout=2, socket_connect_timeout=2)
