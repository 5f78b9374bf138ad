"""Walks every route as each kind of caller; `rules.py` says what to expect.

Strangers try every method. The others try those that a view tells apart, and a permitted call is made only
by the lowest role that may, and once for a page. MAINTSITE_TEST_WHOLE_WALK=1 makes every call.
"""

import os

from django.db import transaction
from django.test import Client

from apps.accounts.models import Member, Plant, Role, Scope, User
from apps.accounts.tokens import create_token
from tests.accounts.walk import rules
from tests.accounts.walk.filled import MARK, fill, worksheet_and_system
from tests.accounts.walk.routes import METHODS, all_routes
from tests.accounts.writes import tables_written, unaudited

WHOLE = os.environ.get("MAINTSITE_TEST_WHOLE_WALK") == "1"
ANSWERED = (200, 302, 400, 404, 405, 503)
SIGN_IN, PERMITTED = "to be sent to sign in", "to be let in"


class Walk:
    def __init__(self, plant, outsider):
        self.faults, self.calls, self.slug = [], 0, plant.slug
        members = {
            role: Member.objects.create(
                plant=plant, role=role, user=User.objects.create_user(f"{MARK}-{role}")
            )
            for role in Role
        }
        self.rows = fill(plant, members)
        members["outsider"] = theirs = outsider.memberships.get()
        self.their_slug = theirs.plant.slug
        self.their_parents = dict(
            zip(("worksheet", "system"), worksheet_and_system(theirs.plant, outsider, "Theirs"), strict=True)
        )
        self.pages = {name: _session(member.user) for name, member in members.items()}
        self.pages["superuser"] = _session(User.objects.create_superuser("installer"))
        self.api = {
            name: _bearer(create_token(member=member, name="walk")) for name, member in members.items()
        }
        for name, narrowed in {
            "read-only": {"read_only": True},
            "no approving": {"scope": Scope.ENGINEER},
            "cmms": {"scope": Scope.CMMS},
        }.items():
            self.api[name] = _bearer(create_token(member=members[Role.ADMINISTRATOR], name=name, **narrowed))
        # An expert who has opened their link, and now offers its secret as a token too.
        secret = self.rows["invitation"].secret
        expert = _bearer(secret)
        assert expert.get(f"/answer/{secret}").status_code == 200
        for clients in (self.pages, self.api):
            clients |= {"stranger": Client(), "expert": expert}
        # Neither kind of credential opens the other's door.
        self.pages["token"], self.api["session"] = (
            self.api[Role.ADMINISTRATOR],
            self.pages[Role.ADMINISTRATOR],
        )

    def call(self, who, method, address, expected, *, api=False, body=None, secret=True):
        client, self.calls = (self.api if api else self.pages)[who], self.calls + 1
        client.raise_request_exception = False
        with tables_written() as tables:
            if method == "POST" and not api:
                response = client.post(address, body or {"csrfmiddlewaretoken": ""})
            else:
                response = client.generic(method, address, body or "{}", "application/json")
        client.cookies.pop("messages", None)
        status, faults = response.status_code, []
        if expected == PERMITTED:
            met = status not in (401, 403, 429) and status < 500 and not _asks_to_sign_in(response)
            faults += [f"left no audit entry for {table}" for table in unaudited(tables) if status < 400]
        else:
            met = _asks_to_sign_in(response) if expected == SIGN_IN else status in expected
            faults += [f"wrote to {table}" for table in tables - {"django_session", "accounts_tally"}]
        if secret and MARK.lower() in f"{response.getvalue()}{response.headers}".lower():
            faults.append("leaked")
        if "Content-Security-Policy" not in response:
            faults.append("has no content security policy")
        faults += [] if met else [f"gave {status}, expected {expected}"]
        self.faults += [f"{method} {address} as {who} {fault}" for fault in faults]
        return response, tables

    def permitted(self, who, method, address, **options):
        """Whatever it changes is undone, so that the next call finds the same rows."""
        with transaction.atomic():
            response, _tables = self.call(who, method, address, PERMITTED, **{"secret": False} | options)
            transaction.set_rollback(True)
        return response

    def outside_plants(self, route):
        address, _named = route.address(self.slug, self.rows)
        for method in METHODS:
            if rules.among(route.name, rules.PUBLIC):
                self.call("stranger", method, address, ANSWERED)
            elif route.name in rules.BY_LINK:
                other = next(self.rows[row] for name, row in rules.BY_LINK.items() if name != route.name)
                own = self.rows[rules.BY_LINK[route.name]].invitation.secret
                self.permitted("stranger", method, address)
                for wrong in (own[:-1], other.invitation.secret, ""):
                    self.call(Role.ADMINISTRATOR, method, address.replace(own, wrong), [404])
            elif rules.among(route.name, f"{rules.SIGNED_IN} {rules.SUPERUSER}"):
                for who in ("stranger", "expert", "token"):
                    self.call(who, method, address, SIGN_IN)
                if rules.among(route.name, rules.SUPERUSER):
                    self.call("outsider", method, address, [403, 405])
                else:
                    self.permitted("outsider", method, address, secret=True)
            else:
                self.faults.append(f"{route.name} is outside any plant: say in rules.py who may use it")

    def in_a_plant(self, route):
        address, named = route.address(self.slug, self.rows)
        api, found = route.is_api, False
        for method in METHODS:
            self.call("stranger", method, address, [401] if api else SIGN_IN, api=api)
        for method in METHODS if WHOLE else route.methods:
            for who in ("expert", "session" if api else "token")[: 2 if WHOLE else 1]:
                self.call(who, method, address, [401] if api else SIGN_IN, api=api)
            self._as_outsider(route, method, address, named)
            found |= self._as_members(route, method, address, only_refused=found and not (api or WHOLE))
        if not found:  # Else the outsider's "not found" would prove nothing.
            self.faults.append(f"{address} is found by nobody: mend its row in filled.py or rules.py")

    def _as_outsider(self, route, method, address, named):
        api = route.is_api
        if not api:
            for who in ("outsider", "superuser")[: 2 if WHOLE else 1]:
                self.call(who, method, address, [404])
        borrowed = {route.address(self.their_slug, self.rows)[0]}
        if len(named) > 1:
            borrowed.add(route.address(self.their_slug, self.rows | self.their_parents)[0])
        for theirs in borrowed:
            if named and not (api and method == "OPTIONS"):  # That describes the route, and looks up no row.
                self.call("outsider", method, theirs, [404, 405], api=api)
            elif method == "GET" or WHOLE:
                self.permitted("outsider", method, theirs, api=api, secret=True)

    def _as_members(self, route, method, address, *, only_refused):
        least, api = rules.least_role(route.name, method), route.is_api
        callers = {role: role for role in Role}
        if api:
            callers["read-only"], callers["no approving"] = Role.VIEWER, Role.ENGINEER
            posts = method == "POST" and rules.among(route.name, rules.CMMS_POSTS)
            callers["cmms"] = Role.ENGINEER if posts else Role.VIEWER
        found = False
        for who, role in callers.items():
            if Role.values.index(role) < Role.values.index(least):
                unknown = method not in route.methods and api
                self.call(who, method, address, [403, 405] if unknown else [403], api=api)
            elif WHOLE or (not only_refused and who == least) or (who, role) == ("cmms", Role.ENGINEER):
                found |= self.permitted(who, method, address, api=api).status_code not in (404, 405)
        return found

    def with_borrowed_numbers(self):
        """This plant's rows, named in the outsider's queries and bodies."""
        pk = {name: row.pk for name, row in self.rows.items()}
        system, worksheet = self.their_parents["system"].pk, self.their_parents["worksheet"]
        for page in rules.QUERIES:
            address = f"/p/{self.their_slug}/" + page.format(**pk, own_system=system)
            self.permitted("outsider", "GET", address, secret=True)
        own = {"own_worksheet": worksheet.pk, "own_mode": worksheet.modes.get().pk}
        for route, body in rules.BODIES:
            text = body % (pk | own)
            self.call("outsider", "POST", f"/api/v1/{route}/", [400, 404, 409], api=True, body=text)


def _session(user):
    client = Client()
    client.force_login(user)
    return client


def _bearer(secret):
    return Client(HTTP_AUTHORIZATION=f"Bearer {secret}")


def _asks_to_sign_in(response):
    return response.status_code == 302 and response["Location"].startswith("/sign-in/")


def test_every_route_lets_in_only_those_whom_it_should(outsider, settings, caplog):
    settings.REQUESTS_PER_MINUTE = 0
    caplog.set_level("ERROR", "django.request")
    walk = Walk(Plant.objects.create(name=MARK, slug="north", currency="EUR", time_zone="UTC"), outsider)
    routes = list(all_routes())
    for route in routes:
        guarded_api = route.is_api and not rules.among(route.name, rules.PUBLIC)
        (walk.in_a_plant if guarded_api or "<slug:plant>" in route.pattern else walk.outside_plants)(route)
    walk.with_borrowed_numbers()
    print(f"{walk.calls} calls to {len(routes)} routes")
    assert not walk.faults, "\n".join(walk.faults)
    assert len(routes) > 250
