"""Which tables there are. The migrations say so, for this release and for every earlier one."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.migrations.state import ProjectState
from django.db.models import AutoField

from maintsite.backup.archive import newer

Key = tuple[str, str]  # Of a migration: its app and name.

MIGRATIONS_TABLE = "django_migrations"


@dataclass(frozen=True)
class Table:
    name: str
    columns: dict[str, str]  # Each with the internal type of its field.
    counter: str | None  # The column whose values the database gives out.


def applied_migrations() -> set[Key]:
    return set(MigrationRecorder(connection).applied_migrations())


def tables_after(migrations: Collection[Key], *, holder: str) -> list[Table]:
    """The tables that these migrations make. `holder` says who has them, for a refusal."""
    loader = MigrationLoader(None)
    if unknown := set(migrations) - set(loader.graph.nodes):
        raise newer(f"{holder} has the migration {'.'.join(min(unknown))!r}")
    state = loader.project_state(sorted(migrations)) if migrations else ProjectState()
    models = state.apps.get_models(include_auto_created=True)
    tables = [_table(model._meta) for model in models if model._meta.managed and not model._meta.proxy]
    return sorted(tables, key=lambda table: table.name)


def _table(meta: Any) -> Table:
    columns = {field.column: _kind(field) for field in meta.local_concrete_fields if not field.generated}
    return Table(meta.db_table, columns, meta.pk.column if isinstance(meta.pk, AutoField) else None)


def _kind(field: Any) -> str:
    return _kind(field.target_field) if field.is_relation else field.get_internal_type()
