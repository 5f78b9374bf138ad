"""The server's log, and what it leaves out."""

import logging
import re
from typing import Any

_SECRET = re.compile(r"(/(?:answer|rate)/)\S+")


class HideLinks(logging.Filter):
    """Django logs the path of a refused request, and an expired link works again once it is renewed."""

    def filter(self, record: logging.LogRecord) -> bool:
        if record.name.startswith("django."):
            record.msg, record.args = _SECRET.sub(r"\1…", record.getMessage()), None
        return True


def logging_settings() -> dict[str, Any]:
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
        "filters": {"links": {"()": "maintsite.logs.HideLinks"}},
        "handlers": {
            "stderr": {"class": "logging.StreamHandler", "formatter": "plain", "filters": ["links"]}
        },
        "root": {"handlers": ["stderr"], "level": "WARNING"},
        "loggers": {"apps": {"level": "INFO"}, "django": {"handlers": [], "level": "WARNING"}},
    }
