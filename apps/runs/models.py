from typing import Any

from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import PlantOwned
from apps.kinds import KINDS

TITLE_LENGTH = 200
MESSAGE_LENGTH = 300
ACTIVE = ("queued", "running")
# These can hold megabytes. Lists and polls leave them out with `defer(*HEAVY)`.
HEAVY = ("input", "origins", "result", "interim")


class FrozenRunError(RuntimeError):
    """Raised on an attempt to change a finished run."""


class Run(PlantOwned):
    """One piece of background work, with all that is needed to repeat it.

    Its state changes only through `apps.runs.states`.
    """

    class State(models.TextChoices):
        QUEUED = "queued", _("Waiting")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")
        CANCELLED = "cancelled", _("Cancelled")

    kind = models.CharField(max_length=50)
    title = models.CharField(max_length=TITLE_LENGTH, blank=True)
    input = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    origins = models.JSONField(
        default=dict, blank=True, encoder=DjangoJSONEncoder, help_text="Where the input came from."
    )
    seed = models.PositiveBigIntegerField(default=0)
    version = models.CharField(max_length=50, help_text="The version of maintsite that did the work.")

    state = models.CharField(max_length=10, choices=State.choices, default=State.QUEUED)
    progress = models.FloatField(default=0, help_text="From 0 to 1.")
    message = models.CharField(max_length=MESSAGE_LENGTH, blank=True)
    result = models.JSONField(null=True, blank=True, encoder=DjangoJSONEncoder)
    error = models.TextField(blank=True)
    interim = models.JSONField(
        null=True, blank=True, help_text="What a running computation shows of its work so far."
    )
    stop_requested = models.BooleanField(
        default=False, db_default=False, help_text="It was asked to end early with its best result so far."
    )

    # Rises with each claim. Every write names its attempt, so a worker that was given up for dead and
    # comes back can change nothing.
    attempt = models.PositiveIntegerField(default=0)
    # Attempts that died. A clean shutdown costs an attempt but is no crash.
    crashes = models.PositiveSmallIntegerField(default=0)
    # It outlasted its turn in the quick lane, which does not try it again; see `lanes`.
    is_long = models.BooleanField(default=False, db_default=False)
    # The state that the run takes once its work is stopped and cleaned up. Stored first, so that a crash
    # in between does not skip the clean-up.
    ending = models.CharField(max_length=10, blank=True)

    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, null=True, blank=True, on_delete=models.SET_NULL, related_name="+"
    )
    created_at = models.DateTimeField(auto_now_add=True)
    sent_at = models.DateTimeField(null=True, blank=True)
    started_at = models.DateTimeField(null=True, blank=True)
    heartbeat_at = models.DateTimeField(null=True, blank=True)
    published_at = models.DateTimeField(null=True, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-id"]
        indexes = [
            models.Index(fields=["state", "id"], name="run_queue"),
            models.Index(fields=["plant", "kind", "-id"], name="run_by_kind"),
        ]
        constraints = [
            models.CheckConstraint(
                name="run_progress_is_a_fraction", condition=models.Q(progress__gte=0, progress__lte=1)
            ),
            models.CheckConstraint(
                name="published_run_is_never_stopped",
                condition=models.Q(published_at__isnull=True)
                | models.Q(ending="", state__in=["running", "done"]),
            ),
        ]

    def __str__(self) -> str:
        return self.title or f"{self.kind} {self.pk}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self.pk and Run.objects.filter(pk=self.pk).exclude(state__in=ACTIVE).exists():
            raise FrozenRunError(f"Run {self.pk} is finished and cannot be changed.")
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return reverse("runs:detail", args=[self.plant.slug, self.pk])

    @property
    def is_active(self) -> bool:
        return self.state in ACTIVE

    @property
    def seconds(self) -> float | None:
        """How long the last attempt took, once the run has ended."""
        if self.started_at and self.finished_at:
            return (self.finished_at - self.started_at).total_seconds()
        return None

    @property
    def can_cancel(self) -> bool:
        return self.is_active and not self.ending and self.published_at is None

    @property
    def can_stop(self) -> bool:
        """Whether it can end early with a result."""
        return self.can_cancel and self.kind in KINDS and KINDS[self.kind].stoppable


class Notice(PlantOwned):
    """The outbox: something has happened that other systems may want to hear of. See `outbox`."""

    event = models.CharField(max_length=40)
    data = models.JSONField()
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.event
