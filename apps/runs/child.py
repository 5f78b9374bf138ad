"""The process that does the work: `python -m apps.runs.child`.

It says "ready", then reads "RUN ATTEMPT" lines and answers each with an empty line when it is through.
Outcomes go to the database. Its parent can kill it at any time, which is how a solver is cancelled.
"""

import ctypes
import logging
import os
import pkgutil
import queue
import signal
import sys
import threading
from importlib import import_module

import django

from apps.runs.tracing import traced

logger = logging.getLogger("apps.runs.child")

_PR_SET_PDEATHSIG = 1


def main() -> None:
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    _die_with_parent(requests)
    # Solvers print from C. Keep that out of the answers.
    answers = os.dup(1)
    os.dup2(2, 1)

    django.setup()
    from django.db import close_old_connections, connections

    from apps.runs.execution import execute
    from apps.runs.outages import DATABASE_TROUBLE
    from apps.runs.states import Attempt

    _warm_up()
    os.write(answers, b"ready\n")
    while True:
        attempt = Attempt(*map(int, requests.get().split()))
        close_old_connections()
        with traced(f"run-{attempt.run_id}"):
            try:
                execute(attempt)
            except DATABASE_TROUBLE:
                logger.exception("Run %s could not use the database.", attempt.run_id)
        # An idle child holds no connection, so a restart of the database costs it nothing.
        connections.close_all()
        os.write(answers, b"\n")


def _die_with_parent(requests: "queue.SimpleQueue[bytes]") -> None:
    def read() -> None:
        with os.fdopen(0, "rb", closefd=False) as lines:
            for line in lines:
                requests.put(line)
        os._exit(0)

    # The pipe closes when the parent dies, on any system. But this thread cannot run while C code holds
    # the interpreter's lock, so on Linux the kernel is asked too.
    threading.Thread(target=read, daemon=True).start()
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))


def _warm_up() -> None:
    """Pay for the slow imports now, before anyone is waiting."""
    kinds = import_module("apps.kinds")
    for module in pkgutil.iter_modules(kinds.__path__):
        import_module(f"apps.kinds.{module.name}")
    import_module("apps.methods.life")


if __name__ == "__main__":
    main()
