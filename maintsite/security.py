"""HTTPS, single sign-on and the request rate, from the environment; see docs/access.md."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

_USUAL_RATE = 6000
_LEAST_RATE = 60


@dataclass(frozen=True)
class Provider:
    """An OpenID Connect provider, and this installation's registration with it."""

    issuer: str
    client_id: str
    client_secret: str = field(repr=False)
    name: str = ""


def oidc_provider(environment: Mapping[str, str]) -> Provider | None:
    names = [f"MAINTSITE_OIDC_{part}" for part in ("ISSUER", "CLIENT_ID", "CLIENT_SECRET")]
    issuer, client_id, secret = (environment.get(name, "").strip() for name in names)
    if not (issuer or client_id or secret):
        return None
    for name in [*names, "MAINTSITE_PUBLIC_URL"]:
        if not environment.get(name, "").strip():
            raise ImproperlyConfigured(f"Single sign-on needs {name} too.")
    if not _is_protected(issuer) or "/.well-known/" in issuer:
        raise ImproperlyConfigured(
            "MAINTSITE_OIDC_ISSUER must be the provider's https:// address, without /.well-known/…; "
            f"got {issuer!r}."
        )
    return Provider(issuer, client_id, secret, environment.get("MAINTSITE_OIDC_NAME", "").strip())


def _is_protected(url: str) -> bool:
    try:
        parts = urlsplit(url)
    except ValueError:
        return False
    local = parts.hostname in ("127.0.0.1", "localhost", "::1")
    return bool(parts.hostname) and (parts.scheme == "https" or (parts.scheme == "http" and local))


def https_only(environment: Mapping[str, str]) -> bool:
    """It must be asked for: behind a proxy that does not pass on the scheme, a redirect would never end."""
    value = environment.get("MAINTSITE_HTTPS_ONLY", "").strip()
    if value not in ("", "0", "1"):
        raise ImproperlyConfigured(f"MAINTSITE_HTTPS_ONLY must be 1 or 0, got {value!r}.")
    public = environment.get("MAINTSITE_PUBLIC_URL", "").lower().startswith("https://")
    if value == "1" and not (public and environment.get("MAINTSITE_TRUSTED_PROXY", "").strip()):
        raise ImproperlyConfigured(
            "MAINTSITE_HTTPS_ONLY needs MAINTSITE_TRUSTED_PROXY and an https:// MAINTSITE_PUBLIC_URL."
        )
    return value == "1"


def requests_per_minute(environment: Mapping[str, str]) -> int:
    value = environment.get("MAINTSITE_REQUESTS_PER_MINUTE", "").strip() or str(_USUAL_RATE)
    if not value.isdecimal() or 0 < int(value) < _LEAST_RATE:
        raise ImproperlyConfigured(
            f"MAINTSITE_REQUESTS_PER_MINUTE must be a whole number from {_LEAST_RATE}, "
            f"or 0 for no limit; got {value!r}."
        )
    return int(value)
