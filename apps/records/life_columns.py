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
_END_WORDS = {"removal", "removed", "end", "final", "stop", "failure"}
_COUNT = re.compile(
    r"(unit|item|part)?(counts?|quantity|qty)|(number|num|no|n|count)(of|in)?"
    r"((unit|item|part|piece|sample|specimen|component)s|group)"
)
_LAST_GOOD = re.compile(r"(age|time|hours|days)?(at|of)?last(good|ok|seengood|knowngood|inspect)(?!.*date)")
_MAYBE_COUNT = {"number", "num", "units", "items", "parts", "pieces", "samples", "specimens"}
_WORK_WORDS = {"downtime", "down", "labour", "labor", "man", "repair", "outage", "stoppage", "wait", "lead"}
_USE_WORDS = {"age", "life", "operating", "operation", "running", "run", "service", "failure", "removal"}
# An age or a life with one of these words is not the one that the part reached.
_OTHER_WORDS = {"machine", "asset", "equipment", "vehicle", "plant"}
_OTHER_WORDS |= {"design", "expected", "rated", "nominal", "target", "remaining", "warranty", "useful"}
_ENDING = r"(?P<negated>\b(?:not|non|no|un)[ _-]?)?(?:(?P<failed>fail)|cens|susp|running|surviv)[a-z]*"
# From the most telling: "failed (1)" or "failed=1"; "0=failed"; and the word alone, which is what 1 means.
_KEYS = [
    re.compile(
        rf"{_ENDING}\s*[(=]\s*(?P<digit>[01])\s*(?:=\s*(?:yes|true)|\)|[,;]?\s*$|[,;]?\s+(?!or)[a-z]+\s*=)"
    ),
    re.compile(rf"(?<![\d/])(?P<digit>[01])\s*[=:-]?\s*(?:still |right )?{_ENDING}"),
    re.compile(rf"{_ENDING}(?P<digit>)"),
]


def guess_lives(table: Table, fixed: Mapping[str, int | None]) -> dict[str, int]:
    columns = Columns(table, fixed)
    if (good := last_good_column(table)) not in (None, *fixed.values()):
        columns.take("last_good", [good or 0])
    for role, by_words in (("entry", _is_entry), ("count", _is_count)):
        worded = [index for index in columns.free() if by_words(columns, index)]
        found = _numeric(columns, [*columns.named(names.LIFE_NAMES[role]), *worded])
        columns.take(role, [index for index in found if columns.values(index)])
    columns.take("mode", [i for i in columns.named(names.MODE) if columns.share(i, _is_ending) <= 0.8])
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


def last_good_column(table: Table) -> int | None:
    """The age at the last good inspection, beside the age at which a failure was found."""
    columns = Columns(table, {})
    named = [index for index, key in enumerate(columns.keys) if _LAST_GOOD.match(key)]
    return next(iter(_numeric(columns, named)), None)


def _numeric(columns: Columns, candidates: Iterable[int]) -> list[int]:
    return [
        index for index in candidates if not columns.values(index) or columns.share(index, is_number) > 0.3
    ]


def _is_entry(columns: Columns, index: int) -> bool:
    words = set(columns.words[index])
    if words & _OTHER_WORDS or "since" in words:
        return False
    timed = not words.isdisjoint(names.LIFE_NAMES["age"])
    return bool((timed and words & _ENTRY_WORDS) or ("age" in words and words & _START_WORDS))


def _is_count(columns: Columns, index: int) -> bool:
    if columns.keys[index] in _MAYBE_COUNT:  # Or it names them. Most failures stand alone in a row.
        return columns.share(index, "1".__eq__) >= 0.5
    return bool(_COUNT.fullmatch(columns.keys[index]))


def _ages(columns: Columns) -> list[int]:
    """Time in use comes before any other time. The time that a job took is no age."""
    words = [set(header) for header in columns.words]
    worded = [index for index in columns.free() if not words[index].isdisjoint(names.LIFE_NAMES["age"])]
    found = _numeric(columns, (*columns.named(names.LIFE_NAMES["age"]), *worded))
    found = [index for index in found if "since" in words[index] or not words[index] & _WORK_WORDS]
    starts = [index for index in found if words[index] & _START_WORDS and "since" not in words[index]]
    if starts:
        # "Hours at install" beside "Hours at removal" are readings of a meter, and neither is an age.
        ends = [i for i in found if words[i] & _END_WORDS and not is_surely_age(columns.words[i])]
        found = [index for index in found if not ends or index not in (*starts, *ends)]
    # In the tables of statistics packages, "time" is the life and "age" a covariate.
    covariate = columns.named(["age"]) if _numeric(columns, columns.named(["time"])) else []

    def rank(index: int) -> tuple[bool, ...]:
        unlikely = index in starts or index in covariate or bool(words[index] & _OTHER_WORDS)
        return unlikely, not is_surely_age(columns.words[index]), not words[index] & _USE_WORDS

    return sorted(found, key=rank)


def is_surely_age(words: list[str]) -> bool:
    """Whether a header's words name the age that a part reached, rather than any span of time."""
    ends_in_failure = words[-2:] in (["to", "failure"], ["between", "failures"])
    names_age = not {"age", "life", "lifetime", "ttf", "tbf"}.isdisjoint(words)
    return (ends_in_failure or names_age) and _OTHER_WORDS.isdisjoint(words)


def _flags(columns: Columns) -> list[tuple[str, int]]:
    """The columns that may say how a life ended, best first, each with its role."""
    named = [(role, i) for role in ("censored", "failed") for i in columns.named(names.LIFE_NAMES[role])]
    named.sort(key=lambda flag: columns.keys[flag[1]] == "preventive")  # A running unit is not preventive.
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
        *(("censored", i) for i in free if "censor" in columns.keys[i] and columns.share(i, is_number) < 0.5),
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
