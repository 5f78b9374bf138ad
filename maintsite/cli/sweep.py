"""`maintsite sweep`: recovers lost runs and sends webhooks. Apart, so that it never waits behind a job."""

import argparse
import contextlib
import signal
import time

from maintsite.cli._startup import (
    add_data_dir,
    add_health_file,
    check_health_file,
    load_django,
    require_redis,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_data_dir(parser)
    add_health_file(parser)


def run(arguments: argparse.Namespace) -> int:
    load_django(arguments)
    require_redis("sweep")
    check_health_file(arguments.health_file)
    from apps.integrations import courier
    from apps.runs import limits, recovery
    from apps.runs.models import Run

    def sweep() -> None:
        recovery.recover(Run.objects.all(), stale_seconds=limits.stale_seconds())
        recovery.remind_workers()
        if arguments.health_file:
            arguments.health_file.touch()

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    courier.start()
    print("maintsite is sweeping.", flush=True)
    with contextlib.suppress(KeyboardInterrupt):
        while True:
            # After the database was away, the workers get time to show that they are alive.
            time.sleep(recovery.SWEEP_SECONDS if recovery.survive(sweep) else limits.SHORTEST_STALE_SECONDS)
    return 0
