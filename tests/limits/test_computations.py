"""A problem past a limit is refused cheaply, and the largest that is accepted fits a worker.

MAINTSITE_TEST_LARGEST=1 adds the largest problems that take long.
"""

import json
import os
from random import Random

import pytest

from apps.kinds import KINDS
from maintsite.cli import main
from tests.limits.caps import capped
from tests.runs.inline import drain

PART = KINDS["schedule"].example()["components"][0]
MEMBER, MODE = {"name": "A"}, {"name": "Leak"}
FMEA = {"members": [MEMBER], "modes": [MODE]}


def parts(count):
    return [PART | {"id": n, "subsystem": n // 4, "scale": 20_000 + 7 * n} for n in range(count)]


def up_to(count):
    return list(range(1, count + 1))


TOO_LARGE = [
    ("fit", lambda: {"ages": [1] * 200_001}, "200,000"),
    ("interval", lambda: {"candidates": up_to(10_001)}, "10,000"),
    ("interval", lambda: {"candidates": {"start": 1, "stop": 1e30, "step": 1e-30}}, "10,000"),
    ("interval", lambda: {"experts": [[1, 1, 1]] * 1001}, "1,000"),
    ("weights", lambda: {"criteria": list(map(str, range(16)))}, "15"),
    ("weights", lambda: {"experts": [[1]] * 1001}, "1,000"),
    ("policies", lambda: {"intervals": up_to(101)}, "100"),
    ("policies", lambda: {"intervals": up_to(100), "skip_windows": up_to(100)}, "2,000"),
    ("policies", lambda: {"events": 1_000_001}, "at most 1,000,000"),
    ("policies", lambda: {"replications": 1001}, "at most 1,000"),
    ("policies", lambda: {"events": 1_000_000, "replications": 1000}, "1,000,000,000"),
    ("fmea", lambda: {"modes": [MODE] * 5001}, "5,000"),
    ("fmea", lambda: {"members": [MEMBER] * 51}, "50"),
    ("fmea", lambda: {"factors": list("abcdefghijklm")}, "12"),
    ("fmea", lambda: {"alpha_steps": 1001}, "at most 1,000"),
    ("fmea", lambda: FMEA | {"modes": [MODE] * 505, "alpha_steps": 1000}, "505,000"),
    ("fmea", lambda: FMEA | {"modes": [MODE] * 13, "alpha_steps": 1000, "solver": "linprog"}, "25,000"),
    ("overhaul", lambda: {"capacity": [1] * 1001}, "1,000"),
    ("overhaul", lambda: {"demand": [1] * 157}, "156"),
    ("overhaul", lambda: {"capacity": [1] * 1000, "demand": [1] * 31}, "967 machines with 31 periods"),
    ("overhaul", lambda: {"trade_offs": 51}, "50"),
    ("overhaul", lambda: {"sweeps": {"demand": [1] * 13}}, "12"),
    ("overhaul", lambda: {"overruns": {"trials": 10_001}}, "at most 10,000"),
    ("overhaul", lambda: {"time_limit": 86_401}, "at most 86,400"),
    ("schedule", lambda: {"components": parts(1001)}, "1,000"),
    ("schedule", lambda: {"periods": 367}, "366"),
    ("schedule", lambda: {"components": parts(100), "periods": 301}, "30,000"),
    ("schedule", lambda: {"effort": 21}, "20"),
]


@pytest.fixture
def command(tmp_path, capsys):
    def refusal(kind, content, *, megabytes=200):
        (file := tmp_path / "input.json").write_text(content)
        with capped(megabytes=megabytes, seconds=15):
            assert main(["compute", kind, str(file)]) == 2
        return capsys.readouterr().err.partition("input.json: ")[2]

    KINDS["overhaul"].validate(KINDS["overhaul"].example())  # Imports are no part of what is capped.
    return refusal


@pytest.mark.parametrize("kind", KINDS)
def test_a_problem_past_a_limit_is_refused_by_the_api_and_the_command(api, engineer, command, kind):
    client = api(engineer)
    cases = [(KINDS[kind].example() | change(), named) for of, change, named in TOO_LARGE if of == kind]
    assert cases
    assert client.get("/api/v1/runs/").status_code == 200
    for given, named in cases:
        assert named in command(kind, json.dumps(given))
        with capped(megabytes=200, seconds=10):
            response = client.post("/api/v1/runs/", {"kind": kind, "input": given})
        assert response.status_code == 400
        assert named in response.json()["detail"]
    assert client.get("/api/v1/runs/").json()["count"] == 0


def test_the_command_refuses_json_past_a_limit(command):
    assert "20 MB" in command("fit", " " * (20 * 2**20 + 1))
    assert "20 levels" in command("fit", "[" * 23 + "]" * 23)
    assert "20 levels" in command("fit", "[" * 1_000_000)


def test_a_million_faults_cost_no_more_than_a_few(command):
    wrong = dict.fromkeys(("ages", "failed", "entries", "counts", "last_good"), ["x"] * 200_000)
    assert command("fit", json.dumps(wrong)).startswith('ages[0]: must be a number, got "x"; ages[1]')


def _lives():
    random = Random(1)
    ages = [round(1 + random.weibullvariate(1000, 2), 3) for _ in range(200_000)]
    return {"ages": ages, "failed": [n % 3 > 0 for n in range(200_000)], "entries": [0.5] * 200_000}


def _worksheet(members):
    random, names = Random(1), list(map(str, range(members)))
    rating = lambda: {name: random.randint(1, 10) for name in ("occurrence", "severity", "detection")}  # noqa: E731
    modes = [{"name": str(n), "ratings": {name: rating() for name in names}} for n in range(5000)]
    return {"members": [{"name": name} for name in names], "modes": modes, "alpha_steps": 100}


def _fleet(machines, periods):
    same = {"efficiency_before": 0.5, "efficiency_after": 0.9, "reliability_before": 0.6, "repair_cost": 90}
    same |= {"reliability_after": 0.9, "repair_time": 30, "holding_cost": 5, "price": 10, "crews": 20}
    sizes = {"capacity": [100 + n for n in range(machines)], "demand": [1000] * periods}
    return same | sizes | {"time_limit": 20, "total_time_limit": 100, "overruns": {"trials": 10_000}}


def _with(kind, **changes):
    return KINDS[kind].example() | changes


def _system(components, periods):
    changes = {"components": parts(components), "periods": periods, "interval": 24, "resource_limit": None}
    return _with("schedule", **changes, horizon=24 * periods, effort=0.01)


LARGEST = {
    "fit": _lives,
    "interval": lambda: _with("interval", candidates=up_to(10_000), experts=[[3, 5, 2]] * 1000),
    "weights": lambda: {"criteria": list("abcdefghijklmno"), "experts": [[2] * 105] * 1000},
}
if os.environ.get("MAINTSITE_TEST_LARGEST"):
    LARGEST |= {
        "policies": lambda: _with(
            "policies", intervals=up_to(100), skip_windows=[n / 20 for n in range(20)], events=13_774
        ),
        "policies long": lambda: _with("policies", events=1_000_000, replications=25),
        "policies often": lambda: _with(
            "policies",
            intervals=up_to(100),
            skip_windows=[n / 20 for n in range(20)],
            events=454,
            replications=1000,
        ),
        "fmea": lambda: _worksheet(50),
        "overhaul wide": lambda: _fleet(1000, 30),
        "overhaul long": lambda: _fleet(192, 156),
        "schedule wide": lambda: _system(1000, 30),
        "schedule long": lambda: _system(81, 366),
    }


@pytest.mark.parametrize("case", LARGEST)
def test_the_largest_problem_fits_a_workers_memory(api, engineer, case):
    client, kind, given = api(engineer), case.split()[0], LARGEST[case]()
    KINDS[kind].compute(KINDS[kind].example())  # Imports are no part of what is capped.
    with capped(megabytes=2000, seconds=1000):
        started = client.post("/api/v1/runs/", {"kind": kind, "input": given})
        assert started.status_code == 202, started.text
        drain()
        run = client.get(started["Location"]).json()
    assert (run["state"], run["error"]) == ("done", "")
