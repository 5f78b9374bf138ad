"""`maintsite restore`: fills an empty installation from a backup."""

import argparse
import contextlib
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from maintsite.backup.archive import Reader
from maintsite.backup.saving import describe_database
from maintsite.cli._startup import add_data_dir, load_django, migration_lock
from maintsite.cli.backup import refusing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE.zip", help="the backup; - reads standard input")
    parser.add_argument("--check", action="store_true", help="only verify the file's checksums")
    parser.add_argument(
        "--pause-webhooks", action="store_true", help="for a trial, which must not call the real receivers"
    )
    add_data_dir(parser)


def run(arguments: argparse.Namespace) -> int:
    with refusing("Nothing was changed."), _source(arguments.file) as file:
        backup = Reader(file)
        manifest = backup.manifest
        content = f"{manifest.rows:,} rows as of {manifest.created_at:%Y-%m-%d %H:%M %Z}"
        if arguments.check:
            print(f"The backup is whole: {content}, by maintsite {manifest.version}.", file=sys.stderr)
            return 0
        load_django(arguments)
        from maintsite.backup.restoring import restore

        # A server that starts meanwhile waits for the end.
        with migration_lock():
            remarks = restore(backup, pause_webhooks=arguments.pause_webhooks)
    print(f"Restored {content} into {describe_database()}.", *remarks, sep="\n", file=sys.stderr)
    return 0


@contextlib.contextmanager
def _source(name: str) -> Iterator[IO[bytes]]:
    with contextlib.ExitStack() as stack:
        file = sys.stdin.buffer if name == "-" else stack.enter_context(Path(name).expanduser().open("rb"))
        if not file.seekable():  # A ZIP archive is read from its end.
            copy = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(file, copy)
            file = copy
        yield file
