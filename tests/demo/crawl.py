"""Finds pages by their links and from the URLconf, so that a new one is covered without being listed."""

import html
import re
from urllib.parse import parse_qs, urljoin, urlsplit

from django.urls import get_resolver, resolve, reverse


def is_html(response):
    return response.status_code == 200 and response["Content-Type"].startswith("text/html")


def crawl(session, start):
    """The response at one address for each route and set of parameters that links and charts lead to."""
    found, kinds, waiting = {}, set(), [start]
    while waiting:
        address = waiting.pop()
        parts = urlsplit(address)
        kind = (resolve(parts.path).view_name, frozenset(parse_qs(parts.query)) - {"sort", "page"})
        if kind in kinds:
            continue
        kinds.add(kind)
        found[address] = page = session.get(address, follow=True)
        assert page.status_code == 200, address
        if is_html(page):
            assert "is-invalid" not in page.text, f"{address} has a filter that its page refuses"
            links = [html.unescape(link) for link in re.findall(r'href="([^"#]+)', page.text)]
            links += re.findall(r'hx-get="([^"#?]+)" hx-trigger="load"', page.text)
            links += [link.replace("\\u0026", "&") for link in re.findall(r'"url": "([^"]+)', page.text)]
            targets = (urljoin(page.request["PATH_INFO"], link) for link in links)
            waiting += [target for target in targets if target.startswith(start)]
    return found


def routes(patterns=None, namespace="", parameters=()):
    """The name and the parameters of each route outside the API."""
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        names = (*parameters, *entry.pattern.regex.groupindex)
        if not hasattr(entry, "url_patterns"):
            yield namespace + entry.name, names
        elif not str(entry.pattern).startswith("api/"):
            inner = f"{namespace}{entry.namespace}:" if entry.namespace else namespace
            yield from routes(entry.url_patterns, inner, names)


def unlinked(session, plant, addresses):
    """The responses of the routes that `addresses` leave out, and the names of those that found no row.

    A route is tried with the row numbers of each address of its own app. One that only takes a POST
    says so before it looks for its row.
    """
    known = [resolve(urlsplit(address).path) for address in addresses]
    found, missed = {}, []
    for name, parameters in routes():
        if any(match.view_name == name for match in known):
            continue
        siblings = [match.kwargs for match in known if match.namespace == name.partition(":")[0]]
        tries = (
            reverse(name, kwargs={key: values.get(key, 0) for key in parameters})
            for values in [*siblings, {"plant": plant.slug}]
            if "plant" in values or "plant" not in parameters
        )
        for address in dict.fromkeys(tries):
            response = session.get(address, follow=True)
            if response.status_code != 404:
                found[address] = response
                break
        else:
            if parameters:  # Without any, a setting has switched the route off.
                missed.append(name)
    return found, missed
