"""History as it was received. Nothing here is judged, and nothing that was once visible is deleted."""

from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import Q
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import PlantOwned
from apps.equipment.models import Asset, Clock, Component
from apps.runs.models import Run

__all__ = [
    "Import",
    "ImportFile",
    "Order",
    "OrderRow",
    "ReadyLife",
    "RememberedLayout",
    "SetAsideRow",
    "TypeWord",
]


class Import(PlantOwned):
    """One delivery of history, which can be undone as a whole: a file, an API request or a typed entry."""

    class Origin(models.TextChoices):
        FILE = "file", _("File")
        API = "api", _("API")
        FORM = "form", _("Entered by hand")

    class Kind(models.TextChoices):
        ORDERS = "orders", _("Work orders")
        LIVES = "lives", _("Lifetimes")

    class State(models.TextChoices):
        DRAFT = "draft", _("Not confirmed")
        RUNNING = "running", _("Running")
        DONE = "done", _("Imported")
        FAILED = "failed", _("Failed")
        CANCELLED = "cancelled", _("Cancelled")
        UNDONE = "undone", _("Undone")

    name = models.CharField(max_length=200)
    origin = models.CharField(max_length=10, choices=Origin, default=Origin.FILE)
    kind = models.CharField(max_length=10, choices=Kind, blank=True)
    state = models.CharField(max_length=10, choices=State, default=State.DRAFT)
    checksum = models.CharField(max_length=64, blank=True)
    headers = models.JSONField(default=list)
    mapping = models.JSONField(default=dict)  # What the user chose; see `mapping.ImportMapping`.
    survey = models.JSONField(default=dict, encoder=DjangoJSONEncoder)  # The last reading of a draft.
    summary = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    error = models.TextField(blank=True)
    run = models.ForeignKey(Run, models.SET_NULL, null=True, blank=True, related_name="+")
    # Counts the plant's imports as they finish. Of an order's versions, the latest import's is visible.
    sequence = models.PositiveBigIntegerField(null=True, blank=True)
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    finished_at = models.DateTimeField(null=True, blank=True)
    undone_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-pk"]
        constraints = [models.UniqueConstraint(fields=["plant", "sequence"], name="one_import_per_turn")]

    def __str__(self) -> str:
        return self.name

    @property
    def is_open(self) -> bool:
        """It has stored nothing, and may be confirmed or discarded."""
        return self.state in (self.State.DRAFT, self.State.FAILED, self.State.CANCELLED)


class ImportFile(models.Model):
    """The uploaded bytes. They are in the database because a worker may be on another machine."""

    source = models.OneToOneField(Import, models.CASCADE, primary_key=True, related_name="file")
    content = models.BinaryField()

    def __str__(self) -> str:
        return str(self.source)


class Order(PlantOwned):
    """One version of a work order. Only `asset` and `current` ever change."""

    key = models.TextField()  # Shared by the versions of one order.
    digest = models.CharField(max_length=32)  # Of the values, to tell the versions apart.
    document = models.TextField(blank=True)  # "notification" or "task"; blank for a work order.
    number = models.TextField(blank=True)
    asset_number = models.TextField()  # As received; the registry's may have changed since.
    asset_key = models.TextField()
    asset = models.ForeignKey(Asset, models.RESTRICT, null=True, blank=True, related_name="orders")
    date = models.DateField()
    time = models.TimeField(null=True, blank=True)  # The plant's wall clock.
    type_word = models.TextField(blank=True)
    component = models.TextField(blank=True)
    position = models.TextField(blank=True)
    mode = models.TextField(blank=True)
    text = models.TextField(blank=True)
    status = models.TextField(blank=True)
    cost = models.DecimalField(max_digits=22, decimal_places=4, null=True, blank=True)
    link = models.TextField(blank=True, default="")  # An order's notification, or a notification's order.
    parent = models.TextField(blank=True, default="")  # The number of the order above it.
    breakdown = models.BooleanField(default=False)  # Flagged as a failure, whatever its type.
    renewed = models.BooleanField(null=True, blank=True)  # Stated by whoever entered it; null: not stated.
    repeat = models.BooleanField(default=False)  # An exact copy of an earlier row of its file, or a task.
    current = models.BooleanField(default=False)

    class Meta:
        indexes = [
            models.Index(fields=["plant", "date"], condition=Q(current=True), name="order_by_date"),
            models.Index(fields=["plant", "asset", "date"], condition=Q(current=True), name="order_by_asset"),
            # These three find the documents that belong with an order.
            models.Index(fields=["plant", "number"], condition=Q(current=True), name="order_by_number"),
            models.Index(fields=["plant", "link"], condition=~Q(link=""), name="order_by_link"),
            models.Index(fields=["plant", "parent"], condition=~Q(parent=""), name="order_by_parent"),
        ]
        constraints = [
            models.UniqueConstraint(fields=["plant", "key", "digest"], name="one_row_per_version"),
            models.UniqueConstraint(
                fields=["plant", "key"], condition=Q(current=True), name="one_current_version"
            ),
            models.CheckConstraint(
                condition=Q(current=False) | Q(asset__isnull=False), name="current_order_has_an_asset"
            ),
        ]

    def __str__(self) -> str:
        return self.number or f"{self.asset_number}, {self.date}"

    @property
    def label(self) -> str:
        return str({"notification": _("Notification"), "task": _("Task")}.get(self.document, _("Work order")))


class OrderRow(models.Model):
    """Where an import holds an order. `cells` stand in the order of the import's `headers`."""

    source = models.ForeignKey(Import, models.CASCADE, related_name="order_rows")
    order = models.ForeignKey(Order, models.CASCADE, related_name="rows")
    line = models.PositiveIntegerField()
    cells = models.JSONField()

    def __str__(self) -> str:
        return f"{self.source}, line {self.line}"


class SetAsideRow(models.Model):
    source = models.ForeignKey(Import, models.CASCADE, related_name="set_aside")
    line = models.PositiveIntegerField()
    reason = models.TextField()
    cells = models.JSONField()

    class Meta:
        ordering = ["line"]

    def __str__(self) -> str:
        return f"{self.source}, line {self.line}"

    @property
    def excerpt(self) -> str:
        return Truncator(" | ".join(self.cells)).chars(200)


class ReadyLife(PlantOwned):
    """One row of a table of lifetimes. Where imports overlap, one of the rows with a key is current."""

    key = models.TextField()
    source = models.ForeignKey(Import, models.CASCADE, related_name="lives")
    line = models.PositiveIntegerField()
    class_name = models.TextField(blank=True)
    component_name = models.TextField()
    component = models.ForeignKey(  # Set on every current life.
        Component, models.RESTRICT, null=True, blank=True, related_name="ready_lives"
    )
    asset_number = models.TextField(blank=True, default="")  # As received; it need not be in the registry.
    mode = models.TextField(blank=True, default="")
    clock = models.CharField(max_length=10, choices=Clock)
    entry = models.FloatField(default=0)
    age = models.FloatField()
    failed = models.BooleanField()
    count = models.PositiveBigIntegerField(default=1)
    current = models.BooleanField(default=False)

    class Meta:
        verbose_name_plural = _("imported lifetimes")
        indexes = [models.Index(fields=["plant", "key"], name="ready_life_by_key")]
        constraints = [
            models.UniqueConstraint(
                fields=["plant", "key"], condition=Q(current=True), name="one_current_life"
            )
        ]

    def __str__(self) -> str:
        return f"{self.component_name}: {self.age:g} {self.clock}"


class TypeWord(PlantOwned):
    """What one of the site's order types means."""

    class Meaning(models.TextChoices):
        FAILURE = "failure", _("Failure")
        PREVENTIVE = "preventive", _("Preventive")
        OTHER = "other", _("Other")

    key = models.TextField()  # Spellings that differ in case or spacing share it.
    word = models.TextField()
    meaning = models.CharField(max_length=10, choices=Meaning)

    class Meta:
        ordering = ["key"]
        constraints = [models.UniqueConstraint(fields=["plant", "key"], name="one_meaning_per_word")]

    def __str__(self) -> str:
        return f"{self.word}: {self.meaning}"


class RememberedLayout(PlantOwned):
    """How the last file with these headers was read."""

    signature = models.CharField(max_length=64)
    mapping = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["plant", "signature"], name="one_layout_per_headers")]

    def __str__(self) -> str:
        return self.signature
