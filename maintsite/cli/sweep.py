"""`maintsite sweep`: recovers lost runs and sends webhooks. Apart, so that it never waits behind a job."""

import argparse
import contextlib
import signal
import threading

from maintsite.cli._startup import (
    add_data_dir,
    add_health_file,
    check_health_file,
    load_django,
    require_redis,
    touch,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_data_dir(parser)
    add_health_file(parser)


def run(arguments: argparse.Namespace) -> int:
    load_django(arguments)
    require_redis("sweep")
    check_health_file(arguments.health_file)
    from apps.integrations import courier
    from apps.runs import limits, pulse, recovery
    from apps.runs.models import Run

    def sweep() -> None:
        recovery.recover(Run.objects.all(), stale_seconds=limits.stale_seconds())
        recovery.remind_workers()
        pulse.show("sweep")
        touch(arguments.health_file)

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    courier.start()
    print("maintsite is sweeping.", flush=True)
    with contextlib.suppress(KeyboardInterrupt):
        recovery.keep_sweeping(sweep, threading.Event())
    return 0
