"""The text of one cell: what is invisible in it, and the wrappers that keep it text in a spreadsheet."""

import re
import unicodedata
from datetime import datetime, time, timedelta
from decimal import Decimal
from typing import Any

from .table import SheetNumber

_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
# The joiners U+200C and U+200D stay: they spell Persian words and emoji.
_INVISIBLE = re.compile(
    "[\x00-\x08\x0e-\x1e\x7f-\x84\x86-\x9f\xad\u061c\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069"
    "\ud800-\udfff\ufeff\ufffe\uffff]"
)
_ODD_SPACE = re.compile("[\x0b\x0c\x85\xa0\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]")
_FULL_WIDTH = re.compile("[\uff01-\uff5e]")
_MARKED_TEXT = re.compile(r"'+(?:\s*[=+\-@]|\d[\d.,/: -]*\Z)")
_TEXT_FORMULA = re.compile(r'="((?:[^"]|"")*)"')
_PLAIN_DIGITS = str.maketrans("٠١٢٣٤٥٦٧٨٩۰۱۲۳۴۵۶۷۸۹−–—‐‑‒،", "01234567890123456789------,")  # noqa: RUF001

NO_VALUE = frozenset(
    ["", "-", "--", "---", "?", ".", "na", "n/a", "n.a.", "n.a", "null", "(null)", "none", "nil", "\\n"]
) | {"<na>", "<null>", "(blank)"}


def visible(text: str) -> str:
    """Text without control and zero-width characters, with plain spaces and composed accents."""
    if not text.isprintable():
        text = _ODD_SPACE.sub(" ", _INVISIBLE.sub("", _COLOUR_CODE.sub("", text)))
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def tidy(text: str) -> str:
    """One cell as the table holds it."""
    text = visible(text)
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        # Outside the cells of a line a full-width comma must stay, or it would become a separator.
        text = _FULL_WIDTH.sub(_narrow_letter, text)
    return text.strip()


def _narrow_letter(match: re.Match[str]) -> str:
    char = match[0]
    return chr(ord(char) - 0xFEE0) if char.isalnum() else char


def is_marked(text: str) -> bool:
    """Whether a leading apostrophe only says "this is text", as in '007 but not in 'A' frame."""
    return _MARKED_TEXT.match(text) is not None


def unwrap(text: str) -> str:
    """007 for '007 and for ="007"."""
    if is_marked(text):
        return text[1:].strip()
    if formula := _TEXT_FORMULA.fullmatch(text):
        return formula[1].replace('""', '"').strip()
    return text


def plain(text: str) -> str:
    """A number or date in ASCII digits and signs, for parsing."""
    text = visible(text)
    if not text.isascii():
        text = _FULL_WIDTH.sub(lambda match: chr(ord(match[0]) - 0xFEE0), text).translate(_PLAIN_DIGITS)
    return text.strip()


def cell_text(cell: Any) -> str:
    """A sheet's value as text that loses nothing and has one reading."""
    if isinstance(cell, str):
        text = tidy(cell)
        return text[1:].strip() if text[:1] == "'" and is_marked(text) else text
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, float):
        if cell.is_integer() and abs(cell) < 1e18:
            return str(int(cell))
        # Fifteen digits, as the sheet shows them: 0.3, not the 0.30000000000000004 of a formula.
        number = Decimal(f"{cell:.15g}")
        if not number.is_finite():
            return "#NUM!"
        return SheetNumber(format(number, "f" if abs(number.adjusted()) < 18 else "e"))
    if isinstance(cell, datetime):
        return cell.isoformat(sep=" ") if cell.time() != time() else cell.date().isoformat()
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        return f"{'-' * (cell.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
