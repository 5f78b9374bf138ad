"""A small plant with one row of every kind that an address can name. Each bears MARK, to show a leak."""

from apps.accounts.models import ApiToken, Role
from apps.accounts.tokens import create_token
from apps.changes.services import approve
from apps.equipment.checks import today
from apps.equipment.imports import jobs
from apps.equipment.models import Asset, Component
from apps.experts.presets import PRESETS
from apps.experts.services import invite_expert, record_grades, save_panel
from apps.fmea.document import Document, Line, Task
from apps.fmea.models import Action
from apps.fmea.scales import default_scales
from apps.fmea.services.cells import Edit
from apps.fmea.services.team import add_member, answer
from apps.fmea.services.worksheets import create_worksheet, freeze
from apps.history.analysis import corrections
from apps.history.analysis.basis import basis_of
from apps.history.analysis.models import Correction
from apps.history.analysis.selectors import current_assessments, current_events
from apps.history.analysis.trials import start_trial
from apps.history.intake.models import Import
from apps.history.intake.selectors import current_orders
from apps.integrations.models import Webhook
from apps.intervals.services import start_study
from apps.kinds import KINDS
from apps.policies.inputs import typed_for
from apps.policies.services import submit_study
from apps.review.plan import importing
from apps.review.plan.selectors import task_reviews
from apps.schedules import services as schedules
from apps.schedules.models import System
from tests.changes.support import PLAN, add_orders, orders, propose, settle
from tests.methods.schedule.systems import TINY
from tests.overhauls.support import create, solved
from tests.runs.inline import drain

MARK = "Quokka"


def worksheet_and_system(plant, user, name):
    """The two kinds of row whose parts have addresses below their own."""
    line = Line(agreed={"severity": 7, "occurrence": 2, "detection": 3}, actions=[Task(name, "Planner")])
    line.texts["name"] = name
    document = Document(name, default_scales(rate_in="numbers"), lines=[line])
    system = System(plant=plant, name=name, unit="hours", starts_on=today(plant))
    given = KINDS["schedule"].validate(TINY["tight_resources"]["inputs"])
    return (
        create_worksheet(plant=plant, user=user, document=document),
        schedules.define_system(system, user=user, given=given),
    )


def fill(plant, members):
    """Returns the rows by the names that `rules.ROWS` uses."""
    member = members[Role.ADMINISTRATOR]
    user = member.user
    create_token(member=members[Role.VIEWER], name=MARK)
    rows = {
        "member": members[Role.ENGINEER],
        "token": ApiToken.objects.get(name=MARK),
        "webhook": Webhook.objects.create(plant=plant, url="https://quokka.invalid/", events=[], paused=True),
    }
    rows |= _history(plant, user)
    rows |= _studies(plant, user, rows["component"])
    rows |= _worksheet_and_schedule(plant, user)
    rows["change"] = propose(rows["component"], user)
    approve(rows["change"], user=user)
    settle(plant)
    return rows | {
        "event": current_events(plant).first(),
        "verdict": task_reviews(plant).first(),
    }


def _history(plant, user):
    def marked(text):
        return text.replace("P-", f"{MARK}-").replace("Seal", f"{MARK} seal").replace("Pump", f"{MARK} pump")

    add_orders(plant, user, marked(orders(today(plant))))
    plan = importing.add_plan(plant=plant, user=user, name=f"{MARK}.csv", content=marked(PLAN).encode())
    importing.import_plan(plan, importing.plan_of(plan, importing.table_of(plan)), user=user)
    order = current_orders(plant).first()
    corrections.correct_order(user=user, order=order, reason=MARK, kind="failure")
    lists = {
        "assets": f"asset,name\n{MARK}-1,A\n,B\n",
        "meters": f"asset,date,hours\n{MARK}-1,2020-01-01,5\n",
    }
    uploads = {
        kind: jobs.upload(plant=plant, kind=kind, name=f"{MARK}.csv", content=text.encode())
        for kind, text in lists.items()
    }
    jobs.answer(uploads["assets"], {}, confirmed_by=user)
    settle(plant)
    asset = Asset.objects.filter(plant=plant).first()
    return {
        "asset": asset,
        "class": asset.asset_class,
        "component": Component.objects.get(plant=plant, name=f"{MARK} seal"),
        "import": Import.objects.get(plant=plant),
        "order": order,
        "correction": Correction.objects.get(plant=plant),
        "plan": plan,
        "asset list": uploads["assets"],
        "meter list": uploads["meters"],
    }


def _studies(plant, user, component):
    panel = save_panel(plant=plant, user=user, name=MARK, criteria=PRESETS["interval"])
    expert = invite_expert(panel, user=user, name=MARK)
    record_grades(expert, {0: 2, 1: 2, 2: 1})
    basis = basis_of(plant, component)
    quick = {"events": "200", "replications": "3", "intervals": "150 200", "skip_windows": "0"}
    policies = submit_study(plant=plant, user=user, typed=typed_for(basis) | quick, basis=basis)
    Component.objects.filter(pk=component.pk).update(stoppage_failure_hours=8, stoppage_preventive_hours=2)
    component.refresh_from_db()
    study = start_study(plant=plant, user=user, component=component, weights=[0.5, 0.3, 0.2])
    trial = start_trial(current_assessments(plant).get(component=component), user=user, shape=3)
    scenario = solved(create(plant, name=MARK))
    return {
        "panel": panel,
        "expert": expert,
        "invitation": expert.invitation,
        "interval study": study,
        "interval run": study.run,
        "policy study": policies,
        "policy run": policies.run,
        "trial": trial,
        "scenario": scenario,
        "overhaul run": scenario.run,
    }


def _worksheet_and_schedule(plant, user):
    worksheet, system = worksheet_and_system(plant, user, MARK)
    mode, rater = worksheet.modes.get(), add_member(worksheet, user=user, name=MARK)
    answer(rater, [Edit(mode.key, "severity", "5", "")])
    # A given schedule is only evaluated, so no search needs compiling.
    run = schedules.start_search(system, user=user, schedule=[[0, 2, 1], [0, 1, 3], [0, 3, 2]])
    drain()
    return {
        "worksheet": worksheet,
        "mode": mode,
        "rater": rater,
        "rating": rater.ratings.get(),
        "action": Action.objects.get(mode=mode),
        "revision": freeze(worksheet, user=user, name=MARK),
        "system": system,
        "block": system.blocks.first(),
        "schedule run": run,
    }
