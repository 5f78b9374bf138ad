from typing import TYPE_CHECKING

from django.apps import AppConfig
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

if TYPE_CHECKING:
    from apps.runs.models import Run


def page_of(run: "Run") -> str:
    return reverse("schedules:run", args=[run.plant.slug, run.pk])


class SchedulesConfig(AppConfig):
    name = "apps.schedules"

    def ready(self) -> None:
        from apps.runs import jobs

        jobs.register("schedule", label=_("PM schedule"), page=page_of)
