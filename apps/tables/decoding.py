"""From bytes to lines of text, and the refusal of files that hold no text."""

import codecs
import io
import re
from collections.abc import Iterator

from .errors import TableError, quoted
from .limits import MAX_LINE_LENGTH

SAVE_AS = "Export the table as CSV or XLSX."

_SIGNATURES = {
    "a PDF document": rb"\s{0,9}%PDF-",
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|RIFF....WEBP|BM....\x00{4}|....ftyp",
    "a compressed archive": rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd",
    "a database": rb"SQLite format 3\x00|....Standard (?:Jet|ACE) DB|PAR1\x15",
    "a text document": rb"\{\\rtf",
    "encrypted": rb"-----BEGIN PGP|Salted__|age-encryption\.org",
    "JSON": rb'(?:\xef\xbb\xbf)?\s{0,9}(?:\[\s*)?\{\s*"[^"\n]*"\s*:',
}
# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = {"cp1252": "Western", "cp1256": "Arabic and Persian", "cp1251": "Cyrillic"}
_CONTROL = re.compile("[\x01-\x08\x0e-\x19\x1c\x1d]")
_BLOCK = 1 << 20


def refuse_other_formats(data: bytes) -> None:
    for kind, signature in _SIGNATURES.items():
        if re.match(signature, data[:300], re.DOTALL):
            fix = "Unpack it first." if "archive" in kind else SAVE_AS
            raise TableError(f"The file is {kind}, not a table that can be read. {fix}")


def choose_encoding(data: bytes, stated: str | None, notes: list[str]) -> str:
    """An encoding in which all of `data` decodes. A byte-order mark outranks a stated one."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = encoding or _checked(stated) or _wide_encoding(data)
    _refuse_binary(data, encoding or "latin-1")
    bad_line = _first_bad_line(data, encoding or "utf-8")
    if bad_line is None:
        return encoding or "utf-8"
    if encoding is None and not _is_mostly_utf8(data):
        encoding = _code_page(data)
        notes.append(
            f"The file is not UTF-8 and was read as Windows-{encoding[2:]} ({_CODE_PAGES[encoding]}). "
            "If letters look wrong, save it as UTF-8."
        )
        bad_line = _first_bad_line(data, encoding)
        if bad_line is None:
            return encoding
    raise TableError(
        f"Line {bad_line} is not valid {(encoding or 'utf-8').removesuffix('-sig').upper()} text: "
        "the file is cut off or in another encoding, or mixes two. Save it again as UTF-8."
    )


def text_blocks(data: bytes, encoding: str) -> Iterator[str]:
    """Blocks of whole lines, each line ended by LF. A large file is never held as one string."""
    stream = io.TextIOWrapper(io.BytesIO(data), encoding=encoding, newline=None)
    lines_before = 0
    while block := stream.read(_BLOCK):
        block += stream.readline(MAX_LINE_LENGTH + 1)
        lines_before += block.count("\n")
        if len(block) - block.rfind("\n", 0, -1) > MAX_LINE_LENGTH:
            raise TableError(
                f"Line {lines_before + (not block.endswith(chr(10)))} is longer than the limit of "
                f"{MAX_LINE_LENGTH:,} characters. A table has one row on each line."
            )
        yield block if block.endswith("\n") else block + "\n"


def _checked(encoding: str | None) -> str | None:
    if not encoding:
        return None
    try:
        "a".encode(encoding)  # Unlike codecs.lookup, this refuses codecs such as zlib.
    except (LookupError, ValueError):
        raise TableError(
            f"The encoding {quoted(encoding)} is unknown. Use a name such as utf-8, utf-16 or cp1252."
        ) from None
    return encoding


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, told by where the zero bytes fall."""
    head = data[:4096]
    if len(head) < 4:
        return None
    zeros = [head[start::4].count(0) / len(head[start::4]) for start in range(4)]
    if zeros[2] == zeros[3] == 1 and zeros[0] < 0.1:
        return "utf-32-le"
    if zeros[0] == zeros[1] == 1 and zeros[3] < 0.1:
        return "utf-32-be"
    even, odd = zeros[0] + zeros[2], zeros[1] + zeros[3]
    if odd > 0.4 and even < odd / 20:
        return "utf-16-le"
    if even > 0.4 and odd < even / 20:
        return "utf-16-be"
    return None


def _refuse_binary(data: bytes, encoding: str) -> None:
    try:
        head = data[:8192].decode(encoding, "ignore")
    except ValueError:
        return  # The check of the whole file names the line.
    if len(_CONTROL.findall(head)) > 2 + len(head) / 50:
        raise TableError(f"The file is neither text nor a spreadsheet; it may be encrypted. {SAVE_AS}")


def _first_bad_line(data: bytes, encoding: str) -> int | None:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for start in range(0, len(data), _BLOCK):
            decoder.decode(data[start : start + _BLOCK], final=start + _BLOCK >= len(data))
    except UnicodeDecodeError as error:
        end = min(start + _BLOCK, len(data)) - len(error.object) + error.start
        return 1 + (data.count(b"\n", 0, end) or data.count(b"\r", 0, end))
    except ValueError:
        return 1
    return None


def _high_sample(data: bytes) -> bytes:
    first = re.search(rb"[\x80-\xff]", data)
    start = max(first.start() - 1, 0) if first else 0
    return data[start : start + _BLOCK]


def _is_mostly_utf8(data: bytes) -> bool:
    """A damaged UTF-8 file. Read in a code page, its every accent would be garbled."""
    text = _high_sample(data).decode("utf-8", "replace")
    bad = text.count("\ufffd")
    return len(re.findall("[^\x00-\x7f]", text)) - bad > 2 * bad


def _code_page(data: bytes) -> str:
    """Western words hold a few accented letters; Arabic and Cyrillic ones consist of high bytes."""
    sample = _high_sample(data)
    words = b"".join(re.findall(rb"[\x81\x8d\x8e\x90\x98\xc0-\xff]{3,}", sample))
    if 2 * len(words) <= len(re.findall(rb"[\xc0-\xff]", sample)):
        return "cp1252"
    # Arabic letters crowd C1-DF, where Cyrillic has its capitals; the bytes below are common
    # Cyrillic letters, but in 1256 French ones, vowel marks or rare letters.
    cyrillic = len(re.findall(rb"[\xe0\xe2\xe7-\xeb\xee-\xff\xc0\xc2\xc5\xce]", words))
    return "cp1251" if cyrillic > len(words) / 4 else "cp1256"
