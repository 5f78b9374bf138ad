"""An index of the rules' phrases, which turns a text into a row of terms."""

import re
from dataclasses import dataclass
from functools import lru_cache

from apps.records.rules import Rule, RuleSet
from apps.records.words import BREAK, STOP, Speller, fold, phrase_words, split_words, tidy

Words = tuple[str, ...]

# Grammar, as opposed to a site's words: what follows a link is where the part sits, not the part.
_GRAMMAR = {
    "link": "on, for, to, at, in, into, onto, from, with, of, by, near, under, over, above, below, behind, "
    "beside, between, around, inside, after, before, since, during, until, due, due to, prior to, because, "
    "ex, next to, following, using, when, while",
    "and": "and, or",
    "break": "will, but, which, then, so, in service, into service, to service, found",
}
# Each also names a thing, so it is a position only before a component, "side" or "end", or by itself:
# "replace suction strainer", but "replace pump suction".
LOOSE_SIDES = {"input", "output", "suction", "discharge", "inlet", "outlet", "head", "tail", "port"}
LOOSE_SIDES |= {"primary", "secondary"}
_LETTERS = {"l": "left", "r": "right", "a": "a", "b": "b", "c": "c", "d": "d"}
_BY_PLACE = LOOSE_SIDES | _LETTERS.keys()
_THINGS = ("component", "part", "unknown")
_PLACE_WORDS = (("side",), ("end",), ("pos",), ("position",), ("circuit",))
_CACHED_WORDS = 200_000
_TAG = "<tag>"  # Stands for every tag, size and part number, so that texts differing in those read as one.
_SMALL_NUMBER = re.compile(r"(\d\d?)|[a-wyz](\d)")  # "2" and "P2"; "x2" is a count.


@dataclass(frozen=True, slots=True)
class Term:
    """A phrase of the text. Beside the rule kinds there are link, and, break, stop, number and unknown."""

    kind: str
    words: Words
    name: str = ""
    exclude: tuple[str, ...] = ()  # Each phrase between spaces, so that `in` matches whole words.


class Vocabulary:
    def __init__(self, rules: RuleSet) -> None:
        self.parts: dict[str, str] = {}  # Component name -> parts per asset.
        self._phrases: dict[Words, list[Term]] = {}
        names: dict[str, str] = {}
        known: set[str] = set()
        for kind, phrases in _GRAMMAR.items():
            for words in map(phrase_words, phrases.split(", ")):
                self._phrases[words] = [Term(kind, words)]
        for rule in rules.rules:
            name = _side_name(rule) if rule.kind == "side" else tidy(rule.name)
            if rule.kind == "component":
                name = names.setdefault(fold(name), name)
                if rule.parts != "auto" or name not in self.parts:
                    self.parts[name] = rule.parts
            excluded = [phrase_words(phrase) for phrase in rule.exclude]
            known.update(*excluded)
            exclude = tuple(f" {' '.join(words)} " for words in excluded)
            for words in map(phrase_words, rule.phrases):
                self._phrases.setdefault(words, []).insert(0, Term(rule.kind, words, name, exclude))

        known.update(*self._phrases)
        self._lengths: dict[str, list[int]] = {}  # Last word -> lengths of its phrases, longest first.
        self._run_together: dict[str, Words] = {}
        for words in sorted(self._phrases, key=len, reverse=True):
            lengths = self._lengths.setdefault(words[-1], [])
            if len(words) not in lengths:
                lengths.append(len(words))
            joined = "".join(words)
            if len(joined) > 5 and joined not in known:
                self._run_together[joined] = words
        self._known = known
        # No slip is mended into a loose side: "discharged" is no position.
        self._speller = Speller((known | self._run_together.keys()) - LOOSE_SIDES)
        self._spelt: dict[str, Words] = {}

        components = [term for terms in self._phrases.values() for term in terms if term.kind == "component"]
        # "Pump" is generic because "water pump" is another component; kinds["Pump"] names those others.
        self.kinds: dict[str, set[str]] = {}
        self.generic: set[Words] = set()
        self.short_names: dict[str, set[str]] = {}  # Component -> the last words of its phrases.
        guests: dict[str, set[str]] = {}
        for term in components:
            self.short_names.setdefault(term.name, set()).add(term.words[-1])
            if len(term.words) > 1:
                if (head := self.component(term.words[-1:])) and head.name != term.name:
                    self.generic.add(head.words)
                    self.kinds.setdefault(head.name, set()).add(term.name)
                if (host := self.component(term.words[:1])) and host.name != term.name:
                    guests.setdefault(host.name, set()).add(term.name)
        # Components that carry others: "engine", because of "engine fan" and "engine injector".
        self.hosts = {
            name for name in self.parts if self.parts[name] == "one" or len(guests.get(name, ())) > 1
        }

    def component(self, words: Words, text: str = "") -> Term | None:
        """The component with exactly this phrase, unless the spaced `text` excludes it."""
        term = self._term(words, text)
        return term if term and term.kind == "component" else None

    def spell(self, text: str) -> list[str]:
        words: list[str] = []
        for word in split_words(text):
            spelt = self._spelt.get(word)
            if spelt is None:
                mended = word if word in self._known else self._speller.mend(word)
                is_tag = word not in self._known and word[0] != "#" and any(map(str.isdigit, word))
                is_tag = is_tag and word != "x2" and not _SMALL_NUMBER.fullmatch(word)
                spelt = self._run_together.get(mended, (_TAG if is_tag else mended,))
                if len(self._spelt) < _CACHED_WORDS:
                    self._spelt[word] = spelt
            words += spelt
        return words

    def terms(self, words: list[str], text: str) -> list[Term]:
        """Match the longest phrases from the right, where English has its noun: engine + "fan belt"."""
        terms = []
        end = len(words)
        while end:
            term = self._longest(words, end, text)
            if len(term.words) > 1 and term.words[-1:] in self.generic:
                # In "water pump seal" the pump belongs to the water, so this is not the "pump seal".
                owner, plain = self._longest(words, end - 1, text), self.component(term.words[:-1])
                is_other = owner.kind == "component" and not (plain and plain.name == owner.name)
                if is_other and len(owner.words) >= len(term.words):
                    term = self.component(term.words[-1:], text) or term
            terms.append(term)
            end -= len(term.words)
            if term.kind == "component" and term.words[0] in LOOSE_SIDES:
                side = self._term(term.words[:1], text)  # "Tail pulley" holds its position.
                terms += [side] if side and side.kind == "side" else []
        terms.reverse()
        _mark_numbers(terms)
        for index, term in enumerate(terms):
            if term.kind == "unknown" or (len(term.words) == 1 and term.words[0] in _BY_PLACE):
                terms[index] = self._by_place(terms, index)
        return terms

    def _by_place(self, terms: list[Term], index: int) -> Term:
        """Settle a word whose meaning depends on its neighbours."""
        term, word, edge = terms[index], terms[index].words[0], _loose_term(BREAK)
        before = terms[index - 1] if index else edge
        after = terms[index + 1] if index + 1 < len(terms) else edge
        if term.kind == "side" and word in LOOSE_SIDES:
            leads = after.words in _PLACE_WORDS or after.kind == "component" or after.words == ("shaft",)
            alone = before.kind not in _THINGS and after.kind not in _THINGS
            return term if leads or alone else Term("unknown", term.words)
        if term.kind == "filler" and word in _LETTERS:
            # Letters in a row, or after a figure, are an abbreviation or a unit: "r/b", "20 l".
            if any(
                o.kind == "filler" and (len(o.words[0]) == 1 or o.words[0].isdigit()) for o in (before, after)
            ):
                return term
            placed = after.words in _PLACE_WORDS or before.words in _PLACE_WORDS or after.kind == "component"
            ends = after.kind not in (*_THINGS, "filler", "side") and (word != "a" or after.kind != "symptom")
            if placed or (ends and before.kind in ("component", "replaced", "break", "and")):
                return Term("side", term.words, _LETTERS[word])
        if word == "end" and before.kind == "side":
            return Term("filler", term.words)
        # A make before a part number: "bearing Acme 6309". On a pump or engine it may be a small part.
        is_make = term.kind == "unknown" and after.words == (_TAG,) and before.kind == "component"
        return Term("filler", term.words) if is_make and before.name not in self.hosts else term

    def _longest(self, words: list[str], end: int, text: str) -> Term:
        for length in self._lengths.get(words[end - 1], ()):
            if length <= end and (term := self._term(tuple(words[end - length : end]), text)):
                return term
        return _loose_term(words[end - 1])

    def _term(self, words: Words, text: str) -> Term | None:
        for term in self._phrases.get(words, ()):
            if not term.exclude or not any(phrase in text for phrase in term.exclude):
                return term
        return None


@lru_cache(maxsize=8)
def vocabulary_of(rules: RuleSet) -> Vocabulary:
    return Vocabulary(rules)


@lru_cache(maxsize=65536)
def _loose_term(word: str) -> Term:
    if word in (BREAK, STOP):
        return Term("break" if word == BREAK else "stop", (word,))
    if word[0] == "#":
        return Term("number", (word,), str(int(word[1:])))
    if len(word) == 1 or word == _TAG or any(map(str.isdigit, word)):
        return Term("filler", (word,))
    return Term("symptom" if len(word) > 5 and word.endswith("ed") else "unknown", (word,))


def _mark_numbers(terms: list[Term]) -> None:
    """A number is a position in "bearing 2" and "pumps P1 and P2", not in "2 bearings" or "hose 2 inch"."""
    for index in range(1, len(terms)):
        term, before = terms[index], terms[index - 1]
        if term.kind != "filler" or not (match := _SMALL_NUMBER.fullmatch(term.words[0])):
            continue
        listed = before.words == ("and",) and index > 1 and terms[index - 2].kind == "number"
        named = listed or before.kind == "component" or before.words in _PLACE_WORDS
        after = terms[index + 1] if index + 1 < len(terms) else _loose_term(BREAK)
        # A slash reads as "or", and stands in dates and fractions.
        goes_on = after.kind in ("filler", "unknown", "component", "part") or after.words == ("or",)
        if named and not goes_on:
            terms[index] = Term("number", term.words, str(int(match[1] or match[2])))


def _side_name(rule: Rule) -> str:
    return "-".join(rule.name.casefold().split())
