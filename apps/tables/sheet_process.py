"""The child process in which a workbook is parsed; workbooks.py starts it as a script.

The parser holds a sheet as one rectangle and aborts its process when that does not fit. A damaged file
or one far-away cell does this, so it must not run inside the web server or a worker.

Pickles go both ways. In: (bytes, wanted sheet, limits). Out: ("sheets", [(name, hidden, first rows)]).
In: a name. Out: ("rows", first column, numbered rows) until ("end",).
Any answer may be ("refused", cause, ...).
"""

import contextlib
import io
import pickle
import sys
from itertools import islice
from typing import Any


def _send(*message: Any) -> None:
    pickle.dump(message, sys.stdout.buffer)
    sys.stdout.buffer.flush()


def _limit_resources() -> None:
    if sys.platform != "win32":
        import resource

        limits = {resource.RLIMIT_AS: 3 << 30, resource.RLIMIT_CPU: 300, resource.RLIMIT_CORE: 0}
        for kind, most in limits.items():
            with contextlib.suppress(ValueError, OSError):
                resource.setrlimit(kind, (most, most))


def _serve() -> None:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    data, wanted, most_cells, preview_rows = pickle.load(sys.stdin.buffer)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    del data
    found = [meta for meta in book.sheets_metadata if meta.typ == SheetTypeEnum.WorkSheet]
    loaded, previews = {}, []
    for meta in found:
        rows = []
        if wanted is None or meta.name.strip().casefold() == wanted.strip().casefold():
            sheet = loaded[meta.name] = book.get_sheet_by_name(meta.name)
            if sheet.end and sheet.height * (sheet.end[1] + 1) > most_cells:
                return _send("refused", "size", meta.name, sheet.end)
            rows = [row for _, row in islice(_rows(sheet), preview_rows)]
        previews.append((meta.name, meta.visible != SheetVisibleEnum.Visible, rows))
    _send("sheets", previews)

    sheet = loaded[pickle.load(sys.stdin.buffer)]
    loaded.clear()
    source = _rows(sheet)
    while batch := list(islice(source, 1000)):
        _send("rows", sheet.start[1] if sheet.start else 0, batch)
    return _send("end")


def _rows(sheet: Any) -> Any:
    """Numbered rows that are not blank. The parser starts at row 1, but at the first used column."""
    rows = enumerate(sheet.iter_rows() if sheet.end else (), 1)
    return ((line, row) for line, row in rows if row.count("") < len(row))


if __name__ == "__main__":
    _limit_resources()
    try:
        _serve()
    except Exception as error:
        _send("refused", type(error).__name__)
