from typing import TYPE_CHECKING

from django.apps import AppConfig
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

if TYPE_CHECKING:
    from apps.runs.models import Run


def _page(run: "Run") -> str:
    return reverse("overhauls:run", args=[run.plant.slug, run.pk])


class OverhaulsConfig(AppConfig):
    name = "apps.overhauls"

    def ready(self) -> None:
        from apps.runs import jobs

        jobs.register("overhaul", label=_("Overhaul plan"), page=_page)
