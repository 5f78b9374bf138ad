"""Telling a worker that a run waits. This only saves time: the sweep finds the run in any case."""

import logging
import threading

from django.conf import settings
from django.db.models.functions import Now

from apps.runs import states

logger = logging.getLogger(__name__)

# One for each embedded worker in this process.
doorbells: list[threading.Event] = []


def wake(run_id: int) -> bool:
    """Never raises: the run is stored, and its submitter must not be told otherwise."""
    if not settings.REDIS_URL:
        for doorbell in doorbells:
            doorbell.set()
        return True
    # The embedded set-up never loads Celery.
    from apps.runs.tasks import run_job

    try:
        run_job.delay(run_id)
        states.waiting().filter(pk=run_id).update(sent_at=Now())
    except Exception as error:
        logger.warning("Run %s waits, as no worker could be woken: %s", run_id, error)
        return False
    return True
