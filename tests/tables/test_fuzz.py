"""Whatever arrives, the result is sound or the error is one of ours."""

# ruff: noqa: RUF001 (Arabic digits are meant)

import io
import zipfile
from contextlib import suppress

from hypothesis import given, settings
from hypothesis import strategies as st

from apps.tables import CellError, TableError, date_reader, number_reader, parse_date, read_table

from .samples import HEADERS, ROWS, as_text, column, is_known, xlsx, zipped

QUICK = settings(derandomize=True, deadline=None, max_examples=300)
PIECES = [
    *',,;\t|\n\n\n\r""\'= \\#*-\x00\xa0é',
    *["age", "date", "Total", "sep=", "1", "12,5", "1.234", "01/02/03", "h", "---", "```", "Page 1"],
]
TAGS = [
    "<table>",
    "</table>",
    "<tr>",
    "<td>",
    "<td colspan=3 rowspan=2>",
    "<Cell ss:Index='9'>",
    "&#0;",
    "<!--",
]
VALUE_PIECES = [
    *"0123456789-/.,: +()eTZ$€%'٫²۱",
    *["00", "12", "24", "31", "1402", "2024", "9999", "jan", "pm", "utc", "h", "مهر", "e999"],
]
WORKBOOK = xlsx(Sheet=[HEADERS, *ROWS])


def joined(pieces, most):
    return st.lists(st.sampled_from(pieces), max_size=most).map("".join)


def check_file(data, **options):
    with suppress(TableError):
        table = read_table(data, **options)
        lines = [row.line for row in table.rows]
        assert lines == sorted(set(lines))
        for row in table.rows:
            assert len(row.cells) == len(table.headers)
            assert all(cell == cell.strip() and b"\x00" not in cell.encode() for cell in row.cells)
        for index in range(len(table.headers)):
            check_column(table, index)


def check_column(table, index):
    for make_reader in (date_reader, number_reader):
        with suppress(TableError):
            read = make_reader(table, index)
            for cell in table.column(index):
                with suppress(CellError):
                    value = read(cell)
                    assert value is None or (
                        value.is_finite() if make_reader is number_reader else 1900 <= value.year <= 2200
                    )


@QUICK
@given(st.binary(max_size=200), st.sampled_from([None, "utf-16", "utf-7", "utf-32", "idna", "shift_jis"]))
def test_any_bytes(data, encoding):
    check_file(data, encoding=encoding)


@QUICK
@given(joined(PIECES, 60), st.sampled_from([None, is_known]))
def test_any_text_made_of_what_tables_hold(text, known):
    check_file(text.encode(), known_headers=known)


@QUICK
@given(joined([*TAGS, "age", "12"], 30))
def test_any_markup(text):
    check_file(f"<table>{text}</table>".encode())


@QUICK
@given(st.integers(0, 150), joined(PIECES, 3))
def test_damage_to_one_row_loses_no_other(place, damage):
    text = as_text() + as_text().split("\n", 1)[1]
    start = text.index("008")
    at = start + place % (text.index("\n", start) - start)
    table = read_table((text[:at] + damage + text[at:]).encode(), known_headers=is_known)
    sound = [tuple(row.cells) for row in table.rows if not row.fault]
    assert (table.headers, sound[0], sound[-4:]) == (HEADERS, ROWS[0], [ROWS[2], *ROWS])


@settings(QUICK, max_examples=20)
@given(st.integers(0, 10_000), st.binary(max_size=4), st.booleans())
def test_a_damaged_workbook(place, damage, inside):
    def damaged(data):
        at = place % len(data)
        return data[:at] + damage + data[at + len(damage) :]

    with zipfile.ZipFile(io.BytesIO(WORKBOOK)) as package:
        parts = {name: package.read(name) for name in package.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    check_file(zipped(parts | {sheet: damaged(parts[sheet])}) if inside else damaged(WORKBOOK))


@QUICK
@given(st.lists(joined(VALUE_PIECES, 12) | st.text(max_size=20), min_size=1, max_size=4))
def test_any_cells(values):
    check_column(column(*values), 0)
    with suppress(CellError, TableError):
        parse_date(values[0])
