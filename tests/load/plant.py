"""Adds simulated machines to a plant, with their orders, meters and PM plan, as its users would."""

from datetime import datetime, time, timedelta
from math import gamma
from random import Random

from django.db import transaction
from django.utils.timezone import now

from apps.changes.models import Change
from apps.changes.services import propose
from apps.equipment.checks import today
from apps.equipment.imports import jobs as uploads
from apps.equipment.models import Asset
from apps.equipment.services import save_asset, save_component
from apps.equipment.services.meters import save_readings
from apps.fmea.models import Worksheet
from apps.fmea.services.team import add_member
from apps.history.analysis.selectors import current_assessments
from apps.history.analysis.trials import start_trial
from apps.history.intake.mapping import ImportMapping
from apps.history.intake.services import import_file
from apps.integrations.models import Delivery, Webhook
from apps.records import MeterReading
from apps.records.plan_results import CHANGES
from apps.review.plan import importing
from apps.review.plan.selectors import task_reviews
from maintsite.demo.simulation import TYPES

DAYS = 15 * 365
CLASS_SIZE = 20  # With its area, which counts as an asset.
PARTS = ("Impeller", "Shaft seal", "Bearing", "Coupling", "Gearbox")
_SMALL_JOBS = (
    "Grease bearing",
    "Inspect coupling",
    "Change gearbox oil",
    "Paint baseplate",
    "Clear spillage",
)
_FAILURE, _PREVENTIVE, _OTHER = TYPES
_HEADERS = "Order,Date,Equipment,Order type,Description,Cost"
_FILE_ROWS = 1_000_000  # Within the limit of an upload.
_RENEWING = 0.45  # About this share of the orders renews a part.


@transaction.atomic
def add_machines(plant, user, *, assets, orders):
    """Exactly that many assets and orders. The imports' runs are queued on return."""
    first = Asset.objects.filter(plant=plant).count()
    random, last_day = Random(first), today(plant)
    sizes = [min(CLASS_SIZE, assets - done) for done in range(0, assets, CLASS_SIZE)]
    mean_life = DAYS * len(PARTS) * assets / (_RENEWING * orders)
    jobs, machines, readings = [], [], []
    plan = ["SITEID,PMNUM,class,component,FREQUENCY,FREQUNIT"]
    for place, size in enumerate(sizes):
        code = first + place * CLASS_SIZE
        name, numbers = f"Pump type {code}", [f"M-{code + index:04}" for index in range(1, size)]
        _register(plant, user, name, f"AREA-{code:04}", numbers, last_day - timedelta(DAYS))
        machines += numbers
        for index, part in enumerate(PARTS):
            shape = random.uniform(0.8, 3.5)
            scale = mean_life * random.uniform(0.8, 1.6) / gamma(1 + 1 / shape)
            interval = round(scale * random.uniform(0.6, 1.6)) if index else None
            planned = random.randrange(200, 3000)
            costs = {"cost_preventive": planned, "cost_failure": planned * random.randrange(2, 12)}
            save_component(plant=plant, user=user, asset_class=name, name=part, quantity=1, **costs)
            plan.append(f"SIM,PM-{code}-{index},{name},{part},{interval or ''},DAYS")
            for number in numbers:
                jobs += _renewals(random, number, part, shape, scale, interval)
        if place % 10 == 0:
            readings += _readings(random, numbers, last_day)
    jobs += [
        (random.randrange(DAYS), random.choice(machines), _OTHER, random.choice(_SMALL_JOBS))
        for _ in range(orders - len(jobs))
    ]
    assert len(jobs) == orders
    save_readings(plant=plant, user=user, readings=readings)
    source = importing.add_plan(plant=plant, user=user, name="plan.csv", content="\n".join(plan).encode())
    importing.import_plan(source, importing.plan_of(source, importing.table_of(source)), user=user)
    days = [(last_day - timedelta(DAYS - day)).isoformat() for day in range(DAYS)]
    lines = [
        f"W{first}-{number},{days[day]},{asset},{kind},{text},{random.lognormvariate(6, 1):.2f}"
        for number, (day, asset, kind, text) in enumerate(sorted(jobs))
    ]
    mapping = ImportMapping(types=TYPES, create_assets=False)
    for start in range(0, orders, _FILE_ROWS):
        content = "\n".join([_HEADERS, *lines[start : start + _FILE_ROWS]]).encode()
        import_file(plant=plant, user=user, name="orders.csv", content=content, mapping=mapping)


def _register(plant, user, name, area, numbers, in_service):
    save_asset(plant=plant, user=user, number=area, name=f"Area of {name}")
    for number in numbers:
        save_asset(
            plant=plant,
            user=user,
            number=number,
            name=f"Pump {number}",
            parent=area,
            asset_class=name,
            in_service_on=in_service,
        )


def _renewals(random, asset, part, shape, scale, interval):
    day = 0
    while True:
        life = random.weibullvariate(scale, shape)
        failed = interval is None or life < interval
        day += life if failed else interval
        if day >= DAYS:
            return
        if failed:
            yield int(day), asset, _FAILURE, f"Replace failed {part.lower()}"
        else:
            yield int(day), asset, _PREVENTIVE, f"Scheduled replacement of {part.lower()}"


def _readings(random, numbers, last_day):
    last = datetime.combine(last_day, time())
    for number in numbers:
        hours = random.uniform(8, 22)
        for day in range(0, DAYS + 1, 73):
            yield MeterReading(number, "hours", last - timedelta(DAYS - day), round(hours * day), False)


@transaction.atomic
def add_records(plant, user):
    """What the demo lacks, so that every page has something to show. None of it dates the analysis."""
    proposed = Change.objects.filter(plant=plant).exclude(component=None).values("component")
    for row in task_reviews(plant).filter(verdict__in=CHANGES).exclude(component__in=proposed)[:2]:
        propose(plant=plant, user=user, source="review", source_id=row.component_id)
    start_trial(current_assessments(plant).filter(cannot_fit="").order_by("-failures")[0], user=user, shape=2)
    for worksheet in Worksheet.objects.filter(plant=plant):
        add_member(worksheet, user=user, name=f"Member {worksheet.raters.count() + 1}")
    uploads.upload(plant=plant, kind="assets", name="assets.csv", content=b"number,name\nM-1,Pump\n")
    readings = b"asset,date,value,unit\nP-101,2020-01-01,5,hours\n"
    uploads.upload(plant=plant, kind="meters", name="meters.csv", content=readings)
    # Paused, with no events and no waiting delivery: nothing is ever sent.
    Webhook.objects.create(plant=plant, url="https://cmms.invalid/", events=[], paused=True)
    for webhook in Webhook.objects.filter(plant=plant):
        Delivery.objects.create(plant=plant, webhook=webhook, event="test", body="{}", delivered_at=now())
