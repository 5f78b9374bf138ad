"""A PostgreSQL cluster of a test's own, which it may stop and crash."""

import contextlib
import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import psycopg
import pytest


def _programs():
    if initdb := shutil.which("initdb"):
        return Path(initdb).parent
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))  # Debian keeps them off the PATH.
    if not found:
        pytest.skip("needs PostgreSQL's initdb, to start a server that it may stop")
    return found[-1].parent


class Cluster:
    """Set up as the official image does it, from POSTGRES_USER, POSTGRES_PASSWORD and POSTGRES_DB."""

    def __init__(self, folder, *, port, env):
        self._programs, self._folder, self.port = _programs(), folder, port
        self._login = {"user": env["POSTGRES_USER"], "password": env["POSTGRES_PASSWORD"]}
        self._as_owner = {"cwd": folder, "user": "postgres" if os.geteuid() == 0 else None}
        self.process = None
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            shutil.chown(folder, "postgres")
        (folder / "password").write_text(env["POSTGRES_PASSWORD"])
        options = ["-U", env["POSTGRES_USER"], "--pwfile=password", "-A", "scram-sha-256", "--no-sync"]
        initdb = [self._programs / "initdb", "-D", "data", "-E", "UTF8", "--locale=C", *options]
        subprocess.run(initdb, check=True, stdout=subprocess.DEVNULL, **self._as_owner)

    def launch(self):
        assert self.process is None or self.process.poll() is not None
        # No fsync: the tests crash the server, but not the machine.
        options = ["-p", str(self.port), "-h", "127.0.0.1", "-k", "", "-c", "fsync=off"]
        with (self._folder / "log").open("ab") as log:
            command = [self._programs / "postgres", "-D", "data", *options]
            self.process = subprocess.Popen(command, stderr=log, **self._as_owner)

    def answers(self):
        assert self.process.poll() is None, (self._folder / "log").read_text()
        with contextlib.suppress(psycopg.OperationalError), self.connect():
            return True
        return False

    def connect(self):
        return psycopg.connect(
            host="127.0.0.1", port=self.port, dbname="postgres", autocommit=True, **self._login
        )

    def stop(self, *, crash=False):
        """After a crash, the next start has to recover from the write-ahead log."""
        if self.process:
            self.process.send_signal(signal.SIGQUIT if crash else signal.SIGINT)
            self.process.wait(120)


@contextlib.contextmanager
def cluster(*, port, env, under=None):
    with tempfile.TemporaryDirectory(prefix="maintsite-postgres-", dir=under) as folder:
        server = Cluster(Path(folder), port=port, env=env)
        try:
            yield server
        finally:
            server.stop(crash=True)
