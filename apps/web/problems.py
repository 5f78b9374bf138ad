"""API errors as RFC 9457 problem details."""

from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from itertools import islice
from typing import Any

from django.conf import settings
from django.core.exceptions import NON_FIELD_ERRORS, RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.core.exceptions import ValidationError as ModelError
from django.http import HttpResponse, JsonResponse
from django.utils.translation import gettext as _
from rest_framework import exceptions
from rest_framework.serializers import as_serializer_error

MEDIA_TYPE = "application/problem+json"
MOST_ERRORS = 200
_LONGEST = 2000


class Conflict(exceptions.APIException):
    """The request is sound, but the object's state forbids it."""

    status_code = 409


@contextmanager
def conflicts(refusal: type[ModelError]) -> Iterator[None]:
    """Answer 409 where a service raises this kind of refusal."""
    try:
        yield
    except refusal as error:
        raise Conflict(error.messages[0]) from None


class TooLarge(exceptions.APIException):
    status_code = 413


def body_too_large() -> str:
    message = _("The request body is too large: the limit is %(size)g MiB. Send it in parts.")
    return message % {"size": settings.DATA_UPLOAD_MAX_MEMORY_SIZE / 2**20}


def limit_passed(error: Exception) -> str:
    """The message for one of Django's own limits on a request; blank for any other error."""
    if isinstance(error, TooManyFieldsSent):
        message = _("The request has more than the limit of %(most)s fields.")
        return message % {"most": f"{settings.DATA_UPLOAD_MAX_NUMBER_FIELDS:,}"}
    if isinstance(error, TooManyFilesSent):
        message = _("The request has more than the limit of %(most)s files.")
        return message % {"most": settings.DATA_UPLOAD_MAX_NUMBER_FILES}
    return body_too_large() if isinstance(error, RequestDataTooBig) else ""


def problem(status: int, detail: str, **extensions: Any) -> JsonResponse:
    body = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status, "detail": detail}
    return JsonResponse(body | extensions, status=status, content_type=MEDIA_TYPE)


def handle_exception(error: Exception, context: dict[str, Any]) -> HttpResponse | None:
    """Services raise Django's ValidationError, so that forms and the API show the same message."""
    from rest_framework.views import exception_handler  # It loads our parser, which loads this module.

    if isinstance(error, ModelError):
        error = exceptions.ValidationError(as_serializer_error(error))
    elif passed := limit_passed(error):
        error = TooLarge(passed)
    plain = exception_handler(error, context)
    if plain is None:
        return None
    if isinstance(error, exceptions.ValidationError):
        found = list(islice(_flatten(error.detail, ()), MOST_ERRORS))
        path, message = found[0] if found else ((), "The input is not valid.")
        detail = f"{'.'.join(path)}: {message}" if path else message
        errors = [{"detail": message, "pointer": _pointer(path)} for path, message in found]
        response = problem(plain.status_code, detail, errors=errors)
    else:
        response = problem(plain.status_code, str(plain.data["detail"]))
    for header in ("WWW-Authenticate", "Retry-After"):
        if header in plain:
            response[header] = plain[header]
    return response


def _flatten(detail: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], str]]:
    if isinstance(detail, dict):
        for key, inner in detail.items():
            whole = key in ("non_field_errors", NON_FIELD_ERRORS)
            yield from _flatten(inner, path if whole else (*path, _cut(str(key))))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _flatten(inner, path if isinstance(inner, str) else (*path, str(index)))
    else:
        yield path, _cut(str(detail))


def _cut(text: str) -> str:
    """A message may quote a value of any length."""
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST // 2]}…{text[-_LONGEST // 2 :]}"


def _pointer(path: tuple[str, ...]) -> str:
    return "#" + "".join("/" + step.replace("~", "~0").replace("/", "~1") for step in path)
