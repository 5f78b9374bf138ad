"""Threads that take runs from the database, and the two spare lanes that keep long runs from starving others.

Nobody knows beforehand how long a run will take. So beside a worker's ordinary places, for any run in turn:

- the data lane takes imports, analyses and other jobs, however long, but never a computation;
- the quick lane tries any run for a few seconds. One that needs more is marked as long, and waits again.

Both take only what the ordinary places have left waiting, and start their process when first needed.
"""

import threading
import time
from collections.abc import Callable

from django.db import connection
from django.db.models import QuerySet

from apps.kinds import KINDS
from apps.runs import jobs, limits, recovery, states
from apps.runs.models import Run
from apps.runs.runner import Runner

_POLL_SECONDS = 1.0
_SHUTDOWN_SECONDS = 8.0


class Lane(threading.Thread):
    """Does the runs that `choose` names, one at a time, until it is stopped."""

    def __init__(self, choose: Callable[[], int | None], *, warm: bool = False, quick: bool = False) -> None:
        super().__init__(name="lane", daemon=True)
        self.doorbell = threading.Event()
        self.stopping = threading.Event()
        self.runner = Runner(stopping=self.stopping.is_set, quick=quick)
        self._choose, self._warm = choose, warm

    def run(self) -> None:
        if self._warm:
            recovery.survive(self.runner.warm_up)
        while not self.stopping.is_set():
            recovery.survive(self._take_all)
            self.doorbell.wait(_POLL_SECONDS)
            self.doorbell.clear()
        self.runner.close()
        connection.close()

    def _take_all(self) -> None:
        while not self.stopping.is_set() and (run_id := self._choose()):
            self.runner.run_job(run_id)


def stop(lanes: list[Lane]) -> None:
    """Hand back the runs in progress, so that the next worker takes them up at once."""
    for lane in lanes:
        lane.stopping.set()
        lane.doorbell.set()
    deadline = time.monotonic() + _SHUTDOWN_SECONDS
    for lane in lanes:
        lane.join(max(0, deadline - time.monotonic()))


def spare_lanes() -> list[Lane]:
    for_data, for_quick = _LeftWaiting(), _LeftWaiting()
    data = Lane(lambda: min(for_data.among(states.waiting().exclude(kind__in=KINDS)), default=None))

    def choose_quick() -> int | None:
        left = for_quick.among(states.waiting().filter(is_long=False))
        waiting_jobs = [run_id for run_id, kind in left.items() if kind not in KINDS]
        if waiting_jobs and data.runner.run_id:
            return min(waiting_jobs)
        # The newest, or a small study would wait while each long solve ahead of it is tried.
        return max(left.keys() - waiting_jobs, default=None)

    return [data, Lane(choose_quick, quick=True)]


class _LeftWaiting:
    """Remembers since when each run has been seen waiting, as a free worker anywhere has the first right."""

    def __init__(self) -> None:
        self._since: dict[tuple[int, int, str], float] = {}

    def among(self, runs: QuerySet[Run]) -> dict[int, str]:
        """The kind of each, by id."""
        now = time.monotonic()
        seen = runs.exclude(kind__in=jobs.helper_names()).values_list("pk", "attempt", "kind")
        self._since = {key: self._since.get(key, now) for key in seen}
        due = now - limits.SPARE_AFTER_SECONDS
        return {run_id: kind for (run_id, _attempt, kind), since in self._since.items() if since <= due}
