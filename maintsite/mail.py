"""The mail server, from the environment."""

from dataclasses import dataclass
from urllib.parse import unquote, urlsplit

from django.core.exceptions import ImproperlyConfigured

_PORTS = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}


@dataclass(frozen=True)
class MailSettings:
    scheme: str = ""
    host: str = ""  # Blank: e-mail is not set up.
    port: int = 0
    user: str = ""
    password: str = ""
    sender: str = ""


def mail_settings(url: str, sender: str) -> MailSettings:
    if not url:
        return MailSettings()
    try:
        parts = urlsplit(url)
        host, port = parts.hostname, parts.port
    except ValueError:
        host = None
    # More after the host is a password cut at one of its signs, or an unread option such as ?tls=1.
    if not host or parts.scheme not in _PORTS or parts.path.strip("/") or parts.query or parts.fragment:
        # The message leaves the value out: it may hold a password.
        raise ImproperlyConfigured(
            "MAINTSITE_EMAIL_URL must be like smtp+starttls://user:password@host:587, with special "
            "characters percent-encoded and nothing after the port; "
            f"the schemes are {', '.join(_PORTS)}."
        )
    if "@" not in sender:
        raise ImproperlyConfigured("MAINTSITE_EMAIL_URL needs the sender's address in MAINTSITE_EMAIL_FROM.")
    user, password = unquote(parts.username or ""), unquote(parts.password or "")
    return MailSettings(parts.scheme, host, port or _PORTS[parts.scheme], user, password, sender)
