"""What the server's log leaves out."""

import logging
import re

_SECRET = re.compile(r"(/(?:answer|rate)/)\S+")


class HideLinks(logging.Filter):
    """Django logs the path of a refused request, and an expired link works again once it is renewed."""

    def filter(self, record: logging.LogRecord) -> bool:
        if record.name.startswith("django."):
            record.msg, record.args = _SECRET.sub(r"\1…", record.getMessage()), None
        return True
