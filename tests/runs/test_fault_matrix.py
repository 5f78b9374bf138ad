"""The product's own runs under each fault. Each plant must end with what an undisturbed one has.

A few cases always run. MAINTSITE_TEST_EVERY_FAULT=1 runs them all.
"""

import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import pytest

from apps.kinds import KINDS
from apps.runs import jobs
from tests.integrations.receiver import receiving
from tests.runs.rig.driver import EVERY_FAULT, Works, get, is_alive, not_ready, worker_of
from tests.runs.rig.levers import POINTS
from tests.servers import wait_for

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="watches processes through /proc")

# The steps that lead to each run, and the kind of that run. It is the last step that starts it.
WORK = {name: ((name,), name) for name in KINDS} | {
    "import": (("orders",), "import"),
    "import-of-lives": (("lives",), "import"),
    "preview": (("large-file",), "preview"),
    "registry-import": (("assets",), "registry-import"),
    "analysis": (("orders",), "analysis"),
    "review": (("orders", "plan", "look", "look"), "review"),
    "review-share": (("wide-orders", "wide-plan", "look", "look"), "review-share"),
    "demo": ((), "demo"),
}
FAULTS = {"embedded": ("child", "web"), "production": ("child", "worker", "web", "redis", "postgres")}


def every_case():
    for setup, faults in FAULTS.items():
        for work in WORK:
            if (setup, work) != ("embedded", "review-share"):  # There, a review asks for no help.
                yield from ((setup, work, "working", fault) for fault in faults)
            if work not in (*KINDS, "review-share"):
                yield from ((setup, work, point, "child") for point in POINTS[1:])
    yield from (("production", "import", point, "postgres") for point in POINTS[1:])
    yield from (("embedded", "import", point, "web") for point in POINTS[1:])


CASES = [
    ("embedded", "import", "working", "web"),
    ("embedded", "import", "published", "child"),
    ("production", "analysis", "publishing", "child"),
    ("production", "import", "working", "postgres"),
    ("production", "fit", "working", "postgres"),
]


def begin(site, work):
    steps, _kind = WORK[work]
    works = Works(site, demo="1" if work == "demo" else "")
    for step in steps[:-1]:
        works.do(step)
        works.settled()
    return works, lambda: [works.do(step) for step in steps[-1:]]


@cache
def undisturbed(site, work):
    works, start = begin(site, work)
    start()
    assert {run["state"] for run in works.settled()} == {"done"}
    return works.census()["stored"]


def strike(site, fault, trap, pid=None):
    if fault == "child":
        os.kill(pid, signal.SIGKILL)
    elif fault == "postgres":
        site.postgres.stop(crash=True)
        trap.release()  # The work goes on into the outage.
        assert not_ready(site)["database"] == "unavailable"
        site.start_postgres()
    else:
        site.kill(fault)
        if pid and fault == worker_of(site):
            wait_for(lambda: not is_alive(pid), "the child to die with its worker")
        if fault == "worker":
            get(site, "/rig/age")
        site.start(fault)
    trap.release()


def test_the_matrix_names_every_kind_of_run():
    assert {kind for _steps, kind in WORK.values()} == set(jobs.names())


@pytest.mark.parametrize(("setup", "work", "point", "fault"), list(every_case()) if EVERY_FAULT else CASES)
def test_nothing_is_lost_or_stored_twice(request, lay_trap, setup, work, point, fault):
    site = request.getfixturevalue(setup)
    expected, kind = undisturbed(site, work), WORK[work][1]
    # A review that is quick enough would leave its helper nothing to do.
    leader = lay_trap(site, "review", "working") if kind == "review-share" else None
    trap = lay_trap(site, kind, point)
    works, start = begin(site, work)
    start()
    run_id, pid = trap.sprung()
    if leader:
        leader.sprung()
    strike(site, fault, trap, pid)
    if leader:
        leader.release()

    runs = works.settled()
    assert {run["state"] for run in runs} == {"done"}
    assert works.census()["stored"] == expected
    wait_for(lambda: str(run_id) in works.census()["announced"] or leader, "the run's end to be announced")
    assert set(works.census()["announced"].values()) == {1}
    if not leader:  # A helper that waits again is deleted when its review ends.
        [crashes] = [run["crashes"] for run in runs if run["id"] == run_id]
        assert crashes in expected_crashes(site, kind, point, fault)
    wait_for(lambda: not_ready(site) == {}, "the installation to be ready again")


def expected_crashes(site, kind, point, fault):
    if point == "published":
        return {0}
    if fault == "postgres":
        return {0} if kind in KINDS else {1}
    return {1} if fault in ("child", worker_of(site)) else {0}


WEBHOOK_CASES = [("production", "sweep"), ("production", "postgres"), ("embedded", "web")]


@pytest.mark.parametrize(("setup", "fault"), WEBHOOK_CASES if EVERY_FAULT else WEBHOOK_CASES[:1])
def test_a_webhook_whose_answer_was_not_stored_is_sent_again_under_the_same_id(
    request, lay_trap, setup, fault
):
    site = request.getfixturevalue(setup)
    with receiving() as receiver:
        works, trap = Works(site, receiver=receiver.url), lay_trap(site, "webhook", "working")
        works.do("weights")
        trap.sprung()
        strike(site, fault, trap)
        wait_for(lambda: len(receiver.received) > 1, "the second attempt")
        first, second = receiver.verified(works.secret)[:2]
        assert (first, first["data"]["state"]) == (second, "done")
        assert len({headers["webhook-id"] for _path, headers, _body in receiver.received}) == 1


REQUEST_CASES = [("production", "web"), ("production", "postgres"), ("embedded", "web")]


@pytest.mark.parametrize(("setup", "fault"), REQUEST_CASES if EVERY_FAULT else REQUEST_CASES[:1])
def test_orders_whose_request_was_cut_off_are_stored_once_when_sent_again(request, lay_trap, setup, fault):
    site = request.getfixturevalue(setup)
    works, trap = Works(site), lay_trap(site, "api", "publishing")
    orders = [
        {"number": str(day), "asset": "P-1", "date": f"2020-01-{day}", "type": "failure"} for day in (10, 20)
    ]

    def send():
        return works.api("POST", "orders/", {"orders": orders, "create_assets": True})

    with ThreadPoolExecutor() as pool:
        first = pool.submit(send)
        trap.sprung()
        strike(site, fault, trap)
        if fault == "postgres":
            assert first.result()[0] == 503
        else:
            assert isinstance(first.exception(), ConnectionError)
    assert "Order" not in works.census()["stored"]
    assert [send()[1]["added"] for _ in range(2)] == [2, 0]
    works.settled()
    assert works.census()["stored"]["Order"] == 2
