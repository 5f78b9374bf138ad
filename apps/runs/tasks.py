"""The Celery application and its one task. Messages are acknowledged early; recovery is the sweep's job."""

import mmap
from functools import cache
from typing import Any

from celery import Celery, bootsteps, signals
from django.db import connection

from apps.runs import lanes
from apps.runs.recovery import survive
from apps.runs.runner import Runner

app = Celery("maintsite")
app.config_from_object("django.conf:settings", namespace="CELERY")

# One byte that the worker's main process shares with the pool processes that it forks.
_stopping = mmap.mmap(-1, 1)


@cache
def _runner() -> Runner:
    return Runner(stopping=lambda: bool(_stopping[0]))


@app.task(name="maintsite.run_job")
def run_job(run_id: int) -> None:
    survive(lambda: _runner().run_job(run_id))
    connection.close()


@signals.worker_process_init.connect
def _warm_up(**_: Any) -> None:
    _runner().warm_up()


@signals.worker_shutting_down.connect
def _hand_back_runs(**_: Any) -> None:
    """Celery would wait for the runs, for longer than a service manager waits before it kills."""
    _stopping[0] = 1


class _SpareLanes(bootsteps.StartStopStep):
    """Threads of the worker's main process. They ask the database, so they go on while Redis is away."""

    requires = ("celery.worker.components:Pool",)  # Which forks, and had better do so before any thread runs.
    _lanes: list[lanes.Lane] = []

    def start(self, parent: Any) -> None:
        self._lanes = lanes.spare_lanes()
        for lane in self._lanes:
            lane.start()

    def stop(self, parent: Any) -> None:
        lanes.stop(self._lanes)

    terminate = stop


app.steps["worker"].add(_SpareLanes)
