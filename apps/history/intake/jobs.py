"""The background work of importing a confirmed file."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from hashlib import blake2b
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.accounts.services import lock_plant
from apps.equipment.names import name_key, tidy
from apps.equipment.services import find_assets
from apps.history.analysis.refresh import ensure_fresh
from apps.history.intake import previews, publishing, storage
from apps.history.intake.files import content_of, read_rows, table_of
from apps.history.intake.mapping import AGE_UNITS, ImportMapping
from apps.history.intake.matching import match_orders
from apps.history.intake.models import Import, Order, OrderRow, ReadyLife, SetAsideRow
from apps.history.intake.survey import remember_layout
from apps.records import Life, LifeFile, OrderFile, RecordError, SetAside
from apps.runs import jobs
from apps.runs.jobs import Interrupted, JobContext, JobError
from apps.runs.models import Run
from apps.tables import TableError
from apps.tables.bulk import without_collection

IMPORT_JOB = "import"
T = TypeVar("T")


def register_jobs() -> None:
    """Called once at start-up."""
    jobs.register(IMPORT_JOB, label=gettext_lazy("Import"), work=_work, page=_page, on_stop=_stop)
    jobs.register(previews.PREVIEW_JOB, label=gettext_lazy("Preview"), work=previews.work, page=previews.page)


def _page(run: Run) -> str:
    return reverse("history:import", args=[run.plant.slug, run.input["import_id"]])


def _running(run: Run) -> Import | None:
    sources = Import.objects.select_related("plant", "created_by").defer("survey")
    return sources.filter(run=run, state=Import.State.RUNNING).first()


def _stop(run: Run) -> None:
    if source := _running(run):
        storage.clear_hidden(source)
        state = Import.State.CANCELLED if run.state == Run.State.CANCELLED else Import.State.FAILED
        running = Import.objects.filter(pk=source.pk, run=run, state=Import.State.RUNNING)
        running.update(state=state, error=run.error)


def _work(context: JobContext) -> dict[str, Any]:
    source = _running(context.run)
    if source is None:
        raise JobError(_("This import is no longer waiting to run."))
    context.progress(0, _("Reading the file"))
    storage.clear_hidden(source)  # An earlier attempt may have died half-way.
    mapping = ImportMapping(**source.mapping)
    try:
        read = read_rows(table_of(content_of(source), mapping.sheet), mapping, source.plant)
        if isinstance(read, OrderFile):
            _import_orders(context, source, mapping, read)
        else:
            _import_lives(context, source, mapping, read)
    except (RecordError, TableError) as error:
        raise JobError(str(error)) from error
    except ValidationError as error:
        raise JobError(" ".join(error.messages)) from error
    return _result(source)


def _result(source: Import) -> dict[str, Any]:
    counts = ("rows", "added", "changed", "already_present", "set_aside")
    return {"import_id": source.pk, **{name: source.summary[name] for name in counts}}


@without_collection()
def _import_orders(context: JobContext, source: Import, mapping: ImportMapping, read: OrderFile) -> None:
    if not mapping.create_assets:
        read = _without_unknown_assets(source, read)
    matched, beside_namesakes = match_orders(source.plant_id, read.orders)
    for orders in _batches(context, matched, 0.15, 0.85):
        with _hidden_write(context, source):
            storage.stage_orders(source, orders)
    _stage_set_aside(context, source, read.set_aside)
    delivery = publishing.OrderDelivery(matched, beside_namesakes)
    extra = {
        "set_aside": len(read.set_aside),
        "cost_set_aside": format(read.cost_set_aside, "f"),
        "warnings": list(read.warnings),
    }
    with _last_update(context, source, mapping, len(read.orders)):
        publishing.publish_orders(source, delivery, mapping, extra)


def _without_unknown_assets(source: Import, read: OrderFile) -> OrderFile:
    known = find_assets(source.plant, {order.asset for order in read.orders})
    declined = [order for order in read.orders if order.asset not in known]
    reason = _("the asset “%(number)s” is not in the registry, and was not to be created")
    set_aside = [SetAside(order.line, reason % {"number": order.asset}, order.cells) for order in declined]
    cost = sum((order.cost for order in declined if order.cost), Decimal(0))
    return replace(
        read,
        orders=tuple(order for order in read.orders if order.asset in known),
        set_aside=(*read.set_aside, *set_aside),
        cost_total=read.cost_total - cost,
        cost_set_aside=read.cost_set_aside + cost,
    )


def _import_lives(context: JobContext, source: Import, mapping: ImportMapping, read: LifeFile) -> None:
    for lives in _batches(context, read.lives, 0.15, 0.85):
        rows = [_ready_life(source, mapping, life) for life in lives]
        with _hidden_write(context, source):
            ReadyLife.objects.bulk_create(rows)
    _stage_set_aside(context, source, read.set_aside)
    warnings = list(read.warnings)
    _label, clock, factor = AGE_UNITS[mapping.clock]
    if factor != 1:
        message = _("Ages in %(unit)s are stored in %(clock)s: each is multiplied by %(factor)s.")
        warnings.append(message % {"unit": mapping.clock, "clock": clock.label, "factor": f"{factor:,.7g}"})
    extra = {
        "set_aside": len(read.set_aside),
        "failures": sum(life.count for life in read.lives if life.failed),
        "suspensions": sum(life.count for life in read.lives if not life.failed),
        "components": len({name_key(life.group or mapping.component) for life in read.lives}),
        "warnings": warnings,
    }
    with _last_update(context, source, mapping, len(read.lives)):
        publishing.publish_lives(source, len(read.lives), extra)


def _ready_life(source: Import, mapping: ImportMapping, life: Life) -> ReadyLife:
    _label, clock, factor = AGE_UNITS[mapping.clock]
    name = life.group or tidy(mapping.component)
    identity = "\0".join((name_key(mapping.asset_class), name_key(name), mapping.clock, life.key))
    return ReadyLife(
        plant_id=source.plant_id,
        key=blake2b(identity.encode(), digest_size=16).hexdigest(),
        source_id=source.pk,
        line=life.line,
        class_name=tidy(mapping.asset_class),
        component_name=name,
        asset_number=life.asset,
        mode=life.mode,
        clock=clock,
        entry=life.entry * factor,
        age=life.age * factor,
        failed=life.failed,
        count=life.count,
    )


def _stage_set_aside(context: JobContext, source: Import, set_aside: Sequence[SetAside]) -> None:
    for batch in _batches(context, set_aside, 0.85, 0.9):
        rows = [SetAsideRow(source=source, line=r.line, reason=r.reason, cells=list(r.cells)) for r in batch]
        with _hidden_write(context, source):
            SetAsideRow.objects.bulk_create(rows)


def _batches(context: JobContext, rows: Sequence[T], start: float, end: float) -> Iterator[Sequence[T]]:
    for first in range(0, len(rows), storage.BATCH):
        message = _("Storing row %(row)s of %(rows)s") % {"row": f"{first + 1:,}", "rows": f"{len(rows):,}"}
        context.progress(start + (end - start) * first / len(rows), message)
        yield rows[first : first + storage.BATCH]


@contextmanager
def _hidden_write(context: JobContext, source: Import) -> Iterator[None]:
    with transaction.atomic():
        lock_plant(source.plant)
        # A worker that was given up for dead must not write beside its successor, or after the clean-up.
        run = context.run
        if not Run.objects.filter(
            pk=run.pk, attempt=run.attempt, state=Run.State.RUNNING, ending=""
        ).exists():
            raise Interrupted
        yield


@contextmanager
def _last_update(context: JobContext, source: Import, mapping: ImportMapping, rows: int) -> Iterator[None]:
    context.progress(0.9, _("Adding the rows to the history"))
    if rows > storage.BATCH:
        storage.update_statistics(Order, OrderRow, ReadyLife)
    with context.publish() as result:
        lock_plant(source.plant)
        yield
        if rows:
            remember_layout(source.plant, source.headers, mapping)
        # In this transaction, so that no crash can leave the rows without their analysis.
        ensure_fresh(source.plant, source.created_by)
        result.update(_result(source))
