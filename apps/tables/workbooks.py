"""XLSX, XLSB, XLS and ODS: read through a child process."""

import contextlib
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from .cells import cell_text
from .errors import TableError
from .layout import build_table
from .limits import MAX_SHEET_CELLS
from .packages import checked_package, error_cells, too_large
from .sheet_choice import PREVIEW_ROWS, Preview, choose_sheet, record_choice
from .table import Record, Table

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_TOO_LARGE = "If it is large, delete stray cells far from the table or save it as CSV."
_ENCRYPTED = "The workbook is encrypted. Open it with its password and save a copy without one."


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, b"PK\x05\x06", _COMPOUND_FILE))


def read_workbook(
    data: bytes, sheet: str | None, known_headers: Callable[[str], bool] | None, most_rows: int | None
) -> Table:
    if not data.startswith(_COMPOUND_FILE):
        data = checked_package(data, sheet)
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
        table = build_table(_records(ask, name, errors), known_headers, most_rows=most_rows)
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
        return too_large(name, end[0] + 1, end[1] + 1)
    if cause == "PasswordError":
        return TableError(_ENCRYPTED)
    return TableError(
        f"The workbook is damaged, too large, or another kind of Office document. Save it again. {_TOO_LARGE}"
    )


def _records(ask: Callable[[Any], Any], name: str, errors: dict[int, dict[int, str]]) -> Iterator[Record]:
    waiting = sorted(errors, reverse=True)
    answer = ask(name)
    first_column = width = 0
    while answer[0] == "rows":
        _, first_column, batch = answer
        for line, row in batch:
            width = len(row)
            # To the parser, a row of nothing but errors is blank.
            while waiting and waiting[-1] < line:
                yield _with_errors(waiting.pop(), [""] * width, first_column, errors)
            if waiting and waiting[-1] == line:
                yield _with_errors(waiting.pop(), list(map(cell_text, row)), first_column, errors)
            else:
                yield line, list(map(cell_text, row)), None
        answer = ask(None)
    while waiting and width:
        yield _with_errors(waiting.pop(), [""] * width, first_column, errors)


def _with_errors(line: int, cells: list[str], first_column: int, errors: dict[int, dict[int, str]]) -> Record:
    return line, [errors[line].get(column, cell) for column, cell in enumerate(cells, first_column)], None
