"""Every kind of page and download that a plant's links lead to: bookmarks, and exported columns."""

import html
import re
from urllib.parse import parse_qs, urljoin, urlsplit

from tests.releases.downloads import columns

_CHOOSES_A_FILE = ("format", "export", "layout", "system")


def visit(session, address):
    page = session.get(address, follow=True)
    return page, {"status": page.status_code, "type": page["Content-Type"], "file": columns(page)}


def record(session, start):
    found, seen, waiting = {}, set(), [start]
    while waiting:
        address = waiting.pop(0)
        parts = urlsplit(address)
        choices = [values for name, values in parse_qs(parts.query).items() if name in _CHOOSES_A_FILE]
        kind = re.sub(r"\d+", "", parts.path) + str(choices)
        if kind in seen:
            continue
        seen.add(kind)
        page, found[address] = visit(session, address)
        assert page.status_code == 200, address
        if page["Content-Type"].startswith("text/html"):
            links = re.findall(r'href="([^"#]+)', page.text)
            links += re.findall(r'hx-get="([^"#?]+)" hx-trigger="load"', page.text)
            targets = (urljoin(page.request["PATH_INFO"], html.unescape(link)) for link in links)
            waiting += [target for target in targets if target.startswith(start)]
    return found
