"""Cuts order text and rule phrases into comparable words."""

import re
import unicodedata
from collections.abc import Iterable, Iterator

BREAK = ","  # Ends a phrase.
STOP = "."  # A full stop after a short word: the end of a sentence, or of an abbreviation.

_SHORTHAND = {
    "&": "and", "+": "and", "/": "or", "@": "at", "\x00": BREAK,
    "aircon": "ac", "aircond": "ac", "airconditioner": "ac", "airconditioning": "ac",
    "assy": "assembly", "adapter": "adaptor", "alt": "alternator", "bkt": "bucket", "brg": "bearing",
    "cabin": "cab", "disk": "disc", "cyl": "cylinder", "eng": "engine", "gage": "gauge", "gbox": "gearbox",
    "gearcase": "gearbox", "hyd": "hydraulic", "mech": "mechanical", "mtr": "motor", "pmp": "pump",
    "pressurizer": "pressuriser", "sys": "system", "temp": "temperature", "tire": "tyre",
    "busted": "broken", "batt": "battery", "rad": "radiator", "lts": "light",
    "slue": "slew", "turbocharger": "turbo", "vlv": "valve", "windshield": "windscreen",
}  # fmt: skip

_JOINED = re.compile(
    r"\b(?:(?P<ac>a ?/ ?c(?:on(?:d(?:itioner)?)?)?|air[ /-]*con(?:d(?:ition(?:er|ing))?)?)"
    r"|(?P<gearbox>gear ?(?:box|case)|g/box)(?:es|s)?)\b"
)
_AGAIN = re.compile(r"\bre(?:-(?=[a-z])| (?=fit|instal|mount|seal|new|build|pack|connect|grease|align))")
_NUMBERED = re.compile(r"(?:\b(?:no|nr|number)[ .-]{0,2}|# ?)(\d{1,2})\b")
_TAG_HYPHEN = re.compile(r"\b(?!lh|rh|de|ac)([a-z]{1,2})-(?=\d)")  # "CV-101" is one word.
_FIGURE = re.compile(r"\d")
_HYPHEN_FIGURE = re.compile(r"-\d")
_MAY_BE_JOINED = re.compile(r"air[ /-]*con|gear(?: box| ?case|boxe?s)|a ?/ ?c|g/box")
# A slash beside a single letter is part of an abbreviation (c/o, l/h, o/ring), not "or".
_LETTER_SLASH = re.compile(r"/(?<=\b[^\W\d_]/)/*| (?<=\b[^\W\d_] )/+|/ ?(?=[^\W\d_]\b)")
_LEFT_RIGHT = re.compile(r"l(?<![\w/]l) ?/ ?r(?![\w/])")
_BREAKS = re.compile(r"[,;:()\[\]~!?\n]|\s[-–—]|[-–—]\s|\.(?<=[^\W\d_]{5}\.)(?=\s)")
_TOKEN = re.compile(r"#\d+|[^\W_]+|[&+/@\x00]|\.(?<=[^\W\d_]{2}\.)(?=\s)")


def fold(name: str) -> str:
    """The form in which two spellings that differ only in case, spacing or a last full stop are equal."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")


def tidy(text: str) -> str:
    return " ".join(text.split())


def split_words(text: str) -> list[str]:
    """Lower-case words in the singular, with shorthand spelt out and punctuation as `BREAK` or `STOP`."""
    return list(map(base_form, tokens(text)))


def tokens(text: str) -> list[str]:
    """The words before `base_form`. A quick look spares most texts most patterns."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("’", "")
    text = text.casefold().replace("'", "")
    if ("air" in text or "gear" in text or "/" in text) and _MAY_BE_JOINED.search(text):
        text = _JOINED.sub(lambda match: match.lastgroup or "", text)
    if "re-" in text or "re " in text:
        text = _AGAIN.sub("re", text)
    if ("#" in text or "no" in text or "nr" in text or "number" in text) and _FIGURE.search(text):
        text = _NUMBERED.sub(r" #\1 ", text)
    if "-" in text and _HYPHEN_FIGURE.search(text):
        text = _TAG_HYPHEN.sub(r"\1", text)
    if "/" in text:
        if _LEFT_RIGHT.search(text):
            # "L/R idlers" are a pair; the "L/R tyre" is the left rear one, as L/F is the left front.
            text = _LEFT_RIGHT.sub("l&r" if any(map(_ends_as_plural, _TOKEN.findall(text))) else "lr", text)
        text = _LETTER_SLASH.sub(" ", text)
    words = text.replace(", ", " \x00 ").replace(" - ", " \x00 ").split()
    if "".join(words).replace("\x00", "").isalnum() and "\n" not in text and "\x00" not in text:
        return words
    return _TOKEN.findall(_BREAKS.sub("\x00", text))


def phrase_words(phrase: str) -> tuple[str, ...]:
    return tuple(word for word in split_words(phrase) if word not in (BREAK, STOP))


def is_plural(name: str) -> bool:
    return any(word == "teeth" or _ends_as_plural(word) for word in _TOKEN.findall(name.casefold())[-1:])


def _ends_as_plural(word: str) -> bool:
    return len(word) > 3 and word.endswith("s") and not word.endswith(("ss", "us", "is"))


def base_form(word: str) -> str:
    if _ends_as_plural(word):
        if word.endswith("ies") and len(word) > 4:
            word = word[:-3] + "y"
        elif word.endswith(("ches", "shes", "xes", "sses")):
            word = word[:-2]
        else:
            word = word[:-1]
    return _SHORTHAND.get(word, word)


class Speller:
    """Mends a word that is one slip away from exactly one known word.

    Short words have real neighbours (truck and track, charge and change, filler and filter), so a
    changed letter is accepted only in long words, and a changed ending never in short ones.
    """

    def __init__(self, known: Iterable[str]) -> None:
        self._known = frozenset(known)
        self._by_deletion: dict[str, set[str]] = {}
        for word in self._known:
            if 5 <= len(word) <= 30 and word.isalpha():
                for shorter in (word, *_deletions(word)):
                    self._by_deletion.setdefault(shorter, set()).add(word)

    def mend(self, word: str) -> str:
        if word in self._known or not 5 <= len(word) <= 30 or not word.isalpha():
            return word
        near = {known for form in (word, *_deletions(word)) for known in self._by_deletion.get(form, ())}
        near = {known for known in near if _is_slip(word, known)}
        return near.pop() if len(near) == 1 else word


def _deletions(word: str) -> Iterator[str]:
    return (word[:index] + word[index + 1 :] for index in range(len(word)))


def _is_slip(typed: str, known: str) -> bool:
    long = len(known) >= 7
    if len(typed) != len(known):
        return long or (typed[0] == known[0] and not typed.startswith(known))
    wrong = [index for index in range(len(known)) if typed[index] != known[index]]
    if len(wrong) == 1:
        return long and 0 < wrong[0] < len(known) - 1
    first = wrong[0]
    return wrong == [first, first + 1] and typed[first : first + 2] == known[first : first + 2][::-1]
