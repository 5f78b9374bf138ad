"""The outermost middleware: an id and a line of the log for each request, and a clear answer in an outage."""

import logging
import re
import secrets
import sys
import time
from http import HTTPStatus
from typing import Any

from django.conf import settings
from django.core.signals import got_request_exception
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils.encoding import escape_uri_path
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext as _

from apps.runs import outages
from apps.runs.tracing import traced
from apps.web.middleware import Handler
from apps.web.problems import problem

logger = logging.getLogger("apps.requests")

_PROXYS_ID = re.compile(r"[A-Za-z0-9-]{8,64}")
# Asked every few seconds. They would bury the rest.
_ROUTINE = ("health", "ready", "runs:progress")
_RETRY_SECONDS = 10


def operations(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        started = time.monotonic()
        given = request.headers.get("X-Request-ID", "")
        request_id = given if _PROXYS_ID.fullmatch(given) else secrets.token_hex(8)
        vars(request)["trace"] = request_id
        with traced(request_id):
            response = get_response(request)
            if outage := getattr(request, "outage", None):
                response = _explain(request, outage, instead_of=response)
            response["X-Request-ID"] = request_id
            _log(request, response.status_code, time.monotonic() - started)
        return response

    return middleware


@receiver(got_request_exception)
def _note_outage(request: Any = None, **_others: Any) -> None:
    """Unlike `process_exception`, this also hears of errors in other middleware, such as the session's."""
    error = sys.exception()
    if request is not None and (outages.is_disk_full(error) or outages.is_database_away(error)):
        request.outage = error


def _explain(request: HttpRequest, outage: BaseException, *, instead_of: HttpResponse) -> HttpResponse:
    if outages.is_disk_full(outage):
        logger.error("The disk is full: %s", outage)
        status, title = HTTPStatus.INSUFFICIENT_STORAGE, _("The server’s disk is full")
        detail = _(
            "The server has no room to finish this request. What was saved before is safe. "
            "Ask the administrator to free some disk space, then try again."
        )
    else:
        logger.error("The database is away: %s", " ".join(str(outage).split()))
        status, title = HTTPStatus.SERVICE_UNAVAILABLE, _("The database does not answer")
        detail = _(
            "The database is restarting, busy or out of reach. What was saved before is safe. "
            "Try again in a moment. If you were saving something, look first whether it arrived."
        )
    response: HttpResponse
    if request.path.startswith("/api/"):
        response = problem(status, detail)
    else:
        # Without the request, as the context processors would ask the database.
        page = render_to_string("runs/outage.html", {"title": title, "detail": detail})
        response = HttpResponse(page, status=status)
    for name, value in instead_of.items():
        if name != "Content-Length":
            response.headers.setdefault(name, value)
    response["Retry-After"] = _RETRY_SECONDS
    return response


def _log(request: HttpRequest, status: int, seconds: float) -> None:
    route = request.resolver_match.view_name if request.resolver_match else ""
    routine = status < 400 and (route in _ROUTINE or request.path.startswith(settings.STATIC_URL))
    logger.log(
        logging.ERROR if status >= 500 else logging.DEBUG if routine else logging.INFO,
        "%s %s status=%d ms=%d user=%s from=%s",
        request.method,
        escape_uri_path(request.path),  # Never the query, which may hold a code.
        status,
        seconds * 1000,
        _user_name(request),
        request.META.get("REMOTE_ADDR", "-"),
    )


def _user_name(request: HttpRequest) -> str:
    user = getattr(request, "user", None)
    if type(user) is SimpleLazyObject:
        # Only if the request has looked the user up: the log must cost no query, and work in an outage.
        user = getattr(request, "_cached_user", None)
    return "_".join(getattr(user, "username", "").split()) or "-"
