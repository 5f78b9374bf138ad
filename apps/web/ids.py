"""Rows' ids as they come in a query or a form."""

from collections.abc import Iterable

from django.http import Http404


def is_id(text: str) -> bool:
    """Digits that fit a database's integer."""
    return text.isascii() and text.isdecimal() and len(text) < 19


def ids_in(texts: Iterable[str]) -> list[int]:
    return [int(text) for text in texts if is_id(text)]


def id_or_404(text: str) -> int:
    if not is_id(text):
        raise Http404
    return int(text)
