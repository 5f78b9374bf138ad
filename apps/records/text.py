"""Reads component, side and action from an order's text.

The thing replaced is the head noun of the verb's object: "replace engine dipstick" and "replace plugs on
boom cylinder" renew neither engine nor cylinder, whether or not a rule knows the small part. A known
small part is counted under its system ("Grease system"); else it stays with the engine or cylinder that it
sits on, and renews nothing; else it is counted under its family ("Fasteners").
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

from apps.records.heads import HOST, LIKE_PARTS, NO_PLACE, Heads
from apps.records.modes import MODES
from apps.records.own_part import FLUIDS, is_greasing, is_same_part, tells_of_less
from apps.records.phrases import NOUNS, OWN_WORDS, Parsed, Phrase, is_subject, parse, with_its_sides
from apps.records.positions import BOTH, axes_of, combine
from apps.records.rules import RuleSet
from apps.records.vocabulary import LOOSE_SIDES, OTHER_PARTS, PLAIN_WORDS, Term, Words, vocabulary_of
from apps.records.words import fold, phrase_words, tidy

K = TypeVar("K")
V = TypeVar("V")
_CODES = {fold(label): code for code, label in MODES.items()}
_PLACING = {"side", "number"}
_MAJOR = {"engine", "cylinder", "ram"}  # Work on these belongs in their own history, however small the part.
_TWO = {"2", "two", "x2"}
_SHORT_POSITIONS = {"l": "left", "r": "right", "l/r": BOTH, "r/l": BOTH, "r/r": "right rear"}
_MASKS = tuple(f"<{letter}>" for letter in "abcdefgh")
_MOST_KEPT = 100_000  # Readings in one cache.
_MAX_WORDS = 120


@dataclass(slots=True, unsafe_hash=True)
class Finding:
    """What a text says of one component. Many orders share one, so it is never changed once handed out."""

    component: str
    positions: tuple[str, ...]
    renewed: bool
    near: bool = False  # The work was on a part on or near the component.
    doubt: str = ""  # The unknown last word that kept a replacement from renewing it.
    qualifier: str = ""  # Words that no rule knows and that may tell like parts apart: "snub" bearing.
    bare: str = ""  # The general word that alone named it, where the rules know kinds of it: "belt".
    presumed: bool = False  # Renewed on the word of the component column, with none in the text.
    overruled: bool = False  # The column would have renewed it, but the text says otherwise.
    instead: str = ""  # The other thing that the text replaces.
    mode: str = ""  # A key of MODES.


class TextReader:
    """Reads many texts by one set of rules, each distinct text once."""

    def __init__(self, rules: RuleSet) -> None:
        self.vocabulary = vocabulary_of(rules)
        heads = Heads(self.vocabulary)
        self._head, self._size = heads.head, heads.size
        self._meaningful = self.vocabulary.known | OWN_WORDS | PLAIN_WORDS | _TWO
        self._findings: dict[str, tuple[Finding, ...]] = {}
        self._by_words: dict[str, tuple[Finding, ...]] = {}
        self._own: dict[tuple[str, str, bool], Finding] = {}
        self._own_by_words: dict[tuple[str, str, bool], Finding] = {}
        self._positions: dict[str, tuple[str, ...]] = {"": ()}
        self._modes: dict[str, str] = {}

    def read(self, text: str) -> tuple[Finding, ...]:
        """Every component that the text renews; else the one that it is about; else nothing."""
        findings = self._findings.get(text)
        if findings is None:
            words = self.vocabulary.spell(text)
            strange: list[str] = []
            if not self._meaningful.issuperset(words):
                words, strange = self._masked(words)
            spelt = " ".join(words)
            if (findings := self._by_words.get(spelt)) is None:
                findings = _keep(self._by_words, spelt, self._read_words(words))
            if strange and any(found.doubt or found.qualifier for found in findings):
                findings = tuple(_unmasked(found, strange) for found in findings)
            _keep(self._findings, text, findings)
        return findings

    def _masked(self, words: list[str]) -> tuple[list[str], list[str]]:
        """Stand-ins for the words that mean nothing here, so that texts differing in those read as one."""
        strange: list[str] = []
        for index, word in enumerate(words):
            if word not in self._meaningful and word.isalpha() and len(word) > 1 and not word.endswith("ed"):
                if word not in strange and len(strange) < len(_MASKS):
                    strange.append(word)
                words[index] = _MASKS[strange.index(word)] if word in strange else word
        return words, strange

    def _read_words(self, words: list[str]) -> tuple[Finding, ...]:
        parsed = self._parse_words(words)
        findings = self._read(parsed)
        if findings and (mode := self.vocabulary.modes.find(words, parsed.spaced)):
            for finding in findings:
                finding.mode = mode
        return findings

    def read_about(self, component: str, text: str, *, presumed: bool) -> Finding:
        """For an order whose component is given. `presumed` says whether a text with no action renews it."""
        finding = self._own.get((component, text, presumed))
        if finding is None:
            words = self.vocabulary.spell(text)
            key = (component, " ".join(words), presumed)
            if (finding := self._own_by_words.get(key)) is None:
                parsed = self._parse_words(words)
                finding = self._read_about(component, parsed, presumed)
                finding.mode = self.vocabulary.modes.find(words, parsed.spaced)
                _keep(self._own_by_words, key, finding)
            _keep(self._own, (component, text, presumed), finding)
        return finding

    def mode(self, text: str) -> str:
        """The failure mode that a text tells of, or that a cell gives by its code; else ""."""
        if text not in self._modes:
            words = self.vocabulary.spell(text)
            code = re.split(r"[ :-]", text, maxsplit=1)[0]
            # "Air leak" is no AIR, but "AIR" and "AIR - gauge wrong" are.
            is_code = code.upper() in MODES and (code == text or text[len(code) :].lstrip()[0] in ":-")
            self._modes[text] = (
                code.upper()
                if is_code
                else _CODES.get(fold(text)) or self.vocabulary.modes.find(words, f" {' '.join(words)} ")
            )
        return self._modes[text]

    def terms(self, text: str) -> list[Term]:
        return self._parse(text).terms

    def is_placed(self, words: Words) -> bool:
        """Whether a name begins with a position or with another component: "head pulley", "fan bearing"."""
        return self._parse_words(list(words[:1])).terms[0].kind == "component" or words[0] in LOOSE_SIDES

    def positions(self, cell: str) -> tuple[str, ...]:
        """The positions in a position column: sides by the rules ("LH", "both"), all else as written."""
        if cell not in self._positions:
            short = _SHORT_POSITIONS.get(fold(cell), cell)
            terms = [term for term in self._parse(short).terms if term.kind not in ("and", "break", "stop")]
            sides = [term.name for term in terms if term.kind in ("side", "number")]
            whole = sides and all(
                term.kind in ("side", "number") or term.words == ("side",) for term in terms
            )
            self._positions[cell] = combine(tuple(sides)) if whole else (tidy(cell).casefold(),)
        return self._positions[cell]

    def _parse(self, text: str) -> Parsed:
        return self._parse_words(self.vocabulary.spell(text))

    def _parse_words(self, words: list[str]) -> Parsed:
        words = words[:_MAX_WORDS]
        spaced = f" {' '.join(words)} "
        return parse(self.vocabulary.terms(words, spaced), spaced)

    def _read(self, parsed: Parsed) -> tuple[Finding, ...]:
        phrases, spaced = parsed.phrases, parsed.spaced
        renewed: dict[str, Finding] = {}
        objects = [index for index, phrase in enumerate(phrases) if phrase.replaced and phrase.nouns]
        for index in objects:
            head = self._head(phrases, index, spaced)
            if head and head.kind == "component":
                sides = _positions(with_its_sides(phrases, index), parsed)
                if not sides and self.vocabulary.parts[head.name] == "sided" and _says_two(phrases[index]):
                    sides = (BOTH,)
                listed = phrases[index - 1].nouns if phrases[index].word == "and" else []
                if not sides and listed and listed[-1].words[0] == head.words[0]:
                    sides = _positions([phrases[index - 1]], parsed)  # "Front brake pads and discs".
                if earlier := renewed.get(head.name):
                    sides = tuple(dict.fromkeys(earlier.positions + sides))
                qualifier = self._qualifier(phrases, index, head.words[-1:])
                bare = head.words[0] if head.words in self.vocabulary.generic else ""
                if self._size(head) == LIKE_PARTS and (system := self._system(phrases, index, head)):
                    head, bare = system, ""
                renewed[head.name] = Finding(head.name, sides, True, qualifier=qualifier, bare=bare)
        if renewed:
            return tuple(renewed.values())
        if objects and (small := self._small_part(parsed, objects[0])):
            return (small,)
        return self._subject(parsed, objects)

    def _system(self, phrases: list[Phrase], index: int, head: Term | None) -> Term | None:
        """The system that a small thing belongs to: "ladder switch", "switch on ladder"."""
        if head and head.kind == "component" and head.name in self.vocabulary.systems:
            return head
        return self._last_system(_with_its_place(phrases, index))

    def _last_system(self, nouns: Sequence[Term]) -> Term | None:
        systems = self.vocabulary.systems
        for noun in reversed(nouns):
            if noun.kind == "component":
                if noun.name in systems:
                    return noun
                # The first word of "track adjuster" tells its system.
                if (first := self.vocabulary.component(noun.words[:1])) and first.name in systems:
                    return first
        return None

    def _small_part(self, parsed: Parsed, index: int) -> Finding | None:
        """The replacement of something that is no component, unless no rule knows what it is."""
        phrases, vocabulary = parsed.phrases, self.vocabulary
        sides = _positions(with_its_sides(phrases, index), parsed)
        head = self._head(phrases, index, parsed.spaced)
        if head and head.name == FLUIDS:
            return None
        if system := self._system(phrases, index, head):
            return Finding(system.name, sides, True)
        if head and head.kind == "part" and (major := self._major_carrier(phrases, index)):
            return Finding(major.name, sides, False, near=True)
        if head and head.kind == "unknown":
            known = [noun for noun in phrases[index].nouns if noun.kind != "unknown"]
            if not known or self._size(known[-1]) > LIKE_PARTS:
                return None  # The unknown word may be no part at all, and the component what was replaced.
            head = known[-1]
        is_family = head and head.kind == "part" and head.name in vocabulary.families
        return Finding(head.name if head and is_family else OTHER_PARTS, sides, True)

    def _major_carrier(self, phrases: list[Phrase], index: int) -> Term | None:
        """The engine or cylinder that a small part sits on. A "pipe clamp on engine" sits on the pipe."""
        named = [noun for noun in _with_its_place(phrases, index) if noun.kind == "component"]
        is_direct = named and min(map(self._size, named)) > LIKE_PARTS
        return named[-1] if is_direct and not _MAJOR.isdisjoint(named[-1].words) else None

    def _subject(self, parsed: Parsed, objects: list[int]) -> tuple[Finding, ...]:
        """What a text that renews nothing is about."""
        phrases, spaced = parsed.phrases, parsed.spaced
        start = objects[0] if objects else 0
        for index in (*range(start, len(phrases)), *range(start)):
            named = [noun for noun in phrases[index].nouns if noun.kind == "component"]
            if named:
                head = self._head(phrases, index, spaced)
                sides = _positions(with_its_sides(phrases, index), parsed)
                size = self._size(head) if head else LIKE_PARTS
                is_small = size == LIKE_PARTS
                system = self._system(phrases, index, head) if is_small else None
                if not system and not objects and size in (LIKE_PARTS, HOST):
                    system = self._last_system(parsed.terms)  # "Engine dead, will not start".
                if system and not (is_greasing(phrases[index]) and self._size(named[-1]) > LIKE_PARTS):
                    return (Finding(system.name, sides, False),)
                if head and head.kind == "component":
                    before = [noun.kind for phrase in phrases[:index] for noun in phrase.nouns]
                    near = bool(objects) or "part" in before
                    return (Finding(head.name, sides, False, near),)
                owner = max(reversed(named), key=self._size) if head is None else named[-1]
                near = bool(objects) or head is None or head.kind == "part"
                doubt = head.words[0] if head and head.kind == "unknown" and index in objects else ""
                return (Finding(owner.name, sides, False, near, doubt),)
        if any(term.kind in ("symptom", "repaired") for term in parsed.terms):
            for index, phrase in enumerate(phrases):
                for noun in reversed(phrase.nouns):
                    if noun.name in self.vocabulary.families:
                        sides = _positions(with_its_sides(phrases, index), parsed)
                        return (Finding(noun.name, sides, False),)
        return ()

    def _qualifier(self, phrases: list[Phrase], index: int, own: Words) -> str:
        nouns = phrases[index].nouns
        words = [noun.words[0] for noun in nouns if noun.kind == "unknown"]
        words += [
            noun.words[0]
            for noun in nouns
            if noun.kind == "component" and (noun is not nouns[-1] or len(noun.words) > 1)
            if self.vocabulary.component(noun.words[:1])
        ]
        if index + 1 < len(phrases) and phrases[index + 1].word in ("on", "at"):
            words += [noun.words[0] for noun in phrases[index + 1].nouns if noun.kind == "unknown"]
        return " ".join(word for word in words if word not in own)

    def _read_about(self, component: str, parsed: Parsed, presumed: bool) -> Finding:
        phrases, name = parsed.phrases, self._parse(component).terms
        own = phrase_words(component)
        if nouns := [term for term in name if term.kind in NOUNS]:
            own = (*own, nouns[-1].words[-1])  # The noun last, as in "brakes front".
        names = {finding.component for finding in self.read(component)}
        # An unknown thing may be the site's word for the part, but on an engine it is more often a small one.
        is_small = not any(term.name in self.vocabulary.hosts for term in nouns[-1:])
        unnamed = is_small and not any(t.kind in NOUNS and set(own) & set(t.words) for t in parsed.terms)
        objects = [index for index, phrase in enumerate(phrases) if phrase.replaced]
        same, instead = [], ""
        for index in objects:
            head = phrases[index].nouns[-1] if phrases[index].nouns else None
            head = head and (self._head(phrases, index, parsed.spaced) or head)
            if (
                not head
                or is_same_part(head, own, names, self.vocabulary)
                or (head.kind == "unknown" and unnamed)
            ):
                same.append(index)
            elif head.kind == "component":
                instead = instead or head.name
            elif head.kind == "part" and not nouns:
                instead = instead or " ".join(head.words)
        renewed = bool(same) if objects else presumed and not tells_of_less(parsed, own)

        about = [phrase for index in same or objects for phrase in with_its_sides(phrases, index)]
        if not objects:
            about = [phrase for index, phrase in enumerate(phrases) if not is_subject(phrases, index)]
        # "LH track motor" is one part, whatever side its orders repeat.
        fixed = axes_of(tuple(term.name for term in name if term.kind in ("side", "number")))
        named = same or [i for i, p in enumerate(phrases) if p.nouns and p.nouns[-1].words[-1] in own]
        return Finding(
            component,
            _positions(about, parsed, without=fixed),
            renewed,
            qualifier=self._qualifier(phrases, named[0], own) if named else "",
            presumed=renewed and not objects,
            overruled=presumed and not renewed,
            instead="" if renewed or names else instead,
        )


def _with_its_place(phrases: list[Phrase], index: int) -> list[Term]:
    """The nouns of a phrase, and the thing that it is on: "switch on ladder"."""
    following = phrases[index + 1] if index + 1 < len(phrases) else None
    if following and following.after == "link" and following.word not in NO_PLACE:
        return phrases[index].nouns + following.nouns[-1:]
    return phrases[index].nouns


def _keep(cache: dict[K, V], key: K, value: V) -> V:
    if len(cache) >= _MOST_KEPT:
        cache.clear()
    cache[key] = value
    return value


def _unmasked(found: Finding, strange: list[str]) -> Finding:
    doubt, qualifier = found.doubt, found.qualifier
    for mask, word in zip(_MASKS, strange, strict=False):
        doubt, qualifier = doubt.replace(mask, word), qualifier.replace(mask, word)
    return Finding(
        found.component,
        found.positions,
        found.renewed,
        found.near,
        doubt,
        qualifier,
        found.bare,
        mode=found.mode,
    )


def _says_two(phrase: Phrase) -> bool:
    return any(term.kind != "number" and term.words[0] in _TWO for term in phrase.terms)


def _positions(
    about: Sequence[Phrase], parsed: Parsed, without: frozenset[str] = frozenset()
) -> tuple[str, ...]:
    placing = [term for term in parsed.terms if term.kind in _PLACING]
    if not placing:
        return ()
    tags = [term.name for phrase in about for term in phrase.terms if term.kind in _PLACING]
    if len(tags) < len(placing):
        tags += _sides_elsewhere(about, parsed, tags)
    return combine(tuple([tag for tag in tags if without.isdisjoint(axes_of((tag,)))] if without else tags))


def _sides_elsewhere(about: Sequence[Phrase], parsed: Parsed, own: list[str]) -> list[str]:
    """ "Replace turbo on lh engine", "bearing on input shaft": a part sits where its carrier does."""
    axes, tags = axes_of(tuple(own)), []
    for phrase, carrier in pairwise(parsed.phrases if about else ()):
        if phrase is about[-1] and carrier.word in ("on", "at", "in"):
            tags = [t.name for t in carrier.terms if t.kind == "side" and axes.isdisjoint(axes_of((t.name,)))]
    if "side" not in axes and "side" not in axes_of(tuple(tags)):
        tags += [t.name for t in parsed.terms if t.kind == "side" and t.name in ("left", "right", BOTH)]
    return tags
