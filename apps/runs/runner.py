"""Supervising one run at a time. The embedded workers and the Celery task both call `Runner.run_job`."""

import contextlib
import logging
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable

from django.db import connection
from django.utils.translation import gettext as _

from apps.runs import limits, states
from apps.runs.execution import DATABASE_TROUBLE, settle
from apps.runs.models import Run
from apps.runs.states import Attempt

logger = logging.getLogger(__name__)

_WATCH_SECONDS = 0.25
# Python keeps the memory of a big job, so the child of a long one is replaced.
_LONG_JOB_SECONDS = 30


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
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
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

    Create and use it in one long-lived thread: on Linux the child dies with the thread that started it.
    """

    def __init__(self, *, stopping: Callable[[], bool]) -> None:
        self._stopping = stopping
        self._child = _Child()
        self.run_id: int | None = None

    def run_job(self, run_id: int) -> bool:
        """Take the run and see it through. False if it was not there to take; safe to call many times."""
        attempt = None if self._stopping() else states.claim(run_id)
        if attempt is None:
            return False
        self.run_id = run_id
        started = time.monotonic()
        logger.info("Run %s: attempt %s starts.", run_id, attempt.number)
        reusable = False
        try:
            self._replace_dead_child()
            self._child.begin(attempt)
            reusable = self._watch(attempt) and time.monotonic() - started < _LONG_JOB_SECONDS
        finally:
            if not reusable:
                self._child.kill()
            self._settle(attempt)
            self.run_id = None
        logger.info(
            "Run %s: attempt %s ended after %.1f s.", run_id, attempt.number, time.monotonic() - started
        )
        if not self._stopping():
            self._replace_dead_child()
        return True

    def close(self) -> None:
        self._child.kill()

    def _replace_dead_child(self) -> None:
        if self._child.status is not None:
            self._child.kill()
            self._child = _Child()

    def _watch(self, attempt: Attempt) -> bool:
        """Keep the heartbeat until the child is through (True) or has to be killed (False)."""
        time_limit = limits.time_limit_seconds()
        deadline = time.monotonic() + time_limit
        next_beat = time.monotonic() + limits.HEARTBEAT_SECONDS
        while not self._child.is_through(_WATCH_SECONDS):
            if self._stopping():
                return False
            try:
                if time.monotonic() > deadline:
                    error = _("The work was stopped at the time limit of %(seconds)d seconds.")
                    states.end(attempt.held(), Run.State.FAILED, error % {"seconds": time_limit})
                    return False
                if not attempt.wanted().exists():
                    # A child that has just stored its outcome is about to answer, and is worth keeping.
                    return self._child.is_through(_WATCH_SECONDS)
                if time.monotonic() >= next_beat:
                    next_beat = time.monotonic() + limits.HEARTBEAT_SECONDS
                    states.beat(attempt)
            except DATABASE_TROUBLE as trouble:
                logger.warning("Run %s: no heartbeat, as the database is away: %s", attempt.run_id, trouble)
                connection.close()
                if time.monotonic() > deadline:
                    return False
                time.sleep(limits.HEARTBEAT_SECONDS)
        if self._child.status is not None:
            logger.warning("Run %s: its process died with status %s.", attempt.run_id, self._child.status)
        return True

    def _settle(self, attempt: Attempt) -> None:
        # Past the stale time the sweep does the same, so there is no need to try for ever.
        give_up = time.monotonic() + limits.stale_seconds()
        while True:
            try:
                return settle(attempt, crashed=not self._stopping())
            except DATABASE_TROUBLE as trouble:
                logger.warning("Run %s: cannot settle, as the database is away: %s", attempt.run_id, trouble)
                connection.close()
                if self._stopping() or time.monotonic() > give_up:
                    return None
                time.sleep(limits.HEARTBEAT_SECONDS)
