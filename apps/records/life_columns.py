"""Guesses the columns of a table of lives."""

import re
from collections.abc import Iterable, Mapping

from apps.records import header_names as names
from apps.records.columns import Columns, is_number
from apps.records.meanings import life_ending
from apps.tables import Table

_FLAGS = {"failed", "censored"}
_ENTRY_WORDS = {"entry", "entered", "truncation", "truncated"}
_START_WORDS = {"start", "initial", "begin", "install", "installed", "installation", "fitted", "fitment"}
_COUNT_WORDS = {"count", "counts", "quantity", "qty"}
_NUMBER_OF = re.compile(r"(number|num|no|n)?(of)?(unit|item|part|piece|sample|specimen|component)s")
_WORK_WORDS = {"downtime", "down", "labour", "labor", "man", "repair", "outage", "stoppage", "wait", "lead"}
_USE_WORDS = {"age", "life", "operating", "operation", "running", "run", "service", "failure", "removal"}
_ENDING = r"(?P<negated>\b(?:not|non|no|un)[ _-]?)?(?:(?P<failed>fail)|cens|susp|running|surviv)[a-z]*"
# From the most telling: "0=failed", "failed (1)", and the word alone, which is what 1 means.
_KEYS = [
    re.compile(rf"(?P<digit>[01])\s*[=:]\s*{_ENDING}"),
    re.compile(rf"{_ENDING}\s*[(=:]\s*(?P<digit>[01])(?!\s*[=:]\s*(?:no|false))"),
    re.compile(rf"{_ENDING}(?P<digit>)"),
]


def guess_lives(table: Table, fixed: Mapping[str, int | None]) -> dict[str, int]:
    columns = Columns(table, fixed)
    for role, by_words in (("entry", _is_entry), ("count", _is_count)):
        worded = [index for index in columns.free() if by_words(columns, index)]
        columns.take(role, _numeric(columns, [*columns.named(names.LIFE_NAMES[role]), *worded]))
    columns.take("mode", columns.named(names.MODE))
    if not _FLAGS & columns.found.keys():
        for role, index in _flags(columns):
            role = _stated_flag(table.headers[index]) or role
            if role not in fixed:
                columns.take(role, [index])
                break
    for role in ("group", "asset"):
        columns.take(role, columns.named(names.LIFE_NAMES[role]))
    columns.take("age", _ages(columns))
    if len(table.headers) == 1 or (len(columns.free()) == 1 and _FLAGS & columns.found.keys()):
        rest = [i for i in columns.free() if columns.keys[i] and columns.keys[i] not in names.KNOWN]
        columns.take("age", _numeric(columns, rest))
    return columns.found


def _numeric(columns: Columns, candidates: Iterable[int]) -> list[int]:
    return [
        index for index in candidates if not columns.values(index) or columns.share(index, is_number) > 0.3
    ]


def _is_entry(columns: Columns, index: int) -> bool:
    words = set(columns.words[index])
    timed = not words.isdisjoint(names.LIFE_NAMES["age"])
    return bool((timed and words & _ENTRY_WORDS) or ("age" in words and words & _START_WORDS))


def _is_count(columns: Columns, index: int) -> bool:
    words = set(columns.words[index])
    if columns.keys[index] in ("number", "num"):  # Or it numbers the rows, and then never repeats.
        return columns.distinct(index) < len(columns.values(index))
    counts_lives = bool(words & _COUNT_WORDS) and words <= _COUNT_WORDS | {
        "unit",
        "item",
        "part",
        "of",
        "units",
    }
    return counts_lives or bool(_NUMBER_OF.fullmatch(columns.keys[index]))


def _ages(columns: Columns) -> list[int]:
    """Time in use comes before any other time. The time that a job took is no age."""
    named = columns.named(names.LIFE_NAMES["age"])
    worded = [i for i in columns.free() if not set(columns.words[i]).isdisjoint(names.LIFE_NAMES["age"])]
    found = _numeric(columns, [i for i in (*named, *worded) if _WORK_WORDS.isdisjoint(columns.words[i])])
    if any(_START_WORDS.intersection(columns.words[index]) for index in found):
        # "Hours at install" beside "Hours at removal" are readings of a meter, and neither is an age.
        found = [index for index in found if is_surely_age(columns.words[index])]
    return sorted(
        found, key=lambda i: (not is_surely_age(columns.words[i]), _USE_WORDS.isdisjoint(columns.words[i]))
    )


def is_surely_age(words: list[str]) -> bool:
    """Whether a header's words name a part's age, rather than any span of time."""
    ends_in_failure = words[-2:] in (["to", "failure"], ["between", "failures"])
    return ends_in_failure or not {"age", "life", "lifetime", "ttf", "tbf"}.isdisjoint(words)


def _flags(columns: Columns) -> list[tuple[str, int]]:
    """The columns that may say how a life ended, best first, each with its role."""
    named = [(role, i) for role in ("censored", "failed") for i in columns.named(names.LIFE_NAMES[role])]
    stems = {"censored": ("cens", "susp"), "failed": ("fail", "event", "status")}
    free = columns.free()
    found = [
        *((role, i) for role, i in named if columns.is_yes_no(i) or columns.share(i, _is_ending) > 0.5),
        *(("failed", i) for i in free if columns.share(i, _is_ending) > 0.8),
        *(
            (role, i)
            for role in stems
            for i in free
            if any(stem in columns.keys[i] for stem in stems[role]) and columns.is_yes_no(i)
        ),
        # A flag in unknown words must be refused, not left out so that every row is a failure.
        *((role, i) for role, i in named if role == "censored"),
        *(("failed", i) for i in columns.named(("failed", "event", "status", "state", "outcome"))),
    ]
    return sorted(found, key=lambda flag: not columns.values(flag[1]))


def _is_ending(value: str) -> bool:
    return life_ending(value) is not None


def _stated_flag(header: str) -> str | None:
    """What 1 or yes means, if the header says: "Not failed", "Status (0=failed, 1=suspended)"."""
    said = next(filter(None, (key.search(header.casefold()) for key in _KEYS)), None)
    if said is None:
        return None
    reversals = (not said["failed"]) + bool(said["negated"]) + (said["digit"] == "0")
    return "censored" if reversals % 2 else "failed"
