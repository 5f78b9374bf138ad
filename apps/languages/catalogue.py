"""The entries of the compiled catalogues. Python's gettext reads them too, but drops English plurals."""

import struct
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from django.conf import settings

FOLDER = Path(settings.LOCALE_PATHS[0]) / "fa" / "LC_MESSAGES"
PAGES = FOLDER / "django.mo"  # The strings that are marked for translation.
REASONS = FOLDER / "reasons.mo"  # Sentences of the methods, which know no Django.


@dataclass(frozen=True)
class Entry:
    english: tuple[str, ...]  # One text, or the singular and the plural.
    persian: tuple[str, ...]


@cache
def entries(path: Path) -> list[Entry]:
    """Reads the layout that the GNU gettext manual gives under "The Format of GNU MO Files"."""
    content = path.read_bytes()
    count, originals, translations = struct.unpack_from("<3I", content, 8)

    def text(table: int, index: int) -> str:
        length, start = struct.unpack_from("<2I", content, table + 8 * index)
        return content[start : start + length].decode()

    found = []
    for index in range(count):
        english = text(originals, index).rpartition("\x04")[2]  # Without its context.
        if english:  # The entry without a text is the header.
            persian = text(translations, index)
            found.append(Entry(tuple(english.split("\0")), tuple(persian.split("\0"))))
    return found
