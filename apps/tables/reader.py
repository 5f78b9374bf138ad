"""The one way in: from the bytes of a file to its table."""

from collections.abc import Callable

from .decoding import choose_encoding, refuse_other_formats, text_blocks
from .delimited import clean_lines
from .errors import AmbiguityError, TableError, quoted
from .header_row import SAMPLE_ROWS
from .layout import build_table
from .limits import MAX_BYTES, MAX_ROWS
from .markup import is_markup, read_markup
from .separators import text_records
from .table import Table
from .workbooks import is_workbook, read_workbook


def read_table(
    data: bytes,
    *,
    name: str = "",
    sheet: str | None = None,
    encoding: str | None = None,
    known_headers: Callable[[str], bool] | None = None,
) -> Table:
    """Read a table as people save it. The content tells the format; `name` only appears in refusals.

    `known_headers` says whether a cell is a column name that the caller knows. It helps to find the
    header under title rows, and the right sheet. `sheet` applies to workbooks and `encoding` to text.
    """
    try:
        if len(data) > MAX_BYTES:
            raise TableError(
                f"The file is larger than the limit of {MAX_BYTES // 10**6} MB. Export it in parts."
            )
        if is_workbook(data):
            return read_workbook(data, sheet or None, known_headers)
        if is_markup(data):
            return read_markup(data, sheet or None, encoding, known_headers)
        return _read_text(data, encoding, known_headers)
    except TableError as error:
        if not name or isinstance(error, AmbiguityError):
            raise
        raise TableError(f"{quoted(name)}: {error}") from None


def _read_text(data: bytes, encoding: str | None, known_headers: Callable[[str], bool] | None) -> Table:
    refuse_other_formats(data)
    if max(data.count(b"\n"), data.count(b"\r") // 2) > MAX_ROWS + SAMPLE_ROWS:
        raise TableError(
            f"The file has more than {MAX_ROWS:,} lines, which is the limit. Export it in parts."
        )
    notes: list[str] = []
    blocks = text_blocks(data, choose_encoding(data, encoding, notes))
    records, separator = text_records(clean_lines(blocks), known_headers)
    table = build_table(records, known_headers, separator)
    table.notes[:0] = notes
    return table
