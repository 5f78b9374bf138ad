"""Writes and removes derived rows in short batches, so that SQLite is never locked for long."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import datetime, time
from itertools import islice
from typing import Any

from django.db import connection
from django.db.models import Model, QuerySet

from apps import records
from apps.equipment.models import Component
from apps.equipment.services.rows import batches
from apps.history.analysis.models import Analysis, Assessment, Event, EventOrder, Life, Reading
from apps.history.analysis.pools import Pool
from apps.history.analysis.sources import Sources
from apps.history.intake import bulk

_BATCH = 2000

Row = dict[str, Any]  # By column, as `bulk.insert` takes the values.


class Writer:
    """Fills one hidden analysis. `report` is told the share that is written."""

    def __init__(
        self,
        analysis: Analysis,
        sources: Sources,
        components: Mapping[tuple[str, str], Component],
        report: Callable[[float], None],
    ) -> None:
        self._owner = {"plant_id": analysis.plant_id, "analysis_id": analysis.pk}
        self._sources, self._components, self._report = sources, components, report
        self._order_ids = {order.key: pk for pk, order in sources.orders.items()}
        self._written = self._total = 0

    def write(self, history: records.History, pools: Sequence[Pool]) -> None:
        links = sum(len(event.orders) for event in history.events)
        lives = sum(len(pool.group.lives) for pool in pools)
        self._total = len(history.readings) + len(history.events) + links + lives
        self._save(Reading, map(self._reading, history.readings))
        event_ids = dict(enumerate(self._save(Event, self._events(history)), start=1))
        self._save(
            EventOrder,
            (
                {"event_id": event_ids[event.number], "order_id": self._order_ids[key]}
                for event in history.events
                for key in event.orders
            ),
        )
        self._save(Life, (life for pool in pools for life in self._lives(pool, event_ids)))

    def _save(self, model: type[Model], rows: Iterable[Row]) -> list[int]:
        ids, rest = [], iter(rows)
        while batch := list(islice(rest, _BATCH)):
            values = [tuple(row.values()) for row in batch]
            # Ids rise in the order of the rows, whatever the order in which they are returned.
            ids += sorted(pk for (pk,) in bulk.insert(model, list(batch[0]), values, returning=["id"]))
            self._written += len(batch)
            self._report(self._written / self._total)
        if connection.vendor == "postgresql" and len(ids) >= _BATCH:
            # Else the planner takes the new analysis for empty, until autovacuum comes by.
            with connection.cursor() as cursor:
                cursor.execute(f"ANALYZE {connection.ops.quote_name(model._meta.db_table)}")
        return ids

    def _reading(self, read: records.Reading) -> Row:
        component = self._components.get((self._sources.assets[read.asset].asset_class, read.component))
        return {
            "order_id": self._order_ids[read.key],
            "component_id": component.pk if component else None,
            "position": ", ".join(read.positions),
            "kind": read.kind or "",
            "renewed": read.renewed,
            "reason": read.reason,
            **self._owner,
        }

    def _events(self, history: records.History) -> Iterator[Row]:
        numbers = {read.key: read.events for read in history.readings}
        for event in history.events:
            first = event.orders[0]
            yield {
                "asset_id": self._sources.asset_ids[event.asset],
                "component_id": self._components[event.asset_class, event.component].pk,
                "position": event.position,
                "mode": event.mode,
                "kind": event.kind,
                "date": _day(event.date),
                "time": event.date.time().isoformat() if event.date.time() != time() else None,
                "effect": Event.Effect.AS_NEW if event.renewed else Event.Effect.NONE,
                "near": event.near,
                "cost": str(event.cost),
                "first_order_id": self._order_ids[first],
                "place": numbers[first].index(event.number) + 1,
                **self._owner,
            }

    def _lives(self, pool: Pool, event_ids: Mapping[Any, int]) -> Iterator[Row]:
        for row, life in enumerate(pool.group.lives):
            ready = pool.ready_life(row)
            yield {
                "component_id": pool.component.pk,
                "clock": pool.group.clock,
                "row": row,
                "entry": float(life.entry),
                "lower": float(life.good_until),
                "upper": float(life.age) if life.failed else None,
                "count": int(life.count),
                "ended": life.ended,
                "asset_id": self._sources.asset_ids.get(life.asset),
                "position": life.position,
                "mode": life.mode,
                "started_on": _day(life.start),
                "ended_on": _day(life.end),
                "opened_by_id": event_ids.get(life.opened_by),
                "closed_by_id": event_ids.get(life.closed_by),
                "ready_life_id": ready.pk if ready else None,
                **self._owner,
            }


def _day(moment: datetime | None) -> str | None:
    return moment.date().isoformat() if moment else None


def remove(analyses: QuerySet[Analysis]) -> None:
    """Delete those of `analyses` that are hidden. Safe to repeat, and to stop half way."""
    for pk in list(analyses.filter(current=False).values_list("pk", flat=True)):
        for model in (Assessment, Life, Reading, Event):
            rows: QuerySet[Any] = model.objects.filter(analysis=pk)
            # Listed once, as each new search would step over all the rows deleted so far.
            for ids in batches(sorted(rows.values_list("pk", flat=True))):
                model.objects.filter(pk__in=ids).only("pk").delete()
        Analysis.objects.filter(pk=pk).delete()
