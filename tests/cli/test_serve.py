"""The commands that run the application, as real processes."""

import errno
import json
import re
import signal
import socket
import subprocess
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from waitress.adjustments import Adjustments

from apps.history.intake.mapping import MAX_FILE_BYTES
from maintsite.cli._bodies import Channel
from maintsite.cli.serve import MAX_REQUEST_BYTES
from tests.compose import SERVICES
from tests.runs.rig.driver import get, rigged
from tests.servers import MAINTSITE, SETUPS, clean_environment, installation
from tests.support import ROOT

FORWARDED = {"X-Forwarded-Proto": "https"}


@pytest.fixture(scope="module")
def site():
    with rigged("embedded") as site:
        yield site


@pytest.fixture
def refusal(tmp_path):
    """The one-line message of a command that must refuse to start."""

    def run(*words, **env):
        env = clean_environment() | {"MAINTSITE_DATA_DIR": str(tmp_path)} | env
        done = subprocess.run([*MAINTSITE, *words], env=env, capture_output=True, text=True, timeout=60)
        assert done.returncode == 2, done.stderr
        assert "Traceback" not in done.stderr
        return done.stderr

    return run


def status(site, method, path, headers=None):
    connection = HTTPConnection(urlsplit(site.url).netloc, timeout=30)
    try:
        connection.request(method, path, headers=headers or {})
        return connection.getresponse().status
    finally:
        connection.close()


def test_the_set_up_link_is_printed_until_a_user_exists(site):
    assert status(site, "GET", site.setup_url.removeprefix(site.url)) == 200
    site.manage("shell", "-c", "User.objects.create_user('engineer')")
    site.restart("web")
    assert site.url in site.log("web")
    assert "/setup/" not in site.log("web")


def test_a_forwarded_scheme_is_ignored_by_default(site):
    assert get(site, "/rig/scheme", FORWARDED) == {"scheme": "http"}


def test_a_named_proxy_is_trusted_and_the_public_address_is_printed():
    env = {"MAINTSITE_TRUSTED_PROXY": "127.0.0.1", "MAINTSITE_PUBLIC_URL": "https://plant.example"}
    with rigged("embedded", **env) as site:
        assert get(site, "/rig/scheme", FORWARDED) == {"scheme": "https"}
        assert site.setup_url.startswith("https://plant.example/setup/?code=")


@pytest.mark.parametrize("expect", ["", "Expect: 100-continue\r\n"])
def test_an_oversized_request_is_refused_before_its_body_is_sent(site, expect):
    address = urlsplit(site.url)
    head = f"POST /api/v1/imports/ HTTP/1.1\r\nHost: localhost\r\nContent-Length: {MAX_REQUEST_BYTES}\r\n"
    with socket.create_connection((address.hostname, address.port), timeout=30) as line:
        line.sendall(f"{head}{expect}\r\n".encode())
        with line.makefile() as answer:
            assert answer.readline().startswith("HTTP/1.1 413 ")
            assert "larger than 256 MiB" in json.loads(answer.read().partition("\n\n")[2])["detail"]


def test_the_server_leaves_room_for_the_pages_own_refusals(settings):
    assert 2 * max(MAX_FILE_BYTES, settings.DATA_UPLOAD_MAX_MEMORY_SIZE) < MAX_REQUEST_BYTES


def test_a_body_that_finds_no_room_is_read_to_its_end_and_refused(monkeypatch):
    def no_room(self, data):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("waitress.buffers.OverflowableBuffer.append", no_room)
    request = Channel.parser_class(Adjustments())
    for part in (b"POST /p/north/imports/new/ HTTP/1.1\r\nContent-Length: 8\r\n\r\n", b"half", b"rest"):
        assert not request.completed
        request.received(part)
    status, _headers, body = request.error.to_response()
    assert (request.completed, status, b"disk is full" in body) == (True, "507 Insufficient Storage", True)


def test_ctrl_c_stops_it_cleanly_and_the_data_stay_in_the_named_folder(request):
    # A shell's background job ignores Ctrl-C, and a server started from it would inherit that.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    with installation("embedded", start=False) as site:
        site.commands["web"] += ["--data-dir", "elsewhere"]
        site.start("web")
        site.processes["web"].send_signal(signal.SIGINT)
        assert site.processes["web"].wait(30) == 0
        assert site.log("web").endswith("maintsite has stopped.\n")
        assert "Traceback" not in site.log("web")
        assert (site.folder / "elsewhere" / "maintsite.sqlite3").exists()
        assert not site.data_dir.exists()


@pytest.mark.parametrize("setup", SETUPS)
def test_servers_that_start_together_migrate_in_turn(setup):
    with installation(setup, start=False) as site:
        site.add_web("second")
        site.start("web", "second")
        assert get(site, "/health/") == {"status": "ok"}
        assert "Traceback" not in site.log("web") + site.log("second")


def test_a_busy_port_is_named(refusal):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        assert f"port {port} is in use" in refusal("serve", "--port", str(port))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("MAINTSITE_RUN_STALE_SECONDS", "1"),
        ("MAINTSITE_RUN_TIME_LIMIT_SECONDS", "soon"),
        ("MAINTSITE_TRUSTED_PROXY", "nginx"),
    ],
)
def test_a_bad_setting_is_named_with_its_value(refusal, name, value):
    message = refusal("serve", "--port", "0", **{name: value})
    assert name in message
    assert repr(value) in message


def test_a_database_url_that_cannot_be_read_is_refused_without_its_password(refusal):
    message = refusal("serve", "--port", "0", DATABASE_URL="postgress://plant:hidden@127.0.0.1/plant")
    assert "DATABASE_URL" in message
    assert "hidden" not in message


def test_a_database_that_cannot_be_opened_is_reported(refusal, tmp_path):
    (tmp_path / "maintsite.sqlite3").write_text("This is not a database. " * 10)
    assert "cannot use the database" in refusal("serve", "--port", "0")


def test_a_data_folder_that_is_a_file_is_reported(refusal, tmp_path):
    (tmp_path / "file").touch()
    assert "cannot use the data folder" in refusal(
        "serve", "--port", "0", "--data-dir", str(tmp_path / "file")
    )


@pytest.mark.parametrize("command", ["worker", "sweep"])
def test_background_commands_need_redis(refusal, command):
    assert "needs REDIS_URL" in refusal(command)


def test_the_compose_file_checks_every_service_and_passes_on_every_setting():
    assert all("healthcheck" in service for service in SERVICES.values())
    source = "".join(path.read_text() for top in ("maintsite", "apps") for path in (ROOT / top).rglob("*.py"))
    read = set(re.findall(r"\bMAINTSITE_[A-Z_]*[A-Z]\b", source)) - {"MAINTSITE_DATA_DIR", "MAINTSITE_DEBUG"}
    for name in ("web", "worker", "sweeper"):
        assert SERVICES[name]["environment"] == SERVICES["web"]["environment"]
        assert read - SERVICES[name]["environment"].keys() == set()
