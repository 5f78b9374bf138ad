"""What the commands that load Django share."""

import argparse
import contextlib
import os
import sqlite3
import sys
from collections.abc import Iterator
from pathlib import Path

import dj_database_url
import django
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db import connection

# Any number that no other program on the same PostgreSQL database uses for an advisory lock.
_MIGRATION_LOCK = int.from_bytes(b"maintsit")


def add_data_dir(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data-dir", type=Path, metavar="FOLDER", help="where the data are kept; sets MAINTSITE_DATA_DIR"
    )


def add_health_file(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--health-file",
        type=Path,
        metavar="FILE",
        help="touch this file every few seconds while all is well, for a health check",
    )


def refuse(message: str) -> SystemExit:
    print(f"maintsite: {message}", file=sys.stderr)
    return SystemExit(2)


def load_django(arguments: argparse.Namespace) -> None:
    # Through the environment, so that the processes that do the runs get the same settings.
    if arguments.data_dir:
        os.environ["MAINTSITE_DATA_DIR"] = str(arguments.data_dir.expanduser().resolve())
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "maintsite.settings")
    # A database machine that has gone would hold each request for minutes. DATABASE_URL can override this.
    os.environ.setdefault("PGCONNECT_TIMEOUT", "10")
    try:
        django.setup()
        from apps.runs import limits

        # A bad value is refused now, not in the middle of the first run.
        limits.stale_seconds()
        limits.time_limit_seconds()
    except ImproperlyConfigured as error:
        raise refuse(str(error)) from error
    except (dj_database_url.ParseError, dj_database_url.UnknownSchemeError) as error:
        raise refuse(f"DATABASE_URL must look like postgres://USER:PASSWORD@HOST/NAME. {error}") from error
    except OSError as error:
        raise refuse(f"cannot use the data folder: {error}") from error


@contextlib.contextmanager
def migration_lock() -> Iterator[None]:
    """Servers that start together migrate in turn. Either lock ends with its process, if that dies."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])
        try:
            yield
        finally:
            connection.close()
    else:
        # An empty SQLite file is a lock that works on every system.
        path = Path(settings.DATA_DIR) / "migration.lock"
        with contextlib.closing(sqlite3.connect(path, timeout=3600)) as lock:
            lock.execute("BEGIN EXCLUSIVE")
            yield


def require_redis(command: str) -> None:
    if not settings.REDIS_URL:
        raise refuse(f"`{command}` needs REDIS_URL. Without it, `maintsite serve` does this work itself.")


def touch(health_file: Path | None) -> None:
    """A file that cannot be touched grows old, which the health check sees. The work must go on."""
    if health_file:
        with contextlib.suppress(OSError):
            health_file.touch()


def check_health_file(path: Path | None) -> None:
    """Refuse a file that cannot be written, and leave none behind that would pass for a sign of life."""
    if path:
        try:
            path.touch()
            os.utime(path, (0, 0))
        except OSError as error:
            raise refuse(f"cannot write --health-file: {error}") from error
