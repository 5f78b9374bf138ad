"""Tells from the first lines of a text how its cells are separated."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice

from .cells import visible
from .delimited import boxed_records, delimited_records
from .header_row import is_value
from .limits import MAX_COLUMNS
from .table import Record

# In order of preference: a comma is the likeliest to be part of a cell.
_USUAL = "\t;|,"
_RARE = "\x1f؛،，；^~¦: "  # noqa: RUF001
_NO_SEPARATOR = "\x00"  # Removed from every line before it is split.
_DECLARATION = re.compile(r'"?sep=(\\t|[^\w"])"?[,;\t ]*', re.IGNORECASE)
_COMMA_NUMBER = re.compile(r"[^\d,]{0,4}\d[\d. ]*(?:,\d+|(?:,\d{3})+(?:\.\d+)?)[^\d,]{0,6}")
_SPACED_THOUSANDS = re.compile(r"-?\d{1,3}(?: \d{3})*(?:[.,]\d+)?")
_SAMPLE_LINES = 300


def text_records(
    lines: Iterator[str], known_headers: Callable[[str], bool] | None
) -> tuple[Iterator[Record], str | None]:
    """The records of a text and its separator."""
    head = list(islice(lines, _SAMPLE_LINES))
    sample = [visible(line[:20_000]) for line in head]
    top = next((at for at, line in enumerate(sample) if line.strip()), None)
    declared = _DECLARATION.fullmatch(sample[top]) if top is not None else None
    if declared and top is not None:
        head[top] = sample[top] = ""
        separator: str | None = declared[1].lower().replace("\\t", "\t")
    elif _is_boxed(sample):
        return boxed_records(chain(head, lines)), "|"
    else:
        separator = _separator(sample, known_headers)
    width = _usual_width(_split(sample, separator))[0] if separator else 1
    return delimited_records(chain(head, lines), separator or _NO_SEPARATOR, width), separator


def _is_boxed(sample: Sequence[str]) -> bool:
    lines = [line.strip() for line in sample if line.strip("-=+| ")]
    boxed = sum(line.startswith("|") and line.endswith("|") for line in lines)
    ruled = any(line.count("-") >= 3 and not line.strip("-+|: ") for line in sample)
    return boxed > 0 and (ruled or boxed == len(lines))


def _split(sample: Sequence[str], separator: str) -> list[Sequence[str]]:
    # Cut to the limit, which must not refuse a file for a separator that is only being tried.
    lines = (separator.join(line.split(separator)[:MAX_COLUMNS]) for line in sample)
    return [cells for _, cells, _ in delimited_records(lines, separator, None) if any(cells)]


def _usual_width(rows: Sequence[Sequence[str]]) -> tuple[int, int]:
    """The steadiest width above 1, and how many rows have it. Wide rows outweigh a narrow preamble."""
    counts = Counter(len(cells) for cells in rows if len(cells) > 1)
    return max(counts.items(), key=lambda item: (item[1] - 0.5) * item[0] ** 0.5, default=(1, 0))


def _separator(sample: Sequence[str], known_headers: Callable[[str], bool] | None) -> str | None:
    text = "\n".join(sample)
    for candidates in (_USUAL, _RARE):
        scores = {mark: _score(sample, mark, known_headers) for mark in candidates if mark in text}
        best = max(scores, key=scores.__getitem__, default=None)
        if best and scores[best] > 0:
            return best
    return None


def _score(sample: Sequence[str], mark: str, known_headers: Callable[[str], bool] | None) -> float:
    rows = _split(sample, mark)
    width, count = _usual_width(rows)
    if width == 1:
        return 0 if rows else 1  # A file of bare separators is empty.
    named = [at for at, cells in enumerate(rows) if len(cells) > 1 and not any(map(is_value, cells))]
    full = [at for at in named if len(rows[at]) >= width - 1]
    start = min([*full[:1], next(at for at, cells in enumerate(rows) if len(cells) == width)])
    body = rows[start:]
    if mark in _RARE:
        steady = start in full and count >= max(2, 0.9 * len(body))
        if mark in ": ":
            # Both abound in one column of prose, so the rows must hold values.
            steady = steady and all(any(map(is_value, cells)) for cells in body[1:])
            is_named = known_headers is not None and all(map(known_headers, body[0]))
            steady = steady and (mark == ":" or is_named or '"' in "".join(sample) or _are_numbers(body[1:]))
        return count if steady else 0
    if mark == "," and _is_one_column(sample):
        return 0
    divided = sum(len(cells) > 1 for cells in body)
    if 2 * divided < len(body) + (start > 0) and not (start in full and width > 2):
        return 0
    if start > 0 and len(body) == 1 and start not in full:
        return 0
    score = float(count) * (2 if full else 1)
    if known_headers and any(sum(map(known_headers, filter(None, rows[at]))) > 1 for at in named[:30]):
        score *= 2
    return score * (1 + min(width, 10) / 100) * (1.1 if mark != "," else 1)


def _are_numbers(rows: Sequence[Sequence[str]]) -> bool:
    """Several on each line, which "1 300" and "2024-01-31 10:00" are not."""
    if all(_SPACED_THOUSANDS.fullmatch(" ".join(cells)) for cells in rows):
        return False
    return all(is_value(cell) and ":" not in cell for cells in rows for cell in cells)


def _is_one_column(sample: Sequence[str]) -> bool:
    """Numbers with decimal or thousands commas under a header that has no comma."""
    lines = [line.strip() for line in sample if line.strip()]
    first = next((at for at, line in enumerate(lines) if is_value(line)), 0)
    if first == 0 or "," in re.sub(r'"[^"]*"|\([^)]*\)', "", lines[first - 1]):
        return False
    with_comma = [line for line in lines[first:] if "," in line]
    return 2 * sum(bool(_COMMA_NUMBER.fullmatch(line)) for line in with_comma) >= len(with_comma)
