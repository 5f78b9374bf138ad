from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import PlantOwned
from apps.runs.models import Run

NAME_LENGTH = 200


class Keyed(PlantOwned):
    """A row that files and the API name by text. Spellings that differ in case or spacing share a key."""

    key = models.TextField(editable=False)

    class Meta:
        abstract = True


class AssetClass(Keyed):
    """Assets of like design and duty, whose lives may be pooled."""

    name = models.CharField(_("name"), max_length=NAME_LENGTH)

    class Meta:
        ordering = ["key"]
        constraints = [models.UniqueConstraint(fields=["plant", "key"], name="one_class_per_name")]

    def __str__(self) -> str:
        return self.name


class Criticality(models.TextChoices):
    HIGH = "high", _("High")
    MEDIUM = "medium", _("Medium")
    LOW = "low", _("Low")


class Asset(Keyed):
    number = models.CharField(_("number"), max_length=NAME_LENGTH)
    name = models.CharField(_("name"), max_length=NAME_LENGTH, blank=True)
    parent = models.ForeignKey("self", models.RESTRICT, null=True, blank=True, related_name="children")
    asset_class = models.ForeignKey(AssetClass, models.RESTRICT, null=True, blank=True, related_name="assets")
    criticality = models.CharField(_("criticality"), max_length=10, choices=Criticality, blank=True)
    in_service_on = models.DateField(_("in service since"), null=True, blank=True)
    retired_on = models.DateField(_("retired on"), null=True, blank=True)
    observed_from = models.DateField(_("records begin"), null=True, blank=True)
    observed_until = models.DateField(_("records end"), null=True, blank=True)

    class Meta:
        ordering = ["key"]
        constraints = [models.UniqueConstraint(fields=["plant", "key"], name="one_asset_per_number")]

    def __str__(self) -> str:
        return self.number


class Component(Keyed):
    """A replaceable part of every asset in a class. With no class, of the assets that have none.

    Null means "not known" in every figure; nothing stands in for it.
    """

    asset_class = models.ForeignKey(
        AssetClass, models.RESTRICT, null=True, blank=True, related_name="components"
    )
    name = models.CharField(_("name"), max_length=NAME_LENGTH)
    quantity = models.PositiveIntegerField(_("quantity per asset"), null=True, blank=True)
    cost_failure = models.DecimalField(max_digits=18, decimal_places=2, null=True, blank=True)
    cost_preventive = models.DecimalField(max_digits=18, decimal_places=2, null=True, blank=True)
    stoppage_failure_hours = models.FloatField(null=True, blank=True)
    stoppage_preventive_hours = models.FloatField(null=True, blank=True)

    class Meta:
        ordering = ["key", "pk"]
        constraints = [
            models.UniqueConstraint(fields=["asset_class", "key"], name="one_component_per_class"),
            models.UniqueConstraint(
                fields=["plant", "key"], condition=Q(asset_class=None), name="one_component_without_class"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.asset_class} / {self.name}" if self.asset_class else self.name


class Clock(models.TextChoices):
    DAYS = "days", _("days")
    HOURS = "hours", _("running hours")
    CYCLES = "cycles", _("cycles")
    KM = "km", _("km")


class MeterReading(PlantOwned):
    """What one of an asset's meters showed: a running total of hours, cycles or km."""

    CLOCKS = [choice for choice in Clock.choices if choice[0] != Clock.DAYS]

    asset = models.ForeignKey(Asset, models.CASCADE, related_name="meter_readings")
    clock = models.CharField(max_length=10, choices=CLOCKS)
    date = models.DateField()
    time = models.TimeField()  # The plant's wall clock; midnight where only the day is known.
    value = models.FloatField()
    reset = models.BooleanField(default=False)  # The meter was changed or set back since the one before.
    source = models.CharField(max_length=NAME_LENGTH, blank=True)  # The file's name.
    line = models.PositiveIntegerField(null=True, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["asset", "clock", "date", "time"], name="one_reading_per_moment"),
            models.CheckConstraint(condition=Q(value__gte=0), name="reading_is_not_negative"),
        ]

    def __str__(self) -> str:
        return f"{self.asset}: {self.value:g} {self.clock} on {self.date}"


class PMTask(PlantOwned):
    """One version of a component's planned replacement. A change ends it and adds the next."""

    class Basis(models.TextChoices):
        RENEWAL = "renewal", _("From the last renewal")
        CALENDAR = "calendar", _("Fixed calendar")

    component = models.ForeignKey(Component, models.CASCADE, related_name="tasks")
    asset = models.ForeignKey(Asset, models.CASCADE, null=True, blank=True, related_name="tasks")
    interval = models.FloatField(null=True, blank=True)  # Null: run to failure.
    clock = models.CharField(max_length=10, choices=Clock, default=Clock.DAYS)
    basis = models.CharField(max_length=10, choices=Basis, default=Basis.RENEWAL)
    skip_window = models.FloatField(null=True, blank=True)
    limit = models.FloatField(null=True, blank=True)  # The longest interval that law or warranty allows.
    limit_reason = models.CharField(max_length=NAME_LENGTH, blank=True, default="")
    # How the CMMS counts an interval in days: in "weeks", "months" or "years". Blank: on the clock itself.
    unit = models.CharField(max_length=10, blank=True, default="")
    site = models.CharField(max_length=NAME_LENGTH, blank=True, default="")
    number = models.CharField(max_length=NAME_LENGTH, blank=True, default="")  # The CMMS's PM or plan.
    effective_from = models.DateField()
    effective_to = models.DateField(null=True, blank=True)  # Null: today's task.

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["component"],
                condition=Q(effective_to=None, asset=None),
                name="one_task_per_component",
            ),
            models.UniqueConstraint(
                fields=["component", "asset"], condition=Q(effective_to=None), name="one_task_per_asset"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.component}: {self.interval} {self.clock}"


class RegistryImport(PlantOwned):
    """An uploaded list. It is kept here, as a worker may be on another machine."""

    class Kind(models.TextChoices):
        ASSETS = "assets", _("Assets")
        COMPONENTS = "components", _("Components")
        METERS = "meters", _("Meter readings")

    kind = models.CharField(max_length=10, choices=Kind)
    name = models.CharField(max_length=NAME_LENGTH)
    content = models.BinaryField()
    options = models.JSONField(default=dict)  # The user's answers; see imports.rows.Options.
    run = models.OneToOneField(Run, models.SET_NULL, null=True, blank=True, related_name="registry_import")
    set_aside = models.JSONField(default=list)  # [line, reason], once imported.
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.name
