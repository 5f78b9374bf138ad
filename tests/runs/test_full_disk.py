"""A full disk: simulated, and with MAINTSITE_TEST_EVERY_FAULT=1 a real one, which only root can mount."""

import contextlib
import json
import secrets
import sqlite3
import subprocess
import tempfile
from pathlib import Path

from tests.runs.rig import files
from tests.runs.rig.driver import EVERY_FAULT, Trap, Works, ask, lever, rigged
from tests.runs.test_fault_matrix import WORK, begin, undisturbed
from tests.servers import wait_for

LARGE_FILE = files.orders(1000, note="x" * 600)


def database_of(site):
    return contextlib.closing(sqlite3.connect(site.data_dir / "maintsite.sqlite3", timeout=60))


def test_an_import_that_fills_the_disk_says_so_stores_nothing_and_can_be_confirmed_again(embedded):
    works = Works(embedded)
    draft = f"imports/{works.upload(LARGE_FILE)[1]['id']}/"
    with database_of(embedded) as database:
        database.execute("VACUUM")
        [(pages,)] = database.execute("PRAGMA page_count")

    with lever(embedded, "most-pages", str(pages + 50)):
        status, refusal = works.upload(LARGE_FILE)
        assert (status, "free some disk space" in refusal["detail"]) == (507, True)
        assert works.api("POST", f"{draft}confirm/", {"create_assets": True})[0] == 202
        [run] = works.settled()
        assert (run["state"], run["attempt"]) == ("failed", 1)
        assert "disk is full" in works.api("GET", draft)[1]["error"]
        assert "Order" not in works.census()["stored"]

    assert works.api("POST", f"{draft}confirm/", {"create_assets": True})[0] == 202
    works.settled()
    stored = works.census()["stored"]
    assert (stored["Import"], stored["Order"], stored["current orders"]) == (1, 1000, 1000)


@contextlib.contextmanager
def small_disk():
    with tempfile.TemporaryDirectory(prefix="maintsite-disk-") as folder:
        subprocess.run(["mount", "-t", "tmpfs", "-o", "size=400m", "tmpfs", folder], check=True)
        try:
            yield Path(folder)
        finally:
            subprocess.run(["umount", "--lazy", folder], check=True)


@contextlib.contextmanager
def filled(disk):
    with contextlib.suppress(OSError), (disk / "filler").open("wb", buffering=0) as filler:
        while True:
            filler.write(bytes(2**20))
    try:
        yield
    finally:
        (disk / "filler").unlink()


def disk_check(site):
    return json.loads(ask(site, "GET", "/ready/")[1])["checks"]["disk"]


def every_run_goes_on_by_itself_once_there_is_room(site, disk, work):
    expected, trap = undisturbed(site, work), Trap(site, WORK[work][1], "working")
    works, start = begin(site, work)
    start()
    run_id, _pid = trap.sprung()
    wait_for(lambda: work != "demo" or works.runs()[0]["state"] == "done", "the demo's import")
    with database_of(site) as database:  # Else the write-ahead log has room of its own.
        wait_for(
            lambda: database.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0] == 0, "a checkpoint"
        )
    with filled(disk):
        trap.release()
        wait_for(lambda: f"Run {run_id} stopped, as the disk is full" in site.log("web"), "the run to stop")
        assert disk_check(site) == "low"
        assert works.api("GET", "runs/")[0] in (200, 507)
        assert works.upload(LARGE_FILE)[0] == works.upload(files.orders(100))[0] == 507
    runs = works.settled()
    if errors := [run["error"] for run in runs if run["state"] != "done"]:
        assert all("disk is full" in error for error in errors)  # It found room for its last words.
    else:
        assert works.census()["stored"] == expected


if EVERY_FAULT:

    def test_on_a_disk_that_is_really_full_no_run_is_lost():
        with small_disk() as disk, rigged("embedded", start=False, TMPDIR=str(disk)) as site:
            site.data_dir = disk / "data"
            site.env["MAINTSITE_DATA_DIR"] = str(site.data_dir)
            site.start("web")
            for work in WORK:
                if work != "review-share":
                    every_run_goes_on_by_itself_once_there_is_room(site, disk, work)
            assert disk_check(site) == "ok"
            with database_of(site) as database:
                assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]

    def test_when_the_disk_of_postgresql_is_really_full_an_import_stores_nothing_until_there_is_room():
        with small_disk() as disk, rigged("production", own_postgres=True, under=disk) as site:
            works, trap = Works(site), Trap(site, "import", "working")
            draft = f"imports/{works.upload(LARGE_FILE)[1]['id']}/"
            works.api("POST", f"{draft}confirm/", {"create_assets": True})
            trap.sprung()
            with filled(disk):
                trap.release()
                wait_for(lambda: "as the disk is full" in site.log("worker"), "the run to stop")
                # Too large for the room that the run's clean-up makes, and too random to be compressed.
                assert works.upload(files.orders(1000, note=secrets.token_hex(4000)))[0] == 507
                assert "current orders" not in works.census()["stored"]
            run = works.settled()[0]
            if run["state"] != "done":  # Else it found no room for its last words, and started again.
                assert "disk is full" in run["error"]
                assert works.api("POST", f"{draft}confirm/", {"create_assets": True})[0] == 202
                works.settled()
            stored = works.census()["stored"]
            assert (stored["Import"], stored["Order"], stored["current orders"]) == (1, 1000, 1000)
