"""Times every page and API list of a large simulated plant, with many users at once during a plant review.

    python -m tests.benchmarks.load [ORDERS] [--keep] [--embedded] [--users N] [--think SECONDS] [--rounds N]

The production set-up needs MAINTSITE_TEST_DATABASE_URL and `redis-server`. The method is in docs/load.md.
The exit status is 1 if there is an error, or if a p95 is over ten times that of the bare page.
"""

import argparse
import contextlib
import http.client
import io
import math
import os
import re
import sys
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from random import Random
from statistics import median
from types import SimpleNamespace
from urllib.parse import urlsplit

import django
import psycopg

from tests.servers import installation

ASSETS, TARGET = 2000, 10
BARE = "accounts:plants"  # A session, the user's one plant and the frame of a page.
BARE_EVERY = 10
_FRAGMENT = re.compile(r'hx-get="([^"]+)"\s+hx-trigger="load')


def say(text):
    print(text, file=sys.stderr, flush=True)


class Browser:
    """One signed-in user's connection. `seconds` holds how long each address last took."""

    def __init__(self, url, cookie, token):
        self._connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=600)
        self._signed_in, self._bearer = {"Cookie": cookie}, {"Authorization": f"Bearer {token}"}
        self.seconds = {}

    def get(self, address, headers=None):
        who = self._bearer if address.startswith("/api/") else self._signed_in
        start = time.perf_counter()
        try:
            self._connection.request("GET", address, headers=who | (headers or {}))
            response = self._connection.getresponse()
            text = response.read().decode(errors="replace")
        except (OSError, http.client.HTTPException):
            self._connection.close()
            raise
        self.seconds[address] = time.perf_counter() - start
        return SimpleNamespace(status_code=response.status, headers=response.headers, text=text)

    def open(self, address):
        """The seconds that a page and the fragments that it loads take, and what went wrong, if anything."""
        start = time.perf_counter()
        try:
            answers = [self.get(address)]
            answers += [self.get(part, {"HX-Request": "true"}) for part in _FRAGMENT.findall(answers[0].text)]
            error = next((f"status {each.status_code}" for each in answers if each.status_code != 200), None)
        except (OSError, http.client.HTTPException) as failure:
            error = repr(failure)
        return time.perf_counter() - start, error


def kept_store(orders, embedded):
    """The settings that put the plant where it outlives this run."""
    name = f"maintsite_load_{orders}"
    if embedded:
        return {"MAINTSITE_DATA_DIR": str(Path(tempfile.gettempdir(), name))}
    server = os.environ["MAINTSITE_TEST_DATABASE_URL"]
    with (
        psycopg.connect(server, autocommit=True) as admin,
        contextlib.suppress(psycopg.errors.DuplicateDatabase),
    ):
        admin.execute(f"CREATE DATABASE {name}")
    return {"DATABASE_URL": urlsplit(server)._replace(path=f"/{name}").geturl()}


def filled_plant(orders):
    """Does only the steps that a kept database still lacks."""
    from apps.accounts.models import Plant, User
    from apps.equipment.models import Asset
    from apps.history.intake.selectors import current_orders
    from apps.integrations.models import Webhook
    from maintsite.demo.plant import create_demo_plant
    from tests.load.plant import add_machines, add_records

    owner = User.objects.filter(is_superuser=True).first() or User.objects.create_superuser("first")
    plant = Plant.objects.first() or create_demo_plant(owner)
    finish_runs(plant)
    if lacking := ASSETS - Asset.objects.count():
        add_machines(plant, owner, assets=lacking, orders=orders - current_orders(plant).count())
        finish_runs(plant)
    if not Webhook.objects.exists():
        add_records(plant, owner)
        finish_runs(plant)
    assert current_orders(plant).count() == orders
    return plant, owner


def finish_runs(plant):
    from apps.review.plan.refresh import review_status
    from apps.runs.models import ACTIVE, HEAVY, Run

    last = None
    while run := Run.objects.filter(state__in=ACTIVE).defer(*HEAVY).last() or review_status(plant).run:
        if run.pk != last:
            say(f"{time.strftime('%X')} waiting for run {run.pk}, {run.kind}")
        last = run.pk
        time.sleep(1)
    status = review_status(plant)
    assert status.fresh, status.stopped.error


def sign_in(url, plant, user):
    from django.test import Client

    from apps.accounts.models import ApiToken, Member, Role
    from apps.accounts.tokens import create_token

    member, _ = Member.objects.get_or_create(plant=plant, user=user, defaults={"role": Role.ADMINISTRATOR})
    ApiToken.objects.filter(member=member).delete()
    client = Client()
    client.force_login(user)
    cookie = "; ".join(f"{name}={morsel.value}" for name, morsel in client.cookies.items())
    return Browser(url, cookie, create_token(member=member, name="load"))


def wander(browser, visits, random, options):
    """One user opens everything, in an order of their own, with the bare page now and then."""
    bare = next(visit for visit in visits if visit.name == BARE)
    tour = [*visits, *[bare] * (len(visits) // BARE_EVERY)] * options.rounds
    random.shuffle(tour)
    seen = []
    for visit in tour:
        time.sleep(random.uniform(0, 2 * options.think))
        seen.append((visit.name, *browser.open(visit.address)))
    return seen


def keep_reviewing(plant, users):
    """Has the whole review done again and again until the users end. Returns its runs."""
    from apps.review.plan.models import Review
    from apps.review.plan.refresh import review_status
    from apps.runs.models import ACTIVE, Run

    started = []
    while wait(users, timeout=0.25 if started else 0).not_done:
        if not Run.objects.filter(pk__in=started[-1:], state__in=ACTIVE).exists():
            Review.objects.update(version="older")
            started.append(review_status(plant).run.pk)
    finish_runs(plant)
    return list(Run.objects.filter(pk__in=started))


def measure(url, options):
    from apps.accounts.models import User
    from tests.load.routes import api_lists, pages

    plant, owner = filled_plant(options.orders)
    say(f"{time.strftime('%X')} finding the pages")
    owner.password = ""  # As for the users below; an account with no password has other pages.
    owner.save()
    scout = sign_in(url, plant, owner)
    visits, missed = pages(scout, plant)
    visits += api_lists(scout)
    assert not missed, f"no address was found for {missed}"
    first = {visit.name: scout.seconds[visit.address] for visit in visits}
    alone = {visit.name: median(scout.open(visit.address)[0] for _ in range(3)) for visit in visits}

    say(f"{time.strftime('%X')} {options.users} users open {len(visits)} addresses")
    # Those who may create plants can open every page.
    people = [
        User.objects.get_or_create(username=f"user{number}", is_superuser=True)[0]
        for number in range(options.users)
    ]
    browsers = [sign_in(url, plant, user) for user in people]
    start = time.perf_counter()
    with ThreadPoolExecutor(options.users) as pool:
        users = [pool.submit(wander, each, visits, Random(at), options) for at, each in enumerate(browsers)]
        ended = []
        for user in users:
            user.add_done_callback(lambda _: ended.append(time.perf_counter()))
        reviews = keep_reviewing(plant, users)
    seen = [each for user in users for each in user.result()]
    return SimpleNamespace(first=first, alone=alone, seen=seen, reviews=reviews, seconds=max(ended) - start)


def p95(values):
    return sorted(values)[math.ceil(0.95 * len(values)) - 1]


def report(found, options):
    times = defaultdict(list)
    for name, seconds, _error in found.seen:
        times[name].append(seconds)
    ratios = {name: p95(each) / p95(times[BARE]) for name, each in times.items()}
    print(f"{'ratio':>6} {'p95':>7} {'median':>7} {'alone':>7} {'first':>7}  (milliseconds)")
    for name in sorted(ratios, key=ratios.get):
        figures = (p95(times[name]), median(times[name]), found.alone[name], found.first[name])
        print(f"{ratios[name]:6.1f}", *(f"{1000 * seconds:7.0f}" for seconds in figures), name)
    errors = [f"{name}: {error}" for name, _seconds, error in found.seen if error]
    errors += [f"review {run.pk}: {run.state} {run.error}" for run in found.reviews if run.state != "done"]
    over = [name for name, ratio in ratios.items() if ratio > TARGET]
    print(
        *sorted(set(errors)),
        f"{ASSETS:,} assets, {options.orders:,} orders, {options.users} users, {options.think:g} s apart",
        f"{len(found.seen):,} visits to {len(times)} addresses in {found.seconds:.0f} s",
        f"{len(found.reviews)} reviews, of {median(run.seconds or 0 for run in found.reviews):.0f} s each",
        f"bare page: {1000 * found.alone[BARE]:.0f} ms alone, p95 {1000 * p95(times[BARE]):.0f} ms",
        f"{len(errors)} errors; median ratio {median(ratios.values()):.1f}, worst {max(ratios.values()):.1f}",
        f"over {TARGET}: {', '.join(over) or 'none'}",
        sep="\n",
    )
    return 1 if errors or over else 0


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("orders", type=int, nargs="?", default=200_000)
    parser.add_argument("--keep", action="store_true", help="keep the filled database, and use a kept one")
    parser.add_argument("--embedded", action="store_true", help="SQLite and the local worker")
    parser.add_argument("--users", type=int, default=20)
    parser.add_argument("--think", type=float, default=1, help="mean seconds between a user's pages")
    parser.add_argument("--rounds", type=int, default=1, help="how often each user opens each page")
    options = parser.parse_args()
    if options.orders < 20_000 or options.users < 1 or options.rounds < 1 or not options.think >= 0:
        parser.error("it needs 20,000 orders, one user and one round, and a think time of 0 or more")
    if not (options.embedded or os.environ.get("MAINTSITE_TEST_DATABASE_URL")):
        parser.error("set MAINTSITE_TEST_DATABASE_URL, or use --embedded")
    env = kept_store(options.orders, options.embedded) if options.keep else {}
    logs = io.StringIO()
    try:
        with (
            contextlib.redirect_stdout(logs),
            installation("embedded" if options.embedded else "production", env=env) as site,
        ):
            for name in ("DATABASE_URL", "REDIS_URL"):  # Never those of a real installation.
                os.environ.pop(name, None)
            os.environ |= site.env | {"DJANGO_SETTINGS_MODULE": "maintsite.settings"}
            django.setup()
            found = measure(site.url, options)
    except BaseException:
        say(logs.getvalue())
        raise
    return report(found, options)


if __name__ == "__main__":
    sys.exit(main())
