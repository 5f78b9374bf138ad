"""Keeping the list of receivers. Refused input raises ValidationError, by field."""

from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import Plant, User
from apps.integrations import addresses, courier
from apps.integrations.models import Webhook, new_secret

MOST_WEBHOOKS = 10


def save_webhook(
    *,
    plant: Plant,
    user: User,
    webhook: Webhook | None = None,
    url: str,
    events: Sequence[str],
    private_allowed: bool,
) -> Webhook:
    """Events that wait for a receiver go to its new address."""
    if webhook is None and Webhook.objects.filter(plant=plant).count() >= MOST_WEBHOOKS:
        raise ValidationError(_("A plant has at most %(most)s webhooks.") % {"most": MOST_WEBHOOKS})
    # A plant's administrator must not be able to point the server at the rest of its network.
    granted = webhook is not None and webhook.private_allowed and webhook.url == url
    if private_allowed and not granted and not user.is_superuser:
        raise ValidationError({"private_allowed": _("Only the installation's administrator can allow this.")})
    try:
        addresses.check(addresses.resolve(addresses.target_of(url)), private_allowed=private_allowed)
    except addresses.AddressError as error:
        raise ValidationError({"url": str(error)}) from None
    except OSError:
        raise ValidationError({"url": _("The server cannot find this host's address.")}) from None
    with transaction.atomic():
        before = _values(webhook) if webhook else {}
        webhook = webhook or Webhook(plant=plant)
        webhook.url, webhook.events, webhook.private_allowed = url, list(events), private_allowed
        # Not the secret or the pause, which may have changed while the name was looked up.
        webhook.save(update_fields=["url", "events", "private_allowed"] if before else None)
        action = "changed webhook" if before else "added webhook"
        audit.record(
            plant=plant, user=user, action=action, subject=webhook, before=before, after=_values(webhook)
        )
    return webhook


@transaction.atomic
def act(webhook: Webhook, action: str, *, user: User) -> None:
    """Do what one of the buttons on a webhook's page says."""
    row, done = Webhook.objects.filter(pk=webhook.pk), ""
    match action:
        case "test":
            courier.queue(webhook, "webhook.test", {})
        case "pause":
            row.update(paused=True)
            done = "paused webhook"
        case "resume":
            resumed = row.filter(paused=True).update(paused=False)
            webhook.deliveries.exclude(due_at=None).update(due_at=timezone.now())
            done = "resumed webhook" if resumed else ""
        case "new-secret":
            row.update(secret=new_secret())
            done = "replaced webhook secret"
        case "delete":
            row.delete()
            done = "deleted webhook"
    if done:
        audit.record(plant=webhook.plant, user=user, action=done, subject=webhook)


def _values(webhook: Webhook) -> dict[str, object]:
    return {"host": str(webhook), "events": webhook.events, "private_allowed": webhook.private_allowed}
