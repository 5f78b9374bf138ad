"""Writes tables that are safe to open in a spreadsheet and that read back as written."""

import csv
import io
import math
import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

from .cells import is_marked, visible
from .errors import TableError, quoted
from .limits import MAX_CELL_LENGTH

Cell = str | int | float | Decimal | bool | date | datetime | None

_SHEET_ROWS = 1_048_576
_SHEET_COLUMNS = 16_384


def write_csv(headers: Sequence[str], rows: Iterable[Sequence[Cell]], *, bom: bool = True) -> bytes:
    """Comma-separated UTF-8. Excel needs the byte-order mark to read it as such."""
    out = io.StringIO()
    minimal, quote_all = csv.writer(out), csv.writer(out, quoting=csv.QUOTE_ALL)

    def write(row: Sequence[Cell]) -> None:
        cells = [_csv_text(cell) for cell in row]
        # Quotes keep a cell whole where the spreadsheet's locale splits at semicolons or tabs, and
        # show the reader that a line break is meant.
        (quote_all if re.search(r"[\n\r;\t|]", "".join(cells)) else minimal).writerow(cells)

    write(headers)
    for row in rows:
        write([*row, *[None] * (len(headers) - len(row))])
    return out.getvalue().encode("utf-8-sig" if bom else "utf-8")


def _csv_text(cell: Cell) -> str:
    if not isinstance(cell, str):
        return _as_text(cell)
    text = visible(cell).strip()  # Also removes a tab or CR that hides a formula's first sign.
    return "'" + text if text.startswith(tuple("=+-@")) or is_marked(text) else text


def _as_text(cell: Any) -> str:
    if cell is None:
        return ""
    if isinstance(cell, bool) or type(cell).__name__ in ("bool", "bool_"):  # NumPy's is no subclass.
        return "true" if cell else "false"
    if isinstance(cell, datetime):
        return cell.isoformat(sep=" ")
    if isinstance(cell, Decimal):
        return format(cell, "f")
    if isinstance(cell, numbers.Real | date):
        return str(cell)
    raise TypeError(f"a cell must be text, a number, a date or None, not {type(cell).__name__}")


def write_xlsx(sheets: Mapping[str, tuple[Sequence[str], Iterable[Sequence[Cell]]]]) -> bytes:
    """A workbook with a bold, frozen header on each sheet. No text becomes a formula or a link."""
    import xlsxwriter  # Only downloads need it.

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        styles: dict[type, Any] = {
            date: book.add_format({"num_format": "yyyy-mm-dd"}),
            datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
        }
        taken: set[str] = set()
        for name, (headers, rows) in sheets.items():
            sheet = book.add_worksheet(_sheet_name(name, taken))
            sheet.freeze_panes(1, 0)
            for column, header in enumerate(headers):
                sheet.set_column(column, column, min(max(len(header) + 2, 19), 50))
                _write_text(sheet, 0, column, header, bold)
            for line, row in enumerate(rows, 1):
                if line >= _SHEET_ROWS or len(row) > _SHEET_COLUMNS:
                    raise TableError(
                        f"The sheet {quoted(name)} exceeds Excel's {_SHEET_ROWS:,} rows or "
                        f"{_SHEET_COLUMNS:,} columns. Use CSV."
                    )
                for column, cell in enumerate(row):
                    _write_cell(sheet, line, column, cell, styles)
    return out.getvalue()


def _sheet_name(name: str, taken: set[str]) -> str:
    """The nearest name that Excel allows: 31 characters, few signs, and unique whatever the case."""
    base = re.sub(r"[\[\]:*?/\\\s]+", " ", visible(name))[:31].strip("' ") or "Sheet"
    name, copy = base, 1
    while name.lower() in taken:
        copy += 1
        name = f"{base[:25]} ({copy})"
    taken.add(name.lower())
    return name


def _write_cell(sheet: Any, line: int, column: int, cell: Any, styles: Mapping[type, Any]) -> None:
    if isinstance(cell, str):
        _write_text(sheet, line, column, cell)
    elif isinstance(cell, bool):
        sheet.write_boolean(line, column, cell)
    elif isinstance(cell, date) and cell.year > 1900 and getattr(cell, "tzinfo", None) is None:
        has_time = isinstance(cell, datetime) and cell.time() != time()
        sheet.write_datetime(line, column, cell, styles[datetime if has_time else date])
    elif isinstance(cell, int) and abs(cell) >= 10**15:
        _write_text(sheet, line, column, str(cell))  # A sheet keeps only 15 digits of a number.
    elif isinstance(cell, numbers.Real | Decimal) and math.isfinite(cell):
        sheet.write_number(line, column, float(cell))
    elif cell is not None:
        # A sheet has no offsets, no infinity and no days before 1900.
        _write_text(sheet, line, column, _as_text(cell))


def _write_text(sheet: Any, line: int, column: int, text: str, style: Any = None) -> None:
    text = visible(text)
    if is_marked(text.strip()):
        text = "'" + text.strip()
    if len(text) > MAX_CELL_LENGTH:
        raise TableError(f"Row {line + 1} has a text longer than Excel's {MAX_CELL_LENGTH:,} characters.")
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would copy this into the file as the markup of a formatted text.
        sheet.write_rich_string(line, column, text[:1], text[1:2], text[2:])
    elif text:
        sheet.write_string(line, column, text, style)
