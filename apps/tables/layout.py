"""From records to a table: what is data, what is furniture, and which rows are broken."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, compress, islice

from .errors import TableError, first_of, quoted
from .header_row import SAMPLE_ROWS, find_header, is_units_row, is_value
from .limits import MAX_CELL_LENGTH, MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from .rows import Row, Rows
from .shifts import SplitText, mark_shifted_rows
from .table import Record, Table
from .totals import MAY_BE_TOTAL, is_labelled_total, is_sum_of_rows

_FOOTER = re.compile(
    r"```|//|#(?: |#|$)|[-=_*]{3,}$|page \d|seite \d|\(?\d+ (?:rows?|records?|items?|entries)\b"
    r"|(?:end of|exported|generated|printed|report (?:run|generated))\b|(?:source|notes?):",
    re.IGNORECASE,
)
_POOL_ROWS = 50_000


class _Skipped:
    """The lines that were left out, by kind."""

    def __init__(self) -> None:
        self._lines: dict[str, list[int]] = defaultdict(list)
        self._examples: dict[str, str] = {}

    def add(self, kind: str, line: int, cells: Sequence[str]) -> None:
        self._lines[kind].append(line)
        if kind not in self._examples:
            self._examples[kind] = " ".join(filter(None, cells))

    def notes(self) -> list[str]:
        return [
            f"Skipped {kind} on {_lines(sorted(lines))}: {quoted(self._examples[kind])}."
            for kind, lines in self._lines.items()
        ]


def _lines(lines: Sequence[int]) -> str:
    return ("line " if len(lines) == 1 else "lines ") + first_of([str(line) for line in lines], 8)


def build_table(
    records: Iterator[Record],
    known_headers: Callable[[str], bool] | None,
    separator: str | None = None,
    most_rows: int | None = None,
) -> Table:
    if most_rows:
        records = _bounded(records, most_rows)
    head = list(islice((record for record in records if any(record[1])), SAMPLE_ROWS))
    if not head:
        raise TableError("The file is empty: it holds no header and no rows. Export it again.")
    for line, cells, _ in head:
        _check_limits(line, cells)
    position = find_header(head, known_headers)
    header_line, headers, fault = head[position]
    if fault:
        raise TableError(f"The header on line {header_line} cannot be read: {fault}.")
    skipped = _Skipped()
    titles, body = head[:position], head[position + 1 :]
    for line, cells, _ in titles:
        skipped.add("text above the header", line, cells)
    if len(body) > 1 and _describes(body[0][1], body[1][1]):
        line, cells, _ = body.pop(0)
        skipped.add("a row of units", line, cells)

    names = tuple(map(str, headers[:MAX_COLUMNS]))
    rows = Rows(len(names))
    table = Table(names, header_line, rows, separator=separator)
    uneven, suspects = _read_rows(table, rows, chain(body, records), titles, skipped)
    _drop_ending(rows, uneven, skipped)
    table.notes += skipped.notes()
    _judge_uneven(table, rows, uneven)
    mark_shifted_rows(rows, suspects, separator)
    _drop_blank_columns(table, rows)
    return table


def _bounded(records: Iterator[Record], most_rows: int) -> Iterator[Record]:
    """Stops only well past the limit, as titles, repeated headers and totals are no rows."""
    filled = (record for record in records if any(record[1]))
    yield from islice(filled, 2 * most_rows + SAMPLE_ROWS)
    if next(filled, None):
        raise TableError(f"The table has more than {most_rows:,} rows, which is the limit.")


def _describes(cells: Sequence[str], below: Sequence[str]) -> bool:
    """Units stand over values; the same words over words are data."""
    return is_units_row(cells) and any(
        unit and is_value(cell) for unit, cell in zip(cells, below, strict=False)
    )


def _check_limits(line: int, cells: Sequence[str]) -> None:
    if any(cells[MAX_COLUMNS:]):
        raise TableError(f"Line {line} has more than {MAX_COLUMNS:,} columns, which is the limit.")
    if max(map(len, cells)) > MAX_CELL_LENGTH:
        raise TableError(f"Line {line} has a cell longer than the limit of {MAX_CELL_LENGTH:,} characters.")


def _read_rows(
    table: Table, rows: Rows, records: Iterator[Record], titles: Sequence[Record], skipped: _Skipped
) -> tuple[dict[int, tuple[int, bool]], dict[int, int]]:
    """Fills `rows`, and returns two kinds of doubtful row by line.

    Those of another width, with their count of cells and whether any are lost; and those that may be
    shifted, with the cell where the shift would begin.
    """
    width = len(table.headers)
    most_rows = min(MAX_ROWS, MAX_CELLS // width)
    names = [header.casefold() for header in table.headers if header]
    first_name = next(filter(None, table.headers))
    title_shapes = {_shape(cells) for _, cells, _ in titles}
    header_starts = {first_name, first_name.upper(), first_name.lower(), first_name.title()}
    uneven: dict[int, tuple[int, bool]] = {}
    suspects: dict[int, int] = {}
    joined: list[int] = []
    # Assets, dates and types repeat, and sharing their strings halves the memory. Sheets have no
    # separator and are left out, as a text cell must not stand in for an equal numeric one.
    pool: dict[str, str] = {}
    share = pool.setdefault if table.separator else None
    may_be_total, lines = MAY_BE_TOTAL.search, rows.lines
    for line, cells, fault in records:
        first = cells[0] or next(filter(None, cells), "")
        if not first:
            continue
        if first in header_starts and [cell.casefold() for cell in cells if cell] == names:
            skipped.add("a repeated header", line, cells)
            # A new page repeats its title too.
            while rows and _shape(rows[-1].cells) in title_shapes and not is_value(_first(rows[-1])):
                skipped.add("a repeated title", rows[-1].line, rows[-1].cells)
                uneven.pop(rows.pop().line, None)
            continue
        if not first.isdigit() and may_be_total(first) and is_labelled_total(cells, rows):
            skipped.add("a total", line, cells)
            continue
        content = "".join(cells)
        if "\n" in content and table.separator:
            joined.append(line)
        if len(cells) != width or len(content) > MAX_CELL_LENGTH:
            _check_limits(line, cells)
            if len(cells) < width and (first[0] == "#" or len(cells) == 1) and _FOOTER.match(first):
                skipped.add("a remark", line, cells)
                continue
            if len(cells) != width:
                uneven[line] = len(cells), any(cells[width:])
                cells = [*cells[:width], *[""] * (width - len(cells))]
        if type(cells) is SplitText:
            suspects[line] = cells.at
        rows.add(line, map(share, cells, cells) if share else cells, fault)
        if len(lines) % _POOL_ROWS == 0:
            pool.clear()
        if len(lines) > most_rows:
            raise TableError(
                f"The table has more than {most_rows:,} rows, which is the limit"
                f"{'' if most_rows == MAX_ROWS else f' at {width} columns'}. Export it in parts."
            )
    if joined:
        table.notes.append(f"A quoted text runs over several lines from {_lines(joined)}.")
    return uneven, suspects


def _first(row: Row) -> str:
    return next(filter(None, row.cells), "")


def _shape(cells: Sequence[str]) -> tuple[str, ...]:
    """A title without its page number and date."""
    return tuple(re.sub(r"[\d\s]+", "", cell) for cell in cells if cell)


def _drop_ending(rows: Rows, uneven: dict[int, tuple[int, bool]], skipped: _Skipped) -> None:
    """Removes the footers and the unlabelled total below the data."""
    while len(rows) > 1:
        last = rows[-1]
        filled = [cell for cell in last.cells if cell]
        alone = len(filled) == 1 and last.fault is None and not uneven.get(last.line, (0, False))[1]
        apart = last.line > rows[-2].line + 1 and "\n" not in "".join(rows[-2].cells)
        is_prose = alone and apart and filled[0].count(" ") > 1 and sum(map(bool, rows[0].cells)) > 2
        if (
            is_prose
            or (alone and _FOOTER.match(filled[0]) and sum(map(bool, rows[0].cells)) > 1)
            or last.cells[0] == "```"
        ):
            skipped.add("a footer", last.line, last.cells)
        elif is_sum_of_rows(rows):
            skipped.add("a total", last.line, last.cells)
        else:
            return
        uneven.pop(rows.pop().line, None)


def _judge_uneven(table: Table, rows: Rows, uneven: dict[int, tuple[int, bool]]) -> None:
    """Some programs drop or add empty cells at the ends of rows. Unless that is the habit, it is damage."""
    if not uneven:
        return
    width = len(table.headers)
    named = max(index for index, header in enumerate(table.headers) if header) + 1
    writes_blanks = any(not row.cells[-1] for row in rows if row.line not in uneven)
    counts = Counter(count for count, _ in uneven.values())
    short = sum(times for count, times in counts.items() if count < named)
    drops_blanks = not writes_blanks and short >= max(2, len(rows) / 10)
    filled_out = []
    for row in rows:
        if row.line not in uneven or row.fault:
            continue
        count, loses_cells = uneven[row.line]
        sizes = f"the row has {count} cell{'s' * (count != 1)} where the header has {width}"
        if loses_cells or (count > width and writes_blanks and 2 * counts[count] <= len(rows)):
            rows.faults[row.line] = f"{sizes}; a cell that holds the separator needs quotation marks"
        elif count < named and drops_blanks and (count > 1 or named == 2):
            filled_out.append(row.line)
        elif count < named:
            rows.faults[row.line] = f"{sizes}; it is cut off or lacks a separator"
    if filled_out:
        table.notes.append(f"Cells missing at the end of {_lines(filled_out)} were read as blank.")


def _drop_blank_columns(table: Table, rows: Rows) -> None:
    kept = [bool(header) or any(rows.sound_column(index)) for index, header in enumerate(table.headers)]
    if not all(kept):
        table.headers, table.rows = tuple(compress(table.headers, kept)), rows.with_columns(kept)
