"""A simulated fleet whose seals wear out, with a yearly PM that comes too late."""

from datetime import timedelta

import numpy as np

from apps.changes import services
from apps.equipment.checks import today
from apps.equipment.models import Component
from apps.history.intake.mapping import ImportMapping
from apps.history.intake.services import import_file
from apps.review.plan import importing
from apps.review.plan.refresh import review_status
from tests.runs.inline import drain

ASSETS = [f"P-{number}" for number in range(1, 9)]
PLAN = (
    "SITEID,PMNUM,ASSETNUM,component,FREQUENCY,FREQUNIT,USETARGETDATE,cost_preventive,cost_failure\n"
    + "".join(f"NORTH,PM{asset[2:]},{asset},Seal,12,MONTHS,0,500,9000\n" for asset in ASSETS)
)
_HEADER = "order,asset,class,component,date,type\n"


def orders(last_day, days=2000):
    random, lines = np.random.default_rng(7), []
    for asset in ASSETS:
        day = 0
        while (day := day + (life := min(int(330 * random.weibull(3.5)) + 1, 365))) <= days:
            lines.append((asset, last_day - timedelta(days - day), "failure" if life < 365 else "preventive"))
    return as_file(lines)


def as_file(lines):
    return _HEADER + "".join(f"{asset}/{day},{asset},Pump,Seal,{day},{kind}\n" for asset, day, kind in lines)


def add_orders(plant, user, text):
    mapping = ImportMapping(create_assets=True)
    import_file(plant=plant, user=user, name="orders.csv", content=text.encode(), mapping=mapping)
    drain()


def reviewed_seal(plant, user):
    add_orders(plant, user, orders(today(plant)))
    source = importing.add_plan(plant=plant, user=user, name="plan.csv", content=PLAN.encode())
    importing.import_plan(source, importing.plan_of(source, importing.table_of(source)), user=user)
    settle(plant)
    return Component.objects.get(plant=plant, asset_class__name="Pump", name="Seal")


def settle(plant):
    while not review_status(plant).fresh:
        drain()


def propose(seal, user, **values):
    return services.propose(
        plant=seal.plant, user=user, **{"source": "review", "source_id": seal.pk} | values
    )
