"""Failure modes, as the codes of ISO 14224: what was seen, as opposed to why it happened."""

from collections.abc import Iterable, Sequence

from apps.records.words import BREAK, phrase_words

# Where a text tells of several, the first here is taken: a leak from a crack is seen as a leak.
MODES = {
    "LCP": "Leakage in closed position",
    "INL": "Internal leakage",
    "ELU": "External leakage of a utility medium",
    "ELP": "External leakage of the process medium",
    "FTS": "Failure to start on demand",
    "STP": "Failure to stop on demand",
    "FTO": "Failure to open on demand",
    "FTC": "Failure to close on demand",
    "OHE": "Overheating",
    "VIB": "Vibration",
    "NOI": "Noise",
    "PLU": "Plugged or choked",
    "AIR": "Abnormal instrument reading",
    "UST": "Spurious stop",
    "SPO": "Spurious operation",
    "ERO": "Erratic output",
    "HIO": "High output",
    "LOO": "Low output",
    "BRD": "Breakdown",
    "STD": "Structural deficiency",
    "PDE": "Parameter deviation",
    "FTF": "Failure to function on demand",
    "SER": "Minor in-service problem",
    "OTH": "Other",
    "UNK": "Unknown",
}
_RANK = {code: rank for rank, code in enumerate(MODES)}
# "No leaks" and "check for leaks" tell of none.
_DENIALS = {"no", "not", "without", "prevent", "avoid", "anti", "if", "any"}
_LOOKING = {
    verb + ending for verb in ("check", "inspect", "test", "monitor", "look") for ending in ("", "ed", "ing")
}
_LOOKING.add("inspection")
_SURVEYS = {"analysis", "test", "check", "survey", "monitoring", "route", "reading", "sensor", "switch"}


class ModeIndex:
    """Finds the mode in a text's words. It is apart from the grammar: "will not start" also names a part."""

    def __init__(self, rules: Iterable[tuple[str, Sequence[str], Sequence[str]]]) -> None:
        """Each rule is a code, its phrases, and the phrases that turn it off."""
        self._by_last: dict[str, list[tuple[list[str], str, tuple[str, ...]]]] = {}
        self.words = {*_DENIALS, *_SURVEYS, *_LOOKING, "more"}  # All that can change what is found.
        for code, phrases, excluded in rules:
            exclude = tuple(f" {' '.join(phrase_words(phrase))} " for phrase in excluded)
            self.words.update(*map(str.split, exclude))
            for words in map(phrase_words, phrases):
                self._by_last.setdefault(words[-1], []).insert(0, (list(words), code, exclude))
                self.words.update(words)
        for entries in self._by_last.values():
            entries.sort(key=lambda entry: -len(entry[0]))

    def find(self, words: list[str], spaced: str) -> str:
        best, end = "", 0
        for word in filter(self._by_last.__contains__, words):
            end = words.index(word, end) + 1
            for phrase, code, exclude in self._by_last[word]:
                start = end - len(phrase)
                if start < 0 or words[start] != phrase[0]:
                    continue
                if words[start:end] != phrase or (exclude and any(map(spaced.__contains__, exclude))):
                    continue
                if (not best or _RANK[code] < _RANK[best]) and not _is_denied(words, start, end):
                    best = code
                break
        return best


def _is_denied(words: list[str], start: int, end: int) -> bool:
    if end < len(words) and words[end] in _SURVEYS:
        return True
    before = words[:start]
    if BREAK in before:
        before = before[len(before) - before[::-1].index(BREAK) :]
    if before and (before[-1] in _DENIALS or before[-2:] in (["no", "oil"], ["no", "more"])):
        return True
    return "for" in before[-4:] and not _LOOKING.isdisjoint(before)
