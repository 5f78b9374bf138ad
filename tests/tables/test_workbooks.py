import io
import quopri
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import pytest
import xlwt

from apps.tables import AmbiguityError, CellError, TableError, date_reader, number_reader, read_table

from .samples import HEADERS, ROWS, cells, is_known, is_the_sample, ods, read, xlsx

ORDERS = [HEADERS, *ROWS]


def test_cells_become_text_without_loss():
    values = [4000000.0, "007", date(2024, 1, 2), datetime(2024, 1, 2, 3, 4, 5), time(6, 30), True, 0.1 + 0.2]
    table = read_table(xlsx(Sheet=[list("abcdefghi"), [*values, timedelta(hours=30), 1e-7]]))
    dates = ("2024-01-02", "2024-01-02 03:04:05", "06:30:00")
    assert cells(table) == [("4000000", "007", *dates, "true", "0.3", "30:00:00", "0.0000001")]


@pytest.mark.parametrize("mark", [None, ","])
def test_a_numeric_cell_keeps_its_value_among_texts_with_decimal_commas(mark):
    table = read_table(xlsx(Sheet=[["cost"], [1.234], ["1.234"], ["2,5"]]))
    assert list(map(number_reader(table, 0, decimal_mark=mark), table.column(0))) == [
        Decimal("1.234"),
        1234,
        Decimal("2.5"),
    ]


def test_rows_keep_their_numbers_and_error_cells_their_text():
    sheet = {"C3": "Title", "C5": "age", "D5": "cost", "C6": 1, "D6": "#DIV/0!", "C8": 2, "D8": "=C8*2"}
    table = read_table(xlsx(Cover=[], Data=sheet))
    assert (table.header_line, [row.line for row in table.rows]) == (5, [6, 8])
    assert cells(table) == [("1", "#DIV/0!"), ("2", "#UNCALCULATED")]
    with pytest.raises(CellError, match="spreadsheet error"):
        number_reader(table, 1)("#DIV/0!")


@pytest.mark.parametrize("known", [None, is_known])
def test_covers_and_hidden_sheets_are_passed_over(known):
    data = xlsx(hidden=["Old"], Cover=[["Orders"], ["2023"]], Old=ORDERS, Orders=ORDERS)
    table = read_table(data, known_headers=known)
    assert is_the_sample(table)
    assert (table.sheet, table.sheets) == ("Orders", ("Cover", "Old", "Orders"))
    assert '"Cover", "Old"' in table.notes[0]


def test_two_like_sheets_are_asked_about():
    data = xlsx(North=ORDERS[:3], South=ORDERS)
    with pytest.raises(AmbiguityError) as caught:
        read_table(data, known_headers=is_known)
    assert (caught.value.question, caught.value.choices) == ("sheet", ("North", "South"))
    assert is_the_sample(read_table(data, sheet="south"))
    with pytest.raises(TableError, match=r'no sheet "East".*"North", "South"'):
        read_table(data, sheet="East")


def test_dates_that_a_spreadsheet_half_converted_are_refused():
    rows = [[date(2024, month, 3)] for month in range(1, 10)] + [[f"{day}/03/2024"] for day in (13, 20, 25)]
    with pytest.raises(TableError, match="swapped day and month"):
        date_reader(read_table(xlsx(Sheet=[["date"], *rows])), 0)


def test_xls_is_read():
    book, out = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Orders")
    for column, value in enumerate(["order", "date", "cost"]):
        sheet.write(1, column, value)
    sheet.write(2, 0, 4000000)
    sheet.write(2, 1, date(2024, 1, 2), xlwt.easyxf(num_format_str="DD/MM/YYYY"))
    sheet.write(2, 2, 1.234)
    book.save(out)
    table = read_table(out.getvalue())
    assert (cells(table), table.rows[0].line) == ([("4000000", "2024-01-02", "1.234")], 3)


def test_ods_is_read():
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = [
        text.format("date") + text.format("cost"),
        '<table:table-cell office:value-type="date" office:date-value="2024-01-02"/>'
        '<table:table-cell office:value-type="float" office:value="1.234"/>',
    ]
    table = read_table(ods("".join(f"<table:table-row>{row}</table:table-row>" for row in rows)))
    assert cells(table) == [("2024-01-02", "1.234")]
    assert number_reader(table, 1)(table.rows[0].cells[1]) == Decimal("1.234")


PAGE = (
    "<html><style>td {color: red}</style><body><table><tr><td colspan=5>Orders</td></tr>"
    + "".join("<tr>" + "".join(f"<td><b>{cell}</b>&nbsp;" for cell in row) for row in ORDERS)
    + "</table></body></html>"
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_a_web_page_named_xls_is_read(encoding):
    assert is_the_sample(read_table(PAGE.encode(encoding), name="export.xls"))


def test_mhtml_is_read():
    assert is_the_sample(
        read_table(
            b'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="part"\n\n--part\n'
            b"Content-Type: text/html\nContent-Transfer-Encoding: quoted-printable\n\n"
            + quopri.encodestring(PAGE.encode())
            + b"\n--part--\n"
        )
    )


def test_a_merged_cell_of_a_web_page_does_not_shift_its_neighbours():
    table = read("<table><tr><th>asset<th>age<tr><td rowspan=2>P-1<td>10<tr><td>25</table>")
    assert cells(table) == [("P-1", "10"), ("", "25")]


def test_excel_2003_xml_is_read():
    names = "".join(f'<Cell><Data ss:Type="String">{name}</Data></Cell>' for name in ("date", "text", "cost"))
    table = read(
        f'<?xml version="1.0"?><Workbook><Worksheet ss:Name="Orders"><Table><Row>{names}</Row>'
        '<Row ss:Index="4"><Cell><Data ss:Type="DateTime">2024-01-02T00:00:00.000</Data></Cell>'
        '<Cell ss:Index="3"><Data ss:Type="Number">1.234</Data></Cell></Row></Table></Worksheet></Workbook>'
    )
    assert (table.sheet, table.rows[0].line, cells(table)) == ("Orders", 4, [("2024-01-02", "", "1.234")])
    assert number_reader(table, 2)(table.rows[0].cells[2]) == Decimal("1.234")


def test_a_row_of_nothing_but_errors_is_kept():
    table = read_table(xlsx(Sheet=[["age"], [1], ["#REF!"], [2], ["#N/A"]]))
    assert table.column(0) == ["1", "#REF!", "2", "#N/A"]


def test_an_error_in_ods_keeps_its_text():
    cell = '<table:table-row><table:table-cell office:value-type="string"{}><text:p>{}</text:p>'
    end = "</table:table-cell></table:table-row>"
    error = cell.format(' office:string-value="" calcext:value-type="error"', "#DIV/0!")
    assert read_table(ods(cell.format("", "age") + end + error + end)).column(0) == ["#DIV/0!"]


def test_formatting_far_from_the_table_does_no_harm():
    assert cells(read_table(xlsx(Sheet={"A1": "age", "A2": 1, "XFD1048576": ""}))) == [("1",)]
