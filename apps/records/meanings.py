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
_CANCELLED = {"can", "canc", "cancel", "cancelled", "canceled", "deleted", "void", "voided", "rejected"}
_CANCELLED |= {"dlfl", "ncmp"}  # SAP: flagged for deletion, not completed.
_WAITING = {"open", "draft", "requested", "pending", "waiting", "backlog", "planned", "scheduled"}
_WAITING |= {"crtd", "wappr", "appr", "wsch", "wmatl"}  # SAP's and Maximo's, before work starts.
_BEGUN = {"done", "complete", "completed", "comp", "closed", "close", "finished", "teco", "clsd", "cnf"}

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
def is_cancelled(status: str) -> bool:
    """Whether a status, which may hold several codes, says that the work was called off."""
    return not _CANCELLED.isdisjoint(re.findall(r"[^\W_]+", status.casefold()))


@lru_cache(maxsize=1024)
def is_waiting(status: str) -> bool:
    """Whether a status says that the work has not begun. "Completed, pending invoice" does not."""
    words = re.findall(r"[^\W_]+", status.casefold())
    return not _WAITING.isdisjoint(words) and _BEGUN.isdisjoint(words)
