"""Every page of the demo plant, which is built and crawled once for all the tests here."""

import re
from types import SimpleNamespace

import pytest
from django.db import transaction
from django.test import Client
from rest_framework.test import APIClient

from apps.accounts.models import Member, Plant, Role, User
from tests.browser import browser_page, serious_faults
from tests.demo.crawl import crawl, is_html, unlinked
from tests.demo.replay import each_shown
from tests.demo.unfinished import signed_out, work_in_hand
from tests.runs.inline import drain

# Axe's time goes by the element. It sees these on the first page, the dashboard, and then leaves them out.
REPEATS = ("#menu", "tbody > tr:nth-child(n+9)", "tbody:nth-of-type(n+9)", ".chart-canvas > *")


@pytest.fixture(scope="module")
def site(django_db_setup, django_db_blocker):
    """Each test's own transaction nests in this one."""
    with django_db_blocker.unblock(), transaction.atomic():
        session = Client()
        first_start = session.get("/setup/")
        owner = User.objects.create_superuser("first")
        session.force_login(owner)
        session.post("/demo/")
        drain()
        demo = Plant.objects.get(simulated=True)
        pages = crawl(session, f"/p/{demo.slug}/")
        yield SimpleNamespace(demo=demo, owner=owner, session=session, pages=pages, first_start=first_start)
        transaction.set_rollback(True)


def test_every_link_works_for_members_and_for_nobody_else(site, outsider, sign_in, client):
    demo, addresses = site.demo, list(site.pages)
    home = f"/p/{demo.slug}/"
    assert len(addresses) > 40

    reader = User.objects.create_user("reader")
    Member.objects.create(plant=demo, user=reader, role=Role.VIEWER)
    reader_session, outsider_session = sign_in(reader), sign_in(outsider)
    assert len(crawl(reader_session, home)) > 25
    for address in addresses:
        assert client.get(address).url.startswith("/sign-in/"), address
        assert outsider_session.get(address).status_code == 404, address
        if "/tokens/" not in address:
            assert reader_session.post(address).status_code == 403, address
        # The same row numbers under the outsider's own plant must show nothing of the demo.
        borrowed = outsider_session.get(address.replace(home, "/p/south/"), follow=True)
        assert (
            not re.search(rb"Slurry pump|P-10\d|CV-10\d|Impeller</", borrowed.content) or "rules" in address
        ), address


def test_every_api_list_is_filled_and_closed_to_another_plant(site, outsider, api):
    ours, theirs = api(site.owner), api(outsider)
    paths = APIClient().get("/api/v1/schema/").json()["paths"]
    lists = [path for path in paths if f"{path}{{id}}/" in paths or path.endswith(("lives/", "events/"))]
    assert len(lists) >= 7
    for path in lists:
        [first, *_] = ours.get(path).json()["results"]
        assert theirs.get(path).json()["count"] == 0, path
        if f"{path}{{id}}/" in paths:
            assert ours.get(f"{path}{first['id']}/").status_code == 200, path
            assert theirs.get(f"{path}{first['id']}/").status_code == 404, path


def test_axe_finds_no_serious_fault_on_any_page(site, db):
    special = {"/setup/": site.first_start} | signed_out(site.demo)
    special |= work_in_hand(site.session, site.demo, site.owner)
    known = [address for address, response in (site.pages | special).items() if response.status_code == 200]
    others, missed = unlinked(site.session, site.demo, known)
    assert not missed, "No row of the demo opens these routes. Make one in unfinished.py."
    linked = {address: response for address, response in (site.pages | others).items() if is_html(response)}
    by_route = {}
    for address, response in linked.items():
        if "<html" in response.text:
            by_route.setdefault(response.resolver_match.view_name, address)
    assert len(by_route) > 80

    faults = {}
    with browser_page() as page:
        for number, address in enumerate(each_shown(page, linked | special, [*by_route.values(), *special])):
            if found := serious_faults(page, without=REPEATS if number else ()):
                faults[address] = found
    assert faults == {}
