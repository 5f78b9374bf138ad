"""Writes a backup: the database as it was at one moment, while others go on writing to it."""

import contextlib
import os
from pathlib import Path
from typing import IO

from django.conf import settings
from django.db import connection
from django.utils import timezone

from maintsite.backup import values
from maintsite.backup.archive import BackupError, Manifest, StoredTable, Writer
from maintsite.backup.engines import engine
from maintsite.backup.tables import MIGRATIONS_TABLE, applied_migrations, tables_after


def describe_database() -> str:
    return f"the {connection.display_name} database {connection.settings_dict['NAME']}"


def write_backup(file: IO[bytes]) -> tuple[Manifest, list[str]]:
    """Returns the manifest, and remarks. The database is not migrated, so it may be an earlier release's."""
    missing = BackupError(f"{describe_database()} holds no installation. Check --data-dir and DATABASE_URL.")
    if connection.vendor == "sqlite" and not Path(connection.settings_dict["NAME"]).exists():
        raise missing
    source, stored = engine(), {}
    with source.snapshot(), contextlib.closing(Writer(file)) as writer:
        migrations, moment = applied_migrations(), timezone.now()
        if not migrations:
            raise missing
        for table in tables_after(migrations, holder="the database"):
            # Closed at once on a failure, as a stream that is left open holds the connection.
            with contextlib.closing(source.read(table)) as rows:
                count, sha256 = writer.add(table.name, values.for_backup(table, rows))
            last_id = source.last_id(table) if table.counter else 0
            stored[table.name] = StoredTable(
                columns=list(table.columns), rows=count, sha256=sha256, last_id=last_id
            )
        foreign = sorted(set(connection.introspection.table_names()) - {*stored, MIGRATIONS_TABLE})
        manifest = Manifest(
            created_at=moment,
            database=connection.vendor,
            migrations=sorted(migrations),
            # A key from the environment is kept wherever its owner keeps secrets.
            secret_key=None if os.environ.get("MAINTSITE_SECRET_KEY") else settings.SECRET_KEY,
            tables=stored,
        )
        writer.finish(manifest)
    return manifest, [f"The table {name} is not maintsite's, and was left out." for name in foreign]
