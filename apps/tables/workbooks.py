"""XLSX, XLSB, XLS and ODS: the choice of a sheet, and its cells as text."""

import contextlib
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

from .cells import is_marked, tidy
from .errors import AmbiguityError, TableError, listed, quoted
from .header_row import known_count
from .layout import build_table
from .limits import MAX_SHEET_CELLS
from .packages import check_package, error_cells
from .table import Record, SheetNumber, Table

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_PREVIEW_ROWS = 60
_TOO_LARGE = f"A sheet may span {MAX_SHEET_CELLS:,} cells; delete stray cells far from the table."
_ENCRYPTED = "The workbook is encrypted. Open it with its password and save a copy without one."

Preview = tuple[str, bool, list[list[Any]]]  # Name, hidden, first rows that are not blank.


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, b"PK\x05\x06", _COMPOUND_FILE))


def read_workbook(data: bytes, sheet: str | None, known_headers: Callable[[str], bool] | None) -> Table:
    if not data.startswith(_COMPOUND_FILE):
        check_package(data)
    elif "EncryptedPackage".encode("utf-16-le") in data:
        raise TableError(_ENCRYPTED)
    with _parser() as ask:
        _, previews = ask((data, sheet, MAX_SHEET_CELLS, _PREVIEW_ROWS))
        name = _named_sheet(previews, sheet) if sheet is not None else _choose_sheet(previews, known_headers)
        errors = error_cells(data, name) if data.startswith(_ZIP) else {}
        table = build_table(_records(ask, name, errors), known_headers)
    table.sheet, table.sheets = name, tuple(preview[0] for preview in previews)
    if others := [other for other, _, rows in previews if rows and other != name]:
        table.notes.append(f"Read the sheet {quoted(name)} and skipped {listed(others)}.")
    return table


@contextlib.contextmanager
def _parser() -> Iterator[Callable[[Any], Any]]:
    """A function that sends a request, unless it is None, to sheet_process.py and returns its answer."""
    command = [sys.executable, "-P", str(Path(__file__).with_name("sheet_process.py"))]
    child = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    )
    requests, answers = child.stdin, child.stdout
    assert requests and answers

    def ask(request: Any) -> Any:
        try:
            if request is not None:
                pickle.dump(request, requests)
                requests.flush()
            answer = pickle.load(answers)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise TableError(f"The workbook is damaged or too large to read. {_TOO_LARGE}") from None
        if answer[0] == "refused":
            raise _refusal(*answer[1:])
        return answer

    try:
        yield ask
    finally:
        child.kill()
        child.wait()
        answers.close()
        with contextlib.suppress(OSError):
            requests.close()


def _refusal(cause: str, name: str = "", end: tuple[int, int] = (0, 0)) -> TableError:
    if cause == "size":
        return TableError(
            f"The sheet {quoted(name)} reaches row {end[0] + 1:,} and column {end[1] + 1:,}. {_TOO_LARGE}"
        )
    if cause == "PasswordError":
        return TableError(_ENCRYPTED)
    return TableError(
        "The file is a damaged or oversized workbook, or another kind of Office document. "
        f"Save the table again as XLSX or CSV. {_TOO_LARGE}"
    )


def _named_sheet(previews: Sequence[Preview], wanted: str) -> str:
    names = [name for name, _, _ in previews]
    for name, _, rows in sorted(previews, key=lambda preview: preview[0] != wanted):
        if name.strip().casefold() == wanted.strip().casefold():
            if not rows:
                raise TableError(f"The sheet {quoted(name)} is empty. The sheets are {listed(names)}.")
            return name
    raise TableError(f"There is no sheet {quoted(wanted)}. The sheets are {listed(names)}.")


def _choose_sheet(previews: Sequence[Preview], known_headers: Callable[[str], bool] | None) -> str:
    """The only sheet that holds the kind of table wanted; cover pages and lookup lists do not count."""
    filled = [preview for preview in previews if preview[2]]
    if not filled:
        raise TableError("The workbook is empty: no sheet holds a value. Export it again.")
    shown = [preview for preview in filled if not preview[1]] or filled
    texts = {name: [list(map(cell_text, row)) for row in rows] for name, _, rows in shown}
    known = {
        name: max((known_count(row, known_headers) for row in rows[:-1]), default=0)
        for name, rows in texts.items()
    }
    if max(known.values()):
        likely = [name for name in texts if 2 * known[name] > max(known.values())]
    else:
        likely = [name for name, rows in texts.items() if _has_grid(rows)] or list(texts)
    if len(likely) > 1:
        raise AmbiguityError(
            f"The workbook has several sheets with tables: {listed(likely)}. Say which sheet to read.",
            "sheet",
            [*likely, *(name for name in texts if name not in likely)],
        )
    return likely[0]


def _has_grid(rows: Sequence[Sequence[str]]) -> bool:
    return sum(sum(map(bool, row)) > 1 for row in rows) > 1


def _records(ask: Callable[[Any], Any], name: str, errors: dict[int, dict[int, str]]) -> Iterator[Record]:
    line = 0
    answer = ask(name)
    while answer[0] == "rows":
        _, first_column, batch = answer
        for row in batch:
            line += 1
            cells = list(map(cell_text, row))
            for column, error in errors.get(line, {}).items():
                if 0 <= column - first_column < len(cells):
                    cells[column - first_column] = error
            yield line, cells, None
        answer = ask(None)


def cell_text(cell: Any) -> str:
    """A sheet's value as text that loses nothing and has one reading."""
    if isinstance(cell, str):
        text = tidy(cell)
        return text[1:].strip() if text[:1] == "'" and is_marked(text) else text
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, float):
        if cell.is_integer() and abs(cell) < 1e18:
            return str(int(cell))
        # Fifteen digits, as the sheet shows them: 0.3, not the 0.30000000000000004 of a formula.
        number = Decimal(f"{cell:.15g}")
        if not number.is_finite():
            return "#NUM!"
        return SheetNumber(format(number, "f" if abs(number.adjusted()) < 18 else "e"))
    if isinstance(cell, datetime):
        return cell.isoformat(sep=" ") if cell.time() != time() else cell.date().isoformat()
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        return f"{'-' * (cell.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
