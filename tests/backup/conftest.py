import shutil

import pytest
from django.core.management import call_command

from tests.backup.support import RELEASES, command, upgraded, using


@pytest.fixture(autouse=True)
def own_data_folder(settings, tmp_path, monkeypatch, django_db_blocker):
    settings.DATA_DIR = tmp_path / "data"
    settings.DATA_DIR.mkdir()
    monkeypatch.delenv("MAINTSITE_SECRET_KEY", raising=False)
    with django_db_blocker.unblock():
        yield


@pytest.fixture(scope="session")
def originals(tmp_path_factory, django_db_blocker):
    """The newest release's stored database, its backup, and an installation that was only just started."""
    folder = tmp_path_factory.mktemp("originals")
    with django_db_blocker.unblock():
        shutil.copyfile(upgraded(RELEASES[-1], tmp_path_factory), folder / "full")
        assert command(folder / "full", "backup", folder / "backup.zip") == 0
        with using(shutil.copyfile(folder / "full", folder / "empty")):
            call_command("flush", interactive=False, verbosity=0)
    return folder


@pytest.fixture
def full(originals, tmp_path):
    return shutil.copyfile(originals / "full", tmp_path / "full.sqlite3")


@pytest.fixture
def empty(originals, tmp_path):
    return shutil.copyfile(originals / "empty", tmp_path / "empty.sqlite3")


@pytest.fixture
def backup(originals, tmp_path):
    return shutil.copyfile(originals / "backup.zip", tmp_path / "backup.zip")
