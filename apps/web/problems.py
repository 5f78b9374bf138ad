"""API errors as RFC 9457 problem details."""

from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, RequestDataTooBig
from django.core.exceptions import ValidationError as ModelError
from django.http import HttpResponse, JsonResponse
from rest_framework import exceptions
from rest_framework.serializers import as_serializer_error

MEDIA_TYPE = "application/problem+json"
_MOST_ERRORS = 200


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
    default_detail = "The request body is too large. Send it in parts."


def problem(status: int, detail: str, **extensions: Any) -> JsonResponse:
    body = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status, "detail": detail}
    return JsonResponse(body | extensions, status=status, content_type=MEDIA_TYPE)


def handle_exception(error: Exception, context: dict[str, Any]) -> HttpResponse | None:
    """Services raise Django's ValidationError, so that forms and the API show the same message."""
    from rest_framework.views import exception_handler  # It loads our parser, which loads this module.

    if isinstance(error, ModelError):
        error = exceptions.ValidationError(as_serializer_error(error))
    elif isinstance(error, RequestDataTooBig):
        error = TooLarge()
    plain = exception_handler(error, context)
    if plain is None:
        return None
    if isinstance(error, exceptions.ValidationError):
        found = list(_flatten(error.detail, ()))
        path, message = found[0] if found else ((), "The input is not valid.")
        detail = f"{'.'.join(path)}: {message}" if path else message
        errors = [{"detail": message, "pointer": _pointer(path)} for path, message in found[:_MOST_ERRORS]]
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
            yield from _flatten(inner, path if whole else (*path, str(key)))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _flatten(inner, path if isinstance(inner, str) else (*path, str(index)))
    else:
        yield path, str(detail)


def _pointer(path: tuple[str, ...]) -> str:
    return "#" + "".join("/" + step.replace("~", "~0").replace("/", "~1") for step in path)
