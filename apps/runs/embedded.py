"""Workers and the sweep as threads of the web process, for the set-up without Redis."""

import threading
import time

from django.db import connection

from apps.runs import limits, recovery, states, waking
from apps.runs.models import Run
from apps.runs.runner import Runner

# Two, so that a long import does not hold up a small study.
_WORKERS = 2
# For runs that another process submits. This process's own wake a worker at once.
_POLL_SECONDS = 1.0
_SHUTDOWN_SECONDS = 8.0


class EmbeddedWorkers:
    def __init__(self) -> None:
        self._stopping = threading.Event()
        self._doorbells = [threading.Event() for _ in range(_WORKERS)]
        self._runners: list[Runner] = []
        self._threads = [threading.Thread(target=self._sweep, name="sweep", daemon=True)] + [
            threading.Thread(target=self._work, args=[doorbell], name="worker", daemon=True)
            for doorbell in self._doorbells
        ]
        running = Run.objects.filter(state=Run.State.RUNNING).exclude(heartbeat_at=None)
        self._inherited = dict(running.values_list("pk", "heartbeat_at"))

    def start(self) -> None:
        waking.doorbells.extend(self._doorbells)
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        """Hand back the runs in progress, so that the next start takes them up at once."""
        self._stopping.set()
        for doorbell in self._doorbells:
            doorbell.set()
            waking.doorbells.remove(doorbell)
        deadline = time.monotonic() + _SHUTDOWN_SECONDS
        for thread in self._threads:
            thread.join(max(0, deadline - time.monotonic()))

    def _work(self, doorbell: threading.Event) -> None:
        runner = Runner(stopping=self._stopping.is_set)
        self._runners.append(runner)

        def take_all() -> None:
            while not self._stopping.is_set():
                run_id = states.waiting().values_list("pk", flat=True).first()
                if run_id is None:
                    return
                runner.run_job(run_id)

        while not self._stopping.is_set():
            doorbell.clear()
            recovery.survive(take_all)
            if not self._stopping.is_set():
                doorbell.wait(_POLL_SECONDS)
        runner.close()
        connection.close()

    def _sweep(self) -> None:
        while not self._stopping.is_set():
            recovery.survive(self._recover)
            self._stopping.wait(recovery.SWEEP_SECONDS)
        connection.close()

    def _recover(self) -> None:
        # A long write to SQLite holds up heartbeats too, but our own runs are known to be alive.
        ours = [run_id for runner in self._runners if (run_id := runner.run_id)]
        recovery.recover(Run.objects.all(), stale_seconds=limits.stale_seconds(), spare=ours)
        # What was running when we started, and has been silent since, belonged to this server's last life.
        for run_id, heartbeat_at in list(self._inherited.items()):
            # Not `=`: SQLite compares times as text, and its clock writes fewer digits than Python.
            orphan = Run.objects.filter(pk=run_id, state=Run.State.RUNNING, heartbeat_at__lte=heartbeat_at)
            recovery.recover(orphan, stale_seconds=limits.SHORTEST_STALE_SECONDS, spare=ours)
            if not orphan.exists():
                del self._inherited[run_id]
