"""Pages and lists come from the URLconf, so that a new one is covered without being listed here."""

from collections import Counter
from datetime import datetime
from pprint import pformat

from django.db import connection

from apps.accounts.models import Member, Plant, Role, User
from apps.changes.models import Change
from apps.changes.services import approve
from apps.equipment.models import Component, PMTask
from apps.equipment.services.meters import save_readings
from apps.experts.models import Panel
from apps.experts.services import invite_expert, record_grades
from apps.history.analysis.corrections import exclude_orders
from apps.history.intake.selectors import current_orders
from apps.intervals.services import start_study
from apps.records import MeterReading
from apps.review.plan.refresh import review_status
from apps.runs import states
from apps.runs.execution import settle, work_here
from apps.runs.models import Run
from apps.web import memory
from maintsite.demo import fmea, overhauls, policies, schedules
from maintsite.demo.panels import add_panels
from maintsite.demo.plant import create_demo_plant
from tests.load.plant import add_machines, add_records
from tests.load.routes import api_lists, pages

# A list that is full before and after would hide a query for each row, but for this limit.
MOST_REPEATS = 6


def finish_runs(plant):
    while run := states.waiting().first() or review_status(plant).run:
        if run.kind in ("overhaul", "schedule", "policies"):
            solve_cheaply(run)
        else:
            work_here(run.pk)
    assert not Run.objects.exclude(state=Run.State.DONE).exists()


def solve_cheaply(run):
    """Only the first of each kind is solved, and without its extras. The others become its copies."""
    row = Run.objects.filter(pk=run.pk)
    if twin := Run.objects.filter(kind=run.kind, state=Run.State.DONE).last():
        row.update(input=twin.input, origins=twin.origins | {"scenario_id": run.origins.get("scenario_id")})
        attempt = states.claim(run.pk)
        states.succeed(attempt, twin.result)
        settle(attempt)
    else:
        if run.kind == "overhaul":
            row.update(input=run.input | {"sweeps": None, "trade_offs": 0, "tie_stages": False})
        work_here(run.pk)


def grow(plant, owner, step):
    """More rows for every list. Each step adds rows of the same kinds, so the pages take the same paths."""
    approve(Change.objects.filter(state=Change.State.PROPOSED).first(), user=owner)
    exclude_orders(plant=plant, user=owner, orders=[current_orders(plant).order_by("pk")[step]], reason="No")
    reading = MeterReading(f"P-10{step + 1}", "hours", datetime(2020, 1, 1), 100)
    save_readings(plant=plant, user=owner, readings=[reading])
    Member.objects.create(plant=plant, user=User.objects.create_user(f"user{step}"), role=Role.VIEWER)
    for panel in Panel.objects.all():
        record_grades(invite_expert(panel, user=owner, name=f"Expert {step}"), {0: 2, 1: 2, 2: 1})


def add_studies(plant, owner):
    panel = add_panels(plant, owner)
    start_study(plant=plant, user=owner, component=Component.objects.get(name="Bearing"), panel=panel)
    for app in (policies, fmea, overhauls, schedules):
        app.add(plant, owner)


class Counting:
    """A client that keeps the statements behind each address, with nothing remembered beforehand."""

    def __init__(self, client):
        self.client, self.statements = client, {}

    def get(self, address):
        seen = self.statements[address] = Counter()

        def count(execute, sql, *rest):
            seen[sql] += 1
            return execute(sql, *rest)

        memory.forget()
        with connection.execute_wrapper(count):
            return self.client.get(address)


def test_no_page_or_list_needs_more_queries_for_more_rows(db, sign_in, api):
    owner = User.objects.create_superuser("first")
    plant = Plant.objects.get(pk=create_demo_plant(owner).pk)
    PMTask.objects.filter(component__name="Motor bearing").delete()  # So that there is one to propose.
    finish_runs(plant)
    add_records(plant, owner)
    grow(plant, owner, 0)
    finish_runs(plant)
    browser, program = Counting(sign_in(owner)), Counting(api(owner))
    visits, missed = pages(browser, plant)
    visits += api_lists(program)
    assert not missed, "give these routes a row to show, in add_records"
    assert len(visits) > 130

    add_records(plant, owner)
    add_studies(plant, owner)
    grow(plant, owner, 1)
    add_machines(plant, owner, assets=6, orders=400)
    finish_runs(plant)

    faults = {}
    for visit in visits:
        client = program if visit.is_api else browser
        before = client.statements[visit.address]
        status = client.get(visit.address).status_code
        after = client.statements[visit.address]
        if status != 200 or after.total() > before.total() or max(after.values(), default=0) > MOST_REPEATS:
            faults[visit.name] = (
                status,
                before.total(),
                after.total(),
                (after - before or after).most_common(1),
            )
    assert not faults, pformat(faults, width=200)
