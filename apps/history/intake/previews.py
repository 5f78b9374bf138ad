"""Reads a large draft's file in the background, so that no page has to wait for it."""

from dataclasses import asdict
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.history.intake.files import content_of
from apps.history.intake.mapping import ImportMapping
from apps.history.intake.models import Import
from apps.history.intake.survey import Survey, take_survey
from apps.runs.jobs import JobContext, JobError
from apps.runs.models import Run
from apps.runs.services import start_run
from apps.tables import TableError

PREVIEW_JOB = "preview"
QUICK_BYTES = 1_000_000  # A file up to this size is read in about a second.


def keep(source: Import, mapping: ImportMapping, survey: Survey) -> None:
    source.kind, source.headers = mapping.kind, survey.headers
    source.mapping, source.survey = asdict(mapping), vars(survey)
    source.save()


def queue(source: Import, mapping: ImportMapping, before: Survey, user: User | None) -> None:
    """The caller holds the saved draft in a transaction."""
    source.state, source.error = Import.State.DRAFT, ""
    source.run = start_run(
        plant=source.plant,
        user=user,
        kind=PREVIEW_JOB,
        input={"import_id": source.pk},
        title=_("Preview of %(name)s") % {"name": source.name},
    )
    keep(source, mapping, Survey(pending=True, sheets=before.sheets, unsure=before.unsure))


def page(run: Run) -> str:
    pk = run.input["import_id"]
    return (
        reverse("history:import", args=[run.plant.slug, pk]) if Import.objects.filter(pk=pk).exists() else ""
    )


def work(context: JobContext) -> dict[str, Any]:
    waiting = Import.objects.filter(run=context.run, state=Import.State.DRAFT, survey__pending=True)
    source = waiting.select_related("plant").first()
    if source is None:
        return {"import_id": context.run.input["import_id"], "rows": None}  # Discarded, or read already.
    context.progress(0.1, _("Reading the file"))
    try:
        mapping, survey = take_survey(
            content_of(source), ImportMapping(**source.mapping), source.plant, before=Survey(**source.survey)
        )
    except TableError as error:
        raise JobError(str(error)) from error
    with context.publish() as result:
        # Meanwhile someone may have discarded the draft, or had it read in another way.
        if waiting.select_for_update().exists():
            keep(source, mapping, survey)
        result.update(import_id=source.pk, rows=survey.rows)
    return result
