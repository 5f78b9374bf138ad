"""/health/, /ready/, the log, and the answers in an outage."""

import errno
import logging
import re
import sqlite3
import threading
from datetime import timedelta

import psycopg
import pytest
from django.core.exceptions import ImproperlyConfigured
from django.db import OperationalError, connection
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from apps.runs import health, limits, pulse, recovery, states
from apps.runs.models import Run
from maintsite.logs import logging_settings


@pytest.fixture
def log(monkeypatch):
    """The lines that the server's own handler would write."""
    lines, [handler] = [], [each for each in logging.getLogger().handlers if each.name == "stderr"]
    monkeypatch.setattr(handler, "emit", lambda record: lines.append(handler.format(record)))
    return lines


@pytest.fixture
def checks(client, db, monkeypatch):
    monkeypatch.setattr(pulse, "threads", {role: [threading.current_thread()] for role in pulse.ROLES})
    monkeypatch.setattr(health, "LOW_DISK_BYTES", 1)

    def failing():
        answer = client.get("/ready/")
        found = {
            name: word for name, word in answer.json()["checks"].items() if word not in ("ok", "not used")
        }
        assert (answer.status_code, answer.json()["status"]) == (
            (503, "not ready") if found else (200, "ready")
        )
        assert client.get("/health/").json() == {"status": "ok"}
        return found

    return failing


def test_ready_misses_a_migration(checks):
    assert checks() == {}
    MigrationRecorder(connection).migration_qs.filter(app="runs").latest("name").delete()
    assert checks() == {"migrations": "pending"}


def test_ready_misses_a_worker_whose_thread_has_ended(checks):
    pulse.threads["worker"] = [threading.current_thread(), threading.Thread()]
    assert checks() == {"worker": "missing"}


def test_ready_warns_of_a_disk_that_is_nearly_full(checks, monkeypatch):
    monkeypatch.setattr(health, "LOW_DISK_BYTES", 2**62)
    assert checks() == {"disk": "low"}


def test_a_request_is_logged_with_its_id_user_status_and_duration(log, sign_in, api, engineer, viewer):
    answer = sign_in(engineer).get("/p/north/runs/?kind=fit")
    line = (
        rf"\[{answer['X-Request-ID']}\]: GET /p/north/runs/ status=200 ms=\d+ user=engineer from=127.0.0.1$"
    )
    assert re.search(line, log[-1])
    api(viewer).get("/api/v1/runs/")
    assert "user=viewer" in log[-1]


def test_every_line_of_a_request_has_the_proxy_s_id_if_that_is_plain(log, client, db):
    assert client.get("/nowhere/", headers={"X-Request-ID": "proxy-0001"})["X-Request-ID"] == "proxy-0001"
    assert log and all("[proxy-0001]" in line for line in log)
    assert " " not in client.get("/nowhere/", headers={"X-Request-ID": "two words"})["X-Request-ID"]


def test_routine_requests_are_left_out(sign_in, viewer, fit, log):
    sign_in(viewer).get(f"/p/north/runs/{fit.pk}/progress/")
    sign_in(viewer).get("/health/")
    assert log == []


@pytest.mark.parametrize(
    "address",
    [
        "/answer/SECRET",
        "/rate/SECRET/",
        "/reset/7/SECRET/",
        "/sso/return/?code=SECRET",
        "/sso/x/?a=1&code=SECRET",
    ],
)
def test_the_log_keeps_no_link_that_lets_its_holder_in(log, client, db, address):
    client.get(address)
    try:
        raise ValueError(address)
    except ValueError:
        logging.getLogger("waitress").exception("Exception while serving %s", address)
    assert len(log) >= 2
    assert "SECRET" not in "".join(log)


def test_a_path_cannot_begin_a_line_of_its_own(log, client, db):
    client.get("/one%0Atwo/")
    assert log and "\n" not in "".join(log)


def test_the_level_is_a_setting_that_spares_libraries_details(monkeypatch):
    monkeypatch.setenv("MAINTSITE_LOG_LEVEL", "debug")
    settings = logging_settings()
    assert (settings["loggers"]["apps"]["level"], settings["root"]["level"]) == ("DEBUG", "WARNING")
    monkeypatch.setenv("MAINTSITE_LOG_LEVEL", "loud")
    with pytest.raises(ImproperlyConfigured, match=r"MAINTSITE_LOG_LEVEL .* 'loud'"):
        logging_settings()


def from_driver(cause, code=None):
    error = OperationalError()
    error.__cause__ = cause
    if code:
        cause.sqlite_errorcode = code
    return error


@pytest.mark.parametrize(
    ("error", "status"),
    [
        (from_driver(psycopg.OperationalError("connection refused")), 503),
        (from_driver(psycopg.errors.AdminShutdown()), 503),
        (from_driver(sqlite3.OperationalError(), sqlite3.SQLITE_BUSY), 503),
        (from_driver(psycopg.errors.DiskFull()), 507),
        (from_driver(sqlite3.OperationalError(), sqlite3.SQLITE_FULL), 507),
        (OSError(errno.ENOSPC, "No space left on device"), 507),
        (from_driver(psycopg.errors.ProgramLimitExceeded()), 500),
        (from_driver(sqlite3.OperationalError("no such column"), sqlite3.SQLITE_ERROR), 500),
        (FileNotFoundError(errno.ENOENT, "No such file"), 500),
    ],
)
def test_an_outage_is_told_from_a_bug(log, sign_in, viewer, monkeypatch, error, status):
    def fail(*_):
        raise error

    client = sign_in(viewer)
    client.raise_request_exception = False
    monkeypatch.setattr("apps.runs.views.paginate", fail)
    answer = client.get("/p/north/runs/")
    assert answer.status_code == status
    assert "Content-Security-Policy" in answer
    is_bug = status == 500
    assert ("What was saved before is safe" in answer.text, "Retry-After" in answer) == (not is_bug,) * 2
    assert ("Traceback" in "".join(log)) == is_bug


def test_after_an_outage_workers_get_time_to_report_before_the_next_sweep(monkeypatch):
    events = []

    class Stopping:
        def is_set(self):
            return events.count("sweep") == 2

        def wait(self, seconds):
            events.append(seconds)

    def step(name):
        events.append(name)
        if events.count(name) == 1:
            raise OperationalError

    monkeypatch.setattr(connection, "ensure_connection", lambda: step("connect"))
    monkeypatch.setattr(connection, "close", lambda: None)
    recovery.keep_sweeping(lambda: step("sweep"), Stopping())
    *_outage, back = (at for at, event in enumerate(events) if event == "connect")
    assert events.count("connect") == 2
    assert sum(events[back + 1 : events.index("sweep", back)]) >= limits.SHORTEST_STALE_SECONDS


def test_the_page_says_when_a_run_s_worker_has_fallen_silent(sign_in, viewer, fit):
    states.claim(fit.pk)
    client = sign_in(viewer)
    assert "has not reported" not in client.get(fit.get_absolute_url()).text
    Run.objects.update(heartbeat_at=timezone.now() - timedelta(seconds=40))
    assert "has not reported" in client.get(fit.get_absolute_url()).text


def test_the_page_gives_the_cause_of_a_failure_whose_clean_up_has_to_wait(sign_in, viewer, fit):
    states.end(states.claim(fit.pk).held(), Run.State.FAILED, "The disk is full.")
    Run.objects.update(heartbeat_at=timezone.now() - timedelta(seconds=40))
    page = sign_in(viewer).get(fit.get_absolute_url()).text
    assert ("The disk is full." in page, "starts again by itself" in page) == (True, False)
