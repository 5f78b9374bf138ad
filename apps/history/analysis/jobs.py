from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.history.analysis import refresh, work
from apps.runs import jobs
from apps.runs.models import Run


def register_jobs() -> None:
    """Called once at start-up."""
    jobs.register(
        refresh.JOB, label=_("Analysis of the history"), work=work.analyse, page=_advice, on_stop=work.discard
    )
    jobs.register("fit", label=_("Life fit"), page=_trial)


def _advice(run: Run) -> str:
    return reverse("history:advice", args=[run.plant.slug])


def _trial(run: Run) -> str:
    """Only a fit that was started from a component's page is shown there."""
    if not isinstance(run.origins, dict) or "component_id" not in run.origins:
        return ""
    return reverse("history:trial", args=[run.plant.slug, run.pk])
