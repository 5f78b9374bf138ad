"""What backup and restore refuse, and that a refusal changes nothing."""

import contextlib
import errno
import hashlib
import io
import json
import signal
import sqlite3
import zipfile
from unittest import mock

import pytest

from apps.accounts.models import User
from maintsite.backup import engines
from maintsite.backup.archive import BackupError, Reader, Writer
from tests.backup.support import command


def dump(database):
    with contextlib.closing(sqlite3.connect(database)) as connection:
        return list(connection.iterdump())


@pytest.fixture
def refused(capsys, settings):
    def restore(database, file):
        before = dump(database)
        assert command(database, "restore", file) == 2
        assert dump(database) == before
        assert {path.name for path in settings.DATA_DIR.iterdir()} <= {"migration.lock"}
        message = capsys.readouterr().err
        assert message.endswith("Nothing was changed.\n")
        return message

    return restore


def rewrite(backup, members=None, **changes):
    """Change a backup, and give it checksums that fit."""
    with zipfile.ZipFile(backup) as old:
        files = {name: old.read(name) for name in old.namelist()} | (members or {})
    manifest = json.loads(files["manifest.json"]) | {"secret_key": "another"}
    for name, table in manifest["tables"].items():
        content = files[f"tables/{name}.jsonl"]
        table.update(sha256=hashlib.sha256(content).hexdigest(), rows=content.count(b"\n"))
    for name, change in changes.items():
        manifest[name] = change(manifest[name])
    files["manifest.json"] = json.dumps(manifest).encode()
    with zipfile.ZipFile(backup, "w") as new:
        for name, content in files.items():
            new.writestr(name, content)
        seal = hashlib.sha256(files["manifest.json"]).hexdigest()
        new.comment = f"maintsite backup, manifest sha256 {seal}".encode()
    return backup


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"version": lambda _: "10.0.0"}, "'10.0.0' made the backup, which is newer"),
        ({"format": lambda _: 2, "tables": lambda _: None}, "newer"),
        ({"migrations": lambda known: [*known, ["runs", "9999_later"]]}, "'runs.9999_later', which is newer"),
        ({"migrations": lambda known: known[:1]}, "not those of its migrations"),
        ({"members": {"../outside": b""}}, "other files than its manifest lists"),
        ({"tables": lambda old: old | {"runs_run": old["runs_notice"]}}, "'runs_run' does not match"),
        ({"members": {"tables/runs_notice.jsonl": b"[1]\n"}}, "does not fit its columns"),
        ({"members": {"tables/accounts_user.jsonl": b""}}, "invalid foreign key"),
    ],
)
def test_a_newer_or_inconsistent_backup(backup, empty, refused, changes, reason):
    assert reason in refused(empty, rewrite(backup, **changes))


def test_a_file_that_is_cut_off_or_absent_or_something_else(backup, empty, full, refused):
    backup.write_bytes(backup.read_bytes()[:-200])
    assert "damaged, cut off or not a maintsite backup" in refused(empty, backup)
    assert "not a maintsite backup" in refused(empty, full)
    assert "No such file" in refused(empty, backup.with_name("absent.zip"))
    assert command(empty, "restore", "--check", backup) == 2


def test_no_cut_or_flipped_bit_gives_other_rows(backup):
    manifest, whole = Reader(io.BytesIO(backup.read_bytes())).manifest, io.BytesIO()
    with contextlib.closing(Writer(whole)) as writer:
        rows, sha256 = writer.add("t", [[1, "a"]])
        table = manifest.tables["runs_run"].model_copy(update={"columns": [], "rows": rows, "sha256": sha256})
        manifest = manifest.model_copy(update={"tables": {"t": table}, "migrations": []})
        writer.finish(manifest)
    content = whole.getvalue()
    for at in range(len(content)):
        with pytest.raises(BackupError):
            Reader(io.BytesIO(content[:at]))
        for bit in (1, 4, 128):
            with contextlib.suppress(BackupError):  # Not every byte of a ZIP header has a meaning.
                read = Reader(io.BytesIO(content[:at] + bytes([content[at] ^ bit]) + content[at + 1 :]))
                assert (read.manifest, list(read.rows("t"))) == (manifest, [[1, "a"]])


def test_a_database_that_holds_data(backup, full, refused, tmp_path):
    assert "holds data" in refused(full, backup)
    with contextlib.closing(sqlite3.connect(tmp_path / "other")) as other:
        other.execute("CREATE TABLE invoices (id)")
    assert "holds other tables" in refused(tmp_path / "other", backup)


def test_an_administrator_who_is_created_just_before_the_lock_is_kept(backup, empty, capsys):
    alone = engines.SQLite.alone

    def late(engine):
        User.objects.create_user("quick")
        return alone(engine)

    with mock.patch.object(engines.SQLite, "alone", late):
        assert command(empty, "restore", backup) == 2
    assert "holds data" in capsys.readouterr().err
    assert "'quick'" in "".join(dump(empty))


@pytest.mark.parametrize("fault", ["full disk", "SIGTERM"])
def test_a_failed_backup_leaves_no_file(full, tmp_path, capsys, fault):
    def fail(*_):
        if fault == "SIGTERM":
            signal.raise_signal(signal.SIGTERM)
        raise OSError(errno.ENOSPC, "No space left on device")

    (folder := tmp_path / "backups").mkdir()
    with mock.patch.object(Writer, "finish", fail):
        assert command(full, "backup", folder / "new.zip") == 2
    assert "No backup was made" in capsys.readouterr().err
    assert list(folder.iterdir()) == []


def test_a_backup_is_private_and_replaces_nothing(originals, full, backup, tmp_path, capsys):
    assert (originals / "backup.zip").stat().st_mode & 0o777 == 0o600
    for database, file, reason in (
        (full, backup, "exists"),
        (full, tmp_path / "absent" / "new.zip", "there is no folder"),
        (tmp_path / "absent", tmp_path / "new.zip", "holds no installation"),
    ):
        assert command(database, "backup", file) == 2
        assert reason in capsys.readouterr().err
    assert command(full, "restore", "--check", backup) == 0


def test_a_key_from_the_environment_stays_out_of_a_piped_backup(full, monkeypatch, capsysbinary):
    monkeypatch.setenv("MAINTSITE_SECRET_KEY", "kept elsewhere")
    assert command(full, "backup", "-") == 0
    assert Reader(io.BytesIO(capsysbinary.readouterr().out)).manifest.secret_key is None
