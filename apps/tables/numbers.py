"""Numbers as people and their locales write them. The decimal mark is settled once for a column."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple

from .cells import NO_VALUE, plain
from .errors import AmbiguityError, CellError, TableError, quoted
from .table import SheetNumber, Table, column_name, first_line, sound_values

DecimalMark = Literal[".", ","]

_LARGEST = Decimal("1e18")
_SMALLEST = Decimal("1e-100")
_DOLLARS = "USD AUD CAD NZD SGD HKD TWD MXN ARS CLP COP"
_CODES = (
    f"{_DOLLARS} EUR GBP CHF JPY CNY INR IRR IRT AED SAR QAR KWD OMR BHD IQD JOD EGP MAD DZD TND TRY RUB UAH "
    "KZT PLN CZK HUF RON BGN SEK NOK DKK ISK ZAR NGN KES GHS BRL PEN IDR MYR THB VND PHP KRW PKR BDT ILS"
)
_TAGS = {
    spelling: meaning
    for meaning, spellings in {
        **{code: code for code in _CODES.split()},
        "$": "$",
        "USD": "USD US$",
        "AUD": "AUD A$ AU$",
        "CAD": "CAD C$ CA$",
        "NZD": "NZD NZ$",
        "BRL": "BRL R$",
        "EUR": "EUR € euro euros",
        "GBP": "GBP £",
        "INR": "INR ₹ Rs",
        "IRR": "IRR ﷼ ریال ريال",
        "IRT": "IRT تومان",
        "CHF": "CHF Fr SFr",
        "PLN": "PLN zł",
        "CZK": "CZK Kč",
        "RUB": "RUB ₽",
        "TRY": "TRY ₺ TL",
        "KRW": "KRW ₩",
        "¥": "¥ ￥",
        "kr": "kr",
        "hours": "h hr hrs hour hours",
        "days": "d day days",
        "weeks": "week weeks",
        "months": "month months",
        "years": "yr yrs year years",
        "cycles": "cycle cycles",
        "km": "km",
        "miles": "mi mile miles",
    }.items()
    for spelling in spellings.lower().split()
}
_MEASURES = frozenset(["hours", "days", "weeks", "months", "years", "cycles", "km", "miles"])
_AMOUNT = re.compile(
    r"(?P<before>[^\d]*?)(?P<body>[.,]?\d(?:[\d.,'’ \u066b\u066c]*\d)?)(?:[.,]-{1,2}|\.)?"
    r"(?P<exponent>[eE][-+]?\d{1,3})?(?P<after>[^\d]*)",
    re.ASCII,
)


def _grammar(group: str, point: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<g>[{group}'’ \u066c])\d{{3}}(?:(?P=g)\d{{3}})*"
    indian = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if group == "," else ""
    return re.compile(rf"(?P<whole>\d*|{grouped}{indian})(?:[{point}\u066b](?P<part>\d+))?", re.ASCII)


_GRAMMARS = {".": _grammar(",", "."), ",": _grammar(".", ",")}
_NOT_DIGIT = re.compile(r"\D")
_SIMPLE = re.compile(r"-?\d{1,15}(?:\.\d{1,2}|\.\d{4,17})?", re.ASCII)


class _Amount(NamedTuple):
    by_mark: dict[str, Decimal]  # The value under each decimal mark that can read it.
    tag: str  # The currency or unit beside it.


_NO_AMOUNT = _Amount({}, "")


def _amount(text: str) -> _Amount:
    if isinstance(text, SheetNumber):
        return _Amount(dict.fromkeys(".,", Decimal(text)), "")
    match = _AMOUNT.fullmatch(plain(text)) if len(text) <= 120 else None
    if match is None:
        return _NO_AMOUNT
    sign = tag = ""
    if match["before"] or match["after"]:
        around = f"{match['before']}0{match['after']}"
        signs = "".join(char for char in around if char in "+-()0")
        words = re.sub(r"[-+()0]", " ", around).lower().split()
        if signs not in ("0", "+0", "-0", "0-", "(0)") or len(words) > 2:
            return _NO_AMOUNT
        tags = {_TAGS.get(word.rstrip(".")) for word in words}
        if len(tags) == 2 and tags & set(_DOLLARS.split()):
            tags.discard("$")
        if None in tags or len(tags) > 1 or (tags & _MEASURES and match["before"].strip("-+( ")):
            return _NO_AMOUNT
        sign, tag = "" if signs in ("0", "+0") else "-", next(iter(tags), "") or ""
    by_mark = {}
    for mark, grammar in _GRAMMARS.items():
        parts = grammar.fullmatch(match["body"])
        if parts and not (match["exponent"] and parts["g"]):
            fraction = f".{parts['part']}" if parts["part"] else ""
            digits = _NOT_DIGIT.sub("", parts["whole"]) or "0"
            by_mark[mark] = Decimal(f"{sign}{digits}{fraction}{match['exponent'] or ''}")
    return _Amount(by_mark, tag)


def readings(text: str) -> dict[str, Decimal]:
    """What a cell means under each decimal mark; empty if it is no number."""
    return _amount(text).by_mark


class _Survey:
    """What the cells of a column say about its decimal mark and its currency."""

    def __init__(self, cells: Iterable[str]) -> None:
        self.votes: Counter[str] = Counter()
        self.tags: Counter[str] = Counter()
        self.doubtful: list[str] = []
        self.others = 0
        is_simple = _SIMPLE.fullmatch
        simple = pointed = 0
        for cell, count in Counter(cell for cell in cells if type(cell) is not SheetNumber).items():
            if is_simple(cell):
                simple += count
                pointed += "." in cell
                continue
            by_mark, tag = _amount(cell)
            if not by_mark:
                self.others += count * (cell.lower() not in NO_VALUE)
                continue
            self.tags[tag] += count
            if len(by_mark) == 1:
                self.votes[next(iter(by_mark))] += 1
            elif by_mark["."] != by_mark[","]:
                self.doubtful.append(cell)
        self.votes["."] += pointed
        self.tags[""] += simple


def number_reader(
    table: Table, index: int, *, decimal_mark: DecimalMark | str | None = None
) -> Callable[[str], Decimal | None]:
    """A function that reads the cells of one column: None for a blank, CellError for a bad one."""
    if decimal_mark and decimal_mark not in _GRAMMARS:
        raise TableError(f'The decimal mark must be "." or ",", not {quoted(decimal_mark)}.')
    survey = _Survey(sound_values(table, index))
    mark = decimal_mark or _choose_mark(table, index, survey)
    tags = _allowed_tags(survey.tags)
    is_simple = _SIMPLE.fullmatch

    @lru_cache(maxsize=20_000, typed=True)
    def read(text: str) -> Decimal | None:
        if mark == "." and is_simple(text):
            return Decimal(text)
        return _read(text, mark, tags)

    return read


def _read(text: str, mark: str, tags: list[str]) -> Decimal | None:
    by_mark, tag = _amount(text)
    example = "1234.5" if mark == "." else "1234,5"
    if not by_mark:
        if plain(text).lower() in NO_VALUE:
            return None
        if text.strip().strip("$€£ ") == "-":
            return Decimal(0)  # Excel's accounting format shows zero as a dash beside the currency.
        kind = "a spreadsheet error, " if text.startswith("#") else "a percentage, " if "%" in text else ""
        raise CellError(f"{quoted(text)} is {kind}not a number; write one such as {example}")
    if mark not in by_mark:
        name = "point" if mark == "." else "comma"
        raise CellError(f"{quoted(text)} does not fit this column's decimal {name}; write it like {example}")
    if tag and tag not in tags:
        usual = f"is in {tags[0]}" if tags else "has no such unit"
        raise CellError(f"{quoted(text)} is in {tag}, but the rest of the column {usual}; convert it first")
    value = by_mark[mark]
    if value and not _SMALLEST <= abs(value) < _LARGEST:
        raise CellError(f"{quoted(text)} is out of range; a number's size must lie between 1e-100 and 1e18")
    return value or Decimal(0)


def _allowed_tags(counts: Counter[str]) -> list[str]:
    """The column's one currency or unit. A bare number may be money, but "3 d" among hours is a trap."""
    ranked = [tag for tag, _ in counts.most_common() if tag]
    if not ranked or (ranked[0] in _MEASURES and counts[ranked[0]] <= counts[""]):
        return []
    dollars = [tag for tag in ranked if tag in _DOLLARS.split()]
    if dollars and ranked[0] in ("$", dollars[0]):
        return [dollars[0], "$"]
    return ranked[:1]


def _choose_mark(table: Table, index: int, survey: _Survey) -> str:
    points, commas = survey.votes["."], survey.votes[","]
    if not survey.doubtful:
        return "," if commas > points else "."
    if mark := _clear_winner(survey.votes):
        return mark
    if not points and not commas:
        votes: Counter[str] = Counter()
        for other in range(len(table.headers)):
            neighbour = _Survey(row.cells[other] for row in table.rows[:2000] if row.fault is None)
            if 10 * neighbour.others <= neighbour.tags.total():
                votes += neighbour.votes
        if mark := _clear_winner(votes):
            return mark
        # Where the comma separates cells, the point is decimal. A semicolon proves less, as it is also
        # chosen for texts full of commas: it speaks for 1,234 as a fraction, but not for 1.234 as 1234.
        if table.separator == "," and not votes[","]:
            return "."
        if table.separator == ";" and not votes["."] and all("," in cell for cell in survey.doubtful):
            return ","
    value = survey.doubtful[0]
    line = first_line(table, index, value)
    by_mark = readings(value)
    raise AmbiguityError(
        f"Line {line}, {column_name(table, index)}: {quoted(value)} is {by_mark['.']} if the decimal mark is "
        f"a point and {by_mark[',']} if it is a comma, and the rest of the file does not settle it. "
        "Say which decimal mark the file uses.",
        "decimal_mark",
        (".", ","),
        table.headers[index],
        line,
        value,
    )


def _clear_winner(votes: Counter[str]) -> str | None:
    return next((mark for mark, other in (".,", ",.") if votes[mark] > 10 * votes[other]), None)
