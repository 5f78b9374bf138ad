"""The analysis run: the pipeline of `maintsite analyze`, from the database and back into it."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from django.db import IntegrityError
from django.utils import timezone
from django.utils.translation import gettext as _

from apps import records
from apps.accounts.models import Plant
from apps.equipment.models import Component
from apps.equipment.services import ensure_components
from apps.history.analysis import storage
from apps.history.analysis.inputs import (
    inferred_periods,
    meter_digest,
    plant_meters,
    with_periods,
    with_reviews,
)
from apps.history.analysis.models import Analysis, Assessment
from apps.history.analysis.pools import Pool, assess, pools_of
from apps.history.analysis.queue import event_addresses, stored_cases
from apps.history.analysis.selectors import current_analysis
from apps.history.analysis.sources import Sources, read_sources
from apps.runs.jobs import JobContext, JobError
from apps.runs.models import Run
from apps.runs.states import product_version

_NAMES_A_COMPONENT = ("", "no-type", "unknown-type")
_MOST_TYPE_WORDS = 50


def analyse(context: JobContext) -> dict[str, Any]:
    plant = context.run.plant
    # First, as it stops an attempt that was given up, which must not remove its successor's rows.
    context.progress(0.02, _("Reading the history"))
    storage.remove(Analysis.objects.filter(plant=plant))  # What an interrupted attempt left.
    sources = read_sources(plant)
    changed = JobError(_("The registry changed while the history was being analysed."))
    if any(order.asset not in sources.assets for order in sources.orders.values()):
        raise changed
    try:
        result = _renew(context, sources)
    except records.RecordError as error:
        raise JobError(error.message) from error
    except IntegrityError as error:
        # A component or asset was deleted. That raised the revision, so another run follows.
        if Plant.objects.filter(pk=plant.pk, revision=sources.revision).exists():
            raise
        raise changed from error
    # Only older ones: the next run may already be filling its own.
    storage.remove(Analysis.objects.filter(plant=plant, run__lt=context.run.pk))
    return result


def discard(run: Run) -> None:
    storage.remove(Analysis.objects.filter(run=run))


def _renew(context: JobContext, stated: Sources) -> dict[str, Any]:
    plant = context.run.plant
    sources = with_periods(plant, with_reviews(plant, stated))
    context.progress(0.1, _("Turning orders into events and lives"))
    history = sources.derive()
    components = _components(plant, sources, history)
    meters = plant_meters(plant)
    pools = pools_of(sources, records.on_meters(history.groups, meters), components)
    basis = meter_digest(sources.digest(components), meters)

    analysis = current_analysis(plant)
    kept: dict[tuple[int, str], Assessment] = {}
    if analysis and analysis.basis == basis:
        rows = Assessment.objects.filter(analysis=analysis).defer("charts", "cases")
        kept = {(row.component_id, row.clock): row for row in rows}
    else:
        analysis = Analysis.objects.create(plant=plant, run=context.run, basis=basis, revision=0)
        saving = _("Saving events and lives")
        storage.Writer(
            analysis, sources, components, lambda share: context.progress(0.2 + 0.4 * share, saving)
        ).write(history, pools)

    assessments, outdated = [], []
    addresses = event_addresses(sources, history)
    for done, pool in enumerate(pools):
        context.progress(0.6 + 0.38 * done / len(pools), _("Fitting %(name)s") % {"name": pool.group.name})
        row = kept.get((pool.component.pk, pool.group.clock))
        if row is None or not _still_holds(row, pool):
            outdated += [row] if row else []
            row = assess(pool)
            row.cases = stored_cases(pool, row, history.events, addresses)
            row.plant, row.analysis = plant, analysis
            if not analysis.current:
                row.save()
        assessments.append(row)

    summary = _summary(sources, history) | {
        "topics": history.topics,
        "periods": inferred_periods(stated, sources),
        "unusable_meters": sorted({asset for (asset, _clock), meter in meters.items() if not meter.usable}),
    }
    warnings = list(history.warnings)
    with context.publish() as result:
        for row in outdated:
            row.delete()
        Assessment.objects.bulk_create(row for row in assessments if row.pk is None)
        Analysis.objects.filter(plant=plant, current=True).exclude(pk=analysis.pk).update(current=False)
        Analysis.objects.filter(pk=analysis.pk).update(
            current=True,
            revision=sources.revision,
            version=product_version(),
            run=context.run,
            summary=summary,
            warnings=warnings,
            finished_at=timezone.now(),
        )
        Run.objects.filter(pk=context.run.pk).update(
            input=sources.frozen() | {"costs": _costs(assessments)}, origins={"imports": sources.imports}
        )
        groups = [row.result | {"component_id": row.component_id} for row in assessments]
        result.update(summary=summary, groups=groups, warnings=warnings)
    return result


def _components(plant: Plant, sources: Sources, history: records.History) -> dict[tuple[str, str], Component]:
    names = [(group.asset_class, group.component) for group in history.groups]
    names += {
        (sources.assets[read.asset].asset_class, read.component): None
        for read in history.readings
        if read.component and read.reason in _NAMES_A_COMPONENT
    }
    return ensure_components(plant=plant, names=names)


def _still_holds(row: Assessment, pool: Pool) -> bool:
    component = pool.component
    now = (pool.group.name, component.cost_failure, component.cost_preventive)
    return (row.result["name"], row.cost_failure, row.cost_preventive) == now


def _costs(assessments: Sequence[Assessment]) -> list[dict[str, Any]]:
    return [
        {
            "component_id": row.component_id,
            "cost_failure": row.cost_failure,
            "cost_preventive": row.cost_preventive,
        }
        for row in assessments
    ]


def _summary(sources: Sources, history: records.History) -> dict[str, Any]:
    reasons = Counter(read.reason for read in history.readings if read.reason)
    pairs = zip(sources.orders.values(), history.readings, strict=True)
    untyped = [order for order, read in pairs if read.reason in ("unknown-type", "no-type")]
    words = records.order_type_words(untyped, sources.types)[:_MOST_TYPE_WORDS]
    return {
        "orders": len(sources.orders),
        "assets": len({order.asset for order in sources.orders.values()}),
        "events": len(history.events),
        "ready_lives": len(sources.ready),
        "unmatched": history.unmatched,
        "unmatched_cost": float(history.unmatched_cost),
        "no_event": dict(reasons),
        "unknown_types": [{"word": word.word, "orders": word.count} for word in words],
        "until": until.isoformat() if (until := sources.settings.observed_until) else None,
        "expires": day.isoformat() if (day := sources.next_day_ahead()) else None,
    }
