"""Matches the headers of a file to the roles that a caller needs."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

from .cells import visible
from .errors import TableError, listed, quoted

_TRAILING_UNIT = re.compile(r"(?<=\S)\s?[(\[][^()\[\]]*[)\]][\s.:*]*$")
_WORD_BREAK = re.compile(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
# Maximo's reports and its REST API put the object or a namespace before each field's name.
_QUALIFIER = re.compile(r"^(?:spi(?:_wm)?:|dcterms:|WORKORDER\.(?=[A-Z]+$))")
_WORD = re.compile(r"[^\W_]+")
_ARABIC_TO_PERSIAN = str.maketrans("يك", "یک")


def normal_header(text: str) -> str:
    """Lower-case words with single spaces: "Total_actCosts (EUR)" gives "total act costs"."""
    text = " ".join(unicodedata.normalize("NFKC", visible(text[:500])).split())
    text = _WORD_BREAK.sub(" ", _TRAILING_UNIT.sub("", _QUALIFIER.sub("", text))).casefold()
    if not text.isascii():
        letters = unicodedata.normalize("NFD", text.translate(_ARABIC_TO_PERSIAN))
        text = unicodedata.normalize("NFC", "".join(c for c in letters if not unicodedata.combining(c)))
    return " ".join(_WORD.findall(text))


def bracketed_words(text: str) -> set[str]:
    """The words that `normal_header` drops from the end: "planned" in "Cost (planned)"."""
    ending = _TRAILING_UNIT.search(text[:500])
    return set(_WORD.findall(ending[0].casefold())) if ending else set()


def _key(text: str) -> str:
    """Without spaces, as capitals hide the breaks: MACHINEID is machineID."""
    return normal_header(text).replace(" ", "")


def _key_with_unit(text: str) -> str:
    return _key(re.sub(r"[()\[\]]", " ", text))


def guess_columns(headers: Sequence[str], roles: Mapping[str, Sequence[str]]) -> dict[str, int]:
    """The column of each role that has one. Each role lists its header names, best first.

    Exact matches come first, then headers that hold a name as whole words. A column gets one role at most.
    """
    words = [normal_header(header) for header in headers]
    keys = [text.replace(" ", "") for text in words]
    exact, partial = [], []
    for position, (role, names) in enumerate(roles.items()):
        for rank, name in enumerate(filter(None, map(normal_header, names))):
            key = name.replace(" ", "")
            for index, header in enumerate(words):
                if keys[index] == key:
                    exact.append((rank, position, index, role))
                elif f" {name} " in f" {header} ":
                    partial.append((rank, position, index, role, name))

    found: dict[str, int] = {}
    for _, _, index, role in sorted(exact):
        if role not in found and index not in found.values():
            found[role] = index

    # A header speaks for the role whose name covers most of it, then for that of its last word:
    # "Failure date" is a date, and "Asset type" is not an asset.
    def strength(match: tuple[int, int, int, str, str]) -> tuple[int, bool]:
        return match[4].count(" "), f" {words[match[2]]}".endswith(f" {match[4]}")

    def is_outbid(match: tuple[int, int, int, str, str]) -> bool:
        return any(o[2] == match[2] and o[3] not in found and strength(o) > strength(match) for o in partial)

    partial.sort(key=lambda match: (match[0], words[match[2]].count(" "), match[1], match[2]))
    for strict in (True, False):
        for match in partial:
            _, _, index, role, _ = match
            if role not in found and index not in found.values() and not (strict and is_outbid(match)):
                found[role] = index
    return {role: found[role] for role in roles if role in found}


def find_column(headers: Sequence[str], wanted: str) -> int:
    """The column that a user names: by its header, or as "#3" where headers repeat or are blank."""
    wanted = wanted.strip()
    # "Cost" finds "Cost (AUD)", but "Cost (USD)" must not.
    for fold in (str, str.casefold, _key_with_unit if _TRAILING_UNIT.search(wanted) else _key):
        matches = [at for at, header in enumerate(headers) if fold(wanted) and fold(header) == fold(wanted)]
        if len(matches) == 1:
            return matches[0]
        if matches:
            numbers = " or ".join(f"#{at + 1}" for at in matches)
            raise TableError(f"Several columns are called {quoted(wanted)}. Name one by position: {numbers}.")
        if re.fullmatch(r"#[0-9]{1,4}", wanted) and 1 <= int(wanted[1:]) <= len(headers):
            return int(wanted[1:]) - 1
    raise TableError(f"There is no column {quoted(wanted)}. The columns are {listed(headers)}.")
