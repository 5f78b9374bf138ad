"""Doing a claimed run's work, and settling the run afterwards."""

import json
import logging

from django.core.serializers.json import DjangoJSONEncoder
from django.db import InterfaceError, OperationalError
from django.utils.translation import gettext as _

from apps.runs import jobs, states
from apps.runs.models import ACTIVE, Run
from apps.runs.outbox import finish
from apps.runs.states import Attempt

logger = logging.getLogger(__name__)

# The database is away, locked or full. Unlike a bug in a job, this can pass.
DATABASE_TROUBLE = (OperationalError, InterfaceError)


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
        states.succeed(attempt, result)
    except jobs.Interrupted:
        pass
    except jobs.JobError as error:
        logger.info("Run %s was refused by its job: %r", run.pk, str(error))
        states.end(attempt.held(), Run.State.FAILED, jobs.storable(error))
    except DATABASE_TROUBLE:
        logger.exception("Run %s could not use the database.", run.pk)
    except Exception:
        logger.exception("Run %s (%s) failed.", run.pk, run.kind)
        message = _(
            "The work stopped on an internal error. The server’s log has the details, under run %(id)d."
        )
        states.end(attempt.held(), Run.State.FAILED, message % {"id": run.pk})


def work_here(run_id: int) -> bool:
    """Do a waiting run in this process, with no heartbeat, so only a short one. False if it is taken."""
    attempt = states.claim(run_id)
    if attempt:
        execute(attempt)
        settle(attempt)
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
