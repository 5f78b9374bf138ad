"""An index of the rules' phrases, which turns a text into a row of terms."""

import re
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from apps.records.modes import ModeIndex
from apps.records.rules import Rule, RuleSet, starter_rules
from apps.records.words import BREAK, STOP, Speller, base_form, fold, phrase_words, tidy, tokens

Words = tuple[str, ...]
OTHER_PARTS = "Other small parts"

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
_HANDS = ("lh", "rh")
_BY_PLACE = LOOSE_SIDES | _LETTERS.keys()
_THINGS = ("component", "part", "unknown")
_PLACE_WORDS = (("side",), ("end",), ("pos",), ("position",), ("circuit",))
_CACHED_WORDS = 200_000
_CACHED_RUNS = 20_000
_TAG = "<tag>"  # Stands for every tag, size and part number, so that texts differing in those read as one.
_TAGGED = (_TAG,)
# The words that are understood without a rule.
PLAIN_WORDS = frozenset({*LOOSE_SIDES, *(word for (word,) in _PLACE_WORDS), "shaft", _TAG, BREAK, STOP})
_SMALL_NUMBER = re.compile(r"(\d\d?)|[a-wyz](\d)")  # "2" and "P2"; "x2" is a count.


@dataclass(frozen=True, slots=True)
class Term:
    """A phrase of the text. Beside the rule kinds there are link, and, break, stop, number and unknown."""

    kind: str
    words: Words
    name: str = ""
    exclude: tuple[str, ...] = ()  # Each phrase between spaces, so that `in` matches whole words.


class _Run(NamedTuple):
    """Neighbouring words that phrases may join."""

    terms: list[Term]
    exclude: tuple[str, ...]  # In a text with one of these, the terms may be others.
    is_settled: bool  # No term depends on those outside the run.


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
            if rule.kind == "mode":
                continue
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

        self.systems = {name for name, parts in self.parts.items() if parts == "system"}
        self.parts |= dict.fromkeys(self.systems, "several")
        # A family of small parts is counted like a component, unless its label is a real one's name.
        labels = {tidy(rule.name) for rule in rules.rules if rule.kind == "part"}
        self.families = {label for label in labels if label and fold(label) not in names}
        self.parts = dict.fromkeys(sorted({*self.families, OTHER_PARTS}), "several") | self.parts
        self.modes = _mode_index(rules)

        known.update(*self._phrases, self.modes.words)
        self._lengths: dict[str, list[int]] = {}  # Last word -> lengths of its phrases, longest first.
        self._run_together: dict[str, Words] = {}
        for words in sorted(self._phrases, key=len, reverse=True):
            lengths = self._lengths.setdefault(words[-1], [])
            if len(words) not in lengths:
                lengths.append(len(words))
            joined = "".join(words)
            if len(joined) > 5 and joined not in known:
                self._run_together[joined] = words
        self._pairs = {pair for words in self._phrases for pair in pairwise(words)}
        self._runs: dict[str | Words, _Run] = {}
        self.known = known
        # No slip is mended into a loose side: "discharged" is no position.
        self._speller = Speller((known | self._run_together.keys()) - LOOSE_SIDES)
        self._spelt: dict[str, Words] = {}

        components = [term for terms in self._phrases.values() for term in terms if term.kind == "component"]
        self._components = {term.words for term in components}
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
        if words not in self._components:
            return None
        term = self._term(words, text)
        return term if term and term.kind == "component" else None

    def spell(self, text: str) -> list[str]:
        words: list[str] = []
        cached = self._spelt.get
        for token in tokens(text):
            words += cached(token) or self._spell(token)
        return words

    def _spell(self, token: str) -> Words:
        word = base_form(token)
        if word in self.known:
            spelt: Words = (word,)
        elif word[0] != "#" and not word.isalpha() and any(map(str.isdigit, word)):
            if len(word) > 2 and word not in self._run_together:
                return _TAGGED  # These seldom come again, and would crowd the cache.
            is_tag = word != "x2" and not _SMALL_NUMBER.fullmatch(word)
            spelt = self._run_together.get(word, _TAGGED if is_tag else (word,))
        else:
            mended = self._speller.mend(word)
            spelt = self._run_together.get(mended, (mended,))
            if spelt == (word,):
                spelt = self._with_side(word)
        if len(self._spelt) < _CACHED_WORDS:
            self._spelt[token] = spelt
        return spelt

    def _with_side(self, word: str) -> Words:
        """A side that has run into its neighbour: "lhturbo", "onrh", and "lhe" for the left engine."""
        if word[:2] in _HANDS and (word[2:] in self.known or word[2:] == "e"):
            return (word[:2], "engine" if word[2:] == "e" else word[2:])
        if word[-2:] in _HANDS and len(word) > 3 and word[:-2] in self.known:
            return (word[:-2], word[-2:])
        return (word,)

    def terms(self, words: list[str], text: str) -> list[Term]:
        """No phrase joins most neighbours, so a text falls into short runs of words, which come again."""
        terms: list[Term] = []
        runs, pairs = self._runs, self._pairs
        start, is_settled = 0, True
        for end, pair in enumerate(pairwise([*words, ""]), 1):
            if pair in pairs:
                continue
            key = pair[0] if end == start + 1 else tuple(words[start:end])
            found, exclude, settled = runs.get(key) or self._run(key)
            if exclude and any(map(text.__contains__, exclude)):
                found, settled = self._matched(words[start:end], text), False
            terms += found
            start, is_settled = end, is_settled and settled
        if not is_settled:
            _mark_numbers(terms)
            for index, term in enumerate(terms):
                if _goes_by_place(term):
                    terms[index] = self._by_place(terms, index)
        return terms

    def _run(self, key: str | Words) -> _Run:
        words = [key] if isinstance(key, str) else list(key)
        spans = (
            tuple(words[max(end - length, 0) : end])
            for end, last in enumerate(words, 1)
            for length in self._lengths.get(last, ())
        )
        exclude = {
            phrase for span in spans for term in self._phrases.get(span, ()) for phrase in term.exclude
        }
        terms = self._matched(words, "")
        is_settled = not any(_goes_by_place(term) or _SMALL_NUMBER.fullmatch(term.words[0]) for term in terms)
        run = _Run(terms, tuple(exclude), is_settled)
        if len(self._runs) < _CACHED_RUNS:
            self._runs[key] = run
        return run

    def _matched(self, words: list[str], text: str) -> list[Term]:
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
        return terms[::-1]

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
        last = words[end - 1]
        for length in self._lengths.get(last, ()):
            if length <= end and (term := self._term(tuple(words[end - length : end]), text)):
                return term
        return _loose_term(last)

    def _term(self, words: Words, text: str) -> Term | None:
        for term in self._phrases.get(words, ()):
            if not term.exclude or not any(map(text.__contains__, term.exclude)):
                return term
        return None


def _mode_index(rules: RuleSet) -> ModeIndex:
    """Rules that name no mode at all leave the modes to the starter set."""
    own = [rule for rule in rules.rules if rule.kind == "mode"]
    chosen = own or [rule for rule in starter_rules().rules if rule.kind == "mode"]
    return ModeIndex((rule.name.upper(), rule.phrases, rule.exclude) for rule in chosen)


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


def _goes_by_place(term: Term) -> bool:
    return term.kind == "unknown" or (len(term.words) == 1 and term.words[0] in _BY_PLACE)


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
