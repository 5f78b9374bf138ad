from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime
from typing import Any, TypeVar

from django.db.models import Prefetch, Q, QuerySet
from django.db.models.expressions import RawSQL

from apps import records
from apps.accounts.models import Plant
from apps.equipment.models import Asset, Component, Keyed, MeterReading, PMTask
from apps.equipment.names import name_key, tidy

K = TypeVar("K", bound=Keyed)
_MOST_VARIABLES = 900  # SQLite limits the variables of one query.


def by_key(rows: QuerySet[K], keys: Iterable[str]) -> dict[str, K]:
    """The rows that have one of `keys`, in one query however many those are."""
    wanted = set(keys)
    if len(wanted) <= _MOST_VARIABLES:
        rows = rows.filter(key__in=wanted)
    return {row.key: row for row in rows if row.key in wanted}


def current_tasks(plant: Plant) -> dict[int, PMTask]:
    """Today's task by component id. An interval of None is run to failure; a component may have no entry."""
    tasks = PMTask.objects.filter(plant=plant, asset=None, effective_to=None)
    return {task.component_id: task for task in tasks}


def current_task(component: Component) -> PMTask | None:
    return component.tasks.filter(asset=None, effective_to=None).first()


def meters(readings: QuerySet[MeterReading]) -> dict[tuple[str, str], records.Meter]:
    """By asset number and clock. Each reading's `line` is its id."""
    columns = readings.values_list("asset__number", "clock", "date", "time", "value", "reset", "pk")
    return records.meters_of(
        records.MeterReading(asset, clock, datetime.combine(day, time), value, reset, pk)
        for asset, clock, day, time, value, reset, pk in columns.order_by("pk").iterator(5000)
    )


def ancestors(asset: Asset) -> list[Asset]:
    """The assets above this one, from the top down."""
    table = Asset._meta.db_table
    query = (
        f"WITH RECURSIVE above(id) AS (SELECT parent_id FROM {table} WHERE id = %s UNION "
        f"SELECT a.parent_id FROM {table} a JOIN above ON a.id = above.id) SELECT id FROM above"
    )
    found = {row.pk: row for row in Asset.objects.filter(pk__in=RawSQL(query, [asset.pk]))}
    line = []
    while asset.parent_id in found:
        asset = found.pop(asset.parent_id)
        line.append(asset)
    return line[::-1]


def below(assets: QuerySet[Asset], top: Asset) -> QuerySet[Asset]:
    """Those of `assets` that are under `top`, at any depth."""
    table = Asset._meta.db_table
    query = (
        f"WITH RECURSIVE below(id) AS (SELECT id FROM {table} WHERE parent_id = %s UNION "
        f"SELECT a.id FROM {table} a JOIN below ON a.parent_id = below.id) SELECT id FROM below"
    )
    return assets.filter(pk__in=RawSQL(query, [top.pk]))


def count_below(plant: Plant) -> dict[int, int]:
    """How many assets each asset has under it, at any depth."""
    children: dict[Any, list[int]] = defaultdict(list)
    for pk, parent in Asset.objects.filter(plant=plant).values_list("pk", "parent").order_by():
        children[parent].append(pk)
    top_down = list(children[None])
    for pk in top_down:  # The list grows as it is walked.
        top_down.extend(children[pk])
    counts: dict[int, int] = {}
    for pk in reversed(top_down):
        counts[pk] = sum(1 + counts[child] for child in children[pk])
    return counts


def search_assets(assets: QuerySet[Asset], text: str) -> QuerySet[Asset]:
    key = name_key(text)
    return assets.filter(
        Q(key__contains=key) | Q(name__icontains=tidy(text)) | Q(asset_class__key__contains=key)
    )


def search_components(components: QuerySet[Component], text: str) -> QuerySet[Component]:
    key = name_key(text)
    return components.filter(Q(key__contains=key) | Q(asset_class__key__contains=key))


def with_status(assets: QuerySet[Asset], status: str, *, today: date) -> QuerySet[Asset]:
    """Those that are "retired", or else those that are not yet."""
    retired = Q(retired_on__lte=today)
    return assets.filter(retired if status == "retired" else ~retired)


def with_costs(components: QuerySet[Component], costs: str) -> QuerySet[Component]:
    """Those with a cost "missing", or else those with both."""
    missing = Q(cost_failure=None) | Q(cost_preventive=None)
    return components.filter(missing if costs == "missing" else ~missing)


def with_class_and_task(components: QuerySet[Component]) -> QuerySet[Component]:
    """Loads each one's class, and `tasks_today`: a list of today's task, or an empty one."""
    today = PMTask.objects.filter(asset=None, effective_to=None)
    return components.select_related("asset_class").prefetch_related(Prefetch("tasks", today, "tasks_today"))
