"""Real installations for tests: the compose file's own commands, as processes on loopback.

with installation("production") as site:
    page.goto(site.setup_url)
    site.kill("worker")
    site.start("worker")
"""

import contextlib
import functools
import os
import re
import secrets
import shutil
import socket
import sqlite3
import subprocess
import tempfile
import time
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import pytest
import redis

from tests import compose
from tests.compose import MAINTSITE
from tests.postgres import cluster
from tests.support import ROOT

SETUPS = ["embedded", "production"]


def wait_for(condition, what, seconds=60):
    """The first true value of `condition()`. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def clean_environment():
    """This process's environment without anything that configures maintsite or names a proxy."""
    ours = ("MAINTSITE_", "DJANGO_", "CELERY_", "DATABASE_URL", "REDIS_URL")
    return {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(ours) and not name.lower().endswith("_proxy")
    }


class Installation:
    """The processes of one installation: "web", and in production "worker", "sweep" and "redis"."""

    def __init__(self, folder):
        self.folder = folder
        self.data_dir = folder / "data"
        self.env = clean_environment() | {"MAINTSITE_DATA_DIR": str(self.data_dir), "PYTHONUNBUFFERED": "1"}
        self.commands = {}
        self.processes = {}
        self.health_checks = {}
        self.postgres = None
        self._ready = {}
        self._log_starts = {}
        self.url = self.add_web("web")

    @property
    def setup_url(self):
        """The first-start link that the server printed."""
        return wait_for(lambda: re.search(r"http\S+/setup/\?code=\S+", self.log("web")), "the set-up link")[0]

    def log(self, name):
        """What the process has printed since it was last started."""
        return (self.folder / f"{name}.log").read_bytes()[self._log_starts[name] :].decode(errors="replace")

    def start(self, *names):
        """Start these processes together, and wait until each is ready."""
        for name in names:
            assert name not in self.processes, f"{name} is running already"
            (self.folder / f"{name}.alive").unlink(missing_ok=True)
            with (self.folder / f"{name}.log").open("ab") as log:
                self._log_starts[name] = log.tell()
                self.processes[name] = subprocess.Popen(
                    self.commands[name],
                    env=self.env,
                    cwd=self.folder,
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                )
        for name in names:
            wait_for(lambda name=name: self._is_ready(name), f"{name} to start", seconds=120)

    def stop(self, name):
        """End a process with SIGTERM, and return its exit status."""
        process = self.processes.pop(name)
        process.terminate()
        try:
            return process.wait(30)
        finally:
            process.kill()

    def kill(self, name):
        """End a process with SIGKILL. Its descendants are left to notice."""
        process = self.processes.pop(name)
        process.kill()
        process.wait()

    def restart(self, name):
        self.stop(name)
        self.start(name)

    def manage(self, *words):
        """Run `maintsite manage` on this installation, and return what it printed."""
        done = subprocess.run(
            [*MAINTSITE, "manage", *words], env=self.env, cwd=self.folder, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    def add_web(self, name):
        port = free_port()
        self._add(name, "web", {"0.0.0.0": "127.0.0.1", "8000": port})
        self._ready[name] = lambda: "is running at" in self.log(name)
        return f"http://127.0.0.1:{port}"

    def add_background(self, name):
        health_file = self.folder / f"{name}.alive"
        self._add(name, {"sweep": "sweeper"}.get(name, name), {"/tmp/alive": health_file})
        self._ready[name] = lambda: health_file.exists() and time.time() - health_file.stat().st_mtime < 60

    def add_redis(self):
        port = free_port()
        self.env["REDIS_URL"] = f"redis://127.0.0.1:{port}/0"
        self._add("redis", "redis", {})
        self.commands["redis"] += ["--bind", "127.0.0.1", "--port", str(port)]
        self.health_checks["redis"][1:1] = ["-p", str(port)]
        self._ready["redis"] = lambda: _answers(self.env["REDIS_URL"])

    def add_postgres(self, stack, *, under):
        """A server of its own, reached by the compose file's settings. Call it after `add_redis`."""
        port, dot_env = free_port(), {"POSTGRES_PASSWORD": f"p@ss/{secrets.token_hex(8)}"}
        image = compose.environment("postgres", dot_env, {})
        self.postgres = stack.enter_context(cluster(port=port, env=image, under=under))
        self.start_postgres()
        with self.postgres.connect() as admin:
            admin.execute(f"CREATE DATABASE {image['POSTGRES_DB']}")
        self.health_checks["postgres"] = [*compose.health_check("postgres", {}), "-p", str(port)]
        local = {"postgres:5432": f"127.0.0.1:{port}", "redis:6379": urlsplit(self.env["REDIS_URL"]).netloc}
        self.env |= compose.environment("web", dot_env, local)

    def start_postgres(self):
        self.postgres.launch()
        wait_for(self.postgres.answers, "PostgreSQL to start", seconds=120)

    def is_healthy(self, name):
        """By the compose file's own check."""
        return subprocess.run(self.health_checks[name], env=self.env, capture_output=True).returncode == 0

    def _add(self, name, service, local):
        self.commands[name] = compose.command(service, local)
        self.health_checks[name] = compose.health_check(service, local)

    def close(self):
        with contextlib.ExitStack() as stack:
            # Last in, first out: Redis goes after those who use it. One failure does not spare the rest.
            for name in sorted(self.processes, key=lambda name: name != "redis"):
                stack.callback(self.stop, name)
        for log in sorted(self.folder.glob("*.log")):
            # pytest shows this only for a test that failed.
            print(f"--- {log.name}\n{log.read_text(errors='replace')[-20_000:]}")

    def _is_ready(self, name):
        assert self.processes[name].poll() is None, f"{name} ended:\n{self.log(name)}"
        return self._ready[name]()


def _answers(redis_url):
    with contextlib.suppress(redis.RedisError), redis.Redis.from_url(redis_url, socket_timeout=2) as client:
        return client.ping()
    return False


@contextlib.contextmanager
def throwaway_database():
    """The URL of a new, empty PostgreSQL database. Skips the test if there is no server."""
    server = os.environ.get("MAINTSITE_TEST_DATABASE_URL")
    if not server:
        pytest.skip("needs PostgreSQL; set MAINTSITE_TEST_DATABASE_URL")
    name = f"maintsite_test_{secrets.token_hex(6)}"
    with psycopg.connect(server, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(server)._replace(path=f"/{name}").geturl()
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@functools.cache
def _migrated_database():
    """Migrating takes seconds, so it is done once. The tests of `serve` start with no database."""
    with tempfile.TemporaryDirectory() as folder:
        site = Installation(Path(folder))
        site.env["PYTHONPATH"] = str(ROOT)
        site.manage("migrate")
        with contextlib.closing(sqlite3.connect(site.data_dir / "maintsite.sqlite3")) as database:
            return database.serialize()


@contextlib.contextmanager
def installation(setup, *, env=None, start=True, own_postgres=False, under=None):
    """A running installation with no data. `setup` is one of SETUPS; `env` adds environment settings.

    Production gets a Redis of its own, which a test may stop. Only where `redis-server` is not installed
    does it use the one at MAINTSITE_TEST_REDIS_URL, and then has no process "redis". With
    `own_postgres`, `site.postgres` may be stopped too; its files are kept in the folder `under`, if given.
    """
    assert setup in SETUPS
    with contextlib.ExitStack() as stack:
        site = Installation(Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="maintsite-"))))
        site.env["PYTHONPATH"] = str(ROOT)
        if setup == "production":
            if shutil.which("redis-server"):
                site.add_redis()
            elif (shared := os.environ.get("MAINTSITE_TEST_REDIS_URL")) and not own_postgres:
                site.env["REDIS_URL"] = shared
            else:
                pytest.skip("needs Redis; install redis-server or set MAINTSITE_TEST_REDIS_URL")
            if own_postgres:
                site.add_postgres(stack, under=under)
            else:
                site.env["DATABASE_URL"] = stack.enter_context(throwaway_database())
            site.add_background("worker")
            site.add_background("sweep")
        site.env |= env or {}
        stack.callback(site.close)
        if start and setup == "embedded" and not env:
            site.data_dir.mkdir()
            (site.data_dir / "maintsite.sqlite3").write_bytes(_migrated_database())
        if start:
            # In the compose file's order: the web process migrates before the others look at the database.
            for names in (["redis"], ["web"], ["worker", "sweep"]):
                site.start(*[name for name in names if name in site.commands])
        yield site
