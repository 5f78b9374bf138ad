"""Splits lines of text into records, and keeps a stray quote from swallowing the rows after it."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from .cells import tidy, unwrap, visible
from .errors import TableError
from .limits import MAX_CELL_LENGTH, MAX_COLUMNS, MAX_ROWS
from .shifts import SplitText
from .table import Record

_UNCLOSED = "a quotation mark opens a cell and is never closed"
_QUOTED_PART = re.compile(r'(?:[^"]+|"")*+')
_ESCAPED_PART = re.compile(r'(?:[^"\\]+|\\.)*+')
_MOST_BROKEN_CELLS = 20  # With line breaks, in one row. It bounds the look ahead.
_RULE = re.compile(r"[-=_+|: ]*")


def clean_lines(blocks: Iterable[str]) -> Iterator[str]:
    count = 0
    for block in blocks:
        lines = block.split("\n")
        lines.pop()
        count += len(lines)
        if count > 2 * MAX_ROWS:
            raise TableError(f"The file has more than {2 * MAX_ROWS:,} lines. Export it in parts.")
        yield from lines


def delimited_records(lines: Iterable[str], separator: str, width: int | None) -> Iterator[Record]:
    """One record per row. `width` is the usual number of cells, once it is known."""
    dialect = csv.reader((), delimiter=separator, skipinitialspace=True, strict=True).dialect
    source = _Lines(lines)
    strip = str.strip
    spaced = separator + " "
    previous: Sequence[str] = ()
    for number, line in source:
        if len(line) > MAX_COLUMNS:
            _check_size(number, line, separator)
        is_plain = line.isascii() and line.replace("\t", "").isprintable()
        if not is_plain:
            line = visible(line)
        fault = None
        if '"' not in line:
            cells = line.split(separator) if separator != " " else line.split()
        else:
            try:
                cells = next(csv.reader((line,), dialect))
            except csv.Error:
                cells, fault = _awkward_row(line, source, separator, width, previous)
                is_plain = False
        cells = list(map(strip if is_plain else tidy, cells))
        if "'" in line or "=" in line or not is_plain:
            cells = [unwrap(cell) if cell.startswith(("'", "=")) else cell for cell in cells]
        if len(cells) == width and fault is None:
            previous = cells
            if spaced in line and '"' not in line and line.count(spaced) < min(3, width - 1):
                cells = SplitText(cells)
                cells.at = line.count(separator, 0, line.index(spaced)) + 1
        yield number, cells, fault


def boxed_records(lines: Iterable[str]) -> Iterator[Record]:
    """SAP's text lists and Markdown tables: cells between bars, with no quoting."""
    bars: list[int] = []
    for number, raw in enumerate(lines, 1):
        line = raw.strip()
        if _RULE.fullmatch(line):
            continue
        if len(line) > MAX_COLUMNS:
            _check_size(number, line, "|")
        if not line.startswith("|"):
            yield number, [tidy(line)], None
            continue
        closed = line.endswith("|")
        cells = line[1 : -1 if closed else None].split("|")
        if len(cells) >= len(bars) > 0 and len(line) == bars[-1] + 1 and all(line[at] == "|" for at in bars):
            # A bar inside a text is not escaped, but the columns' own bars stand one above the other.
            cells = [line[start + 1 : end] for start, end in pairwise(bars)]
        elif len(cells) >= len(bars) and closed:
            bars = [at for at, char in enumerate(line) if char == "|"]
        cut = not closed and len(line) <= (bars[-1] if bars else 0)
        yield number, list(map(tidy, cells)), "the row is cut off before its closing bar" if cut else None


def _check_size(number: int, line: str, separator: str) -> None:
    """Refuses an enormous row before it is split."""
    if line.count(separator) >= MAX_COLUMNS and '"' not in line and separator != " ":
        line = line.rstrip(separator)
        if line.count(separator) >= MAX_COLUMNS:
            raise TableError(f"Line {number} has more than {MAX_COLUMNS:,} columns, which is the limit.")


class _Lines:
    """Numbered lines, with a look ahead."""

    def __init__(self, lines: Iterable[str]) -> None:
        self._source = enumerate(lines, 1)
        self._ahead: list[tuple[int, str]] = []

    def __iter__(self) -> Iterator[tuple[int, str]]:
        ahead = self._ahead
        for item in self._source:
            yield item
            while ahead:
                yield ahead.pop(0)

    def peek(self, offset: int) -> str | None:
        if offset == len(self._ahead):
            item = next(self._source, None)
            if item is None:
                return None
            self._ahead.append(item)
        return visible(self._ahead[offset][1])

    def skip(self, count: int) -> None:
        del self._ahead[:count]


def _awkward_row(
    line: str, source: _Lines, separator: str, width: int | None, previous: Sequence[str]
) -> tuple[list[str], str | None]:
    """A row that runs over several lines, or whose quotation marks break the rules."""
    if joined := _joined_row(line, source, separator, width, previous):
        return joined, None
    cells: list[str] = []
    fault = None
    closing = re.compile(f'" *(?:{re.escape(separator)}|$)')
    start = 0
    while start <= len(line):
        if len(cells) > MAX_COLUMNS:
            break
        end = line.find(separator, start)
        end = len(line) if end < 0 else end
        cell = line[start:end].strip()
        if cell.startswith('"'):
            opened = line.index('"', start) + 1
            if closed := _closed_cell(line, opened, closing):
                cell, after = closed
                end = after - 1 if line[after - 1] == separator else after
            elif cell.count('"') % 2:
                fault = _UNCLOSED
        cells.append(cell)
        start = end + 1
    return cells, fault


def _closed_cell(line: str, start: int, closing: re.Pattern[str]) -> tuple[str, int] | None:
    """A quoted cell whose inner quotes are doubled, escaped by a backslash, or left bare."""
    for part, inner in ((_QUOTED_PART, '""'), (_ESCAPED_PART, '\\"')):
        end = _end_of(part, line, start)
        if close := closing.match(line, end):
            return line[start:end].replace(inner, '"'), close.end()
    if close := closing.search(line, start, start + MAX_CELL_LENGTH):
        return line[start : close.start()], close.end()
    return None


def _end_of(pattern: re.Pattern[str], line: str, start: int) -> int:
    match = pattern.match(line, start)
    return match.end() if match else start


def _joined_row(
    first: str, source: _Lines, separator: str, width: int | None, previous: Sequence[str]
) -> list[str] | None:
    """The cells of a well-formed row over several lines; None if joining might swallow other rows."""
    lines = [first]

    def feed() -> Iterator[str]:
        yield first + "\n"
        length = reopened = 0
        while (line := source.peek(len(lines) - 1)) is not None:
            length += len(line) + 1
            reopened += '"' in line.replace('""', "")
            if length > 2 * MAX_CELL_LENGTH or reopened > _MOST_BROKEN_CELLS:
                return
            lines.append(line)
            yield line + "\n"

    try:
        cells = next(csv.reader(feed(), delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return None
    # Two stray marks cannot make a row in which every cell is quoted.
    all_quoted = separator.join('"' + cell.replace('"', '""') + '"' for cell in cells) == "\n".join(lines)
    if width is not None and not all_quoted:
        own = first.split(separator)
        models = [model for model in (previous, own) if len(model) == width]
        holds_row = any(_is_like(line.split(separator), model) for line in lines[1:] for model in models)
        if holds_row and (len(own) >= width or len(cells) != width):
            return None
    source.skip(len(lines) - 1)
    return cells


def _is_like(cells: Sequence[str], model: Sequence[str]) -> bool:
    """Whether a line would pass for a row of its own: as many cells, and digits in the same ones."""
    if len(cells) != len(model):
        return False
    pairs = [(_has_digit(a), _has_digit(b)) for a, b in zip(cells, model, strict=True) if a and b]
    differing = sum(a != b for a, b in pairs)
    return differing <= len(pairs) // 4


def _has_digit(cell: str) -> bool:
    return any(map(str.isdigit, cell[:12]))
