"""Puts finished English sentences into Persian as they are shown, by matching them with the catalogue.

This is for text that had to be made in English: the reasons that runs store, and the messages of a request
that stores something. A sentence that matches no entry from end to end stays English.
"""

import re
from dataclasses import dataclass
from functools import cache, lru_cache

from apps.languages.catalogue import PAGES, REASONS, entries

PLACEHOLDER = re.compile(r"%(?:\((\w+)\))?[sd]|%%")
_BREAK = re.compile(r"(?<=[.?])\s+(?=[^\sa-z])")
_MOST_SENTENCES = 4  # In one entry.
_LONGEST = 600
_FEWEST_WORDS = 4  # Anything shorter could well be a user's own text.
_PERSIAN = re.compile("[\u0600-\u06ff]")
_UNITS = re.compile(r"(?<=[0-9] )(?:(?:day|week|month|year|hour|cycle)s?|km)\b|\((?:days|hours|cycles|km)\)")


@dataclass(frozen=True)
class _Pattern:
    literals: list[str]
    names: list[str]
    regex: re.Pattern[str]
    persian: str
    nested: bool  # Its blanks, but for `names`, hold numbers or phrases of the product's own.

    def apply(self, text: str) -> str | None:
        if not all(literal in text for literal in self.literals) or not (match := self.regex.fullmatch(text)):
            return None
        values = [
            _phrase(value) if self.nested and name != "names" else value
            for name, value in zip(self.names, match.groups(), strict=True)
        ]
        if None in values:
            return None
        named, unnamed = dict(zip(self.names, values, strict=True)), iter(values)
        return PLACEHOLDER.sub(
            lambda blank: "%" if blank[0] == "%%" else str(named[blank[1]] if blank[1] else next(unnamed)),
            self.persian,
        )


def translate_text(text: str) -> str:
    """For any text of a page."""
    return _translate_units(_translate_sentences(text))


def _translate_units(text: str) -> str:
    """A stored interval, such as "6 months", unless it stands among other English words."""
    words = text.replace("run to failure", "")
    if re.search("[a-z]", _UNITS.sub("", words)):
        return text
    text = text.replace("run to failure", _phrase("run to failure") or "run to failure")
    return _UNITS.sub(lambda unit: re.sub("[a-z]+", lambda word: _phrase(word[0]) or word[0], unit[0]), text)


def _translate_sentences(text: str) -> str:
    if "." not in text or len(text.split()) < _FEWEST_WORDS:
        return text
    sentences, done = _BREAK.split(core := text.strip()), []
    changed = False
    while sentences:
        taken, words = 1, sentences[0]
        for count in range(min(_MOST_SENTENCES, len(sentences)), 0, -1):
            joined = " ".join(sentences[:count])
            if len(joined) <= _LONGEST and (found := _first_match(joined, "sentence")):
                taken, words, changed = count, found, True
                break
        done.append(words)
        del sentences[:taken]
    return text.replace(core, " ".join(done)) if changed else text


def translate_message(text: str) -> str:
    """For text that is known to be the product's own, however short."""
    whole = len(text) <= _LONGEST and _first_match(text, "message")
    return whole or _translate_sentences(text)


def _phrase(text: str) -> str | None:
    if not re.search("[A-Za-z]{2}", text):
        return text
    return _first_match(text[0].lower() + text[1:], "phrase")


@lru_cache(maxsize=4096)
def _first_match(text: str, kind: str) -> str | None:
    if _PERSIAN.match(text):
        return None
    return next(filter(None, (pattern.apply(text) for pattern in _patterns()[kind])), None)


@cache
def _patterns() -> dict[str, list[_Pattern]]:
    kinds: dict[str, list[_Pattern]] = {"sentence": [], "message": [], "phrase": []}
    for entry, stored in [(entry, path == REASONS) for path in (REASONS, PAGES) for entry in entries(path)]:
        for english, persian in zip(entry.english, entry.persian, strict=True):
            pattern = _compile(english, persian, nested=stored)
            if not {name for name in PLACEHOLDER.findall(persian) if name} <= set(pattern.names):
                continue  # An English singular may leave out its number.
            if "%(" in "".join(pattern.literals):
                continue  # A blank with a format of its own, such as %(risk).2f.
            if english.endswith("."):
                words = len(re.findall("[A-Za-z]+", " ".join(pattern.literals)))
                kinds["sentence"] += [pattern] if stored or words >= _FEWEST_WORDS else []
                kinds["message"] += [pattern] if words else []
            elif stored:
                kinds["phrase"].append(pattern)
    # The most specific first.
    return {kind: sorted(found, key=lambda one: -len("".join(one.literals))) for kind, found in kinds.items()}


def _compile(english: str, persian: str, *, nested: bool) -> _Pattern:
    literals, names, end = [""], [], 0
    for blank in PLACEHOLDER.finditer(english):
        literals[-1] += english[end : blank.start()]
        end = blank.end()
        if blank[0] == "%%":
            literals[-1] += "%"
        else:
            names.append(blank[1] or "")
            literals.append("")
    literals[-1] += english[end:]
    regex = re.compile(r"((?:(?!\. ).){1,160}?)".join(map(re.escape, literals)))
    return _Pattern(literals, names, regex, persian, nested)
