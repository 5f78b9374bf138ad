"""Every change of a run's state. Each is one conditional update, so racing processes cannot both win.

    queued -> running -> done
      ^         |
      +---------+  (a crash, or a clean shutdown)
    queued or running -> `ending` is set -> clean-up -> failed or cancelled

All times come from the database's clock, as workers may run on machines whose clocks differ.
"""

from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import F, QuerySet
from django.db.models.functions import Now
from django.utils.translation import gettext as _

from apps.runs.limits import MAX_CRASHES
from apps.runs.models import Run
from apps.runs.outbox import finish


@dataclass(frozen=True)
class Attempt:
    """A worker's hold on a run."""

    run_id: int
    number: int

    def held(self) -> QuerySet[Run]:
        """The run's row, while this attempt owns it."""
        return Run.objects.filter(pk=self.run_id, state=Run.State.RUNNING, attempt=self.number)

    def wanted(self) -> QuerySet[Run]:
        """The run's row, while this attempt owns it and should go on."""
        return self.held().filter(ending="")


def product_version() -> str:
    return settings.VERSION


def waiting() -> QuerySet[Run]:
    """Runs that a worker may take, oldest first."""
    return Run.objects.filter(state=Run.State.QUEUED, ending="").order_by("pk")


def claim(run_id: int) -> Attempt | None:
    """Take a waiting run. Of any number of callers, one gets it."""
    row = waiting().filter(pk=run_id)
    number = row.values_list("attempt", flat=True).first()
    if number is None:
        return None
    changed = row.filter(attempt=number).update(
        state=Run.State.RUNNING,
        attempt=number + 1,
        progress=0,
        message="",
        interim=None,
        version=product_version(),
        started_at=Now(),
        heartbeat_at=Now(),
    )
    return Attempt(run_id, number + 1) if changed else None


def beat(attempt: Attempt) -> None:
    """Show that the attempt is alive."""
    with transaction.atomic():
        # A job that is publishing holds the row. Waiting for it would keep its supervisor from the deadline.
        if attempt.held().select_for_update(skip_locked=True, no_key=True).values_list("pk"):
            attempt.held().update(heartbeat_at=Now())


def succeed(attempt: Attempt, result: dict[str, Any]) -> None:
    _finish(attempt.wanted(), result=result)


def end(rows: QuerySet[Run], state: str, error: str = "") -> bool:
    """Decide that a run fails or is cancelled, unless it has published its work or is already ending."""
    return bool(rows.filter(ending="", published_at=None).update(ending=state, error=error))


def postpone(attempt: Attempt) -> None:
    """Take a run out of the quick lane, once its work has stopped."""
    message = _("This needs more time, so it waits for other long work to end. Then it starts again.")
    _requeue(attempt, is_long=True, message=message)


def release(attempt: Attempt, *, crashed: bool) -> None:
    """Give up an attempt whose work has stopped. Does nothing if the run is finished or already ending."""
    # Doing published work again could store it twice, and failing the run would disown it.
    _finish(attempt.wanted().exclude(published_at=None))
    if crashed:
        error = _(
            "The work was interrupted %(count)d times, so it is not tried again. The server may be short of "
            "memory or disk space; an administrator can find the cause in its log."
        ) % {"count": MAX_CRASHES}
        end(attempt.held().filter(crashes__gte=MAX_CRASHES - 1), Run.State.FAILED, error)
    message = _("The work was interrupted and will start again.")
    _requeue(attempt, crashes=F("crashes") + int(crashed), message=message)


def _requeue(attempt: Attempt, **fields: Any) -> None:
    unpublished = attempt.wanted().filter(published_at=None)
    unpublished.update(state=Run.State.QUEUED, progress=0, interim=None, sent_at=None, **fields)


def _finish(rows: QuerySet[Run], **fields: Any) -> None:
    finish(rows, state=Run.State.DONE, progress=1, **fields)
