"""Real processes, really killed. However it is disturbed, each run ends exactly once."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from apps.kinds import KINDS
from tests.kinds.examples import example_result
from tests.runs.rig.driver import (
    EVERY_FAULT,
    Held,
    Submitted,
    ask,
    get,
    is_alive,
    not_ready,
    rigged,
    worker_of,
)
from tests.servers import throwaway_database, wait_for

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="watches processes through /proc")


def parent_of(pid):
    return int(Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[1])


def assert_done_once(row, *, crashes):
    assert (row["state"], row["published"], row["crashes"]) == ("done", 1, crashes)
    assert row["result"] == {"attempt": row["attempt"]}


def test_a_computation_gives_the_same_result_as_in_this_process(site):
    # Both set-ups compute in the same child program, so one of them is enough for the slow kinds.
    for name in KINDS if EVERY_FAULT or worker_of(site) == "web" else ("fit", "interval"):
        assert Submitted(site, name, KINDS[name].example()).ended()["result"] == example_result(name)


def test_the_compose_file_s_health_checks_pass(production):
    assert set(production.health_checks) == {"web", "worker", "sweep", "redis", "postgres"}
    assert [name for name in production.health_checks if not production.is_healthy(name)] == []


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
    if worker_of(site) == "worker":  # The embedded server must not wait for the stale time.
        get(site, "/rig/age")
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
    os.kill(parent_of(run.pid(1)), signal.SIGKILL)
    wait_for(lambda: not is_alive(run.pid(1)), "the child to die")
    get(production, "/rig/age")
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


def test_the_heartbeat_goes_on_while_a_solver_holds_its_process(production):
    run = Held(production, solver=True)
    run.pid(1)
    beats = set()
    wait_for(lambda: beats.add(run.row()["heartbeat_at"]) or len(beats) > 2, "two heartbeats")
    run.cancel()
    assert (run.ended()["state"], run.row()["attempt"]) == ("cancelled", 1)


def test_a_busy_worker_outlives_redis_and_takes_what_was_submitted_meanwhile(production):
    busy = [Held(production), Held(production)]
    for run in busy:
        run.pid(1)
    waiting = Held(production)
    production.kill("redis")
    unsent = Held(production)
    assert (unsent.row()["state"], unsent.row()["sent_at"]) == ("queued", None)
    assert not_ready(production) == {"broker": "unavailable", "worker": "unknown", "sweep": "unknown"}
    assert production.is_healthy("web")
    for run in busy:
        assert_done_once(run.finish(), crashes=0)
    production.start("redis")
    for run in (waiting, unsent):
        assert_done_once(run.finish(), crashes=0)
    assert production.processes["worker"].poll() is None


def test_a_message_that_redis_lost_is_sent_again(production):
    production.stop("worker")
    run = Held(production)
    assert run.row()["sent_at"]
    production.kill("redis")
    production.start("redis")
    wait_for(lambda: not_ready(production) == {"worker": "missing"}, "only the worker to be missed")
    production.start("worker")
    assert_done_once(run.finish(), crashes=0)
    wait_for(lambda: not_ready(production) == {}, "the installation to be ready")


def test_while_postgresql_restarts_users_are_told_and_afterwards_all_goes_on(production):
    run = Held(production)
    wait_for(lambda: run.row()["message"] == "Held", "progress")
    production.postgres.stop()
    try:
        status, page = ask(production, "GET", "/", headers={"Cookie": "sessionid=" + "a" * 32})
        assert (status, "The database does not answer" in page) == (503, True)
        status, text = ask(production, "GET", "/api/v1/runs/", headers={"Authorization": "Bearer any"})
        assert (status, json.loads(text)["status"]) == (503, 503)
        assert ask(production, "GET", "/health/") == (503, '{"status": "database unavailable"}')
        assert not production.is_healthy("web")
    finally:
        production.start_postgres()
    run.pid(2)
    assert_done_once(run.finish(), crashes=1)
    assert [name for name, process in production.processes.items() if process.poll() is not None] == []
    assert production.env["PGPASSWORD"] not in "".join(map(production.log, production.processes))


def test_runs_are_stopped_at_the_time_limit_even_while_they_hold_their_row():
    with (
        throwaway_database() as url,
        rigged("embedded", DATABASE_URL=url, MAINTSITE_RUN_TIME_LIMIT_SECONDS="3") as site,
    ):
        solver, publisher = Held(site, solver=True), Held(site, hang_while_publishing=True)
        (publisher.folder / "go").touch()
        for run in (solver, publisher):
            row = run.ended()
            assert (row["state"], row["attempt"], row["published"], run.stops()) == (
                "failed",
                1,
                0,
                ["failed"],
            )
            assert "time limit of 3 seconds" in row["error"]


if EVERY_FAULT:

    def test_as_shipped_the_run_of_a_frozen_worker_goes_to_the_next_and_is_stored_once():
        with rigged("production", stale=60, RIG_AS_SHIPPED="1") as site:
            run = Held(site)
            frozen = [parent_of(run.pid(1)), run.pid(1)]
            for pid in frozen:
                os.kill(pid, signal.SIGSTOP)
            try:
                wait_for(lambda: run.row()["attempt"] == 2, "the stale time to pass", seconds=180)
                (run.folder / "go").touch()
            finally:
                for pid in frozen:
                    os.kill(pid, signal.SIGCONT)
            assert_done_once(run.ended(), crashes=1)

    def test_as_shipped_short_work_goes_on_without_redis_and_the_worker_can_be_stopped():
        with rigged("production", stale=60, RIG_AS_SHIPPED="1") as site:
            site.kill("redis")
            assert_done_once(Held(site).finish(), crashes=0)
            assert Submitted(site, "fit", KINDS["fit"].example()).ended()["state"] == "done"
            assert site.stop("worker") == 0
