"""Starting, stopping, cancelling and repeating runs."""

import logging
import secrets
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models.functions import Now
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import Plant, User
from apps.kinds import KINDS
from apps.runs import jobs, states, waking
from apps.runs.execution import conclude
from apps.runs.models import ACTIVE, TITLE_LENGTH, Run

__all__ = ["NotRetryableError", "can_retry", "cancel_run", "retry_run", "start_run", "stop_run"]

logger = logging.getLogger(__name__)


class NotRetryableError(ValueError):
    """The run is still active, or is not a computation."""


def start_run(
    *, plant: Plant, user: User | None, kind: str, input: dict[str, Any], title: str = "", origins: Any = None
) -> Run:
    """Store a run, and wake a worker once the caller's transaction commits.

    `user` may be None. Raises `apps.kinds.InvalidInput` if a computation refuses its input.
    """
    if jobs.find(kind) is None:
        raise ValueError(f"Unknown kind of run {kind!r}; choose from {', '.join(jobs.names())}.")
    seed = None
    if kind in KINDS:
        seed = getattr(KINDS[kind].validate(input), "seed", None)
    return _queue(
        plant=plant,
        created_by=user,
        kind=kind,
        title=jobs.storable(title or jobs.label_of(kind))[:TITLE_LENGTH],
        input=input,
        origins={} if origins is None else origins,
        seed=secrets.randbits(31) if seed is None else seed,
    )


def cancel_run(run: Run, *, user: User | None = None) -> bool:
    """Stop a run, and refresh `run`. False if it is too late: the run has ended or published its work.

    A waiting run is cancelled on return; a running one as soon as its worker has killed the work.
    """
    row = Run.objects.filter(pk=run.pk, state__in=ACTIVE)
    with transaction.atomic():
        accepted = states.end(row, Run.State.CANCELLED)
        if accepted and user:
            audit.record(plant=run.plant, user=user, action="cancelled run", subject=f"{run} (run {run.pk})")
        # No worker has a waiting run, so its clean-up falls to us; or to the sweep, should we die.
        ours = accepted and row.filter(state=Run.State.QUEUED).update(heartbeat_at=Now())
    if ours:
        conclude(run.pk)
    run.refresh_from_db()
    return run.ending == Run.State.CANCELLED


def stop_run(run: Run, *, user: User | None = None) -> bool:
    """Ask a run to end as done, with its best result so far, and refresh `run`. False if it cannot."""
    row = Run.objects.filter(pk=run.pk, state__in=ACTIVE, ending="")
    accepted = run.can_stop and bool(row.update(stop_requested=True))
    if accepted and user:
        audit.record(plant=run.plant, user=user, action="stopped run", subject=f"{run} (run {run.pk})")
    run.refresh_from_db()
    return accepted


def can_retry(run: Run) -> bool:
    """Other jobs act on their app's rows, and are started again from that app's pages."""
    return run.kind in KINDS and not run.is_active


def retry_run(run: Run, user: User | None) -> Run:
    """Start a new run with the input and the seed of a finished computation, which stays as it is."""
    if not can_retry(run):
        raise NotRetryableError(_("Only a finished computation can be run again."))
    frozen = {name: getattr(run, name) for name in ("plant", "kind", "title", "input", "origins", "seed")}
    return _queue(created_by=user, **frozen)


def _queue(**fields: Any) -> Run:
    run = Run.objects.create(version=states.product_version(), **fields)
    transaction.on_commit(partial(logger.info, "Run %s is stored. kind=%s", run.pk, run.kind))
    transaction.on_commit(partial(waking.wake, run.pk))
    return run
