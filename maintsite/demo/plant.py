import time
from datetime import date, timedelta
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts.models import Plant, User
from apps.accounts.services import create_plant
from apps.equipment.checks import today
from apps.equipment.models import Component
from apps.equipment.services import save_asset, save_component, set_task
from apps.equipment.services.meters import save_readings
from apps.history.analysis.selectors import current_assessments
from apps.history.intake.mapping import ImportMapping
from apps.history.intake.services import import_file
from apps.intervals.inputs import typed_example
from apps.intervals.services import start_study, submit_study
from apps.runs.execution import work_here
from apps.runs.jobs import JobContext, JobError
from apps.runs.models import ACTIVE, Run
from apps.runs.services import start_run
from maintsite.demo import changes, fmea, overhauls, policies, review, schedules
from maintsite.demo.panels import add_panels
from maintsite.demo.simulation import DAYS, TYPES, asset_numbers, simulated_export, simulated_readings
from maintsite.demo.truth import AREAS, FLEETS

JOB = "demo"


@transaction.atomic
def create_demo_plant(user: User) -> Plant:
    """Make the plant and its registry, and queue the import of its orders and then its studies."""
    plant = create_plant(
        user=user, name="Demo plant (simulated)", currency="EUR", time_zone="UTC", simulated=True
    )
    _register(plant, user, in_service=today(plant) - timedelta(DAYS + 4000))
    readings = list(simulated_readings(last_day=today(plant)))
    save_readings(plant=plant, user=user, readings=readings, source="simulated-meter-readings.csv")
    review.import_plan(plant, user)
    import_file(
        plant=plant,
        user=user,
        name="simulated-work-orders.csv",
        content=simulated_export(last_day=today(plant)),
        mapping=ImportMapping(types=TYPES, create_assets=False),
    )
    start_run(plant=plant, user=user, kind=JOB, input={})
    return plant


def _register(plant: Plant, user: User, *, in_service: date) -> None:
    for number, name in AREAS.items():
        save_asset(plant=plant, user=user, number=number, name=name)
    for fleet in FLEETS:
        for index, number in enumerate(asset_numbers(fleet), start=1):
            save_asset(
                plant=plant,
                user=user,
                number=number,
                name=f"{fleet.name} {index}",
                parent=fleet.area,
                asset_class=fleet.name,
                criticality=fleet.criticality,
                in_service_on=in_service,
            )
        for part in fleet.parts:
            costs, stoppages = part.costs or (None, None), part.stoppages or (None, None)
            component = save_component(
                plant=plant,
                user=user,
                asset_class=fleet.name,
                name=part.name,
                quantity=part.quantity,
                cost_failure=costs[0],
                cost_preventive=costs[1],
                stoppage_failure_hours=stoppages[0],
                stoppage_preventive_hours=stoppages[1],
            )
            set_task(plant=plant, user=user, component=component, interval=part.interval)


def fill(context: JobContext) -> dict[str, Any]:
    """Add what needs the fits."""
    plant, user = context.run.plant, context.run.created_by
    _finish_other_runs(context)
    if not current_assessments(plant).exists():
        raise JobError(_("The simulated orders were not analysed, so the demo has no studies."))
    review.add(plant, user)
    _finish_other_runs(context)
    parts = {component.name: component for component in Component.objects.filter(plant=plant)}
    with context.publish() as result:
        panel = add_panels(plant, user)
        studies = [
            submit_study(plant=plant, user=user, typed=typed_example()),
            start_study(plant=plant, user=user, component=parts["Shaft seal"], weights=[0.5, 0.3, 0.2]),
            start_study(plant=plant, user=user, component=parts["Bearing"], panel=panel),
        ]
        result["studies"] = [study.pk for study in studies]
        for app in (changes, policies, fmea, overhauls, schedules, review):
            app.add(plant, user)
    return result


def _finish_other_runs(context: JobContext) -> None:
    plant = context.run.plant
    # With one worker, waiting for the import and the analysis would never end, so this job lends a hand.
    while earlier := Run.objects.filter(plant=plant, state__in=ACTIVE).exclude(pk=context.run.pk).last():
        context.progress(0.5, earlier.title)
        if not work_here(earlier.pk):
            time.sleep(0.1)
