"""What the type and status words of an order mean."""

import re
from collections.abc import Mapping
from functools import lru_cache

from apps.records.errors import RecordError, quoted
from apps.records.words import fold

MEANINGS = ("failure", "preventive", "other")

_PLAIN = {
    "failure": "failure failures fail failed breakdown breakdowns corrective emergency unplanned unscheduled "
    "reactive fault repair",
    "preventive": "preventive preventative planned scheduled proactive",
    "other": "other inspection lubrication cleaning calibration modification improvement project",
}
_MEANING_OF = {word: meaning for meaning, words in _PLAIN.items() for word in words.split()}
_PADDING = {"maintenance", "work", "order", "job", "replacement", "renewal"}
_STATUS_WORDS = {
    # With SAP's and Maximo's codes.
    "cancelled": "can canc cancel cancelled canceled cancellation deleted void voided rejected "
    "declined denied withdrawn duplicate duplicated dup dupe superseded obsolete mistake dlfl dlt ncmp lövm",
    "dropped": "skip skipped missed abandoned aborted expired bypassed waived nff",
    "put-off": "deferred postponed rescheduled incomplete uncompleted unfinished undone",
    "done": "done complete completed comp compl cmpl closed close finished resolved fixed performed executed "
    "history archived invoiced teco clsd cnf histedit noco tabg abgs",
    "waiting": "open opened new draft created raised entered requested request submitted pending waiting "
    "wait awaiting backlog planned planning scheduled unscheduled approved unapproved assigned unassigned "
    "issued released ready queued hold held onhold paused suspended parked overdue due late outstanding "
    "todo active progress inprogress started ongoing wip crtd rel pcnf wappr appr wsch "
    "wmatl wpcond inprg osno nopr nopo erof frei",
}
_STATE_OF = {word: state for state, words in _STATUS_WORDS.items() for word in words.split()}
_NOT_DONE = re.compile(
    r"\b(?:not|never|non|partly|partially|part|to be|unable to|cannot|awaiting|pending) (?:yet |be |been )?"
    r"(?:done|do|complet\w*|finish\w*|start\w*|begun|perform\w*|execut\w*|carried|resolved|fixed)\b|\bto do\b"
)
_NOT_NEEDED = re.compile(
    r"\b(?:not|no longer) (?:required|needed|necessary)\b|\bno (?:work|action|access|fault|problem|defect)\b"
    r"|\bfalse alarm\b|\bw(?:on t|ont|ill not) (?:do|fix)\b"
)

_YES = {"1", "1.0", "1,0", "1.00", "1,00", "y", "yes", "true", "t", "x", "ja", "wahr", "oui", "vrai"}
_NO = {"0", "0.0", "0,0", "0.00", "0,00", "n", "no", "false", "f", "nein", "falsch", "non", "faux"}
_FAILED = {"f", "fail", "failed", "failure", "event", "exact", "dead", "broken", "breakdown", "corrective"}
_FAILED |= {"uncensored", "notcensored"}
_SUSPENDED = {
    "s",
    "c",
    "rc",
    "susp",
    "suspended",
    "suspension",
    "cens",
    "censor",
    "censored",
    "rightcensored",
}
_SUSPENDED |= {
    "running",
    "stillrunning",
    "survived",
    "survivor",
    "alive",
    "inservice",
    "working",
    "operating",
}
_SUSPENDED |= {"ok", "unfailed", "notfailed", "nofailure", "preventive", "preventative", "planned"}


def yes_or_no(cell: str) -> bool | None:
    word = cell.casefold()
    return True if word in _YES else False if word in _NO else None


def life_ending(cell: str) -> bool | None:
    """True for a word that says "failed", False for one that says "suspended", whatever the header."""
    word = re.sub(r"[\s_-]", "", cell.casefold())
    return True if word in _FAILED else False if word in _SUSPENDED else None


def check_meaning(meaning: str, *, field: str) -> str:
    if meaning not in MEANINGS:
        raise RecordError(f"{field}: {quoted(meaning)} is not one of {', '.join(MEANINGS)}.", field=field)
    return meaning


def type_meaning(
    word: str, types: Mapping[str, str] | None = None, default_type: str | None = None
) -> str | None:
    """One of MEANINGS, or None when it is not known.

    The site's `types` come first, whatever their case, then plain language. A code such as PM01 or CM is
    never guessed. `default_type` applies only to a blank word.
    """
    folded = fold(word)
    for mapped, meaning in (types or {}).items():
        if meaning and fold(mapped) == folded:
            return check_meaning(meaning, field="type")
    if not folded:
        return check_meaning(default_type, field="default_type") if default_type else None
    words = re.findall(r"[^\W_]+", word.casefold().replace("break down", "breakdown"))
    # "Planned repair" or "not planned" is not plain: every word must point the same way.
    meanings = {_MEANING_OF.get(word) for word in words if word not in _PADDING}
    return meanings.pop() if len(meanings) == 1 else None


@lru_cache(maxsize=1024)
def status_meaning(status: str) -> str | None:
    """What became of the work, by a status that may hold several codes. None when it is not known.

    "cancelled": the order is void. "dropped": it was closed with no work done. "waiting": the work is
    not finished. "done", which a blank status and "Completed, pending invoice" also mean.
    """
    words = re.findall(r"[^\W_]+", status.casefold())
    states, spaced = {_STATE_OF.get(word) for word in words}, " ".join(words)
    if "cancelled" in states or "in error" in spaced:
        return "cancelled"
    if "dropped" in states or _NOT_NEEDED.search(spaced):
        return "dropped"
    if "put-off" in states or _NOT_DONE.search(spaced):
        return "waiting" if {"closed", "close", "clsd", "teco"}.isdisjoint(words) else "dropped"
    if "done" in states or not words:
        return "waiting" if spaced == "not closed" else "done"
    return "waiting" if "waiting" in states else None


def is_cancelled(status: str) -> bool:
    return status_meaning(status) == "cancelled"


def is_undone(status: str, kind: str | None) -> bool:
    """Whether the status keeps an order from renewing. An open failure order ends a life: the part failed."""
    meaning = status_meaning(status)
    return meaning == "dropped" or (meaning == "waiting" and kind != "failure")
