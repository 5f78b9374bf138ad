"""Follows the links of the demo plant, so that a new page is covered without being listed here."""

import html
import re
from urllib.parse import parse_qs, urljoin, urlsplit

from django.urls import resolve
from rest_framework.test import APIClient

from apps.accounts.models import Member, Role, User


def crawl(session, start):
    """One address for each route and set of parameters that links and charts lead to."""
    found, waiting = {}, [start]
    while waiting:
        address = waiting.pop()
        parts = urlsplit(address)
        kind = (resolve(parts.path).view_name, frozenset(parse_qs(parts.query)) - {"sort", "page"})
        if kind in found:
            continue
        found[kind] = address
        page = session.get(address, follow=True)
        assert page.status_code == 200, address
        if page["Content-Type"].startswith("text/html"):
            assert "is-invalid" not in page.text, f"{address} has a filter that its page refuses"
            links = [html.unescape(link) for link in re.findall(r'href="([^"#]+)', page.text)]
            links += re.findall(r'hx-get="([^"#?]+)" hx-trigger="load"', page.text)
            links += [link.replace("\\u0026", "&") for link in re.findall(r'"url": "([^"]+)', page.text)]
            targets = (urljoin(page.request["PATH_INFO"], link) for link in links)
            waiting += [target for target in targets if target.startswith(start)]
    return list(found.values())


def test_every_link_works_for_members_and_for_nobody_else(demo, owner, outsider, sign_in, client):
    home = f"/p/{demo.slug}/"
    addresses = crawl(sign_in(owner), home)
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


def test_every_api_list_is_filled_and_closed_to_another_plant(demo, owner, outsider, api):
    ours, theirs = api(owner), api(outsider)
    paths = APIClient().get("/api/v1/schema/").json()["paths"]
    lists = [path for path in paths if f"{path}{{id}}/" in paths or path.endswith(("lives/", "events/"))]
    assert len(lists) >= 7
    for path in lists:
        [first, *_] = ours.get(path).json()["results"]
        assert theirs.get(path).json()["count"] == 0, path
        if f"{path}{{id}}/" in paths:
            assert ours.get(f"{path}{first['id']}/").status_code == 200, path
            assert theirs.get(f"{path}{first['id']}/").status_code == 404, path
