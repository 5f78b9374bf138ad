"""XLSX, XLSB, XLS and ODS: read through a child process."""

import contextlib
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from .cells import cell_text
from .errors import TableError, quoted
from .layout import build_table
from .limits import MAX_SHEET_CELLS
from .packages import check_package, error_cells
from .sheet_choice import PREVIEW_ROWS, Preview, choose_sheet, record_choice
from .table import Record, Table

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_TOO_LARGE = f"A sheet may span {MAX_SHEET_CELLS:,} cells; delete stray cells far from the table."
_ENCRYPTED = "The workbook is encrypted. Open it with its password and save a copy without one."


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, b"PK\x05\x06", _COMPOUND_FILE))


def read_workbook(data: bytes, sheet: str | None, known_headers: Callable[[str], bool] | None) -> Table:
    if not data.startswith(_COMPOUND_FILE):
        check_package(data)
    elif "EncryptedPackage".encode("utf-16-le") in data:
        raise TableError(_ENCRYPTED)
    with _parser() as ask:
        _, sheets = ask((data, sheet, MAX_SHEET_CELLS, PREVIEW_ROWS))
        previews = [
            Preview(name, hidden, [list(map(cell_text, row)) for row in rows])
            for name, hidden, rows in sheets
        ]
        name = choose_sheet(previews, sheet, known_headers)
        errors = error_cells(data, name) if data.startswith(_ZIP) else {}
        table = build_table(_records(ask, name, errors), known_headers)
    record_choice(table, name, previews)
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
