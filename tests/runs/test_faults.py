"""Real processes, really killed. However it is disturbed, each run ends exactly once."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import psycopg
import pytest

from apps.kinds import KINDS
from tests.kinds.examples import example_result
from tests.runs.rig.driver import Held, Submitted, is_alive, rigged
from tests.servers import SETUPS, wait_for

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="watches processes through /proc")


@pytest.fixture(scope="module")
def embedded():
    # Far beyond the tests' patience: after a restart, the server must not wait for it.
    with rigged("embedded", stale=600) as site:
        yield site


@pytest.fixture(scope="module")
def production():
    with rigged("production", stale=4) as site:
        yield site


@pytest.fixture(params=SETUPS)
def site(request):
    return request.getfixturevalue(request.param)


def worker_of(site):
    return "worker" if "worker" in site.commands else "web"


def assert_done_once(row, *, crashes):
    assert (row["state"], row["published"], row["crashes"]) == ("done", 1, crashes)
    assert row["result"] == {"attempt": row["attempt"]}


def test_a_computation_gives_the_same_result_as_in_this_process(site):
    for name, kind in KINDS.items():
        assert Submitted(site, name, kind.example()).ended()["result"] == example_result(name)


def test_children_are_kept_between_jobs(site):
    pids = set()
    for _ in range(5):
        run = Held(site)
        pids.add(run.pid(1))
        assert_done_once(run.finish(), crashes=0)
    assert len(pids) <= 2


def test_a_long_run_shows_progress_and_does_not_block_a_short_one(site):
    long = Held(site)
    wait_for(lambda: long.row()["message"] == "Held", "progress")
    assert_done_once(Held(site).finish(), crashes=0)
    assert (long.row()["state"], long.row()["progress"]) == ("running", 0.5)
    assert_done_once(long.finish(), crashes=0)


def test_a_killed_child_is_replaced_and_the_run_finishes(site):
    run = Held(site)
    os.kill(run.pid(1), signal.SIGKILL)
    run.pid(2)
    assert_done_once(run.finish(), crashes=1)
    assert run.stops() == []


def test_the_third_crash_fails_the_run(site):
    run = Held(site)
    for attempt in (1, 2, 3):
        os.kill(run.pid(attempt), signal.SIGKILL)
    row = run.ended()
    assert (row["state"], row["attempt"], row["published"]) == ("failed", 3, 0)
    assert "interrupted 3 times" in row["error"]
    assert run.stops() == ["failed"]


def test_a_crash_after_publishing_leaves_the_run_done(site):
    run = Held(site, die_after_publishing=True)
    row = run.finish()
    assert (row["state"], row["attempt"], row["published"]) == ("done", 1, 1)
    assert (row["result"], run.stops()) == ({"published": True}, [])


def test_cancel_kills_a_solver_that_cannot_be_asked_to_stop(site):
    run = Held(site, solver=True)
    pid = run.pid(1)
    run.cancel()
    row = run.ended()
    assert (row["state"], row["published"], run.stops()) == ("cancelled", 0, ["cancelled"])
    assert not is_alive(pid)


def test_a_killed_worker_takes_its_child_along_and_loses_no_run(site):
    run = Held(site)
    solver = Held(site, solver=True)
    pids = [run.pid(1), solver.pid(1)]
    site.kill(worker_of(site))
    wait_for(lambda: not any(map(is_alive, pids)), "the children to die")
    site.start(worker_of(site))
    solver.cancel()
    assert_done_once(run.finish(), crashes=1)
    assert solver.ended()["state"] == "cancelled"


def test_a_stopped_worker_hands_its_run_back_without_counting_a_crash(site):
    run = Held(site)
    pid = run.pid(1)
    assert site.stop(worker_of(site)) == 0
    assert not is_alive(pid)
    site.start(worker_of(site))
    assert_done_once(run.finish(), crashes=0)


def test_a_killed_celery_pool_process_loses_no_run(production):
    run = Held(production)
    pool_process = int(Path(f"/proc/{run.pid(1)}/stat").read_text().rpartition(")")[2].split()[1])
    os.kill(pool_process, signal.SIGKILL)
    run.pid(2)
    assert_done_once(run.finish(), crashes=1)


def test_many_copies_of_a_message_run_once(production):
    run = Held(production)
    run.pid(1)
    send = f"from maintsite.celery import app; app.send_task('maintsite.run_job', [{run.id}])\n" * 10
    subprocess.run([sys.executable, "-c", send], env=production.env, check=True)
    # This one's message stands behind the copies.
    assert_done_once(Held(production).finish(), crashes=0)
    row = run.finish()
    assert_done_once(row, crashes=0)
    assert row["attempt"] == 1


def test_a_run_outlasts_the_stale_time_while_its_heartbeat_goes_on(production):
    run = Held(production, solver=True)
    run.pid(1)
    beats = set()
    wait_for(lambda: beats.add(run.row()["heartbeat_at"]) or len(beats) > 6, "six heartbeats")
    assert run.row()["attempt"] == 1
    run.cancel()
    assert run.ended()["state"] == "cancelled"


def test_a_run_submitted_while_redis_is_down_finishes_when_it_is_back(production):
    if "redis" not in production.commands:
        pytest.skip("needs redis-server, to stop it")
    production.kill("redis")
    run = Held(production)
    assert (run.row()["state"], run.row()["sent_at"]) == ("queued", None)
    production.start("redis")
    assert_done_once(run.finish(), crashes=0)


def test_a_busy_worker_outlives_redis(production):
    if "redis" not in production.commands:
        pytest.skip("needs redis-server, to stop it")
    busy = [Held(production), Held(production)]
    for run in busy:
        run.pid(1)
    waiting = Held(production)
    production.kill("redis")
    for run in busy:
        assert_done_once(run.finish(), crashes=0)
    production.start("redis")
    assert_done_once(waiting.finish(), crashes=0)
    assert_done_once(Held(production).finish(), crashes=0)
    assert production.processes["worker"].poll() is None


def test_a_message_that_redis_lost_is_sent_again(production):
    if "redis" not in production.commands:
        pytest.skip("needs redis-server, to stop it")
    production.stop("worker")
    run = Held(production)
    assert run.row()["sent_at"]
    production.kill("redis")
    production.start("redis")
    production.start("worker")
    assert_done_once(run.finish(), crashes=0)


def test_lost_database_connections_lose_no_run(production):
    run = Held(production)
    wait_for(lambda: run.row()["message"] == "Held", "progress")
    with psycopg.connect(production.env["DATABASE_URL"], autocommit=True) as database:
        database.execute(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity"
            " WHERE datname = current_database() AND pid <> pg_backend_pid()"
        )
    run.pid(2)
    assert_done_once(run.finish(), crashes=1)
    assert [name for name, process in production.processes.items() if process.poll() is not None] == []


def test_a_run_is_stopped_at_the_time_limit():
    with rigged("embedded", MAINTSITE_RUN_TIME_LIMIT_SECONDS="2") as site:
        run = Held(site, solver=True)
        row = run.ended()
        assert (row["state"], row["attempt"], run.stops()) == ("failed", 1, ["failed"])
        assert "time limit of 2 seconds" in row["error"]
