"""Reads component, side and action from an order's text.

The thing replaced is the head noun of the verb's object: "replace engine dipstick" and "replace plugs on
boom cylinder" renew neither engine nor cylinder, whether or not a rule knows the small part.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from apps.records.positions import BOTH, combine
from apps.records.rules import RuleSet
from apps.records.vocabulary import Term, vocabulary_of
from apps.records.words import phrase_words, tidy

_NOUNS = ("component", "part", "unknown")
_VERBS = ("replaced", "repaired")
_NEGATIONS = {"not", "no", "dont", "never", "cannot", "cant", "didnt", "unable", "without", "wont"}
_AUXILIARIES = {"to", "be", "been", "yet"}
# "Inspect engine for changeout" and "leak after pump change" tell of a replacement on another order.
_OTHER_TIME = {"for", "after", "before", "since", "prior", "during", "until", "from"}
_TWO = {"2", "two", "x2"}
_MAX_WORDS = 120
_LIKE_PARTS, _GENERIC, _COMPONENT, _HOST = range(4)  # Sizes: a hose, a seal, a turbo, an engine.


@dataclass(frozen=True, slots=True)
class Finding:
    """What a text says of one component."""

    component: str
    positions: tuple[str, ...]
    renewed: bool
    near: bool = False  # The work was on a part on or near the component.
    doubt: str = ""  # The unknown last word that kept a replacement from renewing it.


@dataclass(slots=True)
class _Phrase:
    """A noun phrase and the term that introduced it."""

    opener: Term | None
    terms: list[Term] = field(default_factory=list)
    nouns: list[Term] = field(default_factory=list)
    replaced: bool = False

    @property
    def after(self) -> str:
        return self.opener.kind if self.opener else "break"


class TextReader:
    """Reads many texts by one set of rules, each distinct text once."""

    def __init__(self, rules: RuleSet) -> None:
        self.vocabulary = vocabulary_of(rules)
        self._findings: dict[str, tuple[Finding, ...]] = {}
        self._by_words: dict[str, tuple[Finding, ...]] = {}
        self._own: dict[tuple[str, str, bool], Finding] = {}
        self._positions: dict[str, tuple[str, ...]] = {"": ()}

    def read(self, text: str) -> tuple[Finding, ...]:
        """Every component that the text renews; else the one that it is about; else nothing."""
        findings = self._findings.get(text)
        if findings is None:
            words = self.vocabulary.spell(text)
            spelt = " ".join(words)
            if (findings := self._by_words.get(spelt)) is None:
                findings = self._by_words[spelt] = self._read(*self._parse_words(words))
            self._findings[text] = findings
        return findings

    def read_about(self, component: str, text: str, *, presumed: bool) -> Finding:
        """For an order whose component is given. `presumed` says whether a text with no action renews it."""
        finding = self._own.get((component, text, presumed))
        if finding is None:
            phrases, terms, spaced = self._parse(text)
            objects = [phrase for phrase in phrases if phrase.replaced]
            if objects or any(term.kind in (*_VERBS, "not-done") for term in terms):
                renewed = self._replaces(component, phrases, terms, spaced)
            else:
                renewed = presumed
            # "LH track motor" is one part, whatever side its orders repeat.
            is_sided = any(term.kind in ("side", "number") for term in self._parse(component)[1])
            sides = () if is_sided else _positions(objects or phrases, terms)
            finding = self._own[component, text, presumed] = Finding(component, sides, renewed)
        return finding

    def positions(self, cell: str) -> tuple[str, ...]:
        """The positions in a position column: sides by the rules ("LH", "both"), all else as written."""
        if cell not in self._positions:
            short = {"l": "left", "r": "right"}.get(cell.strip().casefold(), cell)
            terms = [term for term in self._parse(short)[1] if term.kind not in ("and", "break", "stop")]
            sides = [term.name for term in terms if term.kind in ("side", "number")]
            whole = sides and all(
                term.kind in ("side", "number") or term.words == ("side",) for term in terms
            )
            self._positions[cell] = combine(tuple(sides)) if whole else (tidy(cell).casefold(),)
        return self._positions[cell]

    def _parse(self, text: str) -> tuple[list[_Phrase], list[Term], str]:
        return self._parse_words(self.vocabulary.spell(text))

    def _parse_words(self, words: list[str]) -> tuple[list[_Phrase], list[Term], str]:
        words = words[:_MAX_WORDS]
        spaced = f" {' '.join(words)} "
        terms = self.vocabulary.terms(words, spaced)
        phrases = _noun_phrases(terms)
        if not any(term.kind == "not-done" for term in terms):
            _mark_replaced(phrases, terms)
        return phrases, terms, spaced

    def _read(self, phrases: list[_Phrase], terms: list[Term], spaced: str) -> tuple[Finding, ...]:
        renewed: dict[str, Finding] = {}
        objects = [index for index, phrase in enumerate(phrases) if phrase.replaced and phrase.nouns]
        for index in objects:
            head = self._head(phrases, index, spaced)
            if head and head.kind == "component":
                sides = _positions(_with_its_sides(phrases, index), terms)
                if not sides and self.vocabulary.parts[head.name] == "sided" and _says_two(phrases[index]):
                    sides = (BOTH,)
                if earlier := renewed.get(head.name):
                    sides = tuple(dict.fromkeys(earlier.positions + sides))
                renewed[head.name] = Finding(head.name, sides, True)
        if renewed:
            return tuple(renewed.values())

        start = objects[0] if objects else 0
        for index in (*range(start, len(phrases)), *range(start)):
            named = [noun for noun in phrases[index].nouns if noun.kind == "component"]
            if named:
                head = self._head(phrases, index, spaced)
                sides = _positions(_with_its_sides(phrases, index), terms)
                if head and head.kind == "component":
                    before = (noun for phrase in phrases[:index] for noun in phrase.nouns)
                    near = bool(objects) or any(noun.kind == "part" for noun in before)
                    return (Finding(head.name, sides, False, near),)
                owner = max(reversed(named), key=self._size) if head is None else named[-1]
                near = bool(objects) or head is None or head.kind == "part"
                doubt = head.words[0] if head and head.kind == "unknown" and index in objects else ""
                return (Finding(owner.name, sides, False, near, doubt),)
        return ()

    def _head(self, phrases: list[_Phrase], index: int, spaced: str) -> Term | None:
        """The noun that a phrase is about, or None for something that no rule names ("wiper motor")."""
        phrase, vocabulary = phrases[index], self.vocabulary
        last = phrase.nouns[-1]
        if last.kind != "component":
            return last
        following = next((other for other in phrases[index + 1 :] if other.nouns), None)
        if following and (shared := self._shared_head(last, following, spaced)):
            return shared

        known = [noun for noun in phrase.nouns[:-1] if noun.kind != "unknown"]
        for noun in reversed(phrase.nouns[:-1]):
            # "Boom lh cylinder" and "cylinder boom" are the boom cylinder.
            whole = vocabulary.component(noun.words + last.words, spaced)
            if whole is None and noun.words in vocabulary.generic:
                whole = vocabulary.component(last.words + noun.words, spaced)
            if whole:
                known, last = [other for other in known if other is not noun], whole
                break
        if last.words in vocabulary.generic and self._size(last) > _LIKE_PARTS:
            places = [noun for noun in known if noun.kind == "component"]
            if not places and following and following.after == "link":
                places = [noun for noun in following.nouns if noun.kind == "component"]
                if whole := vocabulary.component((places or following.nouns)[-1].words + last.words, spaced):
                    return whole
            if places:
                return None
        # Terse text drops its links: "seal final drive", "turbo lh engine". The smallest thing is meant.
        head = min([last, *reversed(known)], key=self._size)
        if head is last:
            first = _noun_before_side(phrase.terms) if self._size(last) > _GENERIC else None
            if first is None or self._size(first) > self._size(last) or first.words[0] in last.words:
                return head
            head = first
        return None if self._size(head) == _GENERIC else head

    def _shared_head(self, first: Term, following: _Phrase, spaced: str) -> Term | None:
        """The last noun of "boom and stick cylinders" or "boom to bucket hose" serves both halves."""
        shared = following.nouns[-1]
        joined = following.after == "and" or _opens_with(following, {"to"})
        if not joined or len(following.nouns) == len(shared.words) == 1:
            return None
        if following.after == "and" and (
            whole := self.vocabulary.component(first.words + shared.words[-1:], spaced)
        ):
            return whole
        is_small = len(following.nouns) > 1 and self._size(shared) == _LIKE_PARTS
        return shared if is_small and self._size(first) == _HOST else None

    def _size(self, noun: Term) -> int:
        if noun.kind != "component" or self.vocabulary.parts[noun.name] == "several":
            return _LIKE_PARTS
        if noun.name in self.vocabulary.hosts:
            return _HOST
        return _GENERIC if noun.words in self.vocabulary.generic else _COMPONENT

    def _replaces(self, component: str, phrases: list[_Phrase], terms: list[Term], spaced: str) -> bool:
        own = set(phrase_words(component))
        names = {finding.component for finding in self.read(component)}
        mentioned = any(term.kind in _NOUNS and own.intersection(term.words) for term in terms)
        for index, phrase in enumerate(phrases):
            if phrase.replaced:
                if not phrase.nouns:
                    return True
                head = self._head(phrases, index, spaced) or phrase.nouns[-1]
                if head.words[-1] in own or head.name in names or (head.kind == "unknown" and not mentioned):
                    return True
        return False


def _noun_phrases(terms: Sequence[Term]) -> list[_Phrase]:
    phrases = [_Phrase(None)]
    closed = False  # After "pump leaking", an unknown word describes the fault and names no part.
    for index, term in enumerate(terms):
        phrase, kind = phrases[-1], term.kind
        if kind == "stop":
            if not phrase.nouns or (
                index + 1 < len(terms) and terms[index + 1].kind in ("component", "part")
            ):
                continue
            term, kind = replace(term, kind="break"), "break"
        if kind == "and" and not phrase.nouns:
            phrase.terms.append(term)  # "Left and right", "remove and replace".
        elif kind in ("break", "link", "and", *_VERBS):
            phrases.append(_Phrase(term))
            closed = False
        else:
            phrase.terms.append(term)
            if kind == "symptom":
                closed = any(noun.kind != "unknown" for noun in phrase.nouns)
            elif kind in _NOUNS and not (closed and kind == "unknown"):
                phrase.nouns.append(term)
    return phrases


def _mark_replaced(phrases: list[_Phrase], terms: Sequence[Term]) -> None:
    """Mark the objects of the replacing verbs; a verb with no object marks its own empty phrase."""
    if terms and terms[0].words == ("new",) and not any(t.kind in (*_VERBS, "symptom") for t in terms):
        _mark_list(phrases, 0)
    for index, phrase in enumerate(phrases):
        if phrase.after == "replaced" and not _is_called_off(phrases, index):
            _mark_list(phrases, _object(phrases, index))


def _opens_with(phrase: _Phrase, words: set[str]) -> bool:
    return phrase.opener is not None and phrase.opener.words[0] in words


def _object(phrases: list[_Phrase], verb: int) -> int:
    """What a verb acts on: the phrase after it, else before it, else past a dash; else its own."""
    if phrases[verb].nouns:
        return verb
    if verb + 1 < len(phrases) and _opens_with(phrases[verb + 1], {"of"}):
        return verb + 1
    clause = max(index for index in range(verb) if phrases[index].after == "break")
    for start in (clause, 0):
        if (subject := _subject(phrases, start, verb)) is not None:
            return subject
    for index in range(verb + 1, len(phrases)):
        if phrases[index].after == "link":
            break
        if phrases[index].nouns:
            return index
    return verb


def _subject(phrases: list[_Phrase], start: int, end: int) -> int | None:
    """The first thing named before a verb: "hose on boom needs replacing"."""
    for index in range(start, end):
        nouns = phrases[index].nouns
        linked = index + 1 < end and phrases[index + 1].after == "link" and bool(phrases[index + 1].nouns)
        if any(noun.kind != "unknown" for noun in nouns) or (nouns and linked):
            return index
    return None


def _mark_list(phrases: list[_Phrase], index: int) -> None:
    phrases[index].replaced = True
    for phrase in phrases[index + 1 :]:
        if not _opens_with(phrase, {"and"}) or any(term.kind == "symptom" for term in phrase.terms[1:]):
            break
        phrase.replaced = bool(phrase.nouns)


def _is_called_off(phrases: list[_Phrase], index: int) -> bool:
    before: list[Term] = []
    for phrase in phrases[max(index - 2, 0) : index]:
        before += [phrase.opener, *phrase.terms] if phrase.opener else phrase.terms
    words = [term.words[-1] for term in before if term.words[-1] not in _AUXILIARIES]
    if words and words[-1] in _NEGATIONS:
        return True
    # With an object of its own the verb is an order again: "pump for line 2 replace seal".
    return not phrases[index].nouns and _opens_with(phrases[index - 1], _OTHER_TIME)


def _says_two(phrase: _Phrase) -> bool:
    return any(term.kind != "number" and term.words[0] in _TWO for term in phrase.terms)


def _noun_before_side(terms: Sequence[Term]) -> Term | None:
    """In "widget lh engine" the side starts a new phrase, so the widget is on the engine."""
    ending = [term for term in terms if term.kind in (*_NOUNS, "side")][-3:]
    return ending[0] if [term.kind == "side" for term in ending] == [False, True, False] else None


def _with_its_sides(phrases: list[_Phrase], index: int) -> list[_Phrase]:
    """A phrase and the nounless ones after it: "cylinders lh & rh", "idler - front"."""
    start, end = index, index + 1
    while end < len(phrases) and not phrases[end].nouns:
        kinds = {term.kind for term in phrases[end].terms}
        if "symptom" in kinds or (phrases[end].after == "repaired" and "side" in kinds):
            break
        if phrases[end].after == "replaced" and "side" in kinds:
            start = end  # "Both idlers worn, replace lh".
        end += 1
    return phrases[start:end]


def _positions(phrases: Iterable[_Phrase], terms: Sequence[Term]) -> tuple[str, ...]:
    tags = [term.name for phrase in phrases for term in phrase.terms if term.kind in ("side", "number")]
    if "left" not in tags and "right" not in tags and BOTH not in tags:
        # "Replace turbo on lh engine": a part is on the side of what carries it.
        tags += [term.name for term in terms if term.kind == "side" and term.name in ("left", "right", BOTH)]
    return combine(tuple(tags))
