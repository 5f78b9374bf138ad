"""Finds the noun that a phrase is about: the hose in "boom to bucket hose"."""

from collections.abc import Sequence
from operator import attrgetter

from apps.records.phrases import NOUNS, Phrase
from apps.records.vocabulary import LOOSE_SIDES, Term, Vocabulary

# These links give a cause, a time or a means, where the others say whose part it is.
NO_PLACE = {
    "by",
    "with",
    "due",
    "because",
    "after",
    "before",
    "since",
    "during",
    "following",
    "using",
    "when",
}
LIKE_PARTS, GENERIC, COMPONENT, HOST = range(4)  # Sizes: a hose, a seal, a turbo, an engine.
_nouns = attrgetter("nouns")


class Heads:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary

    def head(self, phrases: list[Phrase], index: int, spaced: str) -> Term | None:
        """The noun that a phrase is about, or None for something that no rule names ("wiper motor")."""
        phrase, vocabulary = phrases[index], self.vocabulary
        last = phrase.nouns[-1]
        if phrase.word == "and" and len(phrase.nouns) == len(last.words) == 1 and phrases[index - 1].nouns:
            # The first word of "brake discs and pads" serves both halves.
            owner = phrases[index - 1].nouns[-1].words[:-1]
            if owner and (whole := vocabulary.component(owner + last.words, spaced)):
                return whole
        if last.kind != "component":
            return last
        following = next(filter(_nouns, phrases[index + 1 :]), None)
        is_joined = following and (following.after == "and" or following.word == "to")
        if following and is_joined and (shared := self._shared_head(last, following, spaced)):
            return shared

        is_owned = last.words in vocabulary.generic and following and following.after == "link"
        if len(phrase.nouns) == 1 and not is_owned and not phrase.has("unknown"):
            return last
        known = [noun for noun in phrase.nouns[:-1] if noun.kind != "unknown"]
        for noun in reversed(phrase.nouns[:-1]):
            # "Boom lh cylinder" and "cylinder boom" are the boom cylinder.
            whole = vocabulary.component(noun.words + last.words, spaced)
            if whole is None and noun.words in vocabulary.generic:
                whole = vocabulary.component(last.words + noun.words, spaced)
            if whole is None and len(last.words) > 1:
                # "Belt scraper" and "scraper blade" overlap in "belt scraper blade".
                shared = vocabulary.component(noun.words[-1:] + last.words[:-1], spaced)
                whole = last if shared and shared.name == last.name else None
            if whole:
                known, last = [other for other in known if other is not noun], whole
                break
        if last.words in vocabulary.generic and self.size(last) > LIKE_PARTS:
            places = [noun for noun in known if noun.kind == "component"]
            if not places and following and following.after == "link" and following.word not in NO_PLACE:
                places = [noun for noun in following.nouns if noun.kind == "component"]
                if whole := vocabulary.component((places or following.nouns)[-1].words + last.words, spaced):
                    return whole
            if places:
                return None
        # Terse text drops its links: "seal final drive", "turbo lh engine". The smallest thing is meant.
        head = min([last, *reversed(known)], key=self.size)
        is_general = last.name in vocabulary.kinds and not phrase.has("symptom")
        if head is not last and is_general and self.size(head) > LIKE_PARTS:
            return None  # A "VFD cooling fan" is a fan, and not the plant's own.
        if head is last:
            first = _noun_before_side(phrase.terms) if self.size(last) > GENERIC else None
            if first is None or self.size(first) > self.size(last) or first.words[0] in last.words:
                return head
            head = first
        return None if self.size(head) == GENERIC else head

    def _shared_head(self, first: Term, following: Phrase, spaced: str) -> Term | None:
        """The last noun of "boom and stick cylinders" or "boom to bucket hose" serves both halves."""
        shared = following.nouns[-1]
        if len(following.nouns) == len(shared.words) == 1:
            return None
        if following.after == "and" and (
            whole := self.vocabulary.component(first.words + shared.words[-1:], spaced)
        ):
            return whole
        is_small = len(following.nouns) > 1 and self.size(shared) == LIKE_PARTS
        return shared if is_small and self.size(first) == HOST else None

    def size(self, noun: Term) -> int:
        if noun.kind != "component" or self.vocabulary.parts[noun.name] == "several":
            return LIKE_PARTS
        if noun.name in self.vocabulary.hosts:
            return HOST
        return GENERIC if noun.words in self.vocabulary.generic else COMPONENT


def _noun_before_side(terms: Sequence[Term]) -> Term | None:
    """In "widget lh engine" the side starts a new phrase, so the widget is on the engine."""
    ending = [term for term in terms if term.kind in (*NOUNS, "side")][-3:]
    if [term.kind == "side" for term in ending] != [False, True, False]:
        return None
    return None if ending[1].words[0] in LOOSE_SIDES else ending[0]
