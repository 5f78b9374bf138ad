"""API tokens: made, found and revoked."""

import hashlib
import secrets
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from apps.accounts import audit
from apps.accounts.models import ApiToken, Member, Scope, User


def _digest(secret: str) -> str:
    # The secret has 256 random bits, so a slow password hash would add nothing.
    return hashlib.sha256(secret.encode()).hexdigest()


@transaction.atomic
def create_token(
    *, member: Member, name: str, read_only: bool = False, scope: str = Scope.OWNER, days: int | None = None
) -> str:
    """Return the secret, which cannot be shown again. Without `days`, it works until it is revoked."""
    secret = f"ms_{secrets.token_urlsafe(32)}"
    ApiToken.objects.create(
        plant=member.plant,
        member=member,
        name=name,
        prefix=secret[:9],
        digest=_digest(secret),
        read_only=read_only,
        scope=scope,
        expires_at=timezone.now() + timedelta(days) if days else None,
    )
    after = {"scope": "read only" if read_only else scope, "days": days}
    audit.record(plant=member.plant, user=member.user, action="created API token", subject=name, after=after)
    return secret


def find_token(secret: str) -> ApiToken | None:
    tokens = ApiToken.objects.select_related("plant", "member__user")
    token = tokens.filter(digest=_digest(secret), member__user__is_active=True).first()
    if token is None or token.has_expired:
        return None
    today = timezone.now().date()
    if token.last_used_on != today:  # One write a day, not one a request.
        ApiToken.objects.filter(pk=token.pk).update(last_used_on=today)
    return token


@transaction.atomic
def revoke_token(token: ApiToken, *, user: User) -> None:
    audit.record(plant=token.plant, user=user, action="revoked API token", subject=token)
    token.delete()
