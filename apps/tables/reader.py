"""The one way in: from the bytes of a file to its table."""

import re
from collections.abc import Callable

from .bulk import without_collection
from .decoding import choose_encoding, refuse_other_formats, text_blocks
from .delimited import clean_lines, delimited_records
from .errors import AmbiguityError, TableError, quoted
from .header_row import SAMPLE_ROWS
from .layout import build_table
from .limits import MAX_BYTES, MAX_ROWS
from .markup import is_markup, read_markup
from .separators import text_records
from .table import Table
from .workbooks import is_workbook, read_workbook


@without_collection()
def read_table(
    data: bytes,
    *,
    name: str = "",
    sheet: str | None = None,
    encoding: str | None = None,
    known_headers: Callable[[str], bool] | None = None,
    most_rows: int | None = None,
) -> Table:
    """Read a table as people save it. The content tells the format; `name` only appears in refusals.

    `known_headers` says whether a cell is a column name that the caller knows. It helps to find the
    header under title rows, and the right sheet. `sheet` applies to workbooks and `encoding` to text.
    `most_rows` is a limit that the caller checks: a table far past it is refused without being read whole.
    """
    try:
        if len(data) > MAX_BYTES:
            raise TableError(
                f"The file is larger than the limit of {MAX_BYTES // 10**6} MB. Export it in parts."
            )
        if is_workbook(data):
            table = read_workbook(data, sheet or None, known_headers, most_rows)
        elif is_markup(data):
            table = read_markup(data, sheet or None, encoding, known_headers, most_rows)
        else:
            table = _read_text(data, encoding, known_headers, most_rows)
        return _split_single_column(table, known_headers)
    except TableError as error:
        if not name or isinstance(error, AmbiguityError):
            raise
        raise TableError(f"{quoted(name)}: {error}") from None


def _read_text(
    data: bytes, encoding: str | None, known_headers: Callable[[str], bool] | None, most_rows: int | None
) -> Table:
    refuse_other_formats(data)
    if max(data.count(b"\n"), data.count(b"\r") // 2) > MAX_ROWS + SAMPLE_ROWS:
        raise TableError(
            f"The file has more than {MAX_ROWS:,} lines, which is the limit. Export it in parts."
        )
    notes: list[str] = []
    blocks = text_blocks(data, choose_encoding(data, encoding, notes))
    records, separator = text_records(clean_lines(blocks), known_headers)
    table = build_table(records, known_headers, separator, most_rows)
    table.notes[:0] = notes
    return table


def _split_single_column(table: Table, known_headers: Callable[[str], bool] | None) -> Table:
    """A spreadsheet of another locale opens a CSV with each line in one cell, and saves it that way."""
    if len(table.headers) > 1 or not table.rows:
        return table
    names = re.sub(r"\([^()]*\)", "", table.headers[0])
    mark = max(";\t,", key=names.count)
    count = names.count(mark)
    if count == 0 or (count == 1 and ", " in names):
        return table
    if any(row.fault or "\n" in row.cells[0] for row in table.rows):
        return table
    if 10 * sum(row.cells[0].count(mark) >= count for row in table.rows) < 9 * len(table.rows):
        return table
    lines = {table.header_line: table.headers[0]} | {row.line: row.cells[0] for row in table.rows}
    text = (lines.get(line, "") for line in range(1, table.rows[-1].line + 1))
    split = build_table(delimited_records(text, mark, count + 1), known_headers, mark)
    split.sheet, split.sheets = table.sheet, table.sheets
    split.notes[:0] = [*table.notes, "Each row was stored in one cell and was split into its columns."]
    return split
