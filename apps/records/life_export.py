"""Lives in the layouts that other programs load. See docs/advice.md."""

from collections.abc import Iterable
from typing import Any

from apps.records.lives import Life

LIFE_LAYOUTS = {"r": "R", "minitab": "Minitab", "weibull": "Weibull++"}

_HEADERS = {
    "r": "group, clock, entry, time, status, time1, time2, count, asset, mode",
    "minitab": "Group, Clock, Time, Censor, Start, End, Frequency, Entry, Asset, Mode",
    "weibull": "Number in State, Last Inspected, State F or S, State End Time, Subset ID, "
    "Group, Clock, Entry, Asset",
}


def life_table(layout: str, lives: Iterable[tuple[str, str, Life]]) -> tuple[list[str], list[list[Any]]]:
    """Headers and rows, from each life with its group's name and clock."""
    headers, lives = _HEADERS[layout].split(", "), list(lives)
    if layout == "weibull" or all(life.last_good is None for _, _, life in lives):
        return headers, [_row(layout, *named) for named in lives]
    # Under this name the command reads the intervals back.
    return [*headers, "last_good"], [[*_row(layout, *named), named[2].last_good] for named in lives]


def _row(layout: str, group: str, clock: str, life: Life) -> list[Any]:
    # R and Minitab both leave the open side of an interval missing, each in its own spelling.
    missing = "NA" if layout == "r" else "*"
    interval = [life.good_until or missing, life.age if life.failed else missing]
    if layout == "r":
        return [
            group,
            clock,
            life.entry,
            life.age,
            int(life.failed),
            *interval,
            life.count,
            life.asset,
            life.mode,
        ]
    if layout == "minitab":
        censor = "F" if life.failed else "C"
        return [group, clock, life.age, censor, *interval, life.count, life.entry, life.asset, life.mode]
    state = "F" if life.failed else "S"
    return [life.count, life.good_until, state, life.age, life.mode, group, clock, life.entry, life.asset]
