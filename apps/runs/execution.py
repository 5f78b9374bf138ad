"""Doing a claimed run's work, and settling the run afterwards."""

import json
import logging
import time
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection
from django.utils.translation import gettext as _

from apps.runs import jobs, limits, states
from apps.runs.models import ACTIVE, Run
from apps.runs.outages import DATABASE_TROUBLE, is_database_away, is_disk_full
from apps.runs.outbox import finish
from apps.runs.states import Attempt
from apps.runs.tracing import traced

logger = logging.getLogger(__name__)


def execute(attempt: Attempt) -> None:
    """Do the work and store its result or its failure. If neither is stored, `settle` counts a crash."""
    run = attempt.wanted().select_related("plant").first()
    if run is None:
        return
    try:
        job = jobs.find(run.kind)
        if job is None:
            raise jobs.JobError(_("This version of maintsite cannot run “%(kind)s”.") % {"kind": run.kind})
        result = job.work(jobs.JobContext(run))
        # NaN is not JSON: PostgreSQL would refuse it, and so would a client of the API.
        json.dumps(result, cls=DjangoJSONEncoder, allow_nan=False)
        _store(attempt, result)
    except jobs.Interrupted:
        pass
    except jobs.JobError as error:
        logger.info("Run %s was refused by its job: %r", run.pk, str(error))
        states.end(attempt.held(), Run.State.FAILED, jobs.storable(error))
    except Exception as error:
        _fail(attempt, error)


def _store(attempt: Attempt, result: dict[str, Any]) -> None:
    """Wait for a database that is away. The supervisor ends the wait at the time limit."""
    while True:
        try:
            return states.succeed(attempt, result)
        except DATABASE_TROUBLE as trouble:
            if not is_database_away(trouble):
                raise
            connection.close()
            time.sleep(limits.HEARTBEAT_SECONDS)


def _fail(attempt: Attempt, error: Exception) -> None:
    if is_disk_full(error):
        # Not tried again: the run itself may be what fills the disk.
        logger.error("Run %s stopped, as the disk is full: %s", attempt.run_id, error)
        message = _(
            "The server’s disk is full, so the work stopped and stored nothing. "
            "Start it again once the administrator has made room."
        )
    elif isinstance(error, DATABASE_TROUBLE):
        logger.error("Run %s could not use the database.", attempt.run_id, exc_info=error)
        return
    else:
        logger.error("Run %s failed.", attempt.run_id, exc_info=error)
        message = _(
            "The work stopped on an internal error. The server’s log has the details, under run %(id)d."
        ) % {"id": attempt.run_id}
    states.end(attempt.held(), Run.State.FAILED, message)


def work_here(run_id: int) -> bool:
    """Do a waiting run in this process, with no supervisor, so only a short one. False if it is taken."""
    attempt = states.claim(run_id)
    if attempt:
        with traced(f"run-{run_id}"):
            logger.info("Run %s: attempt %s starts inside another run.", run_id, attempt.number)
            execute(attempt)
            settle(attempt)
            logger.info("Run %s: attempt %s ended.", run_id, attempt.number)
    return attempt is not None


def settle(attempt: Attempt, *, crashed: bool = True) -> None:
    """Once an attempt's work has stopped, leave its run finished or waiting again."""
    states.release(attempt, crashed=crashed)
    conclude(attempt.run_id)


def conclude(run_id: int) -> None:
    """If the run is ending, clean up after it and give it its final state. Its work must have stopped."""
    rows = Run.objects.filter(pk=run_id, state__in=ACTIVE).exclude(ending="")
    run = rows.first()
    if run is None:
        return
    run.state = run.ending
    job = jobs.find(run.kind)
    if job and job.on_stop:
        try:
            job.on_stop(run)
        except DATABASE_TROUBLE:
            raise  # The run stays as it is, and the clean-up is tried again.
        except Exception:
            logger.exception("Cleaning up after run %s failed.", run_id)
    finish(rows, state=run.ending)
