from django.db import models
from django.urls import reverse

from apps.accounts.models import PlantOwned
from apps.equipment.models import Component
from apps.runs.models import Run

NAME_LENGTH = 200


class Study(PlantOwned):
    """A named question about one part's interval. The answer, and where its input came from, is the run's."""

    name = models.CharField(max_length=NAME_LENGTH)
    component = models.ForeignKey(Component, models.SET_NULL, null=True, blank=True, related_name="studies")
    run = models.OneToOneField(Run, models.RESTRICT, related_name="+")
    unit = models.CharField(max_length=40, blank=True)  # The ages' clock; blank if it is not known.
    currency = models.CharField(max_length=10)
    typed = models.JSONField()  # The form's fields as text, to fill it again.

    class Meta:
        verbose_name_plural = "studies"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("intervals:study", args=[self.plant.slug, self.pk])
