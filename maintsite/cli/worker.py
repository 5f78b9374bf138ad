"""`maintsite worker`: a Celery worker."""

import argparse
import os
from functools import partialmethod
from typing import Any

from maintsite.cli._startup import (
    add_data_dir,
    add_health_file,
    check_health_file,
    load_django,
    refuse,
    require_redis,
    touch,
)

_MOST_AT_ONCE = 64


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--concurrency",
        type=int,
        default=2,
        metavar="N",
        help="runs at a time, besides two spare lanes (default: 2)",
    )
    add_data_dir(parser)
    add_health_file(parser)


def run(arguments: argparse.Namespace) -> int:
    if not 1 <= arguments.concurrency <= _MOST_AT_ONCE:
        raise refuse(f"--concurrency must be from 1 to {_MOST_AT_ONCE}, got {arguments.concurrency}.")
    load_django(arguments)
    require_redis("worker")
    check_health_file(arguments.health_file)
    from celery import signals
    from celery.worker.heartbeat import Heart
    from kombu.transport.redis import Channel

    from apps.runs import pulse
    from maintsite.celery import app

    def show_life(**_: Any) -> None:
        pulse.show("worker")
        touch(arguments.health_file)

    # Celery's heartbeat goes through Redis, so it stops when the worker is cut off.
    signals.heartbeat_sent.connect(show_life, weak=False)
    # With a receiver here, Celery leaves logging as Django's settings made it.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    # Wait for Redis however long it is away.
    app.conf.broker_connection_max_retries = None
    # A busy worker leaves messages to those that are free.
    app.conf.worker_disable_prefetch = True
    # The sweep sends lost messages again, so Celery need not put them back. Celery 5.7 tries to even when
    # Redis has gone, and can die of it.
    Channel.do_restore = False
    # Else a heartbeat that finds Redis gone is tried for ever, and the worker does not hear SIGTERM.
    Heart._send = partialmethod(Heart._send, retry=False)
    status = app.start(
        [
            "--quiet",
            "worker",
            f"--concurrency={arguments.concurrency}",
            f"--hostname=maintsite-{os.getpid()}@%h",
            "--without-gossip",
            "--without-mingle",
        ]
    )
    return int(status or 0)
