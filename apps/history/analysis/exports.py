"""Stored lives, written for other programs."""

from collections.abc import Iterator

from django.db.models import Exists, OuterRef, QuerySet, TextField
from django.db.models.functions import Coalesce
from django.http import Http404, HttpRequest, HttpResponse

from apps import records
from apps.accounts.models import Plant
from apps.history.analysis.models import Assessment, Life
from apps.history.analysis.selectors import current_lives
from apps.records.lives import group_name
from apps.tables import write_csv
from apps.web.downloads import file_download, table_download

_OWN = ("entry", "count", "mode", "position", "ended")


def fitted_lives(plant: Plant) -> QuerySet[Life]:
    """All but those that must not be fitted."""
    same = {name: OuterRef(name) for name in ("analysis", "component", "clock")}
    sound = Exists(Assessment.objects.filter(cannot_fit="", **same))
    return current_lives(plant).filter(sound).order_by("component__key", "component", "clock", "row")


def named_lives(lives: QuerySet[Life]) -> Iterator[tuple[str, str, records.Life]]:
    """Each with its group's name and its clock."""
    named = lives.annotate(
        number=Coalesce("asset__number", "ready_life__asset_number", output_field=TextField())
    )
    columns = ("component__asset_class__name", "component__name", "clock", "lower", "upper", "number", *_OWN)
    for class_name, name, clock, lower, upper, number, *own in named.values_list(*columns):
        life = records.Life(
            age=upper or lower,
            failed=upper is not None,
            last_good=lower if upper and lower < upper else None,
            asset=number or "",
            **dict(zip(_OWN, own, strict=True)),
        )
        yield group_name(class_name or "", name), clock, life


def for_program(request: HttpRequest, lives: QuerySet[Life], *, name: str) -> HttpResponse:
    """In the layout that `?for=` names."""
    layout = request.GET.get("for", "r")
    if layout not in records.LIFE_LAYOUTS:
        raise Http404
    headers, rows = records.life_table(layout, named_lives(lives))
    if layout == "r" and request.GET.get("format") != "xlsx":
        # R would take a byte-order mark for part of the first header.
        content = write_csv(headers, rows, bom=False)
        return file_download(content, name=f"{name}-r.csv", content_type="text/csv; charset=utf-8")
    return table_download(request, name=f"{name}-{layout}", headers=headers, rows=rows)
