"""What every later release must pass. `record.py` adds a release; `comparing.py` says what may differ."""

import contextlib
import json
import lzma
import shutil
import sqlite3
from datetime import datetime
from types import SimpleNamespace

import pytest
from django.utils import timezone

from maintsite import __version__
from tests.backup.support import RELEASES, unpack, upgraded, using
from tests.releases import api_calls, commands, filling, pages, surface
from tests.releases.comparing import differences
from tests.runs.inline import drain

# Columns that a migration changes on purpose, for each release whose data it changes.
REWRITTEN = {"0.1.0": {("history_analysis", "version"), ("history_analysis", "basis")}}


@pytest.fixture(scope="module", params=RELEASES, ids=lambda folder: folder.name)
def release(request, tmp_path_factory, django_db_blocker):
    stored = unpack(request.param, tmp_path_factory.mktemp("release") / "stored")
    with django_db_blocker.unblock():
        today = upgraded(request.param, tmp_path_factory)
    recording = json.loads(lzma.decompress((request.param / "calls.json.xz").read_bytes()))
    return SimpleNamespace(name=request.param.name, stored=stored, upgraded=today, **recording)


@pytest.fixture
def opened(release, tmp_path, monkeypatch, django_db_blocker):
    """The upgraded database, on the day of the recording: what is due depends on the day."""
    now = timezone.now
    since = now() - datetime.fromisoformat(release.at)
    monkeypatch.setattr(timezone, "now", lambda: now() - since)
    with django_db_blocker.unblock(), using(shutil.copyfile(release.upgraded, tmp_path / "database")):
        yield release


def breaks(release, outcomes, *, stored):
    found = [line for outcome in outcomes for line in differences(release.name, *outcome, stored=stored)]
    return "\n".join(found)


def test_no_release_is_missing_or_ahead():
    names = [folder.name for folder in RELEASES]
    assert names[:2] == ["0.1.0", "0.2.0"]
    assert [int(part) for part in names[-1].split(".")] <= [int(part) for part in __version__.split(".")]


def test_every_stored_value_outlives_the_migrations(release):
    rewritten = REWRITTEN.get(release.name, ())
    with contextlib.closing(sqlite3.connect(release.upgraded)) as database:
        database.execute("ATTACH ? AS stored", [str(release.stored)])
        tables = "SELECT name FROM stored.sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
        for (table,) in database.execute(tables).fetchall():
            names = [row[1] for row in database.execute(f'PRAGMA stored.table_info("{table}")')]
            kept = ", ".join(f'it."{name}"' for name in names if (table, name) not in rewritten)
            then, now = (f'SELECT {kept} FROM {schema}."{table}" AS it' for schema in ("stored", "main"))
            assert database.execute(then).fetchone(), f"{table} is empty"
            assert not database.execute(f"{then} EXCEPT {now}").fetchall(), table
        assert not database.execute("PRAGMA main.foreign_key_check").fetchall()


@pytest.fixture(scope="module")
def offered(django_db_blocker):
    with django_db_blocker.unblock():
        return surface.describe()


def test_names_flags_and_routes_are_still_offered(release, offered):
    assert surface.breaks(release.surface, offered) == []


def test_the_old_token_reads_the_same_data(opened):
    outcomes = api_calls.repeat(opened.tokens[filling.FULL], opened.reads)
    assert not (found := breaks(opened, outcomes, stored=True)), found


def test_pages_open_and_downloads_keep_their_columns(opened):
    session = filling.owner_session()
    outcomes = []
    # Pages show the stored results. A download waits for the analysis that the upgrade renews.
    for address, then in sorted(opened.pages.items(), key=lambda page: page[1]["file"] is not None):
        if then["file"]:
            drain()
        outcomes.append((address, then, pages.visit(session, address)[1]))
    assert not (found := breaks(opened, outcomes, stored=True)), found


def test_api_calls_do_the_same_work(opened):
    outcomes = api_calls.repeat(opened.tokens[filling.EMPTY], opened.writes)
    assert not (found := breaks(opened, outcomes, stored=False)), found


def test_commands_give_the_same_results(release):
    outcomes = [
        (" ".join(call["words"]), call["outcome"], commands.run(call["words"], call["files"]))
        for call in release.commands
    ]
    assert not (found := breaks(release, outcomes, stored=True)), found
