"""Links that set a new password: who may issue one, how long it lives, and sending it."""

import logging
import smtplib
import threading

from django.conf import settings
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.core.exceptions import ValidationError
from django.core.mail import send_mail
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext as _

from apps.accounts import attempts, audit
from apps.accounts.models import Member, Role, User

MAILS_TO_AN_ADDRESS = 3  # In one period of `attempts`.

logger = logging.getLogger(__name__)


class _Links(PasswordResetTokenGenerator):
    """Django's link ends with a new password or a sign-in. Ours also ends with the right to issue it."""

    def _make_hash_value(self, user: User, timestamp: int) -> str:
        plants = sorted(user.memberships.values_list("plant", flat=True))
        administrators = Member.objects.filter(plant__in=plants, role=Role.ADMINISTRATOR)
        reach = (user.is_superuser, user.is_active, plants, sorted(administrators.values_list("pk")))
        return f"{super()._make_hash_value(user, timestamp)}{reach}"


links = _Links()


def reset_path(user: User) -> str:
    account = urlsafe_base64_encode(str(user.pk).encode())
    return reverse("accounts:reset", args=[account, links.make_token(user)])


def issue_link(member: Member, *, by: User) -> str:
    """The path of a link for a member. Its holder can become them, so it must open nothing new to `by`."""
    user = member.user
    administered = by.memberships.filter(role=Role.ADMINISTRATOR).values("plant")
    if user == by:
        raise ValidationError(_("Change your own password under Password."))
    if user.identities.exists():
        raise ValidationError(_("This person signs in through single sign-on."))
    if user.is_superuser or user.memberships.exclude(plant__in=administered).exists():
        raise ValidationError(
            _(
                "This account reaches more than the plants that you administer. "
                "Whoever runs the server can make its link, with: maintsite manage resetlink %(name)s"
            )
            % {"name": user.username}
        )
    audit.record_for_account(user, by=by, action="issued password link")
    return reset_path(user)


def can_send() -> bool:
    # Without the public address, the link's host would be whatever the stranger who asks has sent.
    return bool(settings.EMAIL_HOST and settings.PUBLIC_URL)


def send_links(email: str) -> None:
    """Mail a link for each account with this address. Nothing tells the caller whether there is one."""
    try:
        attempts.count({f"mail {email.casefold()}": MAILS_TO_AN_ADDRESS})
    except attempts.TooManyAttemptsError:
        return
    for user in User.objects.filter(email__iexact=email, is_active=True):
        if user.has_usable_password():  # A password would outlast the person's place at the provider.
            context = {"name": user.username, "link": settings.PUBLIC_URL + reset_path(user)}
            text = render_to_string("accounts/reset.txt", context)
            # The wait for the mail server would show that the account exists.
            message = (_("Your maintsite password"), text, user.email)
            threading.Thread(target=_send, args=message, name="reset-mail").start()


def _send(subject: str, text: str, email: str) -> None:
    try:
        send_mail(subject, text, None, [email])
    except (smtplib.SMTPException, OSError, ValueError) as error:
        logger.warning("A password link was not sent: %r", error)
