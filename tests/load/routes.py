"""Finds a working address for each page and API list of a filled plant, from the URLconf and the links."""

import html
import re
from collections import deque
from dataclasses import dataclass
from os.path import commonprefix
from urllib.parse import parse_qs, urljoin, urlsplit

from django.urls import get_resolver, resolve, reverse

# Whole tables, which take long and are no pages. Other downloads are told by their content type.
_DOWNLOAD = re.compile(r"export|import_file|calendar|workbook|^runs:(input|origins|result)$")
_LINK = re.compile(r'(?:href|hx-get)="([^"#]+)|"url": "([^"#]+)')


@dataclass(frozen=True)
class Route:
    name: str
    pattern: str
    parameters: frozenset
    view: object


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
            yield Route(namespace + each.name, pattern, parameters, each.callback)


def api_lists(client):
    """Every API route that answers a GET with no id, but for the API's own documentation."""
    for route in routes():
        if route.pattern.startswith("api/") and not route.parameters:
            address = reverse(route.name)
            if route.name not in ("api-schema", "api-docs") and client.get(address).status_code != 405:
                yield Visit(route.name, address)


def pages(client, plant):
    """The visits, and the names of the routes that no address was found for.

    Links are followed first, as they carry real ids and filters. Routes that no link leads to, such as those
    of buttons and fragments, borrow the ids of the route that is nearest in the URLconf.
    """
    wanted = [route for route in routes() if not route.pattern.startswith("api/")]
    crawler = _Crawler(client, {route.name for route in wanted})
    crawler.follow(reverse("review:dashboard", args=[plant.slug]))
    for route in wanted:
        if route.name in crawler.reached:
            continue
        known = [
            (other.pattern, crawler.reached[other.name]) for other in wanted if other.name in crawler.reached
        ]
        known.sort(key=lambda pair: -len(commonprefix([pair[0], route.pattern])))
        ids = next((ids for _, ids in known if ids.keys() >= route.parameters), None)
        if ids is not None:
            crawler.follow(
                reverse(route.name, kwargs={name: ids[name] for name in route.parameters}), guess=True
            )
    return crawler.visits, sorted({route.name for route in wanted} - crawler.reached.keys())


class _Crawler:
    def __init__(self, client, names):
        self._client, self._names, self._seen = client, names, set()
        self.visits = []
        self.reached = {}  # By route, the arguments of an address that it answered.

    def follow(self, start, guess=False):
        waiting = deque([start])
        while waiting:
            address = waiting.popleft()
            parts = urlsplit(address)
            match = resolve(parts.path)
            name = "?".join(filter(None, [match.view_name, "&".join(sorted(parse_qs(parts.query)))]))
            if name in self._seen or match.view_name not in self._names:
                continue
            self._seen.add(name)
            page = self._client.get(address)
            if page.status_code in (400, 404) and guess and address == start:
                continue
            assert page.status_code in (200, 302, 405), f"{address} answered {page.status_code}"
            self.reached.setdefault(match.view_name, match.kwargs)
            if page.status_code == 302:
                waiting.append(urljoin(address, page.url))
            elif page.status_code == 200 and page["Content-Type"].startswith("text/html"):
                self.visits.append(Visit(name, address))
                for link, point in _LINK.findall(page.text):
                    target = urljoin(address, html.unescape(link) or point.replace("\\u0026", "&"))
                    if target.startswith("/p/"):
                        waiting.append(target)
