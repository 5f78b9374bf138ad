from django.db import models
from django.urls import reverse
from django.utils.translation import gettext

from apps.accounts.models import PlantOwned
from apps.equipment.models import Asset, Clock, Component
from apps.equipment.vocabulary import Units
from apps.kinds.schedule import NAME_LENGTH
from apps.runs.models import Run


class System(PlantOwned):
    """A line of subsystems in series. Its schedules are runs, which hold a copy of it."""

    name = models.CharField(max_length=NAME_LENGTH)
    unit = models.CharField(max_length=10, choices=Clock)  # Of every time and age.
    usage_per_day = models.FloatField(null=True, blank=True)  # In that unit; for the work list's dates.
    starts_on = models.DateField()
    settings = models.JSONField()  # An `apps.kinds.schedule.Settings`.
    is_example = models.BooleanField(default=False)
    run = models.ForeignKey(Run, models.SET_NULL, null=True, blank=True, related_name="+")  # The latest.

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("schedules:system", args=[self.plant.slug, self.pk])

    @property
    def currency(self) -> str:
        """Blank for the published example, which names none."""
        return "" if self.is_example else self.plant.currency

    @property
    def units(self) -> Units:
        return Units(self.unit, self.currency or gettext("cost units"))


class Block(PlantOwned):
    """One component of a system, in parallel with the others of its subsystem."""

    system = models.ForeignKey(System, models.CASCADE, related_name="blocks")
    name = models.CharField(max_length=NAME_LENGTH)
    subsystem = models.CharField(max_length=NAME_LENGTH)
    figures = models.JSONField()  # By the names in `inputs.FIGURES`. An unknown one is absent.
    asset = models.ForeignKey(Asset, models.SET_NULL, null=True, blank=True, related_name="+")
    component = models.ForeignKey(Component, models.SET_NULL, null=True, blank=True, related_name="+")
    offered = models.JSONField(default=dict)  # The registry's figures when last taken; null if it had none.

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["system", "name"], name="one_block_per_name")]

    def __str__(self) -> str:
        return self.name


class Edit(PlantOwned):
    """A cell of a run's schedule as a person has set it. The run itself stays frozen."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="+")
    row = models.PositiveSmallIntegerField()  # From 0.
    period = models.PositiveSmallIntegerField()  # From 0.
    action = models.PositiveSmallIntegerField()
    locked = models.BooleanField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "row", "period"], name="one_edit_per_cell")]

    def __str__(self) -> str:
        return f"Run {self.run_id}, row {self.row}, period {self.period}"
