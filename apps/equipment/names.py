from apps.records import words
from apps.tables import cells


def name_key(text: str) -> str:
    """What the spellings of one asset, class or component share. Orders are matched by the same rule."""
    return words.fold(text)


def tidy(text: str) -> str:
    """A name as it is stored: on one line, and as a file would give it back."""
    return words.tidy(cells.tidy(text))
