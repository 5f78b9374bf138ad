from collections.abc import Callable
from typing import cast

from django.core.exceptions import BadRequest
from django.core.handlers.exception import convert_exception_to_response
from django.http import HttpRequest, HttpResponse

# Scripts come only from our own files. The charts and the API page set styles inline.
_POLICY = (
    "default-src 'self'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "object-src 'none'; frame-src 'none'; frame-ancestors 'none'; base-uri 'none'; form-action 'self'"
)

Handler = Callable[[HttpRequest], HttpResponse]


def guard(get_response: Handler) -> Handler:
    """Refuse addresses that PostgreSQL cannot take, and set the content security policy."""

    @convert_exception_to_response  # The refusal's page needs the policy too.
    def checked(request: HttpRequest) -> HttpResponse:
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            raise BadRequest("The address holds a NUL character.")
        return get_response(request)

    def middleware(request: HttpRequest) -> HttpResponse:
        response = cast(HttpResponse, checked(request))
        response.headers.setdefault("Content-Security-Policy", _POLICY)
        return response

    return middleware
