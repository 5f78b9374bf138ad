import gzip
import pickle
import random

import pytest

from apps.tables import (
    MAX_CELL_LENGTH,
    MAX_COLUMNS,
    MAX_ROWS,
    AmbiguityError,
    TableError,
    read_table,
    write_xlsx,
)

from .samples import HEADERS, ROWS, ods, xlsx, zipped

COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600)
WORKBOOK = xlsx(Sheet=[HEADERS, *ROWS])
REPEATED = (
    '<table:table-row table:number-rows-repeated="1000000"><table:table-cell office:value-type="float" '
    'office:value="1" table:number-columns-repeated="16000"/></table:table-row>'
)
REFUSED = {
    "nothing": (b"", "empty"),
    "blanks": (b"\xef\xbb\xbf \r\n,,\n", "empty"),
    "zeros": (bytes(500), "empty"),
    "empty workbook": (xlsx(Sheet=[]), "empty"),
    "pdf": (b"%PDF-1.7\n1 0 obj", "PDF"),
    "png": (b"\x89PNG\r\n\x1a\n" + bytes(20), "picture"),
    "jpeg": (b"\xff\xd8\xff\xe0", "picture"),
    "json": (b'[{"age": 1, "failed": true}]', "JSON"),
    "gzip": (gzip.compress(b"a,b\n1,2\n"), "Unpack"),
    "zip": (zipped({"orders.csv": "a,b\n1,2\n"}), "Unpack"),
    "word": (zipped({"word/document.xml": ""}), "another kind"),
    "noise": (random.Random(1).randbytes(2000), "neither text nor"),
    "encrypted": (COMPOUND_FILE + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
    "damaged xls": (COMPOUND_FILE, "damaged"),
    "cut workbook": (WORKBOOK[:-100], "cut off"),
    "cut utf-16": ("a,b\n1,2".encode("utf-16")[:-1], "Line 2 is not valid UTF-16"),
    "sign-in page": (b"<!DOCTYPE html><html><body>Sign in</body></html>", "no table"),
    "cut page": (b"<table><tr><td>age<tr><td>12", "cut off"),
    "far cell": (xlsx(Sheet={"A1": "age", "XFD1048576": 1}), "stray cells"),
    "lone cell": (xlsx(Sheet={"A1": "age", "Z900000": 1}), "row 900,000 and column 26"),
    "repeated cells": (ods(REPEATED), "stray cells"),
    "rows": (b"age\n" + b"1\n" * (MAX_ROWS + 1000), "2,500,000"),
    "columns": (b"Title\n" + b"a," * MAX_COLUMNS + b"a\n" + b"1," * MAX_COLUMNS + b"1\n", "1,000 columns"),
    "quoted columns": (b'"a",' * MAX_COLUMNS + b"a\n", "1,000 columns"),
    "cell": (
        b"id,text\n" + b"1,a\n" * 300 + b"2," + b"x" * (MAX_CELL_LENGTH + 1),
        "Line 302 has a cell longer",
    ),
    "line": (b"id,text\n" + b"x" * 3_000_000, "Line 2 is longer"),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_a_file_that_cannot_be_read_is_refused_with_its_cause(kind):
    data, cause = REFUSED[kind]
    with pytest.raises(TableError, match=cause):
        read_table(data)


@pytest.mark.parametrize(
    ("limit", "cause"),
    [
        ("reader.MAX_BYTES", "larger than the limit"),
        ("packages.MAX_UNPACKED_BYTES", "unpacks to more"),
        ("workbooks.MAX_SHEET_CELLS", "reaches row 4 and column 5"),
        ("layout.MAX_CELLS", "more than 2 rows.*at 5 columns"),
    ],
)
def test_a_workbook_past_a_limit_is_refused(monkeypatch, limit, cause):
    monkeypatch.setattr(f"apps.tables.{limit}", 10)
    with pytest.raises(TableError, match=cause):
        read_table(WORKBOOK)


@pytest.mark.parametrize("encoding", ["klingon", "zlib", "\x00"])
def test_an_unknown_encoding_is_refused(encoding):
    with pytest.raises(TableError, match="unknown"):
        read_table(b"age\n1\n", encoding=encoding)


def test_a_refusal_names_the_file_without_terminal_escapes():
    with pytest.raises(TableError, match=r'^"a \[2J\.csv": '):
        read_table(b"", name="a\x1b[2J.csv")


def test_a_question_survives_the_way_to_another_process():
    error = pickle.loads(pickle.dumps(AmbiguityError("Which?", "date_order", ["dmy", "mdy"], "date", 2, "x")))
    assert (str(error), error.question, error.choices, error.line) == (
        "Which?",
        "date_order",
        ("dmy", "mdy"),
        2,
    )


@pytest.mark.parametrize("form", ["text", "page", "workbook"])
def test_a_table_far_past_the_callers_limit_is_not_read_to_its_end(form):
    def table(rows):
        if form == "workbook":
            return write_xlsx({"Table": (["age"], [[1]] * rows)})
        return (
            b"age\n" + b"1\n" * rows
            if form == "text"
            else b"<table><tr><td>age" + b"<tr><td>1" * rows + b"</table>"
        )

    assert len(read_table(table(500), most_rows=500).rows) == 500
    with pytest.raises(TableError, match="more than 500 rows"):
        read_table(table(3000), most_rows=500)
