"""All that differs between SQLite and PostgreSQL in a backup or a restore.

Rows go through the driver one at a time: a batch of uploaded files or of results would not fit in memory.
Only names from our own migrations enter the SQL, never one from a backup.
"""

import contextlib
import time
from collections.abc import Generator, Iterable, Iterator, Sequence
from typing import Any

from django.db import OperationalError, connection, transaction
from psycopg.errors import LockNotAvailable

from maintsite.backup.archive import BackupError
from maintsite.backup.tables import Table

_LOCK_SECONDS = 30


def query(sql: str, *parameters: Any) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(sql, parameters or None)
        return list(cursor.fetchall()) if cursor.description else []


def quoted(*names: str) -> str:
    return ", ".join(map(connection.ops.quote_name, names))


def _select(table: Table) -> str:
    order = f" ORDER BY {quoted(table.counter)}" if table.counter else ""
    return f"SELECT {quoted(*table.columns)} FROM {quoted(table.name)}{order}"


class SQLite:
    @contextlib.contextmanager
    def snapshot(self) -> Iterator[None]:
        # Not `atomic()`, which our settings make take the write lock.
        query("BEGIN DEFERRED")
        try:
            yield
        finally:
            connection.connection.rollback()

    def read(self, table: Table) -> Generator[Sequence[Any]]:
        with connection.wrap_database_errors:
            yield from connection.connection.execute(_select(table))

    def last_id(self, table: Table) -> int:
        return query("SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = %s", table.name)[0][0]

    @contextlib.contextmanager
    def alone(self) -> Iterator[None]:
        """One transaction, with no other writer."""
        # Migrations need foreign keys off, which cannot be done once the transaction has begun.
        with connection.constraint_checks_disabled(), transaction.atomic():
            yield

    def drop(self, names: Sequence[str]) -> None:
        for name in names:
            query(f"DROP TABLE {quoted(name)}")

    @contextlib.contextmanager
    def loading(self, tables: Sequence[Table]) -> Iterator[None]:
        """Empty the tables, and check their references only when all are filled."""
        for table in tables:
            query(f"DELETE FROM {quoted(table.name)}")
        yield
        connection.check_constraints()

    def write(self, table: Table, rows: Iterable[Sequence[Any]]) -> None:
        places = ", ".join("?" * len(table.columns))
        sql = f"INSERT INTO {quoted(table.name)} ({quoted(*table.columns)}) VALUES ({places})"
        with connection.wrap_database_errors:
            connection.connection.executemany(sql, rows)

    def count_from(self, table: Table, last_id: int) -> None:
        query("DELETE FROM sqlite_sequence WHERE name = %s", table.name)
        query("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", table.name, last_id)

    def settle(self) -> None:
        """Between two migrations. SQLite has checked its references at the end of each."""


class PostgreSQL:
    @contextlib.contextmanager
    def snapshot(self) -> Iterator[None]:
        names = connection.introspection.table_names()
        with transaction.atomic():
            query("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            self._take_time()
            if names:
                # Before the first read: a table that a migration rewrites looks empty to an older snapshot.
                query(f"LOCK TABLE {quoted(*names)} IN ACCESS SHARE MODE")
            query("SET LOCAL extra_float_digits = 3")
            yield

    def read(self, table: Table) -> Generator[Sequence[Any]]:
        with connection.wrap_database_errors, connection.connection.cursor() as cursor:
            yield from cursor.stream(_select(table))

    def last_id(self, table: Table) -> int:
        # After a restart, `last_value` is the next one to be given out.
        return query(f"SELECT last_value - (NOT is_called)::int FROM {self._sequence(table)}")[0][0]

    @contextlib.contextmanager
    def alone(self) -> Iterator[None]:
        with transaction.atomic():
            self._take_time()
            if names := connection.introspection.table_names():
                self._lock(names)
            yield

    def drop(self, names: Sequence[str]) -> None:
        query(f"DROP TABLE {quoted(*names)}")

    @contextlib.contextmanager
    def loading(self, tables: Sequence[Table]) -> Iterator[None]:
        names = [table.name for table in tables]
        # Put off until the commit, each row's checks would wait in the server's memory and run one by one.
        references = query(
            "SELECT conrelid::regclass::text, conname, pg_get_constraintdef(oid) FROM pg_constraint"
            " WHERE contype = 'f' AND conrelid = ANY(%s::regclass[])",
            [quoted(name) for name in names],
        )
        for owner, name, _ in references:
            query(f"ALTER TABLE {owner} DROP CONSTRAINT {quoted(name)}")
        for name in names:
            query(f"DELETE FROM {quoted(name)}")
        yield
        query(f"ANALYZE {quoted(*names)}")
        for owner, name, definition in references:
            query(f"ALTER TABLE {owner} ADD CONSTRAINT {quoted(name)} {definition}")

    def write(self, table: Table, rows: Iterable[Sequence[Any]]) -> None:
        sql = f"COPY {quoted(table.name)} ({quoted(*table.columns)}) FROM STDIN"
        with connection.wrap_database_errors, connection.cursor() as cursor, cursor.copy(sql) as copy:
            for row in rows:
                copy.write_row(row)

    def count_from(self, table: Table, last_id: int) -> None:
        # Not `setval`, which a rollback does not undo.
        query(f"ALTER SEQUENCE {self._sequence(table)} RESTART WITH {last_id + 1:d}")

    def settle(self) -> None:
        """A table cannot be altered while checks of an earlier migration's rows are pending."""
        connection.check_constraints()

    def _sequence(self, table: Table) -> str:
        return query("SELECT pg_get_serial_sequence(%s, %s)", quoted(table.name), table.counter)[0][0]

    def _take_time(self) -> None:
        for limit in ("statement_timeout", "lock_timeout", "idle_in_transaction_session_timeout"):
            query(f"SET LOCAL {limit} = 0")

    def _lock(self, names: Sequence[str]) -> None:
        """All or none: to wait for one table while holding others could deadlock with a running server."""
        deadline = time.monotonic() + _LOCK_SECONDS
        while time.monotonic() < deadline:
            try:
                with transaction.atomic():
                    query(f"LOCK TABLE {quoted(*names)} IN ACCESS EXCLUSIVE MODE NOWAIT")
                return
            except OperationalError as error:
                if not isinstance(error.__cause__, LockNotAvailable):
                    raise
                time.sleep(0.05)
        raise BackupError("another program keeps the database busy. Stop it, and try again.")


Engine = SQLite | PostgreSQL


def engine() -> Engine:
    return SQLite() if connection.vendor == "sqlite" else PostgreSQL()
