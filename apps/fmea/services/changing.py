"""What every change to a worksheet starts with."""

from django.core.exceptions import ValidationError
from django.db.models import F, Max
from django.http import Http404
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.fmea.models import Versioned, Worksheet


class Stale(ValidationError):
    """Someone else changed the row after the caller had read it."""


def begin(worksheet: Worksheet) -> int:
    """Inside a transaction: wait for the worksheet's other writers, and give this change's number."""
    rows = Worksheet.objects.filter(pk=worksheet.pk)
    if not rows.update(changes=F("changes") + 1, changed_at=timezone.now()):
        raise Http404
    worksheet.refresh_from_db(fields=["changes", "changed_at", "stored_scales"])
    vars(worksheet).pop("scales", None)
    return worksheet.changes


def reread(row: Versioned, version: int | None) -> None:
    """After `begin`: load the row as it is now, and refuse if that is not the `version` that was seen."""
    if not type(row)._default_manager.filter(pk=row.pk).exists():
        raise Http404
    row.refresh_from_db()
    if version is not None and version != row.version:
        raise Stale(_("Someone else has changed this since it was read."))


def next_position(worksheet: Worksheet) -> float:
    return (worksheet.modes.aggregate(last=Max("position"))["last"] or 0) + 1
