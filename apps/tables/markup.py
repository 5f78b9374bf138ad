"""Tables that SAP, Maximo and report tools save under the name ".xls": HTML, MHTML and Excel 2003 XML."""

import email
import html
import re
from collections.abc import Callable, Iterator
from contextlib import suppress

from .cells import cell_text
from .decoding import SAVE_AS, choose_encoding
from .errors import TableError
from .layout import build_table
from .limits import MAX_COLUMNS, MAX_MARKUP_BYTES, MAX_SHEET_CELLS
from .sheet_choice import PREVIEW_ROWS, Preview, choose_sheet, record_choice
from .table import Record, Table

_START = re.compile(
    r"\s*(?:<(?:\?xml|!doctype|!--|html|head|body|meta|style|table|div|workbook)[\s>]|mime-version:)", re.I
)
_TOKEN = re.compile(r"<!--.*?(?:-->|\Z)|<(/?)(?:\w++:)?([\w!?]++)([^<>]*+)>|([^<]++|<)", re.DOTALL)
_UNSEEN = ("script", "style", "title", "comment")


def is_markup(data: bytes) -> bool:
    # Dropping the zero bytes and the mark makes UTF-16 legible without decoding it.
    head = data[:2000].replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return _START.match(head.decode("latin-1")) is not None


def read_markup(
    data: bytes,
    sheet: str | None,
    encoding: str | None,
    known_headers: Callable[[str], bool] | None,
    most_rows: int | None,
) -> Table:
    if len(data) > MAX_MARKUP_BYTES:
        raise TableError(
            f"The file is a web page or XML above the limit of {MAX_MARKUP_BYTES // 10**6} MB. {SAVE_AS}"
        )
    notes: list[str] = []
    tables = _tables(_text(data, encoding, notes))
    if not tables:
        raise TableError(f"The file is a web page or XML with no table in it. {SAVE_AS}")
    previews = [
        Preview(name, False, [cells for _, cells, _ in records[:PREVIEW_ROWS]])
        for name, records in tables.items()
    ]
    name = choose_sheet(previews, sheet, known_headers)
    table = build_table(iter(tables[name]), known_headers, most_rows=most_rows)
    table.notes[:0] = notes
    record_choice(table, name, previews)
    return table


def _text(data: bytes, encoding: str | None, notes: list[str]) -> str:
    if data.lstrip()[:13].lower() == b"mime-version:":
        try:
            parts = list(email.message_from_bytes(data.lstrip()).walk())
            bodies = [
                part.get_payload(decode=True) for part in parts if part.get_content_type() == "text/html"
            ]
        except (RecursionError, ValueError):
            bodies = []
        data = b"".join(body for body in bodies if isinstance(body, bytes))
    declared = re.search(rb'(?:charset|encoding)=["\']?(windows-125\d|iso-8859-\d+)', data[:4000], re.I)
    encoding = encoding or (declared[1].decode() if declared else None)
    return data.decode(choose_encoding(data, encoding, notes))


def _attribute(attributes: str, name: str) -> str:
    found = re.search(rf"""\b{name}=(?:"([^"]*)"|'([^']*)'|(\w+))""", attributes[:2000], re.I)
    return html.unescape(found[1] or found[2] or found[3] or "") if found else ""


def _count(attributes: str, name: str) -> int:
    value = _attribute(attributes, name) if attributes else ""
    return int(value) if re.fullmatch("[0-9]{1,7}", value) else 0


class _Grid:
    """One table while its tags arrive."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.records: list[Record] = []
        self.text: list[str] | None = None  # Of the open cell.
        self.kind = ""
        self._line = self._span = 0
        self._cells: list[str] = []
        self._covered: dict[int, int] = {}  # The last row that a merged cell covers, by column.

    def start_row(self, attributes: str) -> None:
        self.end_row()
        self._line = max(self._line + 1, _count(attributes, "index"))

    def start_cell(self, attributes: str) -> None:
        self.end_cell()
        self._pad(_count(attributes, "index") - 1 - len(self._cells))
        while self._covered.get(len(self._cells), -1) >= self._line:
            self._cells.append("")
        self._span = max(_count(attributes, "colspan") - 1, _count(attributes, "mergeacross"))
        if (down := _count(attributes, "rowspan")) > 1:
            for column in range(min(self._span, MAX_COLUMNS) + 1):
                self._covered[len(self._cells) + column] = self._line + down - 1
        self.text, self.kind = [], ""

    def end_cell(self) -> None:
        if self.text is not None:
            self._cells.append(_value("".join(self.text), self.kind))
            self._pad(self._span)
            self.text = None

    def end_row(self) -> None:
        self.end_cell()
        if any(self._cells):
            self.records.append((self._line, self._cells, None))
        self._cells = []

    def _pad(self, count: int) -> None:
        self._cells += [""] * min(count, MAX_COLUMNS - len(self._cells))

    def finish(self) -> list[Record]:
        self.end_row()
        width = max((len(cells) for _, cells, _ in self.records), default=0)
        if width * len(self.records) > MAX_SHEET_CELLS:
            raise TableError(f"The table spans more than the limit of {MAX_SHEET_CELLS:,} cells. {SAVE_AS}")
        return [(line, [*cells, *[""] * (width - len(cells))], None) for line, cells, _ in self.records]


def _value(text: str, kind: str) -> str:
    """`kind` is the type that Excel's XML gives; HTML has none, and its line breaks are only layout."""
    if kind == "Number":
        with suppress(ValueError):
            return cell_text(float(text))
    if kind == "DateTime":
        text = text.removesuffix(".000").removesuffix("T00:00:00").replace("T", " ")
    with suppress(ValueError):  # A character reference with thousands of digits.
        text = html.unescape(text if kind else " ".join(text.split()))
    return cell_text(text)


def _tables(text: str) -> dict[str, list[Record]]:
    tables: dict[str, list[Record]] = {}
    for name, records in _grids(text):
        if records:
            tables[name if name and name not in tables else f"Table {len(tables) + 1}"] = records
    return tables


def _grids(text: str) -> Iterator[tuple[str, list[Record]]]:
    nested: list[_Grid] = []
    sheet_name = unseen = ""
    spanned = 0
    for token in _TOKEN.finditer(text):
        closing, tag, attributes, content = token.groups("")
        tag = tag.lower()
        if unseen:
            unseen = "" if closing and tag == unseen else unseen
        elif tag in _UNSEEN and not closing and not attributes.endswith("/"):
            unseen = tag
        elif tag == "worksheet":
            sheet_name = _attribute(attributes, "name")
        elif tag == "table" and not closing:
            nested.append(_Grid(sheet_name))
        elif not nested:
            continue
        elif tag == "table":
            yield nested[-1].name, nested.pop().finish()
        elif tag in ("tr", "row"):
            spanned += len(nested[-1].records[-1][1]) if nested[-1].records and not closing else 0
            if spanned > MAX_SHEET_CELLS:
                raise TableError(
                    f"The file spans more than the limit of {MAX_SHEET_CELLS:,} cells. {SAVE_AS}"
                )
            nested[-1].end_row() if closing else nested[-1].start_row(attributes)
        elif tag in ("td", "th", "cell"):
            nested[-1].end_cell() if closing else nested[-1].start_cell(attributes)
        elif tag == "data" and not closing:
            nested[-1].kind = _attribute(attributes, "type")
        elif (cell := nested[-1].text) is not None:
            cell.append(" " if tag in ("br", "p", "div") else content)
    if nested:
        raise TableError("The file is cut off: its table never ends. Export it again.")
