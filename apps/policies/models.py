from django.db import models
from django.urls import reverse

from apps.accounts.models import PlantOwned
from apps.equipment.models import Component, PMTask
from apps.runs.models import Run

NAME_LENGTH = 200


class PolicyStudy(PlantOwned):
    """A named question about one part's PM policy. Its input, origins and answer are frozen in the run."""

    name = models.CharField(max_length=NAME_LENGTH)
    component = models.ForeignKey(Component, models.SET_NULL, null=True, blank=True, related_name="+")
    run = models.OneToOneField(Run, models.RESTRICT, related_name="+")
    typed = models.JSONField()  # The form's fields as text, to fill it again.

    class Meta:
        verbose_name_plural = "policy studies"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("policies:study", args=[self.plant.slug, self.pk])

    @property
    def unit(self) -> str:
        """The ages' clock; blank if it is not known."""
        return str(self.run.origins["unit"])


class Adoption(PlantOwned):
    """What a version of a PM task was chosen on, and where its calendar starts."""

    task = models.OneToOneField(PMTask, models.CASCADE, related_name="adoption")
    run = models.ForeignKey(Run, models.RESTRICT, null=True, blank=True, related_name="+")
    first_date = models.DateField(null=True, blank=True)  # Null: each part has a calendar of its own.

    def __str__(self) -> str:
        return str(self.task)
