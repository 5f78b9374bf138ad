"""Notices are written in the transaction of what they tell, so none is lost and none is untrue."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.db.models.functions import Now

from apps.runs.models import Notice, Run


def announce(plant_id: int, event: str, data: dict[str, Any]) -> None:
    Notice.objects.create(plant_id=plant_id, event=event, data=data)


def finish(rows: QuerySet[Run], *, state: str, **fields: Any) -> None:
    """Give the run among `rows`, if there still is one, its final state."""
    run = rows.values("id", "plant_id", "kind").first()
    if run is None:
        return
    with transaction.atomic():
        if rows.update(state=state, message="", interim=None, finished_at=Now(), **fields):
            announce(run["plant_id"], "run.finished", {"id": run["id"], "kind": run["kind"], "state": state})
