"""Fills the stored database: one simulated plant with something in every table, and an empty one."""

from uuid import UUID

from django.apps import apps
from django.db import models
from django.test import Client
from django.utils import timezone

from apps.accounts.models import Member, Plant, User
from apps.accounts.services import create_plant
from apps.accounts.tokens import create_token
from tests.releases import api_calls, samples, scenario
from tests.runs.inline import drain

FULL, EMPTY = "simulated-works", "simulated-empty-works"
OWNER = "simulated-owner"
_PLACEHOLDERS = {
    models.BinaryField: b"simulated",
    models.BooleanField: False,
    models.CharField: "s",
    models.DateTimeField: timezone.now(),
    models.DateField: samples.LAST_DAY,
    models.DecimalField: 1,
    models.FloatField: 1,
    models.GenericIPAddressField: "127.0.0.1",
    models.IntegerField: 1,
    models.JSONField: {},
    models.TextField: "simulated",
    models.UUIDField: UUID(int=1),
}


def owner_session():
    session = Client()
    session.force_login(User.objects.get(username=OWNER))
    return session


def fill(tours):
    """Returns an API token for each plant."""
    user, tokens = User.objects.create_superuser(OWNER), {}
    for slug in (FULL, EMPTY):
        name = slug.replace("-", " ").capitalize()
        plant = create_plant(user=user, name=name, currency="EUR", time_zone="Europe/Berlin", simulated=True)
        tokens[slug] = create_token(member=Member.objects.get(plant=plant), name="Recorded calls")
    plant = Plant.objects.get(slug=FULL)

    def keeping(call):
        def unless_deleting(method, route, *data, **options):
            if method != "delete" or route.startswith(("assets", "components", "imports")):
                return call(method, route, *data, **options)
            return None

        scenario.work(unless_deleting, tours)

    api_calls.record(tokens[FULL], keeping)
    _use_the_pages(plant, user)
    if apps.is_installed("apps.integrations"):
        _use_later_pages(plant, user)
    api_calls.record(tokens[FULL], _settle)
    owner_session()
    for model in apps.get_models(include_auto_created=True):
        _some_row(model)
    return tokens


def _use_the_pages(plant, user):
    """What the API does not offer."""
    from apps.equipment.imports import jobs
    from apps.history.analysis import corrections, rules
    from apps.history.intake.selectors import current_orders
    from apps.intervals.services import start_study

    rules.save_settings(plant=plant, user=user, merge_days=7, observed_until=samples.LAST_DAY)
    rules.replace_rules(plant=plant, user=user, rules=rules.plant_rules(plant), source="simulated.csv")
    order = current_orders(plant).get(number="7003")
    corrections.exclude_orders(plant=plant, user=user, orders=[order], reason="Simulated")
    content = b"number,name\nW-9,Spare pump\n,No number\n"
    jobs.answer(jobs.upload(plant=plant, kind="assets", name="a.csv", content=content), {}, confirmed_by=user)
    drain()
    impeller = _impeller(plant)
    impeller.stoppage_failure_hours, impeller.stoppage_preventive_hours = 16, 4
    impeller.save()
    start_study(plant=plant, user=user, component=impeller, weights=[0.5, 0.3, 0.2])


def _use_later_pages(plant, user):
    from apps.history.analysis.basis import basis_of
    from apps.integrations import courier
    from apps.integrations.models import Webhook
    from apps.policies import inputs, services

    basis = basis_of(plant, _impeller(plant))
    study = services.submit_study(plant=plant, user=user, typed=inputs.typed_for(basis), basis=basis)
    drain()
    services.adopt(
        component=basis.component, user=user, policy="age", clock="days", interval=150, run=study.run
    )
    # Paused, and under a name that no one can have, so that nothing is ever sent.
    webhook = Webhook.objects.create(
        plant=plant, url="https://receiver.invalid/", events=["change.approved"], paused=True
    )
    courier.queue(webhook, "change.approved", {"id": 1})


def _impeller(plant):
    return apps.get_model("equipment.Component").objects.get(plant=plant, name="Impeller")


def _settle(call):
    """Leave nothing out of date, as reading it would start runs."""
    while True:
        call("get", "analysis")
        call("get", "plant-review", status=None)
        if not drain():
            return


def _some_row(model):
    """The model's first row. A table that is still empty gets a placeholder."""
    if row := model._base_manager.order_by("pk").first():
        return row
    values = {}
    for field in model._meta.local_concrete_fields:
        if field.null or field.has_default() or isinstance(field, models.AutoField):
            continue
        if field.is_relation:
            values[field.name] = _some_row(field.related_model)
        elif field.choices:
            values[field.name] = field.choices[0][0]
        else:
            values[field.name] = next(
                value for kind, value in _PLACEHOLDERS.items() if isinstance(field, kind)
            )
    print(f"{model._meta.db_table} gets a placeholder row.")
    return model._base_manager.create(**values)
