"""The three ways in which reading a table fails."""

from collections.abc import Sequence
from typing import Literal

Question = Literal["date_order", "decimal_mark", "sheet"]


class TableError(ValueError):
    """The file as a whole is refused."""


class AmbiguityError(TableError):
    """The file has several readings. One of `choices`, passed as the answer to `question`, settles it."""

    def __init__(
        self,
        message: str,
        question: Question = "sheet",
        choices: Sequence[str] = (),
        column: str | None = None,
        line: int | None = None,
        value: str | None = None,
    ) -> None:
        super().__init__(message)
        self.question = question
        self.choices = tuple(choices)
        self.column = column
        self.line = line
        self.value = value


class CellError(ValueError):
    """One cell is bad. The message holds the value; the caller adds line and column."""


def quoted(text: str) -> str:
    """A user's text for a message: short, on one line and free of terminal escapes."""
    short = text if len(text) <= 60 else text[:57] + "..."
    return '"' + "".join(char if char.isprintable() else " " for char in short) + '"'


def first_of(texts: Sequence[str], most: int) -> str:
    """Such as "a, b and 3 more"."""
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def listed(texts: Sequence[str], most: int = 40) -> str:
    return first_of([quoted(text) for text in texts], most)
