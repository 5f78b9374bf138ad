"""Invitation links: made, renewed, revoked, sent, and checked when someone opens one."""

import logging
import smtplib
from collections.abc import Callable
from datetime import timedelta
from functools import wraps
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.mail import send_mail
from django.core.validators import EmailValidator
from django.db import transaction
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt

from apps.accounts import audit
from apps.accounts.access import View
from apps.accounts.models import Plant, User
from apps.equipment.checks import name_errors, refuse
from apps.equipment.names import tidy
from apps.experts.models import Invitation, new_secret

USUAL_DAYS = 14
MOST_DAYS = 365
_EMAIL_LENGTH = 254

logger = logging.getLogger(__name__)


class MailServerError(ValidationError):
    """The fault is not one address's, so the next message would fail too."""


def create_invitation(
    *, plant: Plant, purpose: str, name: str, email: str = "", days: int = USUAL_DAYS
) -> Invitation:
    """Call it in the transaction that makes the row which answers through it; see `Invitation`."""
    refuse(_person_errors(name, email) | _days_errors(days))
    expires_at = timezone.now() + timedelta(days)
    return Invitation.objects.create(
        plant=plant, purpose=purpose, name=tidy(name), email=email, expires_at=expires_at
    )


def change_person(invitation: Invitation, *, name: str, email: str) -> None:
    refuse(_person_errors(name, email))
    if email != invitation.email:
        invitation.sent_at = None
    invitation.name, invitation.email = tidy(name), email
    invitation.save(update_fields=["name", "email", "sent_at"])


@transaction.atomic
def revoke(invitation: Invitation, *, user: User | None) -> None:
    """The link stops working. What was answered through it stays."""
    if Invitation.objects.filter(pk=invitation.pk, revoked_at=None).update(revoked_at=timezone.now()):
        audit.record(plant=invitation.plant, user=user, action="revoked invitation", subject=invitation)
    invitation.refresh_from_db()


@transaction.atomic
def renew(invitation: Invitation, *, user: User | None, days: int = USUAL_DAYS) -> None:
    """Let the link work for `days` from now. A revoked link stays dead, and a new one takes its place."""
    refuse(_days_errors(days))
    row = Invitation.objects.filter(pk=invitation.pk)
    row.exclude(revoked_at=None).update(secret=new_secret(), revoked_at=None, sent_at=None)
    row.update(expires_at=timezone.now() + timedelta(days))
    invitation.refresh_from_db()
    audit.record(plant=invitation.plant, user=user, action="renewed invitation", subject=invitation)


def link_of(invitation: Invitation, request: HttpRequest) -> str:
    path = reverse(f"{invitation.purpose}:form", args=[invitation.secret])
    return settings.PUBLIC_URL + path if settings.PUBLIC_URL else request.build_absolute_uri(path)


def links_are_local(request: HttpRequest) -> bool:
    """Whether the links that `link_of` gives open only on the server's own computer."""
    address = settings.PUBLIC_URL or request.build_absolute_uri("/")
    return urlsplit(address).hostname in ("127.0.0.1", "localhost", "::1")


def can_send() -> bool:
    return bool(settings.EMAIL_HOST)


def send(invitation: Invitation, *, user: User, link: str) -> None:
    """E-mail the link now. A ValidationError says why it did not go."""
    if not can_send():
        raise ValidationError(_("E-mail is not set up. Copy the link instead."))
    if not invitation.email:
        raise ValidationError(_("%(name)s has no e-mail address.") % {"name": invitation.name})
    if invitation.state != Invitation.State.VALID:
        raise ValidationError(_("This link no longer works. Renew it first."))
    with timezone.override(invitation.plant.zone):
        text = render_to_string("experts/invitation.txt", {"invitation": invitation, "link": link})
    subject = _("Your opinion, please: %(name)s") % {"name": tidy(str(invitation.invited_to))}
    try:
        send_mail(subject, text, None, [invitation.email])
    except (smtplib.SMTPException, OSError, ValueError) as error:
        logger.warning("An invitation was not sent: %r", error)
        if isinstance(error, smtplib.SMTPRecipientsRefused):
            message = _("The mail server refused the address %(email)s. The server's log says why.")
            raise ValidationError(message % {"email": invitation.email}) from error
        message = _("The mail server did not take the message to %(email)s. The server's log says why.")
        raise MailServerError(message % {"email": invitation.email}) from error
    invitation.sent_at = timezone.now()
    invitation.save(update_fields=["sent_at"])
    audit.record(plant=invitation.plant, user=user, action="sent invitation", subject=invitation)


def invited_view(purpose: str) -> Callable[[View], View]:
    """Turn the URL's secret into the row that answers through it: `view(request, row, ...)`.

    A link that is expired, revoked, mistyped or meant for another form gets one and the same page.
    """

    def decorate(view: View) -> View:
        # The secret in the address is the only credential, so another site has no cookie to ride on.
        @csrf_exempt
        @never_cache
        @wraps(view)
        def guarded(request: HttpRequest, secret: str, **kwargs: Any) -> HttpResponseBase:
            rows = Invitation.objects.select_related("plant", purpose)
            invitation = rows.filter(secret=secret, purpose=purpose).first()
            if invitation and invitation.state == Invitation.State.VALID and hasattr(invitation, purpose):
                with timezone.override(invitation.plant.zone):
                    response = view(request, getattr(invitation, purpose), **kwargs)
            else:
                response = render(request, "experts/invited/no_link.html", status=404)
            response["X-Robots-Tag"] = "noindex"
            return response

        return guarded

    return decorate


def _person_errors(name: str, email: str) -> dict[str, str]:
    errors = name_errors("name", tidy(name), required=True)
    if len(email) > _EMAIL_LENGTH:
        errors["email"] = _("Give at most %(most)s characters.") % {"most": _EMAIL_LENGTH}
    elif email:
        try:
            EmailValidator()(email)
        except ValidationError:
            errors["email"] = _("This is no e-mail address.")
    return errors


def _days_errors(days: int) -> dict[str, str]:
    message = _("Give 1 to %(most)s days.") % {"most": MOST_DAYS}
    return {} if 1 <= days <= MOST_DAYS else {"days": message}
