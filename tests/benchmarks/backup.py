"""Times backup and restore on simulated orders, in multiples of `sqlite3.Connection.iterdump`.

    python tests/benchmarks/backup.py [ORDERS]

It restores into a new database beside MAINTSITE_TEST_DATABASE_URL, else into SQLite. Times are CPU seconds of
the command, with its start and its migrations, but without the PostgreSQL server's.
"""

import contextlib
import lzma
import os
import sqlite3
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from tests.servers import MAINTSITE, clean_environment, throwaway_database
from tests.support import ROOT


def fill(path, orders):
    """Adds orders to a release's stored database, each with its row of the imported file."""
    path.write_bytes(lzma.decompress((ROOT / "tests/releases/0.2.0/database.sqlite3.xz").read_bytes()))
    numbers = "WITH RECURSIVE n(i) AS (SELECT 1000 UNION ALL SELECT i + 1 FROM n LIMIT ?)"
    words = "'Replace impeller ' || hex(randomblob(8))"
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        for table, varied in (
            ("history_order", {"id": "i", "key": "'n' || i", "number": "i", "text": words}),
            ("history_orderrow", {"id": "i", "order_id": "i", "line": "i"}),
        ):
            columns = [row[1] for row in database.execute(f"PRAGMA table_info({table})")]
            values = ", ".join(varied.get(name, f'"{name}"') for name in columns)
            first = f"(SELECT * FROM {table} LIMIT 1)"
            database.execute(f"{numbers} INSERT INTO {table} SELECT {values} FROM n, {first}", [orders])
        start = time.process_time()
        sum(map(len, database.iterdump()))
        return time.process_time() - start


def measure(name, peer, *words, url=""):
    process = subprocess.Popen([*MAINTSITE, *words], env=clean_environment() | {"DATABASE_URL": url})
    _, status, used = os.wait4(process.pid, 0)
    assert status == 0
    seconds = used.ru_utime + used.ru_stime
    print(f"{name}: {seconds:.1f} s, {seconds / peer:.1f} times the dump, {used.ru_maxrss / 1024:.0f} MB")


def main():
    postgres = os.environ.get("MAINTSITE_TEST_DATABASE_URL")
    with tempfile.TemporaryDirectory() as name, contextlib.chdir(name):
        peer = fill(Path("maintsite.sqlite3"), int(sys.argv[1]) if sys.argv[1:] else 200_000)
        measure("Backup of SQLite", peer, "backup", "a.zip", "--data-dir", ".")
        print(f"The dump took {peer:.1f} s. The backup has {Path('a.zip').stat().st_size / 1e6:.1f} MB.")
        with throwaway_database() if postgres else contextlib.nullcontext("") as url:
            measure("Restore", peer, "restore", "a.zip", "--data-dir", "new", url=url)
            measure("Backup of the restored database", peer, "backup", "b.zip", "--data-dir", "new", url=url)


if __name__ == "__main__":
    main()
