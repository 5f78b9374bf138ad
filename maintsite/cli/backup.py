"""`maintsite backup`: writes the whole installation to one file, while it runs."""

import argparse
import contextlib
import os
import signal
import sys
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import IO, cast

from django.db import Error

from maintsite.backup.archive import BackupError
from maintsite.backup.files import private_file
from maintsite.backup.saving import describe_database, write_backup
from maintsite.cli._startup import add_data_dir, load_django, refuse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE.zip", help="a new file; - writes to standard output")
    add_data_dir(parser)


def run(arguments: argparse.Namespace) -> int:
    load_django(arguments)
    with refusing("No backup was made."), _destination(arguments.file) as file:
        manifest, remarks = write_backup(file)
    print(f"Saved {manifest.rows:,} rows of {describe_database()}.", *remarks, sep="\n", file=sys.stderr)
    return 0


@contextlib.contextmanager
def refusing(outcome: str) -> Iterator[None]:
    """Turn a failure into one message that ends with `outcome`. SIGTERM cleans up as Ctrl-C does."""
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    except BackupError as error:
        raise refuse(f"{error} {outcome}") from error
    except Error as error:
        raise refuse(f"cannot use the database: {error}\n{outcome}") from error
    except OSError as error:
        raise refuse(f"{error}. {outcome}") from error
    except KeyboardInterrupt as error:
        raise refuse(f"interrupted. {outcome}") from error
    finally:
        signal.signal(signal.SIGTERM, before)


@contextlib.contextmanager
def _destination(name: str) -> Iterator[IO[bytes]]:
    if name == "-":
        if sys.stdout.isatty():
            raise BackupError("standard output is a terminal. Send it to a file or a pipe.")
        # With no `seek` on offer, as going back would spoil a file that the shell opened with >>.
        yield cast(IO[bytes], SimpleNamespace(write=sys.stdout.buffer.write, flush=sys.stdout.buffer.flush))
        return
    path = Path(name).expanduser()
    if os.path.lexists(path):
        raise BackupError(f"{path} exists, and a backup replaces nothing. Give a new file's name.")
    if not path.parent.is_dir():
        raise BackupError(f"there is no folder {path.parent}.")
    with private_file(path) as file:
        yield file
