"""How long the runner waits for things."""

import math
import os

from django.core.exceptions import ImproperlyConfigured

MAX_CRASHES = 3
HEARTBEAT_SECONDS = 1.0
# Below three missed heartbeats, healthy runs would be taken for dead.
SHORTEST_STALE_SECONDS = 3 * HEARTBEAT_SECONDS
# How often a waiting run's message is sent again, at least.
REMIND_SECONDS = 15.0
# How long the spare lanes leave a run to the ordinary places, and how long the quick lane tries it.
SPARE_AFTER_SECONDS = 1.5
QUICK_SECONDS = 10.0


def stale_seconds() -> float:
    """A running run without a heartbeat for this long has lost its worker."""
    return _seconds("MAINTSITE_RUN_STALE_SECONDS", default=60, least=SHORTEST_STALE_SECONDS)


def time_limit_seconds() -> float:
    """An attempt that takes longer than this is stopped, and fails its run."""
    return _seconds("MAINTSITE_RUN_TIME_LIMIT_SECONDS", default=3600, least=1)


def _seconds(name: str, *, default: float, least: float) -> float:
    most = 30 * 24 * 3600
    text = os.environ.get(name, "").strip()
    if not text:
        return default
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not least <= seconds <= most:
        raise ImproperlyConfigured(
            f"{name} must be a number of seconds from {least:g} to {most}, got {text!r}."
        )
    return seconds
