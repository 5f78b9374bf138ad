"""What people say about reading a plant's history, and the rows derived from it.

Derived rows belong to one `Analysis` and are replaced with it. Nothing else may point at them.
"""

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Plant, PlantOwned
from apps.equipment.models import Asset, Clock, Component
from apps.history.intake.models import Order, ReadyLife
from apps.runs.models import Run
from apps.runs.states import product_version

__all__ = [
    "Analysis",
    "Assessment",
    "Correction",
    "Event",
    "EventOrder",
    "KeywordRule",
    "Life",
    "Reading",
    "ReadingSettings",
]


class Kind(models.TextChoices):
    FAILURE = "failure", _("Failure")
    PREVENTIVE = "preventive", _("Preventive")
    OTHER = "other", _("Other")


class Verdict(models.TextChoices):
    REPLACE = "replace", _("Replace")
    RUN_TO_FAILURE = "run-to-failure", _("Run to failure")
    CANNOT_TELL = "cannot-tell", _("Cannot tell yet")


class ReadingSettings(PlantOwned):
    merge_days = models.PositiveSmallIntegerField(null=True, blank=True)  # Null: the pipeline's default.
    observed_until = models.DateField(null=True, blank=True)
    own_rules = models.BooleanField(default=False)  # False: the starter set, and no KeywordRule rows.

    class Meta:
        constraints = [models.UniqueConstraint(fields=["plant"], name="one_reading_settings")]

    def __str__(self) -> str:
        return str(self.plant)


class KeywordRule(PlantOwned):
    """A stored `apps.records.Rule`."""

    number = models.PositiveIntegerField()  # Where two rules give one phrase, the higher number wins.
    kind = models.CharField(max_length=20)
    name = models.TextField(blank=True)
    phrases = models.JSONField()
    exclude = models.JSONField(default=list)
    parts = models.CharField(max_length=20)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["plant", "number"], name="one_rule_per_number")]

    def __str__(self) -> str:
        return f"{self.kind}: {self.name}"


class Correction(PlantOwned):
    """A person's word on an order, held by its key so that it outlives a re-import and a change of rules.

    A row either excludes the order or corrects it; an order can have one of each. Blank or null leaves a
    value as it was read.
    """

    order_key = models.TextField()
    excluded = models.BooleanField(default=False)
    component = models.TextField(blank=True)
    position = models.TextField(blank=True)
    kind = models.CharField(max_length=10, choices=Kind, blank=True)
    renewed = models.BooleanField(null=True, blank=True)
    mode = models.TextField(blank=True, default="")
    found = models.BooleanField(null=True, blank=True)  # An inspection found the failure.
    joins = models.TextField(blank=True, default="")  # The key of the order whose event it is merged with.
    apart = models.BooleanField(default=False)  # It starts an event of its own.
    earlier = models.JSONField(null=True, blank=True)  # The row that this one amends, which an undo restores.
    reason = models.TextField()
    batch = models.UUIDField()  # Shared by the orders of an event, which are put back together.
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["plant", "order_key", "excluded"], name="one_correction_per_order"
            )
        ]

    def __str__(self) -> str:
        return self.reason

    @property
    def only_confirms(self) -> bool:
        words = (self.excluded, self.component, self.position, self.kind, self.mode, self.joins, self.apart)
        return not any(words) and self.renewed is None and self.found is None


class Analysis(PlantOwned):
    """One generation of derived rows. They stay hidden until it becomes the current one."""

    current = models.BooleanField(default=False)
    revision = models.PositiveBigIntegerField()  # The plant's, before anything was read.
    version = models.CharField(max_length=50)
    # Of all that the rows rest on but the costs. While it holds, only the advice is worked out again.
    basis = models.CharField(max_length=64)
    run = models.ForeignKey(Run, models.SET_NULL, null=True, blank=True, related_name="+")
    summary = models.JSONField(default=dict)
    warnings = models.JSONField(default=list)
    finished_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["plant"], condition=Q(current=True), name="one_current_analysis")
        ]

    def __str__(self) -> str:
        return f"{self.plant}, revision {self.revision}"

    def reflects(self, plant: Plant) -> bool:
        """Whether nothing has changed since: not the plant, not the product, and no date has come."""
        revision = Plant.objects.values_list("revision", flat=True).get(pk=plant.pk)
        expires = self.summary.get("expires")
        if expires and expires <= timezone.localdate(timezone=plant.zone).isoformat():
            return False
        return (self.revision, self.version) == (revision, product_version())


class Derived(PlantOwned):
    analysis = models.ForeignKey(Analysis, models.CASCADE, related_name="+")

    class Meta:
        abstract = True


class Reading(Derived):
    """How one order was read. Where it names several components, `component` is the first."""

    order = models.ForeignKey(Order, models.CASCADE, related_name="readings")
    component = models.ForeignKey(Component, models.SET_NULL, null=True, blank=True, related_name="+")
    position = models.TextField(blank=True)
    kind = models.CharField(max_length=10, choices=Kind, blank=True)  # Blank: the type has no meaning yet.
    renewed = models.BooleanField()
    reason = models.CharField(max_length=20, blank=True)  # Why it made no event; see `records.REASONS`.

    class Meta:
        indexes = [models.Index(fields=["analysis", "reason"], name="reading_by_reason")]

    def __str__(self) -> str:
        return str(self.order)


class Event(Derived):
    """Something that happened to one part, told by one or more orders."""

    class Effect(models.TextChoices):
        NONE = "none", _("Not renewed")
        PARTIAL = "partial", _("Partly renewed")
        AS_NEW = "as-new", _("Renewed")

    asset = models.ForeignKey(Asset, models.CASCADE, related_name="+")
    component = models.ForeignKey(Component, models.CASCADE, related_name="+")
    position = models.TextField(blank=True)
    mode = models.TextField(blank=True)
    kind = models.CharField(max_length=10, choices=Kind)
    date = models.DateField()
    time = models.TimeField(null=True, blank=True)  # The plant's wall clock.
    restored_at = models.DateTimeField(null=True, blank=True)
    effect = models.CharField(max_length=10, choices=Effect)
    near = models.BooleanField(default=False)  # The work was on a part on or near the component.
    cost = models.DecimalField(max_digits=24, decimal_places=2)  # Its share of its orders' cost.
    orders: "models.ManyToManyField[Order, EventOrder]" = models.ManyToManyField(
        Order, through="EventOrder", related_name="events"
    )
    # These two make the address that outlives the row: the event is this order's first, second...
    first_order = models.ForeignKey(Order, models.CASCADE, related_name="+")
    place = models.PositiveSmallIntegerField(default=1)

    class Meta:
        indexes = [models.Index(fields=["analysis", "date"], name="event_by_date")]

    def __str__(self) -> str:
        return f"{self.component.name}, {self.asset}, {self.date}"

    def get_absolute_url(self) -> str:
        return reverse("history:order_event", args=[self.plant.slug, self.first_order_id, self.place])

    @property
    def mark(self) -> str:
        """Names it in a form. This outlives the row, but not a change in the number of its orders."""
        return f"{self.first_order_id}-{self.place}-{len(self.orders.all())}"


class EventOrder(models.Model):
    event = models.ForeignKey(Event, models.CASCADE, related_name="+")
    order = models.ForeignKey(Order, models.CASCADE, related_name="+")

    def __str__(self) -> str:
        return f"{self.event}: {self.order}"


class Life(Derived):
    """`count` parts, watched from age `entry`, which failed between `lower` and `upper`.

    The two are equal for a failure at a known age. A suspension has no `upper`.
    """

    component = models.ForeignKey(Component, models.CASCADE, related_name="+")
    clock = models.CharField(max_length=10, choices=Clock)
    row = models.PositiveIntegerField()  # Its place in the fit's input, from 0.
    entry = models.FloatField(default=0)
    lower = models.FloatField()
    upper = models.FloatField(null=True, blank=True)
    count = models.PositiveBigIntegerField(default=1)
    ended = models.CharField(max_length=20)  # See `records.ENDINGS`.
    asset = models.ForeignKey(Asset, models.CASCADE, null=True, blank=True, related_name="+")
    position = models.TextField(blank=True)
    mode = models.TextField(blank=True)
    started_on = models.DateField(null=True, blank=True)
    ended_on = models.DateField(null=True, blank=True)
    opened_by = models.ForeignKey(Event, models.CASCADE, null=True, blank=True, related_name="opened")
    closed_by = models.ForeignKey(Event, models.CASCADE, null=True, blank=True, related_name="closed")
    ready_life = models.ForeignKey(ReadyLife, models.CASCADE, null=True, blank=True, related_name="+")

    class Meta:
        indexes = [models.Index(fields=["analysis", "component", "clock", "row"], name="life_by_component")]

    def __str__(self) -> str:
        return f"{self.component}: {self.lower:g} {self.clock}"

    @property
    def age(self) -> float:
        return self.lower if self.upper is None else self.upper

    @property
    def last_good(self) -> float | None:
        """Only for a failure that was found at an inspection."""
        return self.lower if self.lower < self.age else None

    @property
    def failed(self) -> bool:
        return self.upper is not None


class Assessment(Derived):
    """The fits and the advice for one component on one clock."""

    component = models.ForeignKey(Component, models.CASCADE, related_name="+")
    clock = models.CharField(max_length=10, choices=Clock)
    verdict = models.CharField(max_length=20, choices=Verdict)
    age = models.FloatField(null=True, blank=True)  # The cheapest; null unless the verdict is "replace".
    failures = models.PositiveBigIntegerField()
    suspensions = models.PositiveBigIntegerField()
    cost_failure = models.DecimalField(max_digits=18, decimal_places=2, null=True, blank=True)  # As used.
    cost_preventive = models.DecimalField(max_digits=18, decimal_places=2, null=True, blank=True)
    cannot_fit = models.TextField(blank=True)  # Why its lives, if it has any, must not be fitted.
    result = models.JSONField()  # One of the `groups` of `maintsite analyze --json`.
    charts = models.JSONField(default=dict)
    secondary = models.BooleanField(default=False)  # The same lives on another clock come first.
    cases = models.JSONField(default=list)  # Its part of the review queue; see `queue.stored_cases`.

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["analysis", "component", "clock"], name="one_assessment_per_clock"
            )
        ]

    def __str__(self) -> str:
        return f"{self.component}: {self.verdict}"

    def get_absolute_url(self) -> str:
        url = reverse("history:component", args=[self.plant.slug, self.component_id])
        return url if self.clock == Clock.DAYS and not self.secondary else f"{url}?clock={self.clock}"

    @property
    def has_costs(self) -> bool:
        return self.cost_failure is not None and self.cost_preventive is not None
