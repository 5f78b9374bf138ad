"""Keeps the analysis in step with the plant. Whoever looks at the figures sets off their renewal."""

from dataclasses import dataclass

from django.db import transaction

from apps.accounts.models import Plant, User
from apps.accounts.services import lock_plant
from apps.history.analysis.models import Analysis
from apps.history.analysis.selectors import current_analysis
from apps.history.intake.selectors import current_orders, ready_lives
from apps.runs.models import Run
from apps.runs.services import start_run
from apps.runs.states import product_version

JOB = "analysis"


@dataclass(frozen=True)
class Status:
    analysis: Analysis | None  # The current one, which may be out of date.
    fresh: bool  # It reflects every change; or there is nothing to analyse.
    revision: int
    run: Run | None = None  # At work now.
    stopped: Run | None = None  # Failed or was cancelled, and nothing has changed since.

    @property
    def is_due(self) -> bool:
        return not (self.fresh or self.run or self.stopped)


def ensure_fresh(plant: Plant, user: User | None = None) -> Run | None:
    """The run that is renewing the analysis, which is queued here if one is due."""
    return analysis_status(plant, user).run


def analysis_status(plant: Plant, user: User | None = None) -> Status:
    """Queue an analysis if one is due. For `history/analysis/_status.html`."""
    status = _look(plant)
    return _start(plant, user, again=False) if status.is_due else status


def try_again(plant: Plant, user: User) -> Status:
    """Like `analysis_status`, but also after a run that failed or was cancelled."""
    return _start(plant, user, again=True)


@transaction.atomic
def _start(plant: Plant, user: User | None, *, again: bool) -> Status:
    lock_plant(plant)  # Else two pages that load together would each queue a run.
    status = _look(plant)
    if not (status.is_due or (again and status.stopped)):
        return status
    run = start_run(plant=plant, user=user, kind=JOB, input={"revision": status.revision})
    return Status(status.analysis, fresh=False, revision=status.revision, run=run)


def _look(plant: Plant) -> Status:
    # The run is read first: if it ends meanwhile, its analysis is seen, and is not queued a second time.
    last = Run.objects.filter(plant=plant, kind=JOB).defer("input", "origins", "result").first()
    analysis = current_analysis(plant)
    revision = Plant.objects.values_list("revision", flat=True).get(pk=plant.pk)
    version = product_version()
    if analysis:
        fresh = analysis.reflects(plant)
    else:
        fresh = not (current_orders(plant).exists() or ready_lives(plant).exists())
    if fresh or last is None:
        return Status(analysis, fresh, revision)
    if last.is_active:
        return Status(analysis, fresh, revision, run=last)
    gave_up = last.state != Run.State.DONE and (last.input["revision"], last.version) == (revision, version)
    return Status(analysis, fresh, revision, stopped=last if gave_up else None)
