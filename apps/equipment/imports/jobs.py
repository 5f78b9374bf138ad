"""An import's life: uploaded, confirmed, then stored in the background."""

from datetime import timedelta
from typing import Any

from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.accounts import audit
from apps.accounts.models import Plant, User
from apps.accounts.services import lock_plant
from apps.equipment.imports import plans, storing
from apps.equipment.imports.rows import Options, open_table
from apps.equipment.models import NAME_LENGTH, RegistryImport
from apps.equipment.names import tidy
from apps.runs import jobs
from apps.runs.models import Run
from apps.runs.services import start_run
from apps.tables import Table, TableError

JOB = "registry-import"
_UNCONFIRMED_FOR = timedelta(days=7)


def register_jobs() -> None:
    jobs.register(JOB, label=gettext_lazy("Registry import"), work=_work, page=_page)


def upload(*, plant: Plant, kind: str, name: str, content: bytes) -> RegistryImport:
    stale = timezone.now() - _UNCONFIRMED_FOR
    RegistryImport.objects.filter(plant=plant, run=None, created_at__lt=stale).delete()
    return RegistryImport.objects.create(
        plant=plant, kind=kind, name=tidy(name)[:NAME_LENGTH], content=content
    )


def table_of(upload: RegistryImport) -> Table:
    sheet = Options(**upload.options).sheet
    return open_table(upload.kind, bytes(upload.content), name=upload.name, sheet=sheet)


def is_open(upload: RegistryImport) -> bool:
    """Whether the import may still be changed and confirmed. One that stopped has stored nothing."""
    return upload.run is None or upload.run.state in (Run.State.FAILED, Run.State.CANCELLED)


@transaction.atomic
def answer(upload: RegistryImport, options: dict[str, Any], *, confirmed_by: User | None = None) -> None:
    """Keep the user's answers and, if confirmed, start the import. Does nothing once it has started."""
    lock_plant(upload.plant)  # Else a double click starts two runs.
    upload.refresh_from_db(fields=["run"])
    if not is_open(upload):
        return
    upload.options, upload.run = options, None
    if confirmed_by:
        title = _("Import of %(name)s") % {"name": upload.name}
        upload.run = start_run(
            plant=upload.plant, user=confirmed_by, kind=JOB, input={"upload_id": upload.pk}, title=title
        )
    upload.save(update_fields=["options", "run"])


def _page(run: Run) -> str:
    return reverse("equipment:import", args=[run.plant.slug, run.input["upload_id"]])


def _work(context: jobs.JobContext) -> dict[str, Any]:
    plant, user = context.run.plant, context.run.created_by
    upload = RegistryImport.objects.get(plant=plant, pk=context.run.input["upload_id"])
    context.progress(0.1, _("Reading the file"))
    try:
        reading = plans.read_for(plant, upload.kind, table_of(upload), Options(**upload.options))
    except TableError as error:
        raise jobs.JobError(str(error)) from error
    context.progress(0.5, _("Storing the rows"))
    with context.publish() as result:
        # The registry may have changed since the preview, so the plan is made again under the lock.
        lock_plant(plant)
        plan = plans.make_plan(plant, upload.kind, reading)
        store = (
            storing.store_assets if upload.kind == RegistryImport.Kind.ASSETS else storing.store_components
        )
        store(plan, plant=plant, user=user)
        upload.set_aside = list(plan.set_aside.items())
        upload.save(update_fields=["set_aside"])
        result.update(plan.summary())
        counts = {name: result[name] for name in ("rows", "added", "changed", "set_aside")}
        audit.record(plant=plant, user=user, action=f"imported {upload.kind}", subject=upload, after=counts)
    return result
