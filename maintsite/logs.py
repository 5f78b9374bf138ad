"""The server's log, and what it leaves out."""

import logging
import os
import re
from typing import Any

from django.core.exceptions import ImproperlyConfigured

from apps.runs import tracing

_LEVELS = ("debug", "info", "warning", "error")
_SECRET = re.compile(r"(/(?:answer|rate|reset)/|/(?:sso|setup)/[^\s?]*\?)\S+")


def _hide(text: str) -> str:
    return _SECRET.sub(r"\1…", text)


class Prepare(logging.Filter):
    """Names the request or run, and hides the links that let their holder in."""

    def filter(self, record: logging.LogRecord) -> bool:
        request = getattr(record, "request", None)
        if record.name == "django.request" and hasattr(request, "outage"):
            return False  # The middleware gives the cause in one line, not a traceback for each visitor.
        # Django reports a refusal only after the middleware has returned.
        record.trace = getattr(request, "trace", None) or tracing.current.get()
        try:
            record.msg, record.args = _hide(record.getMessage()), None
        except (TypeError, ValueError):  # A library's faulty message must not raise in its caller.
            record.msg, record.args = _hide(str(record.msg)), None
        if record.exc_info:
            record.exc_text = _hide(logging.Formatter().formatException(record.exc_info))
        return True


def logging_settings() -> dict[str, Any]:
    given = os.environ.get("MAINTSITE_LOG_LEVEL", "").strip() or "info"
    if given.lower() not in _LEVELS:
        raise ImproperlyConfigured(f"MAINTSITE_LOG_LEVEL must be one of {', '.join(_LEVELS)}, got {given!r}.")
    level = given.upper()
    # Libraries never go below warnings: their details hold queries and passwords.
    libraries = "ERROR" if level == "ERROR" else "WARNING"
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s [%(trace)s]: %(message)s"}},
        "filters": {"prepare": {"()": Prepare}},
        "handlers": {
            "stderr": {"class": "logging.StreamHandler", "formatter": "plain", "filters": ["prepare"]}
        },
        "root": {"handlers": ["stderr"], "level": libraries},
        "loggers": {"apps": {"level": level}, "django": {"handlers": [], "level": libraries}},
    }
