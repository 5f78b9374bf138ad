"""Looks inside the ZIP package of a workbook for what the parser does not check or tell."""

import html
import io
import posixpath
import re
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator

from .decoding import SAVE_AS
from .errors import TableError, quoted
from .limits import MAX_SHEET_CELLS, MAX_UNPACKED_BYTES

_BROKEN_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, OverflowError)
_DAMAGED = "The workbook is damaged or cut off. Save or download it again."
_ODS_ERROR_MARKS = re.compile(rb' office:string-value=""| calcext:value-type="error"')
_SPARSE_CELLS = 2_000_000
_FILLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,7})"[^<>/]*><(?!/)')
_ERROR_CELL = re.compile(
    rb'<(?:\w+:)?c( [^<>]{0,200}?t="e"[^<>]{0,200})>'
    rb"(?:<(?:\w+:)?f\b[^<]*(?:</[\w:]+>)?)?(?:<[\w:]+>(#[^<]{1,20}))?"
)
# Scripts write formulas without their results; t="str" marks one whose result is an empty text.
_UNCALCULATED = re.compile(rb'<c( (?![^<>]*t="str")[^<>]{0,200})><f\b[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


def checked_package(data: bytes, sheet: str | None) -> bytes:
    """The package as the parser should get it. TableError if it is unsound or past a limit."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as package:
            _check(package)
            for name, part in _sheet_parts(package).items():
                if sheet is None or name.strip().casefold() == sheet.strip().casefold():
                    _refuse_stray_cells(package, name, part)
            return _with_ods_errors(package) or data
    except TableError:
        raise
    except _BROKEN_ZIP:
        raise TableError(_DAMAGED) from None


def _check(package: zipfile.ZipFile) -> None:
    parts = package.infolist()
    if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
        raise TableError(
            f"The workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6:,} MB. "
            "Save it as CSV, or in parts."
        )
    if any(part.flag_bits & 1 for part in parts):
        raise TableError("The file is encrypted. Save a copy without a password.")
    names = {part.filename.replace("\\", "/").lower() for part in parts}
    if not names & {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}:
        if names & {"word/document.xml", "ppt/presentation.xml", "index/document.iwa"}:
            raise TableError(f"The file is a document of another kind than XLSX, XLS or ODS. {SAVE_AS}")
        raise TableError("The file is a compressed archive, not a workbook. Unpack it first.")
    if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts):
        raise TableError(_DAMAGED)
    # This also finds a part that is larger than it claims, as its checksum then fails.
    if package.testzip() is not None:
        raise TableError(_DAMAGED)


def error_cells(data: bytes, sheet: str) -> dict[int, dict[int, str]]:
    """An XLSX sheet's errors, such as #REF!, by row number and column index. The parser blanks them."""
    errors: dict[int, dict[int, str]] = defaultdict(dict)
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        for block in _blocks(package, _sheet_parts(package).get(sheet, "")):
            found = _ERROR_CELL.findall(block) if b't="e"' in block else []
            if b"</f>" in block:
                found += [(attributes, b"#UNCALCULATED") for attributes in _UNCALCULATED.findall(block)]
            for attributes, text in found:
                if place := re.search(rb' r="([A-Z]{1,3})(\d{1,7})"', attributes):
                    errors[int(place[2])][_column(place[1]) - 1] = (
                        text.decode("ascii", "replace") or "#VALUE!"
                    )
    return errors


def too_large(sheet: str, row: int, column: int) -> TableError:
    return TableError(
        f"The sheet {quoted(sheet)} reaches row {row:,} and column {column:,}. A sheet may span "
        f"{MAX_SHEET_CELLS:,} cells, or {_SPARSE_CELLS:,} if it is nearly empty. "
        "Delete stray cells far from the table, or save it as CSV."
    )


def _refuse_stray_cells(package: zipfile.ZipFile, sheet: str, part: str) -> None:
    """Spares the parser from filling gigabytes with blanks."""
    stated = re.search(rb'<dimension ref="(?:\w+:)?([A-Z]{1,3})(\d{1,7})"', next(_blocks(package, part), b""))
    if stated is None:
        return
    # A cell takes about thirty bytes, so a sheet with more cells than bytes is nearly empty.
    most = min(MAX_SHEET_CELLS, max(_SPARSE_CELLS, package.getinfo(part).file_size))
    if _column(stated[1]) * int(stated[2]) <= most:
        return
    # The stated size also covers cells that are only formatted, which do no harm.
    row = column = 0
    for block in _blocks(package, part):
        if places := _FILLED_CELL.findall(block):
            row = max(row, int(places[-1][1]))
            column = max(column, *map(_column, {letters for letters, _ in places}))
        if row * column > most:
            raise too_large(sheet, row, column)


def _with_ods_errors(package: zipfile.ZipFile) -> bytes | None:
    """The parser blanks a cell that is marked as an error. Without the marks it takes the text shown."""
    if not any(b'value-type="error"' in block for block in _blocks(package, "content.xml")):
        return None
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for part in dict.fromkeys(package.namelist()):
            copy.writestr(part, _ODS_ERROR_MARKS.sub(b"", package.read(part)))
    return out.getvalue()


def _column(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _sheet_parts(package: zipfile.ZipFile) -> dict[str, str]:
    targets = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", ""))).lstrip("/")
        for link in _tags(package, "xl/_rels/workbook.xml.rels", "Relationship")
    }
    sheets = _tags(package, "xl/workbook.xml", "sheet")
    return {tag.get("name", ""): targets.get(tag.get("id"), "") for tag in sheets}


def _tags(package: zipfile.ZipFile, part: str, name: str) -> Iterator[dict[str, str]]:
    for block in _blocks(package, part):
        for tag in re.findall(rf"<(?:\w+:)?{name}\s([^<]{{0,2000}})", block.decode("utf-8", "replace")):
            yield {key: html.unescape(value) for key, value in re.findall(r'\b(\w+)="([^"]*)"', tag)}


def _blocks(package: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """A part in blocks that overlap, so that no tag is missed at a seam."""
    if part in package.namelist():
        with package.open(part) as stream:
            tail = b""
            while block := stream.read(1 << 22):
                yield tail + block
                tail = block[-10_000:]
