"""Pages and lists come from the URLconf, so that a new one is covered without being listed here."""

from collections import Counter

from django.db import connection

from apps.accounts.models import Member, Plant, Role, User
from apps.changes.models import Change
from apps.changes.services import approve
from apps.equipment.models import Component
from apps.experts.models import Panel
from apps.experts.services import invite_expert, record_grades
from apps.history.analysis.corrections import exclude_orders
from apps.history.intake.selectors import current_orders
from apps.intervals.services import start_study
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
    """A study that repeats an earlier one takes its result, which spares the solvers."""
    while run := states.waiting().first() or review_status(plant).run:
        done = Run.objects.filter(kind=run.kind, state=Run.State.DONE)
        twin = next((each for each in done if each.input == run.input), None)
        if twin and run.kind in ("overhaul", "schedule", "policies"):
            attempt = states.claim(run.pk)
            states.succeed(attempt, twin.result)
            settle(attempt)
        else:
            work_here(run.pk)
    assert not Run.objects.exclude(state=Run.State.DONE).exists()


def grow(plant, owner, step):
    """More rows for every list. Each step adds rows of the same kinds, so the pages take the same paths."""
    add_records(plant, owner)
    approve(Change.objects.filter(state=Change.State.PROPOSED).first(), user=owner)
    exclude_orders(plant=plant, user=owner, orders=[current_orders(plant).order_by("pk")[step]], reason="No")
    Member.objects.create(plant=plant, user=User.objects.create_user(f"user{step}"), role=Role.VIEWER)
    for panel in Panel.objects.all():
        record_grades(invite_expert(panel, user=owner, name=f"Expert {step}"), {0: 2, 1: 2, 2: 1})
    finish_runs(plant)


def add_studies(plant, owner):
    panel = add_panels(plant, owner)
    for part in Component.objects.filter(name="Bearing"):
        start_study(plant=plant, user=owner, component=part, panel=panel)
    for app in (policies, fmea, overhauls, schedules):
        app.add(plant, owner)


def statements(client, visit):
    seen = Counter()

    def count(execute, sql, *rest):
        seen[sql] += 1
        return execute(sql, *rest)

    memory.forget()
    with connection.execute_wrapper(count):
        assert client.get(visit.address).status_code == 200, visit.address
    return seen


def test_no_page_or_list_needs_more_queries_for_more_rows(db, sign_in, api):
    owner = User.objects.create_superuser("first")
    plant = Plant.objects.get(pk=create_demo_plant(owner).pk)
    finish_runs(plant)
    grow(plant, owner, 0)
    browser, program = sign_in(owner), api(owner)
    visits, missed = pages(browser, plant)
    visits += api_lists(program)
    assert not missed, "give these routes a row to show, in add_records"
    assert len(visits) > 130

    def measure():
        return {visit.name: statements(program if visit.is_api else browser, visit) for visit in visits}

    before = measure()
    add_machines(plant, owner, assets=6, orders=400)
    finish_runs(plant)
    add_studies(plant, owner)
    grow(plant, owner, 1)
    after = measure()

    grown = {
        name: list(seen - before[name]) for name, seen in after.items() if seen.total() > before[name].total()
    }
    repeated = {
        name: seen.most_common(1)
        for name, seen in after.items()
        if max(seen.values(), default=0) > MOST_REPEATS
    }
    assert (grown, repeated) == ({}, {})
