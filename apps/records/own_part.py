"""Reads the text of an order that names its component in a column.

Such an order renews the part unless its text says otherwise, so the burden of proof is the reverse of
that in `text.py`.
"""

from apps.records.phrases import NEGATIONS, Parsed, Phrase
from apps.records.vocabulary import Term, Vocabulary, Words

# Replacing the face that wears is what renewing these parts means.
_WEARING = {
    "brake": {"pad", "shoe", "lining", "disc", "rotor"},
    "clutch": {"plate", "disc", "lining"},
    "coupling": {"element", "insert", "spider"},
    "filter": {"element", "cartridge", "bag"},
    "strainer": {"element", "basket"},
    "drier": {"core", "cartridge"},
    "scraper": {"blade"},
    "wiper": {"blade"},
    "seal": {"face", "cartridge"},
}
# After these, a word for work tells when or why: "found during inspection", "lack of lubrication".
_CIRCUMSTANCE = {"during", "on", "at", "in", "after", "before", "since", "following", "from", "by", "due"}
_LOOKING = ("insp", "check", "test", "investigat", "diagnos", "ok")
_DESTROYED = {"seized", "collapsed", "snapped", "burst", "blown", "shattered", "sheared", "burnt", "ruptured"}
_ROUNDS = {"routine", "periodic", "daily", "weekly", "monthly", "quarterly", "yearly", "annual", "hr", "hour"}
_UPKEEP = {"pm", "ppm", "maintenance", "maint", "routine"}
FLUIDS = "Fluids"  # The name of the rule for what is changed as servicing.
_LUBRICANTS = {"grease", "lube", "oil"}


def is_same_part(head: Term, own: Words, names: set[str], vocabulary: Vocabulary) -> bool:
    """Whether a replaced thing is the component with the words `own`, which the rules call `names`."""
    word, last = head.words[-1], own[-1] if own else ""
    is_other = head.kind == "component" and len(head.words) > 1 and head.name not in names
    if names and is_other and vocabulary.kinds.keys().isdisjoint({head.name, *names}):
        return False  # Two particular kinds: a boom cylinder and a stick cylinder.
    if word == last or word in _WEARING.get(last, ()):
        return True
    if head.kind == "part":
        return word in own and head.name != FLUIDS
    if word in own or head.name in names:
        return True
    # "Drive" is short for a variable speed drive, and "idler" for a conveyor idler, which is a roller.
    return last in vocabulary.short_names.get(head.name, ()) or any(
        word in vocabulary.short_names.get(name, ()) for name in names
    )


def tells_of_less(parsed: Parsed, own: Words) -> bool:
    """Whether a text that replaces nothing tells of lesser work, or of none."""
    phrases = parsed.phrases
    if any(term.kind in ("replaced", "not-done") for term in parsed.terms):
        return True
    if any(_lubricates(phrase, own) for phrase in phrases):
        return True
    words = set(parsed.spaced.split())
    if words & _ROUNDS and words & _UPKEEP and not any(phrase.has("symptom") for phrase in phrases):
        return True  # "Routine PM" is a round of servicing.
    work = [phrase for index, phrase in enumerate(phrases) if _is_work(phrases, index, own)]
    if all(phrase.word.startswith(_LOOKING) for phrase in work) and any(map(_is_destroyed, phrases)):
        return False  # Looking at a seized bearing does not mend it.
    return bool(work)


def _is_work(phrases: list[Phrase], index: int, own: Words) -> bool:
    verb = phrases[index].opener
    if verb is None or verb.kind != "repaired" or set(verb.words) <= set(own):
        return False
    before = phrases[index - 1]
    if not any(phrase.has("symptom") for phrase in phrases) and before.word != "of":
        return True
    if before.terms and before.terms[-1].words[-1] in NEGATIONS:
        return False  # "Seized, no lubrication".
    if verb.words[0].endswith("ed") or any(noun.kind != "unknown" for noun in before.nouns):
        return True
    is_cause = before.word == "of" and any(noun.words == ("lack",) for noun in phrases[index - 2].nouns)
    return before.word not in _CIRCUMSTANCE and not is_cause


def _is_destroyed(phrase: Phrase) -> bool:
    words = {word for term in phrase.terms for word in term.words}
    return phrase.word != "for" and not words.isdisjoint(_DESTROYED) and words.isdisjoint(NEGATIONS)


def is_greasing(phrase: Phrase) -> bool:
    """In "grease bearing" the first word is a verb, and names no grease system."""
    if len(phrase.nouns) < 2 or phrase.after not in ("break", "and") or phrase.has("symptom"):
        return False
    return phrase.nouns[0].words in (("grease",), ("lube",)) and phrase.nouns[-1].kind == "component"


def _lubricates(phrase: Phrase, own: Words) -> bool:
    """ "Grease bearing" and "monthly lube", but not "grease leak", "no grease" or "oil starvation"."""
    if phrase.after == "link" or not phrase.nouns or phrase.terms[0].words[0] in NEGATIONS:
        return False
    first, last = phrase.nouns[0], phrase.nouns[-1]
    if first.words[0] in _LUBRICANTS and first.words[0] not in own:
        rest = phrase.terms[phrase.terms.index(first) + 1 :]
        if phrase.has("symptom") and not any(term.kind == "component" for term in rest):
            return False
        return first.words[0] != "oil" or last.kind != "unknown"
    return last.words in (("grease",), ("lube",)) and last.words[0] not in own and not phrase.has("symptom")
