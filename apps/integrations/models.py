import base64
import secrets
from urllib.parse import urlsplit

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import PlantOwned

URL_LENGTH = 500
EVENTS = {"change.approved": _("A change is approved"), "run.finished": _("A run has finished")}


def new_secret() -> str:
    return "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()


class Webhook(PlantOwned):
    """A receiver, and the events that it gets."""

    url = models.CharField(max_length=URL_LENGTH)
    events = models.JSONField()
    secret = models.CharField(max_length=100, default=new_secret)  # Needed in the clear, to sign with.
    private_allowed = models.BooleanField(default=False)
    paused = models.BooleanField(default=False)  # Events wait meanwhile.

    def __str__(self) -> str:
        return urlsplit(self.url).netloc  # The path may hold a secret of the receiver's.

    def get_absolute_url(self) -> str:
        return reverse("integrations:webhook", args=[self.plant.slug, self.pk])


class Delivery(PlantOwned):
    """One event for one receiver. It is tried until the receiver takes it."""

    webhook = models.ForeignKey(Webhook, models.CASCADE, related_name="deliveries")
    message_id = models.CharField(max_length=40)  # The same in every attempt, so a receiver can drop repeats.
    event = models.CharField(max_length=40)
    body = models.TextField()
    created_at = models.DateTimeField(auto_now_add=True)
    due_at = models.DateTimeField(null=True, blank=True, db_index=True)  # Null once it is delivered.
    delivered_at = models.DateTimeField(null=True, blank=True, db_index=True)
    attempts = models.PositiveIntegerField(default=0)
    log = models.JSONField(default=list)  # The latest attempts, each {"at", "outcome"}.

    class Meta:
        verbose_name_plural = "deliveries"

    def __str__(self) -> str:
        return self.message_id
