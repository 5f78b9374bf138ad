"""The OpenID Connect provider. Authlib checks state, signature, issuer, audience, age and nonce."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.identities import Claims

_PATIENCE_SECONDS = 10
_LONGEST_SUBJECT = 255
# What Authlib raises on an answer of the wrong shape.
_MALFORMED = (ValueError, LookupError, TypeError, AttributeError, RuntimeError)

logger = logging.getLogger(__name__)


def begin(request: HttpRequest) -> tuple[str, str]:
    """The provider's page to send the browser to, and the state that it will come back with."""
    back = settings.PUBLIC_URL + reverse("accounts:sso_return")
    with _provider() as provider:
        visit = provider.create_authorization_url(back)
        provider.save_authorize_data(request, redirect_uri=back, **visit)
    return visit["url"], visit["state"]


def finish(request: HttpRequest) -> Claims:
    """What the provider vouches for about the person whose browser has come back."""
    with _provider() as provider:
        token = provider.authorize_access_token(request)
        if "id_token" not in token:  # Authlib has then checked nothing.
            raise ValueError("The provider sent no ID token.")
        claims = dict(token["userinfo"])
        subject = claims["sub"]
        if not (isinstance(subject, str) and 0 < len(subject) <= _LONGEST_SUBJECT and subject.isprintable()):
            raise ValueError("The ID token has no usable subject.")
        # Some providers keep names out of the ID token.
        if "preferred_username" not in claims and "userinfo_endpoint" in provider.server_metadata:
            claims = dict(provider.userinfo(token=token)) | {"iss": claims["iss"], "sub": subject}
    return claims


@contextmanager
def _provider() -> Iterator[Any]:
    """A new client each time, so that it always has the provider's present keys."""
    # Imported here, as every worker and command would else pay for it at its start.
    from authlib.common.errors import AuthlibBaseError
    from authlib.integrations.django_client import OAuth
    from joserfc.errors import JoseError

    named = settings.OIDC_PROVIDER
    assert named is not None
    try:
        yield OAuth().register(
            "sso",
            client_id=named.client_id,
            client_secret=named.client_secret,
            server_metadata_url=f"{named.issuer.rstrip('/')}/.well-known/openid-configuration",
            client_kwargs={
                "scope": "openid profile email",
                "code_challenge_method": "S256",
                "default_timeout": _PATIENCE_SECONDS,
            },
        )
    except (AuthlibBaseError, JoseError, OSError, *_MALFORMED) as error:  # A failed request is an OSError.
        logger.warning("Single sign-on failed: %.300r", error)
        raise ValidationError(
            _("Single sign-on failed. Try again; if it fails again, the server’s log says why.")
        ) from error
