"""Every route of the URLconf, and an address for it that names real rows."""

import re
from dataclasses import dataclass

from django.urls import get_resolver, resolve

from tests.accounts.walk import rules

METHODS = ("GET", "HEAD", "OPTIONS", "POST", "PUT", "PATCH", "DELETE")
_PARAMETER = re.compile(r"\(\?P<(\w+)>[^)]*\)|<(?:\w+:)?(\w+)>")


@dataclass(frozen=True)
class Route:
    name: str
    pattern: str
    view: object

    @property
    def is_api(self):
        return self.pattern.startswith("api/")

    @property
    def methods(self):
        """Those that the view tells apart. To a page, all but GET and POST are more of the same."""
        if not self.is_api:
            return ("GET", "POST")
        known = getattr(self.view, "actions", None) or dir(self.view.cls)
        return [method for method in METHODS if method.lower() in known and method not in ("HEAD", "OPTIONS")]

    def address(self, slug, rows):
        """The address, and the names of the rows in it."""
        address, named, rest = "/", [], re.sub(r"(?<!\[)\^|(?<=/)\?|\$", "", self.pattern)
        while found := _PARAMETER.search(rest):
            address, rest = address + rest[: found.start()], rest[found.end() :]
            parameter = found[1] or found[2]
            if parameter == "plant":
                address += slug
            elif parameter == "secret":
                address += rows[rules.BY_LINK[self.name]].invitation.secret
            elif parameter in rules.WORDS or rules.among(self.name, rules.NUMBERED_IN_EACH_PLANT):
                address += str(rules.WORDS.get(parameter, 1))
            else:
                endings = [ending for ending in rules.ROWS if address.endswith(f"/{ending}")]
                assert endings, f"Say in rules.py what <{parameter}> names in {self.pattern}"
                named.append(rules.ROWS_BY_PARAMETER.get(parameter) or rules.ROWS[max(endings, key=len)])
                address += str(rows[named[-1]].pk)
        assert resolve(address + rest).func is self.view, self.pattern
        return address + rest, named


def all_routes(patterns=None, prefix="", namespace=""):
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        pattern = prefix + str(entry.pattern)
        if hasattr(entry, "url_patterns"):
            inner = f"{namespace}{entry.namespace}:" if entry.namespace else namespace
            yield from all_routes(entry.url_patterns, pattern, inner)
        else:
            yield Route(namespace + entry.name if entry.name else pattern, pattern, entry.callback)
