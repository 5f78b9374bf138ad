"""What the runner can do. Apps register their jobs here, from `AppConfig.ready()`.

Every computation in `apps.kinds` is a job already. A job's `work` starts again from the top after a crash,
so it must keep what it writes hidden until `context.publish()`, and cope with what an earlier attempt left.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from django.db import connection, transaction
from django.db.models.functions import Now
from django.utils.functional import Promise

from apps.kinds import KINDS, InvalidInput
from apps.kinds.kind import Watched
from apps.runs.models import MESSAGE_LENGTH, Run
from apps.runs.outages import DATABASE_TROUBLE, is_database_away
from apps.runs.states import Attempt

__all__ = ["Job", "JobContext", "JobError", "find", "label_of", "names", "page_of", "register"]

_PROGRESS_SECONDS = 0.25


class JobError(Exception):
    """Fails the run at once. The user reads the message."""


class Interrupted(BaseException):
    """The run is cancelled, or another attempt has it. No Exception, so that a job cannot swallow it."""


class JobContext:
    """A job's link to its run."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self._attempt = Attempt(run.pk, run.attempt)
        self._next_report = self._next_offer = 0.0
        self._stop = False

    def progress(self, fraction: float, message: str = "") -> None:
        """Report how far the work is, from 0 to 1. Cheap: at most four calls a second reach the database."""
        now = time.monotonic()
        if now < self._next_report or math.isnan(fraction):
            return
        self._next_report = now + _PROGRESS_SECONDS
        shown = {"progress": min(max(fraction, 0), 1), "message": storable(message)[:MESSAGE_LENGTH]}
        # The only heartbeat of a run that is done inside another; see `execution.work_here`.
        if not self._attempt.wanted().update(**shown, heartbeat_at=Now()):
            raise Interrupted

    def offer(self, interim: dict[str, Any]) -> bool:
        """Show the work so far, as cheaply as `progress`. True once the run is asked to stop with that."""
        now = time.monotonic()
        if now >= self._next_offer and not self._stop:
            self._next_offer = now + _PROGRESS_SECONDS
            if not self._attempt.wanted().update(interim=interim):
                raise Interrupted
            self._stop = self._attempt.held().filter(stop_requested=True).exists()
        return self._stop

    @contextmanager
    def publish(self) -> Iterator[dict[str, Any]]:
        """The transaction for the job's one last update, which makes its work visible. Keep it short.

        It is entered only if the run is still wanted. Once it commits, the run ends as done whatever
        happens next. What is put in the yielded dict is the result if the job dies before it returns one.
        """
        result: dict[str, Any] = {}
        with transaction.atomic():
            # The update locks the row: a cancel or a sweep waits, and then finds the run published.
            if not self._attempt.wanted().update(published_at=Now()):
                raise Interrupted
            yield result
            self._attempt.held().update(result=result, heartbeat_at=Now())


@dataclass(frozen=True)
class Job:
    label: str | Promise
    work: Callable[[JobContext], dict[str, Any]]
    page: Callable[[Run], str] | None = None
    on_stop: Callable[[Run], None] | None = None
    helper: bool = False


_registered: dict[str, Job] = {}


def register(
    name: str,
    *,
    label: str | Promise,
    work: Callable[[JobContext], dict[str, Any]] | None = None,
    page: Callable[[Run], str] | None = None,
    on_stop: Callable[[Run], None] | None = None,
    helper: bool = False,
) -> None:
    """Add a job, or give a computation of `apps.kinds` its page.

    `work` returns the run's result. `page` gives the URL that shows a run, or "" if none does. `on_stop`
    cleans up after a cancel or a final failure, before the run is shown as ended; the run that it gets
    carries the final `state` and `error`. After a crash it is called again, so it must be safe to repeat.
    A `helper` only speeds up another run, so it never gets a spare lane.
    """
    if work is None and name not in KINDS:
        raise ValueError(f"The job {name!r} needs `work`, as it is not one of {sorted(KINDS)}.")
    _registered[name] = Job(label, work or _compute, page, on_stop, helper)


def find(name: str) -> Job | None:
    if name in _registered:
        return _registered[name]
    return Job(KINDS[name].label, _compute) if name in KINDS else None


def names() -> list[str]:
    return sorted({*KINDS, *_registered})


def helper_names() -> list[str]:
    return [name for name, job in _registered.items() if job.helper]


def label_of(name: str) -> str:
    job = find(name)
    return str(job.label) if job else name


def page_of(run: Run) -> str:
    job = find(run.kind)
    return job.page(run) if job and job.page else ""


def storable(text: object) -> str:
    """Text without NUL and lone surrogates, which PostgreSQL refuses. Messages may quote a user's file."""
    return str(text).replace("\0", "?").encode(errors="replace").decode()


def _compute(context: JobContext) -> dict[str, Any]:
    watched = Watched(_unless_away(context.progress), _unless_away(context.offer))
    try:
        return KINDS[context.run.kind].compute(context.run.input, watched)
    except InvalidInput as error:
        raise JobError(str(error)) from error


def _unless_away(report: Callable[..., Any]) -> Callable[..., Any]:
    """A computation needs no database, so a restart of that must not cost an hour's search."""

    def attempt(*arguments: Any) -> Any:
        try:
            return report(*arguments)
        except DATABASE_TROUBLE as trouble:
            if not is_database_away(trouble):
                raise
            connection.close()
            return False

    return attempt
