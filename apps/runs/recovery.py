"""The sweep: finding runs that lost their worker or their message."""

import logging
import threading
from collections.abc import Callable, Collection
from datetime import timedelta

from django.db import connection, transaction
from django.db.models import Q, QuerySet
from django.db.models.functions import Now

from apps.runs import limits, states, waking
from apps.runs.execution import conclude
from apps.runs.models import Run
from apps.runs.outages import DATABASE_TROUBLE, warn_of

logger = logging.getLogger(__name__)

_SWEEP_SECONDS = 1.0
_MESSAGES_PER_SWEEP = 200


def recover(runs: QuerySet[Run], *, stale_seconds: float, spare: Collection[int] = ()) -> None:
    """Settle those of `runs` that nobody has looked after for `stale_seconds`, except the ids in `spare`."""
    in_hand = Q(state=Run.State.RUNNING) | (Q(state=Run.State.QUEUED) & ~Q(ending=""))
    stale = runs.filter(in_hand, heartbeat_at__lt=Now() - timedelta(seconds=stale_seconds))
    for run_id in stale.exclude(pk__in=spare).values_list("pk", flat=True):
        with transaction.atomic():
            # Look again under a lock, as a heartbeat may have come. A locked row is being published.
            row = stale.filter(pk=run_id).select_for_update(skip_locked=True, no_key=True)
            number = row.values_list("attempt", flat=True).first()
            if number is None:
                continue
            logger.warning("Run %s lost its worker during attempt %s.", run_id, number)
            states.release(states.Attempt(run_id, number), crashed=True)
            # Should this sweep die in the clean-up, another takes over, but not before the stale time.
            Run.objects.filter(pk=run_id).exclude(ending="").update(heartbeat_at=Now())
        conclude(run_id)


def remind_workers() -> None:
    """Send a message for each waiting run that has had none lately. Redis may have lost the last one."""
    lately = Now() - timedelta(seconds=min(limits.stale_seconds() / 4, limits.REMIND_SECONDS))
    due = states.waiting().filter(Q(sent_at=None) | Q(sent_at__lt=lately))
    for run_id in due.values_list("pk", flat=True)[:_MESSAGES_PER_SWEEP]:
        if not waking.wake(run_id):
            return


def keep_sweeping(sweep: Callable[[], None], stopping: threading.Event) -> None:
    while not stopping.is_set():
        if not survive(sweep):
            while not (stopping.wait(_SWEEP_SECONDS) or survive(connection.ensure_connection)):
                pass
            # No heartbeat could be written meanwhile. The workers get time to show that they are alive.
            stopping.wait(limits.SHORTEST_STALE_SECONDS)
        stopping.wait(_SWEEP_SECONDS)
    connection.close()


def survive(step: Callable[[], object]) -> bool:
    """Take one step of a loop that must outlive any fault. False if the step failed."""
    try:
        step()
    except DATABASE_TROUBLE as trouble:
        warn_of(trouble)
    except Exception:
        logger.exception("A step of the runner failed.")
    else:
        return True
    connection.close()
    return False
