"""The product's own work, started in the web process, and a count of all that it has stored."""

import json
import secrets
from collections import Counter

from django.apps import apps

from apps.accounts.models import Plant, PlantOwned, User
from apps.accounts.services import create_plant
from apps.accounts.tokens import create_token
from apps.equipment.imports import jobs as registry
from apps.history.intake import services as imports
from apps.history.intake.mapping import ImportMapping
from apps.history.intake.models import Import, Order, OrderRow, SetAsideRow
from apps.integrations.models import Delivery, Webhook
from apps.kinds import KINDS
from apps.review.plan import importing
from apps.review.plan.models import Chunk, TaskReview
from apps.review.plan.refresh import review_status
from apps.runs.models import Notice, Run
from apps.runs.services import start_run
from maintsite.demo.plant import create_demo_plant
from tests.runs.rig import files

_WIDE = 200  # Components enough for a review to ask for help.


def create(*, receiver="", demo=""):
    """With no receiver the webhook is paused, and only collects what would be sent."""
    user = User.objects.create_user(secrets.token_hex(6))
    name = user.username
    plant = (
        create_demo_plant(user)
        if demo
        else create_plant(user=user, name=name, currency="EUR", time_zone="UTC")
    )
    webhook = Webhook.objects.create(
        plant=plant, url=receiver, events=["run.finished"], private_allowed=True, paused=not receiver
    )
    token = create_token(member=user.memberships.get(), name="rig")
    return {"slug": plant.slug, "token": token, "secret": webhook.secret}


def do(slug, step):
    plant = Plant.objects.get(slug=slug)
    by = {"plant": plant, "user": User.objects.get(memberships__plant=plant)}

    def import_file(text, **said):
        imports.import_file(**by, name="file.csv", content=text.encode(), mapping=ImportMapping(**said))

    match step:
        case "orders":
            import_file(files.orders(1000), create_assets=True)
        case "wide-orders":
            import_file(files.orders(20 * _WIDE, components=_WIDE), create_assets=True)
        case "lives":
            import_file(files.lives(1000), asset_class="Pump", component="Seal", clock="days")
        case "large-file":
            imports.upload(
                **by, name="file.csv", content=files.orders(1000, note="x" * 1000).encode(), wait=False
            )
        case "assets":
            upload = registry.upload(
                plant=plant, kind="assets", name="a.csv", content=files.assets(50).encode()
            )
            registry.answer(upload, {}, confirmed_by=by["user"])
        case "plan" | "wide-plan":
            content = files.plan(2 if step == "plan" else _WIDE).encode()
            source = importing.add_plan(**by, name="plan.csv", content=content)
            importing.import_plan(
                source, importing.plan_of(source, importing.table_of(source)), user=by["user"]
            )
        case "look":
            review_status(**by)
        case _:
            start_run(**by, kind=step, input=KINDS[step].example())
    return {}


def runs(slug):
    fields = ("id", "kind", "state", "attempt", "crashes", "error", "finished_at")
    return list(Run.objects.filter(plant__slug=slug).order_by("pk").values(*fields))


def census(slug):
    plant = Plant.objects.get(slug=slug)
    # The runner's own records, and chunks, which are working papers.
    kept = [each for each in apps.get_models() if each not in (Run, Notice, Delivery, Chunk)]
    rows = {
        each.__name__: each._base_manager.filter(plant=plant) for each in kept if issubclass(each, PlantOwned)
    }
    rows |= {each.__name__: each.objects.filter(source__plant=plant) for each in (OrderRow, SetAsideRow)}
    rows["current orders"] = Order.objects.filter(plant=plant, current=True)
    stored = {name: count for name, found in rows.items() if (count := found.count())}
    stored["imports"] = list(
        Import.objects.filter(plant=plant).values_list("state", "summary", "survey__rows")
    )
    reviewed = TaskReview.objects.filter(plant=plant).order_by("component__name")
    stored["verdicts"] = list(reviewed.values_list("component__name", "verdict", "saving"))
    if not plant.simulated:  # The demo's searches end at a time limit, so they need not repeat exactly.
        stored["results"] = list(Run.objects.filter(plant=plant, kind__in=KINDS).values_list("result"))
    bodies = Delivery.objects.filter(plant=plant).values_list("body", flat=True)
    return {"stored": stored, "announced": Counter(json.loads(body)["data"]["id"] for body in bodies)}
