import csv
import io
from datetime import UTC, date, datetime
from decimal import Decimal

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.tables import TableError, read_table, write_csv, write_xlsx
from apps.tables.cells import tidy

from .samples import cells, faults

FORMULAS = ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "\t", "\ta", "\r=1", " =1", "\x00=1", '="007"', "{=1+1}"]
TEXTS = [
    *FORMULAS,
    "'=1",
    "''007",
    "'007",
    "007",
    "a;=1",
    "<r>x</r>",
    "_x000D_",
    "x\n2,y",
    "http://localhost/",
]
WRITERS = {"csv": write_csv, "xlsx": lambda headers, rows: write_xlsx({"Sheet": (headers, rows)})}


@pytest.mark.parametrize("kind", WRITERS)
def test_every_kind_of_cell_reads_back(kind):
    written = {
        "-5": -5,
        "1.234": 1.234,
        "-0.5": Decimal("-0.5"),
        "1000": Decimal("1e3"),
        "true": True,
        "false": np.False_,
        "2.5": np.float64(2.5),
        "7": np.int64(7),
        "": None,
        "2024-01-31": date(2024, 1, 31),
        "2024-01-31 10:00:01": datetime(2024, 1, 31, 10, 0, 1),
        "2024-01-31 10:00:00+00:00": datetime(2024, 1, 31, 10, tzinfo=UTC),
        "12345678901234567": 12345678901234567,
        "inf": float("inf"),
    }
    table = read_table(WRITERS[kind](["id", "value"], enumerate(written.values())))
    assert table.column(1) == list(written)


@pytest.mark.parametrize("kind", WRITERS)
def test_awkward_texts_read_back(kind):
    assert read_table(WRITERS[kind](["id", "=text"], enumerate(TEXTS))).column(1) == list(map(tidy, TEXTS))


def test_csv_holds_no_formula_and_keeps_numbers():
    data = write_csv(["=text", "number"], [[text, -1.5] for text in FORMULAS], bom=False)
    rows = list(csv.reader(io.StringIO(data.decode())))
    assert not any(text.startswith(tuple("=+-@\t\r ")) for text, _ in rows)
    assert {number for _, number in rows[1:]} == {"-1.5"}


def test_csv_has_a_byte_order_mark_unless_declined():
    assert write_csv(["a"], [[1]]) == b"\xef\xbb\xbf" + write_csv(["a"], [[1]], bom=False)


def test_xlsx_keeps_texts_numbers_and_dates_apart():
    data = write_xlsx(
        {"Sheet": (["a", "b", "c"], [[text, Decimal("-1.5"), date(2024, 1, 31)] for text in TEXTS])}
    )
    rows = list(openpyxl.load_workbook(io.BytesIO(data)).active.iter_rows(min_row=2))
    assert {tuple(cell.data_type for cell in row) for row in rows} == {("s", "n", "d")}
    assert not any(row[0].hyperlink for row in rows)


def test_sheet_names_are_made_legal():
    data = write_xlsx({name: (["a"], []) for name in ("Pumps/Fans", "pumps:fans", "x" * 40, "")})
    names = openpyxl.load_workbook(io.BytesIO(data)).sheetnames
    assert names == ["Pumps Fans", "pumps fans (2)", "x" * 31, "Sheet"]


def test_a_text_too_long_for_a_sheet_is_refused_rather_than_cut():
    with pytest.raises(TableError, match="Row 2"):
        write_xlsx({"Sheet": (["a"], [["x" * 40_000]])})


CELL = st.text(st.sampled_from("ab1 ,;|\t\n\r\"'=-+@\\#.é") | st.characters(), max_size=12)


@pytest.mark.parametrize(("kind", "examples"), [("csv", 300), ("xlsx", 15)])
def test_any_text_reads_back(kind, examples):
    @settings(derandomize=True, deadline=None, max_examples=examples)
    @given(st.lists(st.tuples(CELL, CELL), max_size=6))
    def check(pairs):
        rows = [(str(100 + number), *pair) for number, pair in enumerate(pairs)]
        table = read_table(WRITERS[kind](["id", "text", "note"], rows))
        assert (table.headers, faults(table)) == (("id", "text", "note"), {})
        assert cells(table) == [tuple(map(tidy, row)) for row in rows]

    check()
