"""What the rules leave unread in a history's texts, and what a change of rules would do to them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from apps.records.phrases import NOUNS
from apps.records.rules import RuleSet
from apps.records.text import Finding, TextReader
from apps.records.vocabulary import Term
from apps.records.words import phrase_words

_FEWEST_ORDERS = 2
_LONGEST_PHRASE = 3  # Terms.


@dataclass(frozen=True, slots=True)
class Wording:
    """The orders that have one text."""

    text: str
    component: str  # From a column; "" where the text has to tell.
    orders: int
    cost: Decimal


@dataclass(slots=True)
class Uncovered:
    phrase: str
    sample: str  # The first text that holds it.
    orders: int = 0
    unmatched: int = 0  # Those of them in which no rule finds a component.
    cost: Decimal = Decimal(0)


@dataclass(frozen=True, slots=True)
class Change:
    wording: Wording
    before: tuple[Finding, ...]
    after: tuple[Finding, ...]


def uncovered_phrases(wordings: Iterable[Wording], rules: RuleSet) -> list[Uncovered]:
    """The dearest first. An order's cost counts in full for each phrase that it holds."""
    reader = TextReader(rules)
    found: dict[str, Uncovered] = {}
    for wording in wordings:
        if wording.component:
            continue
        for phrase in set(_phrases(reader.terms(wording.text))):
            row = found.get(phrase) or found.setdefault(phrase, Uncovered(phrase, wording.text))
            row.orders += wording.orders
            row.unmatched += 0 if reader.read(wording.text) else wording.orders
            row.cost += wording.cost
    # A word that never stands outside a longer phrase adds nothing to it.
    inside = {
        part
        for row in found.values()
        for part in _parts(row.phrase.split())
        if part in found and found[part].orders == row.orders
    }
    frequent = [row for row in found.values() if row.orders >= _FEWEST_ORDERS and row.phrase not in inside]
    return sorted(frequent, key=lambda row: (-row.cost, -row.orders, row.phrase))


def _phrases(terms: Sequence[Term]) -> Iterator[str]:
    """Unknown words, alone and with the nouns after them: "snub" and "snub bearing"."""
    for start, term in enumerate(terms):
        if term.kind == "unknown":
            words: list[str] = []
            for following in terms[start : start + _LONGEST_PHRASE]:
                if following.kind not in NOUNS:
                    break
                words += following.words
                yield " ".join(words)
                if following.kind != "unknown":
                    break


def _parts(words: list[str]) -> Iterator[str]:
    for size in range(1, len(words)):
        yield from (" ".join(words[start : start + size]) for start in range(len(words) - size + 1))


def changes(wordings: Iterable[Wording], before: RuleSet, after: RuleSet) -> list[Change]:
    """The texts whose component, position, renewal or mode differs between two sets of rules."""
    old, new = TextReader(before), TextReader(after)
    differing = set(before.rules) ^ set(after.rules)
    touched = {word for rule in differing for phrase in rule.phrases for word in phrase_words(phrase)}
    found = []
    for wording in wordings:
        spelt = [reader.vocabulary.spell(f"{wording.component}, {wording.text}") for reader in (old, new)]
        if spelt[0] != spelt[1] or not touched.isdisjoint(spelt[1]):
            change = Change(wording, _read(old, wording), _read(new, wording))
            if _shown(change.before) != _shown(change.after):
                found.append(change)
    return found


def _read(reader: TextReader, wording: Wording) -> tuple[Finding, ...]:
    if wording.component:
        return (reader.read_about(wording.component, wording.text, presumed=True),)
    return reader.read(wording.text)


def _shown(findings: Sequence[Finding]) -> list[tuple[object, ...]]:
    return [(found.component, found.positions, found.renewed, found.mode) for found in findings]
