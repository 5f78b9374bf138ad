"""The request-rate limit of the routes that need no sign-in: the API, invitation links and resets.

It is counted in each web process's memory, so it costs a request neither a query nor a write.
"""

import hashlib
import ipaddress
import math
import threading
import time
from collections import OrderedDict

from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from apps.web.middleware import Handler
from apps.web.problems import problem

_LINKS = ("answer", "rate")
_AREAS = ("api", "reset", "sso", *_LINKS)
_STRANGERS_SHARE = 0.1
_MOST_CALLERS = 10_000


class Allowance:
    """A token bucket for each caller: a minute's requests at once, refilled evenly."""

    def __init__(self, per_minute: float) -> None:
        self._size = per_minute
        self._left: OrderedDict[object, tuple[float, float]] = OrderedDict()  # Requests, and as of when.
        self._lock = threading.Lock()

    def __contains__(self, caller: object) -> bool:
        return caller in self._left

    def take(self, caller: object) -> int:
        """Count a request and return 0, or else the seconds until there is room for one."""
        with self._lock:
            now = time.monotonic()
            left, then = self._left.get(caller, (self._size, now))
            left = min(self._size, left + (now - then) * self._size / 60)
            self._left[caller] = (left - 1 if left >= 1 else left, now)
            self._left.move_to_end(caller)
            if len(self._left) > _MOST_CALLERS:
                self._left.popitem(last=False)
        return 0 if left >= 1 else math.ceil((1 - left) * 60 / self._size)


def limit(get_response: Handler) -> Handler:
    """A token or link that has worked has an allowance of its own; all else draws on its address's.

    So made-up tokens gain nothing, and cannot use up what belongs to a real one at the same address.
    """
    if not settings.REQUESTS_PER_MINUTE:
        raise MiddlewareNotUsed
    proven = Allowance(settings.REQUESTS_PER_MINUTE)
    strangers = Allowance(settings.REQUESTS_PER_MINUTE * _STRANGERS_SHARE)

    def middleware(request: HttpRequest) -> HttpResponse:
        area, _, rest = request.path_info.removeprefix("/").partition("/")
        if area not in _AREAS:
            return get_response(request)
        secret = rest if area in _LINKS else request.headers.get("Authorization", "").partition(" ")[2]
        caller = (area, hashlib.sha256(secret.strip().rstrip("/").encode()).digest())
        known = caller in proven
        if wait := proven.take(caller) if known else strangers.take((area, client_address(request))):
            return too_many(request, wait)
        response = get_response(request)
        # REST framework leaves the token that it accepted on the request.
        worked = response.status_code == 200 if area in _LINKS else getattr(request, "auth", None)
        if worked and not known:
            proven.take(caller)
        return response

    return middleware


def too_many(request: HttpRequest, seconds: int) -> HttpResponse:
    response: HttpResponse
    if request.path_info.startswith("/api/"):
        response = problem(429, f"Too many requests. Try again in {seconds} s.")
    else:
        response = render(request, "429.html", {"minutes": math.ceil(seconds / 60)}, status=429)
    response["Retry-After"] = str(seconds)
    return response


def client_address(request: HttpRequest) -> str:
    """Where the request came from, or "" if a proxy hides that. The server believes only a named proxy."""
    try:
        address = ipaddress.ip_address(request.META.get("REMOTE_ADDR", ""))
    except ValueError:
        return ""
    if isinstance(address, ipaddress.IPv6Address):
        address = address.ipv4_mapped or address
    # The address of a proxy that is not believed stands for everybody behind it.
    if address.is_loopback or (settings.SESSION_COOKIE_SECURE and not request.is_secure()):
        return ""
    # One IPv6 subscriber has a whole /64.
    return str(address if address.version == 4 else ipaddress.IPv6Network((int(address), 64), strict=False))
