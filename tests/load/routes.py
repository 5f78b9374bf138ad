"""Finds a working address for each page and API list of a filled plant, from the URLconf and the links."""

import html
import re
from collections import deque
from dataclasses import dataclass
from urllib.parse import parse_qs, urljoin, urlsplit

from django.apps import apps
from django.db.models import Max
from django.urls import get_resolver, resolve, reverse

from apps.accounts.models import PlantOwned
from apps.experts.models import Invitation
from apps.runs.models import Run

# Whole tables, which take long and are no pages. Other downloads are told by their content type.
_DOWNLOAD = re.compile(r"export|import_file|calendar|workbook|^runs:(input|origins|result)$")
_REFUSALS = (400, 403, 404, 503)
_LINK = re.compile(r'(?:href|hx-get)="([^"#]+)|"url": "([^"#]+)')


@dataclass(frozen=True)
class Route:
    name: str
    pattern: str
    parameters: frozenset


@dataclass(frozen=True)
class Visit:
    name: str  # The route's, with the names of the query's parameters.
    address: str

    @property
    def is_api(self):
        return self.address.startswith("/api/")


def routes(patterns=None, prefix="", namespace="", above=frozenset()):
    for each in get_resolver().url_patterns if patterns is None else patterns:
        pattern, parameters = prefix + str(each.pattern), above | set(each.pattern.regex.groupindex)
        if hasattr(each, "url_patterns"):
            inner = f"{namespace}{each.namespace}:" if each.namespace else namespace
            yield from routes(each.url_patterns, pattern, inner, parameters)
        elif each.name and not _DOWNLOAD.search(namespace + each.name):
            yield Route(namespace + each.name, pattern, parameters)


def api_lists(client):
    """Every API route that answers a GET with no id and no parameter, but for the API's documentation."""
    for route in routes():
        if route.pattern.startswith("api/") and not route.parameters:
            address = reverse(route.name)
            documents = route.name in ("api-schema", "api-docs")
            if not documents and client.get(address).status_code not in (400, 405):
                yield Visit(route.name, address)


def pages(client, plant):
    """The visits, and the names of the plant's routes that no address was found for.

    Links are followed first, as they carry real ids and filters. For a route that no link leads to, such
    as a button's, the ids of other routes and of the plant's newest rows are tried.
    """
    wanted = [route for route in routes() if not route.pattern.startswith("api/")]
    crawler = _Crawler(client, {route.name for route in wanted})
    crawler.follow(reverse("review:dashboard", args=[plant.slug]))
    for invitation in Invitation.objects.filter(plant=plant).order_by("pk"):
        crawler.follow(reverse(f"{invitation.purpose}:form", args=[invitation.secret]))
    newest = _newest_ids(plant)
    for route in wanted:
        known = [*crawler.reached.values(), *({"plant": plant.slug, "pk": pk} for pk in newest)]
        usable = (ids for ids in known if ids.keys() >= route.parameters)
        guesses = (reverse(route.name, kwargs={key: ids[key] for key in route.parameters}) for ids in usable)
        if route.name not in crawler.reached:
            any(crawler.follow(address, guess=True) for address in dict.fromkeys(guesses))
    missed = {route.name for route in wanted if "plant" in route.parameters} - crawler.reached.keys()
    return crawler.visits, sorted(missed)


def _newest_ids(plant):
    tables = (
        model.objects.filter(plant=plant) for model in apps.get_models() if issubclass(model, PlantOwned)
    )
    ids = [rows.aggregate(last=Max("pk"))["last"] for rows in tables]
    ids += dict(Run.objects.filter(plant=plant).order_by("pk").values_list("kind", "pk")).values()
    return sorted(set(ids) - {None})


class _Crawler:
    """Visits each route once, and again for each query parameter that it has not yet been given."""

    def __init__(self, client, names):
        self._client, self._names, self._tried = client, names, set()
        self.visits = []
        self.reached = {}  # By route, the arguments of an address that it answered.

    def follow(self, start, guess=False):
        """False if `start` was a wrong guess."""
        waiting = deque([start])
        while waiting:
            address = waiting.popleft()
            parts = urlsplit(address)
            match, given = resolve(parts.path), sorted(parse_qs(parts.query))
            asked = {(match.view_name, name) for name in given or [None]}
            if asked <= self._tried or match.view_name not in self._names:
                continue
            page = self._client.get(address)
            if guess and address == start and page.status_code in _REFUSALS:
                return False
            assert page.status_code in (200, 302, 405), f"{address} answered {page.status_code}"
            self._tried |= asked
            self.reached.setdefault(match.view_name, match.kwargs)
            links = [page.headers["Location"]] if page.status_code == 302 else []
            if page.status_code == 200 and page.headers["Content-Type"].startswith("text/html"):
                name = f"{match.view_name}?{'&'.join(given)}" if given else match.view_name
                self.visits.append(Visit(name, address))
                links = [html.unescape(a) or b.replace("\\u0026", "&") for a, b in _LINK.findall(page.text)]
            targets = (urljoin(address, link) for link in dict.fromkeys(links))
            waiting += [target for target in targets if target.startswith("/p/")]
        return True
