"""Keeps the review in step with the analysis. Each analysis, and whoever looks, sets off its renewal."""

from dataclasses import dataclass, replace

from django.db import transaction

from apps.accounts.models import Plant, User
from apps.accounts.services import lock_plant
from apps.history.analysis import refresh as analysis
from apps.review.plan.models import Review
from apps.review.plan.selectors import current_review, todays_tasks
from apps.runs.models import HEAVY, Run
from apps.runs.services import start_run
from apps.runs.states import product_version

JOB = "review"


@dataclass(frozen=True)
class Status:
    review: Review | None  # The current one, which may be out of date.
    fresh: bool  # It reflects every change; or there is no task to review.
    run: Run | None = None  # At work now: the review, or the analysis that it waits for.
    stopped: Run | None = None  # Failed or was cancelled, and nothing has changed since.

    @property
    def is_due(self) -> bool:
        return not (self.fresh or self.run or self.stopped)


def review_status(plant: Plant, user: User | None = None, *, again: bool = False) -> Status:
    """Queue what is due; with `again`, also after a run that stopped. For `review/plan/_status.html`."""
    history = analysis.try_again(plant, user) if again and user else analysis.analysis_status(plant, user)
    status = _look(plant, history)
    if not history.fresh or not (status.is_due or (again and status.stopped)):
        return status
    with transaction.atomic():
        lock_plant(plant)  # Else two pages that load together would each queue a run.
        status = _look(plant, history)
        if not (status.is_due or (again and status.stopped)):
            return status
        run = start_run(plant=plant, user=user, kind=JOB, input={"revision": history.revision})
    return replace(status, run=run, stopped=None)


def _look(plant: Plant, history: analysis.Status) -> Status:
    # The run is read first: if it ends meanwhile, its review is seen, and is not queued a second time.
    last = Run.objects.filter(plant=plant, kind=JOB).defer(*HEAVY).first()
    review, version = current_review(plant), product_version()
    if review is None and not todays_tasks(plant).exists():
        return Status(None, fresh=True)
    if not history.fresh:
        return Status(review, fresh=False, run=history.run, stopped=history.stopped)
    now = (history.revision, version, history.analysis.finished_at if history.analysis else None)
    fresh = review is not None and (review.revision, review.version, review.analysed_at) == now
    if fresh or last is None:
        return Status(review, fresh)
    if last.is_active:
        return Status(review, fresh, run=last)
    gave_up = last.state != Run.State.DONE and (last.input["revision"], last.version) == now[:2]
    return Status(review, fresh, stopped=last if gave_up else None)
