from django import template
from django.utils import timezone

from apps.runs import jobs
from apps.runs.models import Run

register = template.Library()
register.filter("kind_label", jobs.label_of)

_EAGER_SECONDS = 3
_LONG_WAIT_SECONDS = 30
_SILENT_SECONDS = 15


def _age(run: Run) -> float:
    return (timezone.now() - run.created_at).total_seconds()


@register.filter
def poll_every(run: Run) -> str:
    """Quick at first, so that a small study feels instant, and while a cancel takes hold."""
    if _age(run) < _EAGER_SECONDS:
        return "250ms"
    return "500ms" if run.ending or run.stop_requested else "2s"


@register.filter
def has_waited_long(run: Run) -> bool:
    return run.state == Run.State.QUEUED and _age(run) > _LONG_WAIT_SECONDS


@register.filter
def is_silent(run: Run) -> bool:
    if run.state != Run.State.RUNNING or run.ending or run.heartbeat_at is None:
        return False
    return (timezone.now() - run.heartbeat_at).total_seconds() > _SILENT_SECONDS
