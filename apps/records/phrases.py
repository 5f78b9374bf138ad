"""Cuts a row of terms into noun phrases, and finds those that were replaced."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

from apps.records.vocabulary import Term

NOUNS = ("component", "part", "unknown")
VERBS = ("replaced", "repaired")
_NAMED = {"component", "part"}
NEGATIONS = {"not", "no", "dont", "never", "cannot", "cant", "didnt", "unable", "without", "wont", "doesnt"}
_OPENERS = {"break", "link", "and", *VERBS}
_AUXILIARIES = {"to", "be", "been", "yet"}
# "Inspect engine for changeout" and "leak after pump change" tell of a replacement on another order.
_OTHER_TIME = {"for", "after", "before", "since", "prior", "during", "until", "from", "following"}
_NEW = {"new", "spare", "replacement"}
_FITTING = {"fit", "fitted", "install", "installed"}  # These also put the old part back.
_MADE_BY_REPAIR = {"splice", "weld", "patch"}
_KINDS_OF_JOB = {"scheduled", "planned", "preventive", "routine", "annual", "pm", "emergency", "urgent"}
_PURPOSES = {"service", "repair", "inspection", "test", "sample", "rebuild", "overhaul", "adjustment"}
_ATTRIBUTES = {"bleed", "purge", "balance", "flush", "wash", "tension", "rotation", "refill", "monitoring"}
_ATTRIBUTES |= {"infrared", "ultrasonic", "sampling", "cleaning", "lubrication", "inspection"}
_EARLIER = {"newly", "recently", "previously", "last"}
_TROUBLE = {"fault", "problem", "issue", "error"}
# The words that this grammar knows without a rule.
OWN_WORDS = frozenset().union(
    NEGATIONS, _AUXILIARIES, _NEW, _KINDS_OF_JOB, _EARLIER, _TROUBLE, ("need", "require")
)
_END = Term("break", (",",))
_kind = attrgetter("kind")


@dataclass(slots=True)
class Phrase:
    """A noun phrase and the term that introduced it."""

    opener: Term | None
    after: str  # The opener's kind,
    word: str  # and its first word.
    terms: list[Term]
    nouns: list[Term]
    replaced: bool = False

    def has(self, kind: str) -> bool:
        return kind in map(_kind, self.terms)


@dataclass(slots=True)
class Parsed:
    phrases: list[Phrase]
    terms: list[Term]
    spaced: str  # The words, each between spaces.


def parse(terms: list[Term], spaced: str) -> Parsed:
    kinds = [term.kind for term in terms]
    if "replaced" in kinds:
        terms = [
            _as_used(terms, index) if kinds[index] in VERBS else term for index, term in enumerate(terms)
        ]
    phrases = _noun_phrases(terms)
    says_new = " new " in spaced or " replacement " in spaced
    if not says_new and "replaced" not in kinds:
        return Parsed(phrases, terms, spaced)
    if put_off := "not-done" in kinds:
        # "Replace as required" may come to nothing, but "replaced as required" was required.
        past = any(term.kind == "replaced" and term.words[0].endswith("ed") for term in terms)
        put_off = any(term.kind == "not-done" and not (past and term.words[0] == "as") for term in terms)
    for index, phrase in enumerate(phrases):
        if phrase.after == "replaced":
            if not _is_called_off(phrases, index) and (not put_off or _was_done(phrases, index)):
                _mark_list(phrases, _object(phrases, index))
        elif says_new and not put_off and _is_new(phrases, index):
            _mark_list(phrases, index)
    return Parsed(phrases, terms, spaced)


def _as_used(terms: Sequence[Term], index: int) -> Term:
    """A verb's other uses: "belt splice", "pump repair kit", "replacement motor", "speed change fault"."""
    term = terms[index]
    if len(term.words) > 1 or (index == 0 and term.words[0] != "replacement"):
        return term
    word, before = term.words[0], terms[index - 1] if index else _END
    after = next((other for other in terms[index + 1 : index + 4] if other.kind != "side"), _END)
    if word in _MADE_BY_REPAIR and before.kind in ("component", "replaced") and after.kind not in NOUNS:
        return replace(term, kind="part")
    if word in _PURPOSES and before.kind == "component" and after.kind == "part":
        return replace(term, kind="filler")
    if word in _ATTRIBUTES and before.kind == "component" and after.kind in NOUNS:
        return replace(term, kind="unknown")
    is_job = before.kind in ("component", "part") or before.words[-1] in _KINDS_OF_JOB
    if word == "replacement" and after.kind in NOUNS and not is_job:
        return replace(term, kind="filler")
    if term.kind == "replaced" and before.kind in NOUNS and after.words[0] in _TROUBLE:
        return replace(term, kind="symptom")
    return term


def _noun_phrases(terms: Sequence[Term]) -> list[Phrase]:
    phrase = Phrase(None, "break", "", [], [])
    phrases = [phrase]
    closed = False  # After "pump leaking", an unknown word describes the fault and names no part.
    for index, term in enumerate(terms):
        kind = term.kind
        if kind == "stop":
            if not phrase.nouns or (
                index + 1 < len(terms) and terms[index + 1].kind in ("component", "part")
            ):
                continue
            term, kind = replace(term, kind="break"), "break"
        if kind == "and" and not phrase.nouns and (phrase.terms or phrase.after not in VERBS):
            phrase.terms.append(term)  # "Left and right", "remove and replace".
        elif kind in _OPENERS:
            phrases.append(phrase := Phrase(term, kind, term.words[0], [], []))
            closed = False
        else:
            phrase.terms.append(term)
            if kind == "symptom":
                closed = not _NAMED.isdisjoint(map(_kind, phrase.nouns))
            elif kind in NOUNS and not (closed and kind == "unknown"):
                phrase.nouns.append(term)
    return phrases


def _is_new(phrases: list[Phrase], index: int) -> bool:
    """ "Noisy, new bearing" replaces it; "new bearing noisy" and "check new bearing" do not."""
    phrase = phrases[index]
    in_repair = phrase.word == "with" and phrases[index - 1].after == "repaired"
    if not phrase.nouns or not (in_repair or phrase.after in ("break", "and")) or is_subject(phrases, index):
        return False
    if phrase.after == "and" and phrases[index - 1].after == "repaired" and phrases[index - 1].nouns:
        return False
    first = next(term for term in phrase.terms if term.kind not in ("symptom", "side", "and"))
    if first.words[0] not in ("new", "replacement"):
        return False
    return not any(term.kind == "symptom" for term in phrase.terms[phrase.terms.index(first) :])


def is_subject(phrases: list[Phrase], index: int) -> bool:
    """Whether lesser work is told of this phrase: "bearing greased", "right OK"."""
    if index + 1 == len(phrases):
        return False
    verb = phrases[index + 1]
    told = verb.word.endswith("ed") or verb.word.startswith("ok")
    return verb.after == "repaired" and told and not verb.nouns and not verb.has("side")


def _clause(phrases: list[Phrase], index: int) -> range:
    start = max(other for other in range(index + 1) if phrases[other].after == "break")
    ends = (other for other in range(index + 1, len(phrases)) if phrases[other].after == "break")
    return range(start, next(ends, len(phrases)))


def _was_done(phrases: list[Phrase], verb: int) -> bool:
    """In "replaced motor, ordered a spare" the words that put work off are about other work."""
    if not phrases[verb].word.endswith("ed") or phrases[verb].word == "need":
        return False
    if any(term.words[-1] in ("be", "need", "require") for term in phrases[verb - 1].terms):
        return False
    return not any(phrases[index].has("not-done") for index in _clause(phrases, verb))


def _object(phrases: list[Phrase], verb: int) -> int:
    """What a verb acts on: the phrase after it, else before it, else past a dash; else its own."""
    if nouns := phrases[verb].nouns:
        # In "water/sediment filter" the slash joins two words that describe one thing.
        is_joined = verb + 1 < len(phrases) and phrases[verb + 1].word == "or"
        if (
            is_joined
            and len(nouns) == 1
            and nouns[0].kind == "unknown"
            and nouns[0] is phrases[verb].terms[-1]
        ):
            rest = phrases[verb + 1].nouns
            return verb + (sum(len(noun.words) for noun in rest) > 1)
        return verb
    if verb + 1 < len(phrases) and phrases[verb + 1].word == "of":
        return verb + 1
    if any(term.words[0] in _NEW for term in phrases[verb].terms):
        # In "cleaned housing and fitted new" the housing stays: the new thing is what the order is about.
        kept = [i for i in range(verb) if phrases[i].after == "repaired" and phrases[i].nouns]
        if kept and phrases[kept[-1]].nouns[-1].kind != "component":
            subject = _subject(phrases, 0, kept[0])
            return verb if subject is None else subject
    clause = _clause(phrases, verb).start
    # In "bearing greased and seal replaced" the second verb has a subject of its own.
    earlier = max((index for index in range(clause, verb) if phrases[index].after in VERBS), default=verb)
    joined = next((index for index in range(earlier, verb) if phrases[index].after == "and"), verb)
    if not phrases[verb - 1].nouns:
        joined = verb
    for start in (joined, clause, 0):
        if (subject := _subject(phrases, start, verb)) is not None:
            return subject
        if start == joined < verb:
            return joined
    for index in range(verb + 1, len(phrases)):
        if phrases[index].after == "link":
            break
        if phrases[index].nouns:
            return index
    return verb


def _subject(phrases: list[Phrase], start: int, end: int) -> int | None:
    """The first thing named before a verb: "hose on boom needs replacing"."""
    for index in range(start, end):
        nouns = phrases[index].nouns
        linked = index + 1 < end and phrases[index + 1].after == "link" and bool(phrases[index + 1].nouns)
        if any(noun.kind != "unknown" for noun in nouns) or (nouns and linked):
            return index
    return None


def _mark_list(phrases: list[Phrase], first: int) -> None:
    """Mark "bearing, seal and coupling". Commas count only on the way to an "and"."""
    phrases[first].replaced = True
    listed = []
    for index in range(first + 1, len(phrases)):
        phrase = phrases[index]
        if any(term.kind == "symptom" for term in phrase.terms[1:]):
            break
        if is_subject(phrases, index) and phrases[index + 1].word != "tested":
            break
        listed.append(phrase)
        if phrase.word == "and":
            if len(listed) > 1 and not phrase.nouns:
                break
            for item in listed:
                item.replaced = bool(item.nouns)
            listed.clear()
        elif phrase.word != "," or not phrase.nouns or phrase.has("symptom") or not phrases[first].nouns:
            break


def _is_called_off(phrases: list[Phrase], index: int) -> bool:
    verb = phrases[index]
    if index == 1 and verb.nouns and not phrases[0].terms:
        return False  # The usual text begins with its verb.
    before: list[Term] = []
    for phrase in phrases[max(index - 2, 0) : index]:
        before += [phrase.opener, *phrase.terms] if phrase.opener else phrase.terms
    words = [term.words[-1] for term in before if term.words[-1] not in _AUXILIARIES]
    if words and words[-1] in NEGATIONS | _EARLIER:
        return True
    # With an object of its own the verb is an order again: "pump for line 2 replace seal".
    if verb.nouns:
        return False
    if verb.opener and verb.opener.words[-1].endswith("over") and not any(p.nouns for p in phrases):
        return True  # A bare "change over" is to the standby.
    if verb.word in _FITTING and any(phrase.after == "repaired" for phrase in phrases[:index]):
        return not any(term.words[0] in _NEW for phrase in phrases for term in phrase.terms)
    return phrases[index - 1].word in _OTHER_TIME


def with_its_sides(phrases: list[Phrase], index: int) -> list[Phrase]:
    """A phrase and the nounless ones after it: "cylinders lh & rh", "idler - front"."""
    start, end = index, index + 1
    while end < len(phrases) and not phrases[end].nouns:
        phrase = phrases[end]
        if phrase.has("symptom") or (phrase.after == "repaired" and phrase.has("side")):
            break
        if phrase.after == "replaced" and phrase.has("side"):
            start = end  # "Both idlers worn, replace lh".
        elif (
            phrase.has("side") and is_subject(phrases, end) and any(p.has("side") for p in phrases[start:end])
        ):
            break  # "Replace left final drive, right OK".
        end += 1
    return phrases[start:end]
