"""The compose file as plain processes: its commands and settings, with other addresses and paths."""

import re
import shlex
import sys

import yaml

from tests.support import ROOT

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
MAINTSITE = [sys.executable, "-m", "maintsite"]
_PROGRAMS = {"maintsite": MAINTSITE, "python": [sys.executable], "CMD-SHELL": ["sh", "-c"]}


def command(service, local):
    """`local` maps each text that only holds in a container to what stands for it here."""
    words = SERVICES[service]["command"]
    return _localised(shlex.split(words) if isinstance(words, str) else words, local)


def health_check(service, local):
    words = SERVICES[service]["healthcheck"]["test"]
    return _localised(words[1:] if words[0] == "CMD" else words, local)


def environment(service, dot_env, local):
    """What the container gets, given these lines of `.env`."""
    found = {}
    for name, value in SERVICES[service]["environment"].items():
        if value is not None:
            filled = re.sub(r"\$\{(\w+):-([^}]*)}", lambda match: dot_env.get(match[1], match[2]), value)
            found[name] = _replaced(filled, local)
        elif name in dot_env:
            found[name] = dot_env[name]
    return found


def _localised(words, local):
    program, *rest = words
    return [*_PROGRAMS.get(program, [program]), *(_replaced(word, local) for word in rest)]


def _replaced(text, local):
    for theirs, ours in local.items():
        text = text.replace(theirs, str(ours))
    return text
