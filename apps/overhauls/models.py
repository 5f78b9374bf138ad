from typing import Any

from django.db import models
from django.urls import reverse

from apps.accounts.models import PlantOwned
from apps.experts.models import Panel
from apps.overhauls.columns import NAME_LENGTH
from apps.overhauls.periods import Length, Period, periods_from
from apps.runs.models import Run

UNIT_LENGTH = 40
CellKey = tuple[str, str, int]  # Table, machine and period.


class Scenario(PlantOwned):
    """One planning question, which may be incomplete. Its answer, with a copy of the input, is the run's.

    Machines and periods hold only the values given, by the keys of `columns`. A machine is known by its
    `name`; if that is an asset's number, the asset's fits can be used.
    """

    name = models.CharField(max_length=NAME_LENGTH)
    first_day = models.DateField()
    period_length = models.CharField(max_length=10, choices=Length)
    unit = models.CharField(max_length=UNIT_LENGTH, blank=True)  # Of output.
    from_example = models.BooleanField(default=False)
    price = models.JSONField(null=True, blank=True)
    all_machines = models.JSONField(default=dict)  # For the values that a machine leaves out.
    machines = models.JSONField(default=list)
    every_period = models.JSONField(default=dict)
    periods = models.JSONField(default=list)
    cells = models.JSONField(default=list)  # Changes to the filled tables: table, machine, period, value.
    options = models.JSONField(default=dict)  # Keys of the computation's input; see `inputs.OPTIONS`.
    panel = models.ForeignKey(Panel, models.SET_NULL, null=True, blank=True, related_name="+")
    run = models.ForeignKey(Run, models.RESTRICT, null=True, blank=True, related_name="+")
    plan = models.JSONField(
        null=True, blank=True
    )  # Chosen by hand, for the run's input, in place of its plan.
    changed_at = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("overhauls:plan", args=[self.plant.slug, self.pk])

    @property
    def names(self) -> list[str]:
        return [machine["name"] for machine in self.machines]

    @property
    def calendar(self) -> list[Period]:
        return periods_from(self.first_day, self.period_length, len(self.periods))

    @property
    def cell_values(self) -> dict[CellKey, Any]:
        return {(cell["table"], cell["machine"], cell["period"]): cell["value"] for cell in self.cells}

    @cell_values.setter
    def cell_values(self, values: dict[CellKey, Any]) -> None:
        self.cells = [
            {"table": table, "machine": machine, "period": period, "value": value}
            for (table, machine, period), value in sorted(values.items())
            if value is not None
        ]
