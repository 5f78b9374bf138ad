"""Keeps mixed text in order on a right-to-left page.

Left alone, a browser shows 2024-01-05 after a Persian word as 05-01-2024, puts a minus behind its number, and
moves an English sentence's full stop to its start. So in each line that holds Persian, whatever runs the
other way is wrapped in <bdi>, which adds no character to copied text. static/css/rtl.css then lets each line
take the direction of what is left.
"""

import html
import re
from collections.abc import Callable

_LETTERS = "\u0600-\u06ff\u200c"
_PERSIAN = re.compile(f"[{_LETTERS}]")
# Templates escape every < and > that is not markup. The named elements cannot hold markup.
_MARKUP = re.compile(
    r"(<script\b.*?</script>|<style\b.*?</style>|<textarea\b.*?</textarea>|<title\b.*?</title>"
    r"|<select\b.*?</select>|<datalist\b.*?</datalist>|<svg\b.*?</svg>|<!--.*?-->|<[^>]*>)",
    re.DOTALL,
)
_INLINE = re.compile(r"</?(?:a|abbr|b|bdi|code|em|i|kbd|mark|small|span|strong|sub|sup|time)\b")
_ENGLISH_START = re.compile(f"[^{_LETTERS}]*?\\b(?:[Tt]he|of|is|are|an?|to|and|in|on|by|at|for|from|with)\\b")
_OTHER = re.compile(f"[^{_LETTERS}«»]+")
# A pair such as "18 / 43" is one token: it runs left to right everywhere, as its heading does.
_TOKEN = re.compile(r"(?:(?<!\w)[-+−±])?\w(?:[^\s()]*[\w%])?(?: / (?:–|[-+−]?[0-9](?:[0-9.,]*[0-9])?))*")
_PERSIAN_RUN = re.compile(
    f"[0-9]{{1,2}} [{_LETTERS}]+ [0-9]{{4}}(?:، [0-9:]{{5}})?"  # A date.
    f"|[{_LETTERS}]+(?:[^A-Za-z{_LETTERS}]+[{_LETTERS}]+){{3,}}\\.?"  # A sentence.
    f"|[{_LETTERS}]+(?: [{_LETTERS}]+)*"
)
_Span = tuple[int, int]


def arranged(page: str, *, reword: Callable[[str], str] = str) -> str:
    """The HTML with its mixed lines marked up. `reword` sees each stretch of text first."""
    parts = _MARKUP.split(page)  # Text at the even places, markup at the odd ones.
    line: dict[int, str] = {}
    for place in range(0, len(parts), 2):
        if parts[place].strip():
            line[place] = reword(html.unescape(parts[place]))
        if place + 1 < len(parts) and _INLINE.match(parts[place + 1]):
            continue
        whole = " ".join(line.values())
        if _PERSIAN.search(whole):
            find = _persian_spans if _ENGLISH_START.match(whole) else _latin_spans
            for at, text in line.items():
                parts[at] = _isolated(text, find(text))
        line = {}
    return "".join(parts)


def _isolated(text: str, spans: list[_Span]) -> str:
    pieces, done = [], 0
    for start, end in spans:
        pieces += [html.escape(text[done:start]), "<bdi>", html.escape(text[start:end]), "</bdi>"]
        done = end
    marked = "".join([*pieces, html.escape(text[done:])])
    # One element, or a button's flex box would make an item of each piece and drop the spaces between them.
    return f"<span>{marked}</span>" if spans else marked


def _persian_spans(text: str) -> list[_Span]:
    return [run.span() for run in _PERSIAN_RUN.finditer(text)]


def _latin_spans(text: str) -> list[_Span]:
    """English phrases whole; else each number or code alone, so that a row of them reads from the right."""
    spans = []
    for stretch in _OTHER.finditer(text):
        tokens = list(_TOKEN.finditer(text, *stretch.span()))
        words = [token for token in tokens if re.search("[A-Za-z]", token[0])]
        if len(words) < 2:
            spans += [token.span() for token in tokens if not token[0].isdecimal()]
            continue
        is_sentence = len(words) > 2 and text[tokens[-1].end() : stretch.end()].lstrip(")”").startswith(".")
        ends = tokens if is_sentence else words
        start, end = ends[0].start(), ends[-1].end()
        if text.count("(", start, end) > text.count(")", start, end):
            closing = text.find(")", end, stretch.end())
            if closing < 0:  # The bracket closes in Persian, so it belongs to the Persian.
                opening = text.rindex("(", start, end)
                spans.append((start, len(text[:opening].rstrip())))
                start = opening + 1
            end = max(end, closing + 1)
        if is_sentence:
            end = text.find(".", end, stretch.end()) + 1 or end
        before = [token.span() for token in tokens if token.end() <= ends[0].start()]
        after = [token.span() for token in tokens if token.start() >= end]
        spans = sorted([*spans, *before, (start, end), *after])
    return spans
