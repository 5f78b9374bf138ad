"""Workers and the sweep as threads of the web process, for the set-up without Redis."""

import threading
from datetime import timedelta

from apps.runs import lanes, limits, pulse, recovery, states, waking
from apps.runs.models import Run

_WORKERS = 2


def _oldest() -> int | None:
    return states.waiting().values_list("pk", flat=True).first()


class EmbeddedWorkers:
    def __init__(self) -> None:
        self._stopping = threading.Event()
        self._workers = [lanes.Lane(_oldest, warm=True) for _ in range(_WORKERS)]
        self._lanes = self._workers + lanes.spare_lanes()
        self._sweep = threading.Thread(
            target=recovery.keep_sweeping, args=[self._recover, self._stopping], name="sweep", daemon=True
        )
        running = Run.objects.filter(state=Run.State.RUNNING)
        self._inherited = {pk: at for pk, at in running.values_list("pk", "heartbeat_at") if at}

    def start(self) -> None:
        waking.doorbells.extend(worker.doorbell for worker in self._workers)
        pulse.threads.update(worker=self._workers, sweep=[self._sweep])
        for thread in (*self._lanes, self._sweep):
            thread.start()

    def stop(self) -> None:
        self._stopping.set()
        waking.doorbells.clear()
        lanes.stop(self._lanes)

    def _recover(self) -> None:
        # A long write to SQLite holds up heartbeats too, but our own runs are known to be alive.
        ours = [run_id for lane in self._lanes if (run_id := lane.runner.run_id)]
        recovery.recover(Run.objects.all(), stale_seconds=limits.stale_seconds(), spare=ours)
        # What was running when we started, and has been silent since, belonged to this server's last life.
        for run_id, heartbeat_at in list(self._inherited.items()):
            # SQLite compares times as text. Its clock writes three decimals; Python writes six, or none.
            last = heartbeat_at + timedelta(microseconds=500)
            orphan = Run.objects.filter(pk=run_id, state=Run.State.RUNNING, heartbeat_at__lte=last)
            recovery.recover(orphan, stale_seconds=limits.SHORTEST_STALE_SECONDS, spare=ours)
            if not orphan.exists():
                del self._inherited[run_id]
