"""API tokens: made, found and revoked."""

import hashlib
import secrets

from django.db import transaction
from django.utils import timezone

from apps.accounts import audit
from apps.accounts.models import ApiToken, Member, User


def _digest(secret: str) -> str:
    # The secret has 256 random bits, so a slow password hash would add nothing.
    return hashlib.sha256(secret.encode()).hexdigest()


@transaction.atomic
def create_token(*, member: Member, name: str, read_only: bool = False) -> str:
    """Return the secret, which cannot be shown again."""
    secret = f"ms_{secrets.token_urlsafe(32)}"
    ApiToken.objects.create(
        plant=member.plant,
        member=member,
        name=name,
        prefix=secret[:9],
        digest=_digest(secret),
        read_only=read_only,
    )
    audit.record(plant=member.plant, user=member.user, action="created API token", subject=name)
    return secret


def find_token(secret: str) -> ApiToken | None:
    tokens = ApiToken.objects.select_related("plant", "member__user")
    token = tokens.filter(digest=_digest(secret), member__user__is_active=True).first()
    today = timezone.now().date()
    if token and token.last_used_on != today:  # One write a day, not one a request.
        ApiToken.objects.filter(pk=token.pk).update(last_used_on=today)
    return token


@transaction.atomic
def revoke_token(token: ApiToken, *, user: User) -> None:
    audit.record(plant=token.plant, user=user, action="revoked API token", subject=token)
    token.delete()
