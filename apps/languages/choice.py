"""Which language and calendar a request is read in."""

from typing import Any

from django.conf import settings
from django.contrib.auth import SESSION_KEY
from django.db import Error as DatabaseError
from django.http import HttpRequest, HttpResponse
from django.utils import translation

from apps.accounts.models import User
from apps.languages.models import Calendar, Preference
from apps.web.reader import Reader

# The session holds a copy of the user's preference, which spares each page a query.
_LANGUAGE, _CALENDAR = "language", "calendar"
_COOKIE_SECONDS = 365 * 24 * 3600


def copy_to_session(request: HttpRequest, user: User, **_signal: Any) -> None:
    if preference := Preference.objects.filter(user=user).first():
        request.session.update({_LANGUAGE: preference.language, _CALENDAR: preference.calendar})


def reader_of(request: HttpRequest) -> Reader:
    """The language of a switch's link, else the user's own, else the last switch's, else the browser's."""
    try:
        session = dict(request.session.items())
    except DatabaseError:  # The health routes and the error page must still answer.
        session = {}
    offered = dict(settings.LANGUAGES)
    chosen = [code for code in (request.GET.get("language"), session.get(_LANGUAGE)) if code in offered]
    language = chosen[0] if chosen else translation.get_language_from_request(request)
    if SESSION_KEY in session:
        return Reader(language, jalali=session.get(_CALENDAR) == Calendar.JALALI)
    return Reader(language, jalali=language == "fa")


def remember_switch(request: HttpRequest, response: HttpResponse) -> None:
    """Following a link with `?language=` holds for this browser from then on."""
    if (language := request.GET.get("language", "")) not in dict(settings.LANGUAGES):
        return
    response.set_cookie(
        settings.LANGUAGE_COOKIE_NAME,
        language,
        max_age=_COOKIE_SECONDS,
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )
    if request.session.get(_LANGUAGE):
        request.session[_LANGUAGE] = language
