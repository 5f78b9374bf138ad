"""What tests can do to the product's own code, by putting a file into the installation's folder."""

import contextlib
import os
import time
from datetime import timedelta
from pathlib import Path

from django.core.signals import request_started
from django.db import connection
from django.db.backends.signals import connection_created

from apps.history.intake import publishing
from apps.integrations import courier, sending
from apps.runs import lanes, limits, states
from apps.runs.jobs import JobContext

# Part of the way through; in the last transaction, just before it commits; and just after.
POINTS = ("working", "publishing", "published")


def install():
    _lay_traps()
    connection_created.connect(_limit_pages)
    request_started.connect(_limit_pages)
    if os.environ.get("RIG_AS_SHIPPED"):
        return
    limits.REMIND_SECONDS, limits.SPARE_AFTER_SECONDS, limits.QUICK_SECONDS = 1, 0, 3
    courier._CLAIM = timedelta(seconds=2)
    # Off unless asked for, or they would hide a message that never reaches a worker.
    among = lanes._LeftWaiting.among
    lanes._LeftWaiting.among = lambda self, runs: among(self, runs) if Path("spare-lanes").exists() else {}


def _limit_pages(**_):
    """SQLite refuses to grow beyond `max_page_count` with the error that it gives on a full disk."""
    if connection.vendor == "sqlite" and connection.connection:
        pages = 2**30
        with contextlib.suppress(FileNotFoundError):
            pages = int(Path("most-pages").read_text())
        connection.connection.execute(f"PRAGMA max_page_count = {pages}")


def _hold(kind, point, run_id=0):
    trap = Path(f"trap-{kind}-{point}")
    try:
        folder = trap.readlink()
        trap.unlink()
    except FileNotFoundError:
        return
    (folder / "draft").write_text(f"{run_id} {os.getpid()}")
    (folder / "draft").rename(folder / "held")
    while not (folder / "go").exists():
        time.sleep(0.05)


def _lay_traps():
    progress, publish, succeed = JobContext.progress, JobContext.publish, states.succeed
    publish_orders, post = publishing.publish_orders, sending.post

    start, kinds = JobContext.__init__, {}

    def noting_start(self, run):
        start(self, run)
        kinds[run.pk] = run.kind

    def trapped_progress(self, fraction, message=""):
        if fraction > 0.3:
            _hold(self.run.kind, "working", self.run.pk)
            self._next_report = 0  # So that what follows the trap is a write.
        progress(self, fraction, message)

    @contextlib.contextmanager
    def trapped_publish(self):
        _hold(self.run.kind, "working", self.run.pk)
        with publish(self) as result:
            yield result
            _hold(self.run.kind, "publishing", self.run.pk)
        _hold(self.run.kind, "published", self.run.pk)

    def trapped_succeed(attempt, result):
        _hold(kinds[attempt.run_id], "working", attempt.run_id)
        succeed(attempt, result)

    def trapped_publish_orders(source, *others):
        publish_orders(source, *others)
        _hold(source.origin, "publishing")

    def trapped_post(*arguments):
        status = post(*arguments)
        _hold("webhook", "working")
        return status

    JobContext.progress, JobContext.publish, states.succeed = (
        trapped_progress,
        trapped_publish,
        trapped_succeed,
    )
    JobContext.__init__ = noting_start
    publishing.publish_orders, sending.post = trapped_publish_orders, trapped_post
