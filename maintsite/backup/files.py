"""Files that appear whole or not at all."""

import contextlib
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO


def flush(file: IO[bytes]) -> None:
    file.flush()
    os.fsync(file.fileno())


@contextlib.contextmanager
def private_file(path: Path) -> Iterator[IO[bytes]]:
    """A file that only its owner can read. It takes its name once the block has ended well."""
    handle, draft = tempfile.mkstemp(dir=path.parent, prefix=".maintsite-", suffix=".partial")
    try:
        with os.fdopen(handle, "wb") as file:
            yield file
            flush(file)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)
    # So that the name outlives a power cut. Not every file system can do this.
    with contextlib.suppress(OSError):
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
