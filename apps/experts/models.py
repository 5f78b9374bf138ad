import secrets
from itertools import combinations
from typing import Any

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import PlantOwned
from apps.equipment.models import NAME_LENGTH


def new_secret() -> str:
    # Letters and digits only: chat programs cut a link at some signs.
    return secrets.token_hex(16)


class Invitation(PlantOwned):
    """One person's link to one form.

    The row that answers through it has a one-to-one field to it, whose related name is `purpose`, and a
    property `invited_to`: the panel or worksheet. The form's URL is named `<purpose>:form`.
    """

    class State(models.TextChoices):
        VALID = "valid", _("Valid")
        EXPIRED = "expired", _("Expired")
        REVOKED = "revoked", _("Revoked")

    purpose = models.CharField(max_length=20)
    name = models.CharField(max_length=NAME_LENGTH)
    email = models.EmailField(blank=True)
    # Not hashed, as the link must be shown again, as text or as a QR code.
    secret = models.CharField(max_length=64, unique=True, default=new_secret)
    expires_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True, blank=True)
    sent_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        """The engineer's page for it, which is not the link."""
        return reverse("experts:invitation", args=[self.plant.slug, self.pk])

    @property
    def state(self) -> State:
        if self.revoked_at:
            return self.State.REVOKED
        return self.State.EXPIRED if self.expires_at <= timezone.now() else self.State.VALID

    @property
    def invited_to(self) -> Any:
        return getattr(self, self.purpose).invited_to


class Panel(PlantOwned):
    name = models.CharField(max_length=NAME_LENGTH)
    criteria = models.JSONField()  # [{"name", "description"}]; fixed once anyone has answered.
    edition = models.PositiveIntegerField(default=1)  # Rises with the criteria, so an old tab is noticed.
    round = models.PositiveIntegerField(default=1)
    is_open = models.BooleanField(default=True)
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("experts:panel", args=[self.plant.slug, self.pk])

    @property
    def names(self) -> list[str]:
        return [criterion["name"] for criterion in self.criteria]

    @property
    def pairs(self) -> list[tuple[str, str]]:
        """The comparisons in the order of a list of grades: the upper triangle, row by row."""
        return list(combinations(self.names, 2))


class Expert(PlantOwned):
    panel = models.ForeignKey(Panel, models.CASCADE, related_name="experts")
    invitation = models.OneToOneField(Invitation, models.CASCADE, related_name="expert")
    weight = models.FloatField(default=1)  # 0 keeps the answers and leaves them out.

    class Meta:
        constraints = [models.CheckConstraint(condition=Q(weight__gte=0), name="expert_weight_not_negative")]

    def __str__(self) -> str:
        return self.invitation.name

    @property
    def invited_to(self) -> Panel:
        return self.panel


class Judgement(PlantOwned):
    """One comparison. Each is a row of its own, so that two tabs never overwrite each other's."""

    expert = models.ForeignKey(Expert, models.CASCADE, related_name="judgements")
    round = models.PositiveIntegerField()
    pair = models.PositiveSmallIntegerField()  # Its place in `Panel.pairs`.
    grade = models.SmallIntegerField()
    typed_in = models.BooleanField(default=False)  # By a member of the plant, not through the link.
    answered_at = models.DateTimeField(auto_now=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["expert", "round", "pair"], name="one_judgement_per_pair"),
            models.CheckConstraint(
                condition=Q(grade__range=(1, 9)) | Q(grade__range=(-9, -2)), name="grade_on_the_scale"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.pair}: {self.grade}"
