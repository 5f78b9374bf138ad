"""Fills an empty database from a backup.

It is one transaction, migrations included. A failure leaves the database as it was, and a server that runs
on it sees either nothing or everything.
"""

import contextlib
import os
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from django.conf import settings
from django.core.management.sql import emit_post_migrate_signal
from django.db import DataError, IntegrityError, connection
from django.db.migrations.executor import MigrationExecutor

from apps.accounts.models import Plant, User
from apps.integrations.models import Webhook
from maintsite.backup import values
from maintsite.backup.archive import BackupError, Reader, damaged
from maintsite.backup.engines import Engine, engine, query, quoted
from maintsite.backup.files import flush, private_file
from maintsite.backup.saving import describe_database
from maintsite.backup.tables import MIGRATIONS_TABLE, Key, Table, applied_migrations, tables_after


def restore(backup: Reader, *, pause_webhooks: bool = False) -> list[str]:
    """Returns remarks for whoever gave the command."""
    wanted = set(backup.manifest.migrations)
    tables = tables_after(wanted, holder="the backup")
    listed = {name: sorted(table.columns) for name, table in backup.manifest.tables.items()}
    if not tables or listed != {table.name: sorted(table.columns) for table in tables}:
        raise damaged("its tables are not those of its migrations")
    # First without a lock, so that a slip does not hold up an installation that is in use.
    _require_empty()
    target, remarks = engine(), list[str]()
    with _secret_key(backup.manifest.secret_key, remarks), target.alone():
        _require_empty()
        present = applied_migrations()
        if present - wanted:
            ours = tables_after(present, holder="the database")
            target.drop([MIGRATIONS_TABLE, *(table.name for table in ours)])
        _migrate(target, only=wanted)
        remarks += _load(target, backup, tables)
        if _migrate(target):
            emit_post_migrate_signal(verbosity=0, interactive=False, db=connection.alias)
        if active := Webhook.objects.filter(paused=False).count():
            if pause_webhooks:
                Webhook.objects.update(paused=True)
            fate = "They are paused here." if pause_webhooks else "This installation now sends to them."
            remarks.append(f"Active webhooks in the backup: {active}. {fate}")
    return remarks


def _require_empty() -> None:
    """Every record belongs to a plant or a user. The rest is what a server makes by merely running."""
    names = set(connection.introspection.table_names())
    roots = {User._meta.db_table, Plant._meta.db_table}
    if names - {MIGRATIONS_TABLE} and not roots <= names:
        raise BackupError(f"{describe_database()} holds other tables. Name an empty database.")
    if any(query(f"SELECT 1 FROM {quoted(name)} LIMIT 1") for name in roots & names):
        raise BackupError(
            f"{describe_database()} holds data. Name a new folder with --data-dir, "
            "or an empty database with DATABASE_URL."
        )


def _migrate(target: Engine, *, only: Collection[Key] | None = None) -> bool:
    """Apply the missing migrations, or those of them in `only`. False if there were none."""

    def after_each(action: str, *_: Any) -> None:
        if action == "apply_success":
            target.settle()

    executor = MigrationExecutor(connection, after_each)
    newest = executor.loader.graph.leaf_nodes()
    plan = [
        (migration, backwards)
        for migration, backwards in executor.migration_plan(newest)
        if only is None or (migration.app_label, migration.name) in only
    ]
    if plan:
        executor.migrate(newest, plan=plan)
    return bool(plan)


def _load(target: Engine, backup: Reader, tables: Sequence[Table]) -> list[str]:
    altered = Counter[str]()
    with target.loading(tables):
        for table in tables:
            stored = backup.manifest.tables[table.name]
            in_order = Table(
                table.name, {name: table.columns[name] for name in stored.columns}, table.counter
            )
            rows = values.for_database(connection.vendor, in_order, backup.rows(table.name), altered)
            try:
                target.write(in_order, rows)
            except (DataError, IntegrityError) as error:
                raise BackupError(f"the database refuses a row of {table.name}: {error}") from error
            except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
                raise damaged(f"a row of {table.name} does not fit its columns") from error
            if table.counter:
                [(highest,)] = query(f"SELECT max({quoted(table.counter)}) FROM {quoted(table.name)}")
                target.count_from(table, max(highest or 0, stored.last_id))
    return [f"{what} (rows: {count})." for what, count in altered.items()]


@contextlib.contextmanager
def _secret_key(key: str | None, remarks: list[str]) -> Iterator[None]:
    """The key is written before the block and takes its place after it, so a full disk stops both."""
    if key == settings.SECRET_KEY:
        yield
    elif key is None or os.environ.get("MAINTSITE_SECRET_KEY"):
        yield
        remarks.append("Users must sign in again, unless MAINTSITE_SECRET_KEY is the old installation's key.")
    else:
        with private_file(settings.DATA_DIR / "secret-key") as file:
            file.write(key.encode())
            flush(file)
            yield
        remarks.append(
            "If maintsite is running here, restart it, so that it takes up the restored secret key."
        )
