"""Gives pages the reader's language and calendar, and keeps both out of all that is stored or sent on.

Views and services call gettext freely, and some of what they word is kept: a run's title, a change's case, a
file's headings. So a view runs for display only while it does nothing but read a page. Any other runs in
English, and just its templates are drawn for the reader (see `pages`).
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from django.db import connection
from django.http import HttpRequest, HttpResponse
from django.utils.cache import patch_vary_headers

from apps.languages.choice import reader_of, remember_switch
from apps.languages.direction import arranged
from apps.languages.sentences import translate_text
from apps.web.middleware import Handler
from apps.web.reader import Reader, for_display, read_by

# A GET here is safe to begin twice. That does not hold everywhere: a sign-on's code works only once.
_REPEATABLE = ("/p/", "/answer/", "/rate/")


class _Stores(BaseException):
    """The view is about to store something. No `except Exception` on the way may swallow this."""


def language(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path_info.startswith("/api/"):
            return get_response(request)
        reader = reader_of(request)
        with read_by(reader):
            response = None
            if reader != Reader() and request.method == "GET" and request.path_info.startswith(_REPEATABLE):
                response = _only_read(get_response, request)
            if response is None:
                response = get_response(request)
        if response.get("Content-Type", "").startswith("text/html") and not response.streaming:
            patch_vary_headers(response, ["Accept-Language"])
            if reader.language == "fa" and not _is_file(response):
                response.content = arranged(response.text, reword=translate_text)
        remember_switch(request, response)
        return response

    return middleware


def _only_read(get_response: Handler, request: HttpRequest) -> HttpResponse | None:
    """The response, made for display; None if the view turns out to store something or to give a file."""
    with suppress(_Stores), for_display(), connection.execute_wrapper(_refuse_to_store):
        response = get_response(request)
        if not _is_file(response):
            return response
    return None


def _refuse_to_store(execute: Callable[..., Any], sql: str, *rest: Any) -> Any:
    if sql.lstrip()[:6].upper() in ("INSERT", "UPDATE"):
        raise _Stores
    return execute(sql, *rest)


def _is_file(response: HttpResponse) -> bool:
    return response.has_header("Content-Disposition")
