"""Backups that are restored, between both databases and from every release."""

import contextlib
import os
import shutil
import subprocess
import threading
from datetime import UTC, datetime, time
from decimal import Decimal
from unittest import mock

import psycopg
import pytest
from django.core.management import call_command
from django.db import connection
from django.db.models import JSONField, Value

from apps.accounts.models import AuditEntry, Plant, User
from apps.equipment.models import Asset, RegistryImport
from apps.history.intake.models import Order
from apps.integrations.models import Webhook
from apps.runs.models import Notice, Run
from maintsite.backup.archive import Writer
from tests.backup.support import RELEASES, command, contents, unpack, upgraded, using
from tests.releases import samples
from tests.servers import MAINTSITE, installation, throwaway_database, wait_for

# MAINTSITE_TEST_LONG=1 adds the slower pairings.
LONG = os.environ.get("MAINTSITE_TEST_LONG") == "1"
TEXT = "tab\t line\r\n \\N \\u0000 ' \" \u2028 پمپ 🔧"


@pytest.fixture(scope="module")
def migrated_postgres(django_db_blocker):
    with throwaway_database() as url:
        with django_db_blocker.unblock(), using(url):
            call_command("migrate", verbosity=0)
        yield url


@pytest.fixture
def postgres(migrated_postgres):
    """As a server leaves it after its first start."""
    server, _, template = migrated_postgres.rpartition("/")
    with psycopg.connect(os.environ["MAINTSITE_TEST_DATABASE_URL"], autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {template}_copy TEMPLATE {template}")
        yield f"{server}/{template}_copy"
        admin.execute(f"DROP DATABASE {template}_copy WITH (FORCE)")


def move(source, target, folder, *flags):
    file = folder / f"{len(list(folder.iterdir()))}.zip"
    assert command(source, "backup", file) == 0
    return command(target, "restore", file, *flags)


def test_every_value_goes_to_postgresql_and_back(full, postgres, empty, tmp_path, capsys):
    with using(full):
        plant = Plant.objects.first()
        Order.objects.filter(number="7001").update(
            text=TEXT, cost=Decimal("-12345678901.2345"), time=time(23, 59, 59, 999_999)
        )
        RegistryImport.objects.update(content=bytes(range(256)) * 99)
        AuditEntry.objects.update(created_at=datetime(2024, 3, 31, 1, 59, 59, 1, UTC))
        data = {"z": [2**70, 0.1 + 0.2, 5e-324, None], TEXT: TEXT}
        run = Run.objects.create(
            plant=plant, input=data, result=Value(None, JSONField()), seed=2**63 - 1, progress=1 / 3
        )
        gone = Notice.objects.create(pk=5000, plant=plant, data={}).pk
        Notice.objects.filter(pk=gone).delete()
    before = contents(full)
    assert move(full, postgres, tmp_path) == 0
    assert move(postgres, empty, tmp_path) == 0
    assert len(capsys.readouterr().err.splitlines()) == 4, "nothing was left out or altered"
    for database in (postgres, empty):
        assert contents(database) == before
        with using(database):
            nulls = Run.objects.filter(pk=run.pk, result__isnull=False, interim__isnull=True)
            assert nulls.exists(), "JSON's null is not SQL's"
            assert Notice.objects.create(plant=plant, data={}).pk == gone + 1
            assert User.objects.create_user("new").pk == 2
            with pytest.raises(Exception, match=r"(?i)foreign key"):
                Notice.objects.create(plant_id=999, data={})


def test_what_a_database_cannot_hold_is_mended_and_reported(full, postgres, empty, tmp_path, capsys):
    with using(full):
        Order.objects.filter(pk=1).update(text="a\0b")
        AuditEntry.objects.filter(pk=1).update(changes={"a\0": ["\ud800", "\\\0", "🔧"]})
    assert move(full, postgres, tmp_path) == 0
    said = capsys.readouterr().err
    assert "history_order.text: a character" in said and "accounts_auditentry.changes: a character" in said
    with using(postgres):
        assert Order.objects.get(pk=1).text == "a\ufffdb"
        assert AuditEntry.objects.get(pk=1).changes == {"a\ufffd": ["\ufffd", "\\\ufffd", "🔧"]}
        Order.objects.filter(pk=1).update(cost=Decimal("123456789012345.6789"))
    assert move(postgres, empty, tmp_path) == 0
    assert "history_order.cost: rounded to SQLite's 15 digits (rows: 1)" in capsys.readouterr().err


def test_a_row_that_postgresql_refuses_is_named_and_nothing_is_changed(full, postgres, tmp_path, capsys):
    with using(full):
        Run.objects.filter(pk=3).update(title="x" * 201)  # SQLite does not check lengths.
    before = contents(postgres)
    assert move(full, postgres, tmp_path) == 2
    assert "runs_run, line 3, column title" in capsys.readouterr().err
    assert contents(postgres) == before
    with using(postgres):
        assert User.objects.create_user("first").pk == 1


@pytest.mark.parametrize("vendor", ["postgres", "sqlite"] if LONG else ["postgres"])
def test_the_first_release_is_restored_through_the_migrations(vendor, request, tmp_path, tmp_path_factory):
    stored = unpack(RELEASES[0], tmp_path / "stored")
    # Either has today's tables already, which must first make way.
    target = request.getfixturevalue("postgres" if vendor == "postgres" else "empty")
    assert move(stored, target, tmp_path) == 0
    assert records(contents(target)) == records(contents(upgraded(RELEASES[0], tmp_path_factory)))


def records(tables):
    """Without the tables that Django fills after migrating, in no fixed order."""
    return {
        name: rows for name, rows in tables.items() if name not in ("auth_permission", "django_content_type")
    }


@pytest.mark.parametrize("release", RELEASES[1:], ids=lambda folder: folder.name)
@pytest.mark.parametrize("start", ["empty", "blank postgres", "blank sqlite"] if LONG else ["empty"])
def test_each_release_s_own_backup_is_restored(start, release, empty, tmp_path, tmp_path_factory):
    file = contextlib.nullcontext(empty if start == "empty" else tmp_path / "new")
    with throwaway_database() if start == "blank postgres" else file as target:
        assert command(target, "restore", release / "backup.zip") == 0
        assert records(contents(target)) == records(contents(upgraded(release, tmp_path_factory)))


@pytest.mark.parametrize("vendor", ["postgres", "sqlite"])
def test_a_backup_shows_one_moment_and_holds_up_no_writer(vendor, request, full, empty, backup, tmp_path):
    source = full
    if vendor == "postgres":
        source = request.getfixturevalue("postgres")
        assert command(source, "restore", backup) == 0
    before, add = contents(source), Writer.add

    def write():
        plant = Plant.objects.create(slug="late")
        Notice.objects.create(plant=plant, data={})
        Asset.objects.update(name="Renamed")
        connection.close()

    def add_and_write(writer, table, rows):
        if table == "accounts_user":  # After the plants, and before their rows.
            other = threading.Thread(target=write)
            other.start()
            other.join(20)
            assert not other.is_alive()
        return add(writer, table, rows)

    with mock.patch.object(Writer, "add", add_and_write):
        assert move(source, empty, tmp_path) == 0
    assert contents(empty) == before != contents(source)


def test_a_trial_can_pause_the_webhooks(full, empty, tmp_path, capsys):
    with using(full):
        Webhook.objects.update(paused=False)
    assert move(full, empty, tmp_path, "--pause-webhooks") == 0
    assert "Active webhooks in the backup: 1. They are paused here." in capsys.readouterr().err
    with using(empty):
        assert Webhook.objects.get().paused


@pytest.mark.parametrize("setup", ["embedded", "production"] if LONG else ["embedded"])
def test_a_running_server_takes_up_the_restored_runs(setup, full, empty, tmp_path, settings):
    with using(full):
        job = {"plant": Plant.objects.first(), "kind": "weights", "input": samples.examples()["weights"]}
        long_ago = datetime(2020, 1, 1, tzinfo=UTC)
        queued = Run.objects.create(**job, sent_at=long_ago)
        running = Run.objects.create(**job, state="running", attempt=1, heartbeat_at=long_ago)
    assert command(full, "backup", tmp_path / "busy.zip") == 0
    with installation(setup, start=setup == "production") as site:
        database = site.env.get("DATABASE_URL") or site.data_dir / "maintsite.sqlite3"
        if setup == "embedded":
            site.data_dir.mkdir()
            shutil.copyfile(empty, database)  # Spares the first migration.
            site.start("web")
        piped = (tmp_path / "busy.zip").read_bytes()
        done = subprocess.run([*MAINTSITE, "restore", "-"], input=piped, env=site.env, capture_output=True)
        assert (done.returncode, done.stdout) == (0, b""), done.stderr
        key = site.data_dir / "secret-key"
        assert (key.read_text(), key.stat().st_mode & 0o777) == (settings.SECRET_KEY, 0o600)
        with using(database):
            runs = Run.objects.filter(pk__in=[queued.pk, running.pk], state="done")
            wait_for(lambda: runs.count() == 2, "the restored runs")
