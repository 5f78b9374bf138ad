"""Limits on guessing passwords and on reset mail. They are counted in the database, for all processes.

Anyone can use up the attempts at a username. So a browser in which its owner has signed in before carries a
signed cookie, and is counted apart.
"""

import math
import secrets
from collections.abc import Mapping
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import F
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone
from django.utils.crypto import salted_hmac

from apps.accounts.models import Tally, User
from apps.accounts.rates import client_address

PERIOD = timedelta(minutes=15)
AT_ONE_PLACE = 10  # Wrong passwords for a username from one address, or from one known browser.
FOR_A_USERNAME = 50
FROM_AN_ADDRESS = 100
_KNOWN_FOR = timedelta(days=365)

Limits = Mapping[str, int]  # What is counted, and the most in a period.


class TooManyAttemptsError(Exception):
    def __init__(self, seconds: int) -> None:
        super().__init__(seconds)
        self.seconds = seconds


def count(limits: Limits) -> None:
    """Count an attempt before it is made, so that no burst slips through. A refused one counts nothing."""
    now = timezone.now()
    Tally.objects.filter(ends_at__lte=now).delete()
    with transaction.atomic():
        for name, most in sorted(limits.items()):  # One order, so that two attempts cannot deadlock.
            tally, _ = Tally.objects.select_for_update().get_or_create(
                key=_digest(name), defaults={"ends_at": now + PERIOD}
            )
            if tally.count >= most:
                raise TooManyAttemptsError(max(1, math.ceil((tally.ends_at - now).total_seconds())))
            tally.count += 1
            tally.save(update_fields=["count"])


def take_back(limits: Limits) -> None:
    """The password was right."""
    for name in limits:
        Tally.objects.filter(key=_digest(name), count__gt=0).update(count=F("count") - 1)


def sign_in_limits(request: HttpRequest, username: str) -> Limits:
    name = _cookie_name(username)
    if browser := request.get_signed_cookie(name, default="", salt=username, max_age=_KNOWN_FOR):
        return {f"browser {browser}": AT_ONE_PLACE}
    address = client_address(request)
    limits = {f"place {address} {username}": AT_ONE_PLACE, f"username {username}": FOR_A_USERNAME}
    return limits | ({f"address {address}": FROM_AN_ADDRESS} if address else {})


def remember_browser(response: HttpResponseBase, user: User) -> None:
    response.set_signed_cookie(
        _cookie_name(user.username),
        secrets.token_urlsafe(16),
        salt=user.username,
        max_age=_KNOWN_FOR,
        path="/sign-in/",
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )


def _cookie_name(username: str) -> str:
    return f"known_{_digest(username)[:12]}"  # One for each person, as a control room shares its browser.


def _digest(text: str) -> str:
    # People type their password into the username's box, so what was typed is not stored.
    return salted_hmac("attempts", text, algorithm="sha256").hexdigest()
