"""Which account a provider's word signs in.

Only the provider's issuer and subject identify a person. A name or an address never leads to an account that
exists: people can choose theirs at many providers, and nobody has verified the addresses kept here.
"""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import Identity, User

Claims = Mapping[str, Any]


def account_for(claims: Claims) -> User:
    """The person's account. On their first visit it is made, with no password and no plant."""
    identity = _identity(claims)
    user = identity.user if identity else _new_account(claims)
    if not user.is_active:
        raise ValidationError(_("This account is switched off."))
    return user


@transaction.atomic
def connect(user: User, claims: Claims) -> None:
    """Let this person at the provider sign in as `user`, who has just given their password."""
    identity = _identity(claims)
    if identity and identity.user != user:
        other = identity.user
        # One who tried single sign-on first has an empty second account, which may give way.
        if other.is_superuser or other.has_usable_password() or other.memberships.exists():
            raise ValidationError(_("This single sign-on belongs to another account here."))
        identity.delete()
        # Not deleted: if it was once a member, the audit trail names it.
        User.objects.filter(pk=other.pk).update(is_active=False)
    user.identities.all().delete()
    Identity.objects.create(user=user, issuer=claims["iss"], subject=claims["sub"])
    audit.record_for_account(user, by=user, action="connected single sign-on")


@transaction.atomic
def disconnect(user: User) -> None:
    if user.identities.all().delete()[0]:
        audit.record_for_account(user, by=user, action="disconnected single sign-on")


def _identity(claims: Claims) -> Identity | None:
    return Identity.objects.select_related("user").filter(issuer=claims["iss"], subject=claims["sub"]).first()


def _new_account(claims: Claims) -> User:
    email = str(claims.get("email") or "") if claims.get("email_verified") is True else ""
    user = User(username=str(claims.get("preferred_username") or email), email=email)
    user.set_unusable_password()
    try:
        user.clean()
        user.clean_fields()
    except ValidationError:
        raise ValidationError(
            _("The provider sent no usable username or verified e-mail address. Tell whoever runs it.")
        ) from None
    taken = ValidationError(
        _(
            "An account named %(name)s exists already. If it is yours, sign in with its password, "
            "and connect single sign-on under Password."
        )
        % {"name": user.username}
    )
    if User.objects.filter(username__iexact=user.username).exists():
        raise taken
    try:
        with transaction.atomic():
            user.save()
            Identity.objects.create(user=user, issuer=claims["iss"], subject=claims["sub"])
    except IntegrityError:
        raise taken from None
    return user
