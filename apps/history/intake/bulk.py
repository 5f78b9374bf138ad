"""Plain SQL for the rows of a large import, where the ORM's work on each value would cost most of the time.

Only the names of our own tables and columns enter the SQL; every value is a parameter.
"""

import json
from collections.abc import Sequence
from itertools import chain
from typing import Any

from django.db import connection
from django.db.models import Model

_MOST_VARIABLES = 30_000  # In one statement. SQLite allows 32,766.


def insert(
    model: type[Model], columns: Sequence[str], rows: Sequence[Sequence[Any]], returning: Sequence[str] = ()
) -> list[tuple[Any, ...]]:
    """Values are texts, whole numbers, booleans or None: dates, decimals and JSON come as their text."""
    start = f"INSERT INTO {_table(model)} ({_names(columns)})"
    end = f"RETURNING {_names(returning)}" if returning else ""
    found: list[tuple[Any, ...]] = []
    size = _MOST_VARIABLES // len(columns)
    with connection.cursor() as cursor:
        for first in range(0, len(rows), size):
            batch = rows[first : first + size]
            if connection.vendor == "postgresql":
                # One parameter for the batch: the driver is slow to convert many.
                types = {field.column: field.db_type(connection) for field in model._meta.fields}
                values = ", ".join(f"(r->>{at})::{types[column]}" for at, column in enumerate(columns))
                body = f"SELECT {values} FROM jsonb_array_elements(%s::jsonb) AS r"
                cursor.execute(f"{start} {body} {end}", [json.dumps(batch)])
            else:
                body = "VALUES " + ",".join([f"({','.join(['%s'] * len(columns))})"] * len(batch))
                cursor.execute(f"{start} {body} {end}", list(chain.from_iterable(batch)))
            found += cursor.fetchall() if returning else []
    return found


def rows_with(
    model: type[Model], columns: Sequence[str], plant_id: int, keys: Sequence[str]
) -> list[tuple[Any, ...]]:
    """Those columns of the plant's rows that have one of the keys."""
    start = f"SELECT {_names(columns)} FROM {_table(model)} WHERE plant_id = %s AND {_names(['key'])}"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            # Each key is looked up by itself, as the statistics know nothing of a running import's rows.
            wanted = "SELECT DISTINCT jsonb_array_elements_text(%s::jsonb) AS name"
            sql = (
                f"SELECT found.* FROM ({wanted}) AS wanted, LATERAL ({start} = wanted.name OFFSET 0) AS found"
            )
            cursor.execute(sql, [json.dumps(keys), plant_id])
        else:
            cursor.execute(f"{start} IN (SELECT value FROM json_each(%s))", [plant_id, json.dumps(keys)])
        return list(cursor.fetchall())


def _table(model: type[Model]) -> str:
    return _names([model._meta.db_table])


def _names(names: Sequence[str]) -> str:
    return ", ".join(map(connection.ops.quote_name, names))
