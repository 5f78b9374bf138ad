"""The backup file: a ZIP archive of a manifest and of each table's rows, as JSON lines.

Nothing is ever unpacked, so no name in an archive becomes a path.
"""

import contextlib
import hashlib
import io
import json
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any

from pydantic import AwareDatetime, BaseModel, Field

from maintsite import __version__

FORMAT = 1
_MANIFEST = "manifest.json"
_MOST_MANIFEST_BYTES = 2**24
_BUFFER = 2**20
# What zipfile and its decompressors raise, depending on which byte is wrong.
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)


class BackupError(Exception):
    """A refusal, in words for whoever gave the command."""


class StoredTable(BaseModel):
    columns: list[str]
    rows: int
    sha256: str
    last_id: int = Field(ge=0)  # The highest ever given out, so that a deleted row's id is not used again.


class _Origin(BaseModel):
    """The part of the manifest that every format keeps."""

    format: int = FORMAT
    version: str = Field(default=__version__, pattern=r"^\d+\.\d+\.\d+")


class Manifest(_Origin):
    created_at: AwareDatetime
    database: str
    migrations: list[tuple[str, str]]
    secret_key: str | None
    tables: dict[str, StoredTable]

    @property
    def rows(self) -> int:
        return sum(table.rows for table in self.tables.values())


def _member(table: str) -> str:
    return f"tables/{table}.jsonl"


def _seal(manifest: bytes) -> bytes:
    return b"maintsite backup, manifest sha256 " + hashlib.sha256(manifest).hexdigest().encode()


class Writer:
    def __init__(self, file: IO[bytes]) -> None:
        self._zip = zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3)

    def add(self, table: str, rows: Iterable[Sequence[Any]]) -> tuple[int, str]:
        """Returns the number of rows, and their checksum."""
        count, digest = 0, hashlib.sha256()
        encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode
        member: Any = self._zip.open(_member(table), "w", force_zip64=True)
        with io.BufferedWriter(member, _BUFFER) as lines:
            for row in rows:
                line = encode(row).encode() + b"\n"
                digest.update(line)
                lines.write(line)
                count += 1
        return count, digest.hexdigest()

    def finish(self, manifest: Manifest) -> None:
        """Until this is done, the file is no backup."""
        text = manifest.model_dump_json(indent=1).encode()
        self._zip.writestr(_MANIFEST, text)
        self._zip.comment = _seal(text)

    def close(self) -> None:
        self._zip.close()


class Reader:
    """A backup whose every checksum has been verified."""

    def __init__(self, file: IO[bytes]) -> None:
        with _reading("its table of contents"):
            self._zip = zipfile.ZipFile(file)
        self.manifest = self._read_manifest()
        # Sorted lists, as a name may stand twice.
        if sorted(self._zip.namelist()) != sorted([_MANIFEST, *map(_member, self.manifest.tables)]):
            raise damaged("it holds other files than its manifest lists")
        for name, table in self.manifest.tables.items():
            digest, count = hashlib.sha256(), 0
            with _reading(f"the table {name!r}"), self._zip.open(_member(name)) as member:
                while block := member.read(_BUFFER):
                    digest.update(block)
                    count += block.count(b"\n")
            if (digest.hexdigest(), count) != (table.sha256, table.rows):
                raise damaged(f"the table {name!r} does not match its checksum")

    def rows(self, table: str) -> Iterator[Any]:
        with _reading(f"the table {table!r}"):
            member: Any = self._zip.open(_member(table))
            with io.BufferedReader(member, _BUFFER) as lines:
                yield from map(json.loads, lines)

    def _read_manifest(self) -> Manifest:
        if _MANIFEST not in self._zip.namelist():
            raise damaged("it has no manifest")
        with _reading("its manifest"):
            with self._zip.open(_MANIFEST) as member:
                text = member.read(_MOST_MANIFEST_BYTES)
            if self._zip.comment != _seal(text):
                raise damaged("its manifest does not match its checksum")
            origin = _Origin.model_validate_json(text)
            if origin.format > FORMAT or _release(origin.version) > _release(__version__):
                raise newer(f"maintsite {origin.version!r} made the backup")
            return Manifest.model_validate_json(text)


def damaged(reason: str) -> BackupError:
    return BackupError(f"the file is damaged, cut off or not a maintsite backup: {reason}.")


def newer(sign: str) -> BackupError:
    return BackupError(f"{sign}, which is newer than this maintsite, {__version__}. Upgrade it first.")


def _release(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:3]]


@contextlib.contextmanager
def _reading(what: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise damaged(f"{what} cannot be read") from error
