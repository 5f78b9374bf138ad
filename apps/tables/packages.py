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
from .errors import TableError
from .limits import MAX_UNPACKED_BYTES

_BROKEN_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, OverflowError)
_DAMAGED = "The workbook is damaged or cut off. Save or download it again."
_ERROR_CELL = re.compile(
    rb'<(?:\w+:)?c( [^<>]{0,200}?t="e"[^<>]{0,200})>'
    rb"(?:<(?:\w+:)?f\b[^<]*(?:</[\w:]+>)?)?(?:<[\w:]+>(#[^<]{1,20}))?"
)
# Scripts write formulas without their results; t="str" marks one whose result is an empty text.
_UNCALCULATED = re.compile(rb'<c( (?![^<>]*t="str")[^<>]{0,200})><f\b[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


def check_package(data: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as package:
            _check(package)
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
        for block in _blocks(package, _sheet_part(package, sheet)):
            found = _ERROR_CELL.findall(block) if b't="e"' in block else []
            if b"</f>" in block:
                found += [(attributes, b"#UNCALCULATED") for attributes in _UNCALCULATED.findall(block)]
            for attributes, text in found:
                if place := re.search(rb' r="([A-Z]{1,3})(\d{1,7})"', attributes):
                    column = 0
                    for letter in place[1]:
                        column = 26 * column + letter - ord("A") + 1
                    errors[int(place[2])][column - 1] = text.decode("ascii", "replace") or "#VALUE!"
    return errors


def _sheet_part(package: zipfile.ZipFile, sheet: str) -> str:
    for tag in _tags(package, "xl/workbook.xml", "sheet"):
        if tag.get("name") == sheet:
            for link in _tags(package, "xl/_rels/workbook.xml.rels", "Relationship"):
                if link.get("Id") == tag.get("id"):
                    return posixpath.normpath(posixpath.join("/xl", link.get("Target", ""))).lstrip("/")
    return ""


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
