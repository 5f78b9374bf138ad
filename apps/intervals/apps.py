from typing import TYPE_CHECKING

from django.apps import AppConfig
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

if TYPE_CHECKING:
    from apps.runs.models import Run


def _page(run: "Run") -> str:
    # It leads on to the run's study, if there is one; looking that up here would cost a query per row.
    return reverse("intervals:run", args=[run.plant.slug, run.pk])


class IntervalsConfig(AppConfig):
    name = "apps.intervals"

    def ready(self) -> None:
        from apps.runs import jobs

        jobs.register("interval", label=_("Interval study"), page=_page)
