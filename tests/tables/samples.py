"""Small tables and workbooks for the tests of the reader."""

import io
import zipfile

import openpyxl

from apps.tables import Row, Table, normal_header, read_table

HEADERS = ("order", "asset", "date", "text", "cost")
ROWS = [
    ("007", "P-11", "2023-02-14", "Seal leak", "820.5"),
    ("008", "P-11", "2023-09-03", "Réparé", "640"),
    ("009", "P-12", "2023-09-23", "Replace hose", "-150.25"),
]


def is_known(header):
    return normal_header(header) in (*HEADERS, "age", "hours", "failed", "type", "failure")


def as_text(separator=","):
    return "".join(separator.join(row) + "\n" for row in [HEADERS, *ROWS])


def read(text, **options):
    return read_table(text.encode(), **options)


def cells(table):
    return [tuple(row.cells) for row in table.rows]


def faults(table):
    return {row.line: row.fault for row in table.rows if row.fault}


def is_the_sample(table):
    return (table.headers, cells(table), faults(table)) == (HEADERS, ROWS, {})


def column(*values, separator=None):
    rows = [Row(line, (value,)) for line, value in enumerate(values, 2)]
    return Table(("value",), rows=rows, separator=separator)


def xlsx(hidden=(), **sheets):
    """Written by another library than ours. A sheet is a list of rows, or a mapping such as {"C5": 1}."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            if isinstance(rows, dict):
                sheet[row] = rows[row]
            else:
                sheet.append(row)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def zipped(parts):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as package:
        for name, content in parts.items():
            package.writestr(name, content)
    return out.getvalue()


def ods(rows_xml):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Orders">{rows_xml}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        }
    )
