from datetime import date

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import PlantOwned
from apps.equipment.models import Component

COMMENT_LENGTH = 1000
REFERENCE_LENGTH = 200


class Change(PlantOwned):
    """People are kept by name, so that the record outlives their accounts."""

    class State(models.TextChoices):
        PROPOSED = "proposed", _("Awaiting approval")
        APPROVED = "approved", _("Approved")
        REJECTED = "rejected", _("Rejected")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    source = models.CharField(max_length=20)  # A key of `cases.SOURCES`.
    source_id = models.BigIntegerField()
    component = models.ForeignKey(Component, models.SET_NULL, null=True, blank=True, related_name="+")
    case = models.JSONField()  # A `cases.Case`, never changed.
    evidence = models.JSONField()  # The result that it was drawn from.
    state = models.CharField(max_length=10, choices=State, default=State.PROPOSED)
    proposed_by = models.CharField(max_length=150)
    proposed_at = models.DateTimeField(auto_now_add=True)
    note = models.TextField(blank=True)
    review_on = models.DateField()
    decided_by = models.CharField(max_length=150, blank=True)
    decided_at = models.DateTimeField(null=True, blank=True)
    comment = models.TextField(blank=True)
    sequence = models.PositiveBigIntegerField(
        null=True, blank=True
    )  # Counts the plant's approvals: the cursor.
    adopted_ids = models.JSONField(default=list)  # The versions of PM tasks that approving it made.
    records = models.JSONField(
        default=list
    )  # Once approved: the CMMS's PM records, each with old and new values.
    acknowledged_at = models.DateTimeField(null=True, blank=True)
    reference = models.CharField(max_length=REFERENCE_LENGTH, blank=True)  # The CMMS's own, if it gives one.

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["plant", "sequence"], name="one_change_per_place"),
        ]

    def __str__(self) -> str:
        return self.case["title"]

    def get_absolute_url(self) -> str:
        return reverse("changes:change", args=[self.plant.slug, self.pk])

    @property
    def decided_on(self) -> date | None:
        return timezone.localdate(self.decided_at, self.plant.zone) if self.decided_at else None
