from decimal import Decimal

import pytest

from apps.tables import TableError, date_reader, number_reader, read_table
from tests.support import public_data

from .samples import HEADERS, ROWS, as_text, cells, faults, is_known, is_the_sample, read

TEXT = as_text()
HEADER, *LINES = TEXT.splitlines(keepends=True)
BODY = "".join(LINES)


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", ", ", " ; ", "^", "~", "\x1f", "؛"])
def test_any_separator_is_found(separator):
    assert is_the_sample(read(as_text(separator)))


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_unicode_encodings_and_line_ends_change_nothing(encoding, end):
    table = read_table(TEXT.replace("\n", end).encode(encoding))
    assert is_the_sample(table)
    assert ([row.line for row in table.rows], table.notes) == ([2, 3, 4], [])


@pytest.mark.parametrize(
    ("code_page", "text"),
    [
        ("1252", "Ölpumpe geprüft, größer"),
        ("1252", "manutenção €"),
        ("1256", "تعويض پمپ روغن"),
        ("1256", "استبدال المضخة"),
        ("1251", "замена насоса"),
    ],
)
def test_a_code_page_is_guessed_and_noted(code_page, text):
    table = read_table(f"id;text\n1;{text}\n".encode(f"cp{code_page}"))
    assert cells(table) == [("1", text)]
    assert f"Windows-{code_page}" in table.notes[0]


def test_a_stated_encoding_is_used():
    assert cells(read_table("id,text\n1,łożysko\n".encode("cp1250"), encoding="cp1250")) == [("1", "łożysko")]


def test_one_bad_byte_in_utf8_is_refused_rather_than_every_accent_garbled():
    with pytest.raises(TableError, match="Line 3 is not valid UTF-8"):
        read_table("id,text\n1,éèàç\n".encode() + b"2,caf\xe9\n")


FURNITURE = {
    "title": "Work orders, 2023\n\n" + TEXT,
    "padded title": "Work orders,,,,\n,,,,\n" + TEXT,
    "details": "Plant,North\nDate,2024-01-05\nUser,engineer\nRows,3\nType,all\n" + TEXT,
    "comments": "# exported, unchecked, a, b\n# second\n" + TEXT,
    "group names": "Identity,,When,What,\n" + TEXT,
    "repeated group names": "Identity,Identity,When,What,What\n" + TEXT,
    "units": HEADER + ",,yyyy-mm-dd,,EUR\n" + BODY,
    "rule": HEADER + "-----,-----,----,----,----\n" + BODY,
    "total": TEXT + "Total,,,,1310.25\n",
    "total in a later column": TEXT + ",,,Grand total:,1310.25\n",
    "subtotal": HEADER + LINES[0] + LINES[1] + ",P-11 Total,,,1460.5\n" + LINES[2],
    "unlabelled total": TEXT + ",,,,1310.25\n",
    "footer": TEXT + "\nThis report is confidential\n3 rows selected\n",
    "repeated header": HEADER + LINES[0] + HEADER + LINES[1] + LINES[2],
    "repeated page": "List page 1\n" + HEADER + LINES[0] + "List page 2\n" + HEADER + LINES[1] + LINES[2],
    "code fence": "```csv\n" + TEXT + "```\n",
}


@pytest.mark.parametrize("known", [None, is_known])
@pytest.mark.parametrize("kind", FURNITURE)
def test_what_is_not_data_is_skipped_with_a_note(kind, known):
    table = read(FURNITURE[kind], known_headers=known)
    assert is_the_sample(table)
    assert "Skipped" in table.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\n" + as_text(";"),
        "\n\n" + TEXT.replace("\n", "\n \n") + ",,,,\n",
        TEXT.replace("\n", ",\n"),
        HEADER + BODY.replace("\n", ",\n"),
        HEADER.replace("\n", ",\n") + BODY,
        "".join("," + line for line in TEXT.splitlines(keepends=True)),
        TEXT.replace("007", '="007"').replace("008", "'008").replace("009", '"=""009"""'),
        TEXT.replace("Seal leak", "\u200bSeal\xa0leak\x00\x00").replace("é", "e\u0301"),
        TEXT.replace("Seal leak", "\x1b[31mSeal leak\x1b[0m"),
        TEXT + "\x1a",
        TEXT.rstrip(),
    ],
)
def test_harmless_quirks_change_nothing(text):
    assert is_the_sample(read(text))


def test_lines_are_counted_from_the_top_of_the_file():
    table = read('Title\n\nid,text,cost\n1,"two\nlines",5\n\n2,b,6\n')
    assert (table.header_line, [row.line for row in table.rows]) == (3, [4, 7])
    assert table.column(1) == ["two\nlines", "b"]


@pytest.mark.parametrize(
    "text",
    [
        "mode,age,failed\nWear,10,1\nTotal loss,20,1\nSump leak,30,0\n",
        "asset,date,cost\nP-1,2024-01-05,5\nP-2,2024-01-06,5\nTotal,2024-01-07,10\n",
        "age,failed\n10,1\n20,1\n30,\n40,\n",
        "asset,type\nfailure,type\nfailure,hours\npump,seal\n",
        "part,unit\nhose,m\noil,l\nseal,ea\n",
        "code,meaning\nPM01,failure\nPM02,preventive\nPM03,other\n",
        "#,age\n#1,10\n#2,20\n#3,30\n",
    ],
)
@pytest.mark.parametrize("known", [None, is_known])
def test_data_that_resembles_furniture_is_kept(text, known):
    table = read(text, known_headers=known)
    assert cells(table) == [tuple(line.split(",")) for line in text.splitlines()[1:]]


def test_headers_may_repeat_or_be_blank_or_be_years():
    assert read(",text,text,2023\nP-1,a,b,3\nP-2,c,d,4\n").headers == ("", "text", "text", "2023")


@pytest.mark.parametrize("text", ["12\n15\n20\n", BODY, "12,5\n13,7\n"])
def test_a_file_without_a_header_is_refused_rather_than_losing_a_row(text):
    with pytest.raises(TableError, match=r"Line 1 holds values.*Add a header"):
        read(text, known_headers=is_known)


@pytest.mark.parametrize(
    "text",
    [
        "hours\n12,5\n1300\n7,25\n",
        "hours\n12,5\n1.300,0\n7,25\n",
        "hours\n12.5\n1,300\n7.25\n",
        "Bearings, line 2\n\nhours\n12,5\n1300,0\n7,25\n",
        "hours\n(h)\n12.5\n1 300\n7.25\n",
        "Running time (h, total)\n12,5\n1300,0\n7,25\n",
    ],
)
def test_one_column_of_numbers_is_not_split_at_its_commas(text):
    table = read(text)
    assert len(table.headers) == 1
    assert list(map(number_reader(table, 0), table.column(0))) == [Decimal("12.5"), 1300, Decimal("7.25")]


@pytest.mark.parametrize(
    "text", ["age,failed\n12,1\n13,0\n", "age failed\n12 1\n13 0\n", "age   failed\n 12   1\n 13   0\n"]
)
def test_two_columns_of_whole_numbers_stay_two(text):
    assert cells(read(text)) == [("12", "1"), ("13", "0")]


@pytest.mark.parametrize(
    "values", [["2024-01-05 10:00", "2024-01-06 11:00"], ["oil leak", "seal, worn", "hot"]]
)
def test_one_column_of_text_is_not_split(values):
    assert read("\n".join(["failure date", *values])).column(0) == values


def test_semicolons_win_over_decimal_commas():
    assert cells(read("age, h;cost, EUR\n1,5;2,5\n3,5;4,5\n")) == [("1,5", "2,5"), ("3,5", "4,5")]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("010,P-1,2023-01-01,seal, worn,5", "6 cells where the header has 5"),
        ("010,P-1,2023-01", "cut off"),
        ('010,P-1,2023-01-01,"seal,5', "never closed"),
    ],
)
def test_a_broken_row_is_marked_and_its_neighbours_are_not(line, cause):
    table = read(HEADER + LINES[0] + line + "\n" + LINES[1] + LINES[2])
    assert list(faults(table)) == [3]
    assert cause in faults(table)[3]
    assert [tuple(row.cells) for row in table.rows if not row.fault] == ROWS
    assert {len(row.cells) for row in table.rows} == {len(HEADERS)}


def test_a_shift_into_a_blank_last_cell_is_marked():
    assert list(faults(read("id,text,cost,note\n1,a,5,\n2,b,c,6,\n3,d,7,\n"))) == [3]


@pytest.mark.parametrize("between", [0, 2, 400])
def test_two_stray_quotes_do_not_swallow_the_rows_between(between):
    rows = ['1,P-1,2023-01-01,"seal,5\n', *[LINES[0]] * between, '2,P-2,2023-01-02,hose 2",6\n']
    table = read(HEADER + "".join(rows))
    assert (len(table.rows), list(faults(table))) == (between + 2, [2])


def test_an_unclosed_quote_among_quoted_cells_costs_one_row():
    table = read('"id","text","cost"\n"1","a,"5"\n"2","b","6"\n"3","c","7"\n')
    assert (cells(table)[1:], list(faults(table))) == ([("2", "b", "6"), ("3", "c", "7")], [2])


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ('2" hose', '2" hose'),
        ('"2" hose, worn"', '2" hose, worn'),
        ('"2\\" hose"', '2" hose'),
        ('"A" frame', '"A" frame'),
        ("'A' frame", "'A' frame"),
        ('"a, b"  ', "a, b"),
        ('"one,\r\n\r\ntwo, three"', "one,\n\ntwo, three"),
    ],
)
def test_loose_quoting_is_read(written, meant):
    table = read(f"id,text,cost\n1,{written},5\n2,b,6\n")
    assert (cells(table), faults(table)) == ([("1", meant, "5"), ("2", "b", "6")], {})


def test_a_habit_of_dropping_blank_last_cells_is_accepted_with_a_note():
    table = read("age,failed,note\n10,1\n20,0,moved\n30,1\n")
    assert (table.column(2), faults(table)) == (["", "moved", ""], {})
    assert "lines 2, 4" in table.notes[0]


def test_a_shifted_row_of_the_right_width_is_marked():
    rows = [f"{n},seal,2024-01-{n},PM01,{n}.5,ok" for n in range(10, 25)]
    table = read("\n".join(["id,text,date,type,cost,note", *rows, "25,seal, worn,2024-01-25,PM01,7.5"]))
    assert list(faults(table)) == [17]
    assert '"seal, worn"' in faults(table)[17]


def test_a_text_list_in_the_style_of_sap_is_read():
    rule = "-" * 44 + "\n"
    head = rule + "|  |Order  |Description    |Total act.costs|\n" + "|" + "-" * 42 + "|\n"
    table = read(
        f"31.12.2025     List of Orders      1\n{head}"
        '|  |4000001|Hose 2" | clamp|      1.234,56 |\n'
        f"{rule}\f31.12.2025     List of Orders      2\n{head}"
        "|  |4000002|Credit         |        120,00-|\n"
        f"{rule}|* |       |               |      1.114,56 |\n{rule}"
    )
    assert table.headers == ("Order", "Description", "Total act.costs")
    assert cells(table) == [("4000001", 'Hose 2" | clamp', "1.234,56"), ("4000002", "Credit", "120,00-")]
    assert [row.line for row in table.rows] == [5, 11]


def test_a_markdown_table_is_read():
    lines = [f"| {' | '.join(row)} |" for row in [HEADERS, ["---"] * 5, *ROWS]]
    assert is_the_sample(read("\n".join(lines)))


def test_the_excavator_orders_reconcile():
    table = read_table(public_data("excavator-work-orders.csv").read_bytes())
    assert (len(table.rows), faults(table), table.notes) == (5485, {}, [])
    assert sum(map(number_reader(table, 4), table.column(4))) == Decimal("17506162.76")


def test_the_drill_orders_have_one_shifted_row_and_their_fillers():
    table = read_table(public_data("drill-work-orders.csv").read_bytes())
    assert (len(table.rows), list(faults(table))) == (500, [57])
    assert list(map(date_reader(table, 3), table.column(3))).count(None) == 311
    assert f"{min(map(date_reader(table, 2), table.column(2))):%Y-%m-%d}" == "2001-08-06"


def test_spaces_between_thousands_do_not_separate_columns():
    assert read("running hours\n1 300\n12 500\n").column(0) == ["1 300", "12 500"]


def test_joined_lines_are_noted():
    assert "from line 2" in read('id,text\n1,"a\nb"\n').notes[0]


@pytest.mark.parametrize("separator", ",;")
def test_rows_saved_whole_in_one_cell_are_split(separator):
    table = read("".join(f'"{line}"\n' for line in as_text(separator).splitlines()))
    assert is_the_sample(table)
    assert [row.line for row in table.rows] == [2, 3, 4]


def test_known_headers_tell_that_spaces_separate():
    assert cells(read("age failed\n12 F\n13 S\n", known_headers=is_known)) == [("12", "F"), ("13", "S")]
