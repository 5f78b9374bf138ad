"""What people state for the review, and its results. Those are replaced as a whole: point at none."""

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import PlantOwned
from apps.equipment.models import NAME_LENGTH, Component, PMTask
from apps.records.plan_results import CHANGES
from apps.runs.models import Run


class Verdict(models.TextChoices):
    EXTEND = "extend", _("Extend")
    SHORTEN = "shorten", _("Shorten")
    START = "start", _("Start")
    STOP = "stop", _("Stop")
    KEEP = "keep", _("Keep")
    CANNOT_TELL = "cannot-tell", _("Cannot tell yet")


class ReviewSettings(PlantOwned):
    cost_uncertainty = models.FloatField(default=0.2)
    service_level = models.FloatField(default=0.95)
    lead_days = models.FloatField(default=30)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["plant"], name="one_review_settings")]

    def __str__(self) -> str:
        return str(self.plant)


class Belief(PlantOwned):
    """What is stated of one component besides its costs. Null leaves it to the plant."""

    component = models.OneToOneField(Component, models.CASCADE, related_name="+")
    shape_low = models.FloatField(null=True, blank=True)
    shape_high = models.FloatField(null=True, blank=True)
    scale_low = models.FloatField(null=True, blank=True)
    scale_high = models.FloatField(null=True, blank=True)
    scale_clock = models.CharField(max_length=10, default="days")
    cost_uncertainty = models.FloatField(null=True, blank=True)
    lead_days = models.FloatField(null=True, blank=True)

    def __str__(self) -> str:
        return str(self.component)


class PlanImport(PlantOwned):
    name = models.CharField(max_length=NAME_LENGTH)
    content = models.BinaryField()  # Emptied once it is imported.
    options = models.JSONField(default=dict)  # The user's answers: columns, decimal_mark and sheet.
    report = models.JSONField(default=dict)  # See `importing.Preview.report`.
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    imported_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("review:plan_import", args=[self.plant.slug, self.pk])


class Review(PlantOwned):
    """One generation of verdicts. They stay hidden until it becomes the current one."""

    current = models.BooleanField(default=False)
    revision = models.PositiveBigIntegerField()  # The plant's, before anything was read.
    version = models.CharField(max_length=50)
    analysed_at = models.DateTimeField(null=True, blank=True)  # When the analysis that it rests on ended.
    run = models.ForeignKey(Run, models.SET_NULL, null=True, blank=True, related_name="+")
    summary = models.JSONField(default=dict)  # See `records.plan_results.plant_summary`.
    finished_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["plant"], condition=Q(current=True), name="one_current_review")
        ]

    def __str__(self) -> str:
        return f"{self.plant}, revision {self.revision}"

    def get_absolute_url(self) -> str:
        return reverse("review:plan", args=[self.plant.slug])


class Chunk(PlantOwned):
    """Some tasks of a review in the making, for whichever worker comes first."""

    review = models.ForeignKey(Review, models.CASCADE, related_name="chunks")
    input = models.JSONField()
    claimed_at = models.DateTimeField(null=True, blank=True)
    done = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"{self.review}: chunk {self.pk}"


class TaskReview(PlantOwned):
    """The verdict on those PM tasks of one component that state the same policy."""

    review = models.ForeignKey(Review, models.CASCADE, related_name="rows")
    component = models.ForeignKey(Component, models.CASCADE, related_name="+")
    group = models.PositiveIntegerField(default=0)  # Its place among the component's verdicts.
    task = models.ForeignKey(PMTask, models.CASCADE, related_name="+")  # The class's, if it is among them.
    task_ids = models.JSONField()
    verdict = models.CharField(max_length=20, choices=Verdict)
    saving = models.FloatField(default=0)  # A year.
    probability = models.FloatField(null=True, blank=True)
    result = models.JSONField()  # A row of `review` in `maintsite analyze --plan --json`, with its curve.

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["review", "component", "group"], name="one_verdict_per_task")
        ]

    def __str__(self) -> str:
        return f"{self.name}: {self.verdict}"

    def get_absolute_url(self) -> str:
        url = reverse("review:task", args=[self.plant.slug, self.component_id])
        return f"{url}?group={self.group}" if self.group else url

    @property
    def name(self) -> str:
        return " / ".join(filter(None, (self.result["class"], self.result["component"])))

    @property
    def is_change(self) -> bool:
        return self.verdict in CHANGES
