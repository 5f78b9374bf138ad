"""What a later release may answer differently: added keys and columns, and what is listed here."""

import math
import re

# Sentences for people. They may be reworded.
_PROSE = "detail|title|message|reason|why|warnings|cautions|notes|sentence|headline|summary_text|error"
_ALWAYS_FREE = re.compile(f"{_PROSE}|version|fresh")
# What differs whenever a call is made anew.
_FREE_WHEN_NEW = re.compile(r"(.*_)?(id|ids|at|url|seed|seconds)|link|run|key|revision|cursor|origins")

# Places whose recorded value was wrong, or was never a promise: (release, pattern of the place, why).
ACCEPTED = []
# A later release renews what is derived, so the latest run is another.
_RENEWAL = re.compile(r"GET (analysis|plant-review)\.body\.run\b")


def differences(release, name, then, now, *, stored):
    """`stored` answers show rows that were there at the recording, so their ids and times are fixed too."""
    return [
        f"{place}: {what}"
        for place, what in _compare(then, now, name, "", stored)
        if not (stored and _RENEWAL.match(place))
        and not any(release == old and re.search(pattern, place) for old, pattern, _ in ACCEPTED)
    ]


def _compare(then, now, place, key, stored):
    if _ALWAYS_FREE.fullmatch(key) or (not stored and _FREE_WHEN_NEW.fullmatch(key)):
        if None not in (then, now) and _kind(then) != _kind(now):
            yield place, f"was {then!r:.80}, is {now!r:.80}"
    elif isinstance(then, dict) and isinstance(now, dict):
        for name, inner in then.items():
            if name in now:
                yield from _compare(inner, now[name], f"{place}.{name}", name, stored)
            else:
                yield f"{place}.{name}", "is gone"
    elif isinstance(then, list) and isinstance(now, list):
        if key == "columns" and all(isinstance(name, str) for name in then):
            if [name for name in now if name in then] != then:
                yield place, f"were {then}, are {now}"
        elif len(then) != len(now):
            yield place, f"had {len(then)} items, has {len(now)}"
        else:
            for at, pair in enumerate(zip(then, now, strict=True)):
                yield from _compare(*pair, f"{place}[{at}]", "", stored)
    elif _kind(then) != _kind(now) or not (then == now or _close(then, now)):
        yield place, f"was {then!r:.80}, is {now!r:.80}"


def _kind(value):
    return float if type(value) is int else type(value)


def _close(then, now):
    """An optimiser's last digits differ between processors and between versions of SciPy."""
    return float in (type(then), type(now)) and math.isclose(then, now, rel_tol=1e-3, abs_tol=1e-6)
