"""Supervising one run at a time. The embedded workers and the Celery task both call `Runner.run_job`."""

import contextlib
import logging
import math
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from enum import Enum, auto

from django.db import connection
from django.utils.translation import gettext as _

from apps.runs import limits, states
from apps.runs.execution import settle
from apps.runs.models import Run
from apps.runs.outages import DATABASE_TROUBLE, warn_of
from apps.runs.states import Attempt
from apps.runs.tracing import traced

logger = logging.getLogger(__name__)

_WATCH_SECONDS = 0.25
# Python keeps the memory of a big job, so the child of a long one is replaced.
_LONG_JOB_SECONDS = 30


class _End(Enum):
    """Why a supervisor stopped watching."""

    THROUGH = auto()  # The child answered or died.
    UNWANTED = auto()  # The run is cancelled or taken over, or the worker is stopping.
    TIME_LIMIT = auto()
    TOO_LONG = auto()  # For the quick lane.


class _Child:
    """A handle on `apps.runs.child`. It is a subprocess, as multiprocessing fails in a Celery worker."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            # -P: a folder named "apps" in the working directory must not shadow ours.
            [sys.executable, "-P", "-m", "apps.runs.child"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            # Ctrl-C is for the parent, which then hands the run back.
            start_new_session=True,
        )
        self._answers: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self.ready_at = math.inf
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                if line.strip() == b"ready":
                    self.ready_at = time.monotonic()
                else:
                    self._answers.put(line)
        logger.debug("Child %s ended with status %s.", self._process.pid, self._process.wait())
        self._answers.put(b"")

    @property
    def status(self) -> int | None:
        """None while the child lives."""
        return self._process.poll()

    def begin(self, attempt: Attempt) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError):  # It has just died, which `is_through` reports.
            self._process.stdin.write(b"%d %d\n" % (attempt.run_id, attempt.number))

    def is_through(self, timeout: float) -> bool:
        """Wait for the child to answer or to die."""
        try:
            self._answers.get(timeout=timeout)
        except queue.Empty:
            return False
        return True

    def kill(self) -> None:
        assert self._process.stdin
        self._process.kill()
        self._process.wait()
        self._process.stdin.close()


class Runner:
    """Runs jobs in a child process that is kept warm between them.

    Use it in one long-lived thread: on Linux the child dies with the thread that started it.
    """

    def __init__(self, *, stopping: Callable[[], bool], quick: bool = False) -> None:
        self._stopping, self._quick = stopping, quick
        self._child: _Child | None = None
        self.run_id: int | None = None

    def warm_up(self) -> _Child:
        if self._child is None or self._child.status is not None:
            self.close()
            self._child = _Child()
        return self._child

    def close(self) -> None:
        if self._child:
            self._child.kill()

    def run_job(self, run_id: int) -> bool:
        """Take the run and see it through. False if it was not there to take; safe to call many times."""
        attempt = None if self._stopping() else states.claim(run_id)
        if attempt is None:
            return False
        self.run_id = run_id
        try:
            with traced(f"run-{run_id}"):
                self._supervise(attempt)
        finally:
            self.run_id = None
        if not self._stopping():
            self.warm_up()
        return True

    def _supervise(self, attempt: Attempt) -> None:
        started, end = time.monotonic(), _End.UNWANTED
        try:
            child = self.warm_up()
            _log(attempt, "starts")
            child.begin(attempt)
            end = self._watch(child, attempt)
        finally:
            # Before the run is settled: a child that hangs while it publishes holds the run's row.
            if end is not _End.THROUGH or time.monotonic() - started > _LONG_JOB_SECONDS:
                self.close()
            self._settle(attempt, end)
        _log(attempt, f"ended after {time.monotonic() - started:.1f} s")

    def _watch(self, child: _Child, attempt: Attempt) -> _End:
        """Keep the heartbeat until the child is through or has to be killed."""
        started = time.monotonic()
        deadline, next_beat = started + limits.time_limit_seconds(), started + limits.HEARTBEAT_SECONDS
        while not child.is_through(_WATCH_SECONDS):
            now = time.monotonic()
            if self._stopping():
                return _End.UNWANTED
            if now > deadline:
                return _End.TIME_LIMIT
            try:
                run = attempt.wanted().values("published_at").first()
                if run is None:
                    # A child that has just stored its outcome is about to answer, and is worth keeping.
                    return _End.THROUGH if child.is_through(_WATCH_SECONDS) else _End.UNWANTED
                worked = now - max(started, child.ready_at)
                if self._quick and worked > limits.QUICK_SECONDS and not run["published_at"]:
                    return _End.TOO_LONG
                if now >= next_beat:
                    next_beat = now + limits.HEARTBEAT_SECONDS
                    states.beat(attempt)
            except DATABASE_TROUBLE as trouble:
                warn_of(trouble)
                connection.close()
                time.sleep(limits.HEARTBEAT_SECONDS)
        if child.status is not None:
            logger.warning("Run %s: its process died with status %s.", attempt.run_id, child.status)
        return _End.THROUGH

    def _settle(self, attempt: Attempt, end: _End) -> None:
        # Past the stale time the sweep settles it, so there is no need to try for ever.
        give_up = time.monotonic() + limits.stale_seconds()
        while True:
            try:
                if end is _End.TIME_LIMIT:
                    error = _("The work was stopped at the time limit of %(seconds)d seconds.")
                    error %= {"seconds": limits.time_limit_seconds()}
                    states.end(attempt.held(), Run.State.FAILED, error)
                elif end is _End.TOO_LONG:
                    states.postpone(attempt)
                return settle(attempt, crashed=not self._stopping())
            except DATABASE_TROUBLE as trouble:
                warn_of(trouble)
                connection.close()
                if self._stopping() or time.monotonic() > give_up:
                    return None
                time.sleep(limits.HEARTBEAT_SECONDS)


def _log(attempt: Attempt, event: str) -> None:
    try:
        facts = Run.objects.filter(pk=attempt.run_id).values_list("kind", "plant__slug", "state").first()
    except DATABASE_TROUBLE:
        facts = None
    known = " kind={} plant={} state={}".format(*facts) if facts else ""
    logger.info("Run %s: attempt %s %s.%s", attempt.run_id, attempt.number, event, known)
