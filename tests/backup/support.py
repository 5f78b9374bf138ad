"""Databases of a test's own, in place of the suite's."""

import contextlib
import lzma

import dj_database_url
from django.apps import apps
from django.contrib.contenttypes.models import ContentType
from django.core.management import call_command
from django.db import connections

from maintsite.cli import main
from tests.support import ROOT

RELEASES = sorted(
    (path.parent for path in ROOT.glob("tests/releases/*/database.sqlite3.xz")),
    key=lambda folder: [int(number) for number in folder.name.split(".")],
)
_SQLITE = {"transaction_mode": "IMMEDIATE", "timeout": 30, "init_command": "PRAGMA journal_mode=WAL"}


def unpack(release, path):
    path.write_bytes(lzma.decompress((release / "database.sqlite3.xz").read_bytes()))
    return path


@contextlib.contextmanager
def using(database):
    """Make a SQLite file, or the PostgreSQL database at a URL, Django's default. Migrations need that."""
    if isinstance(database, str):
        chosen = {"OPTIONS": {}} | dj_database_url.parse(database)
    else:
        chosen = {"ENGINE": "django.db.backends.sqlite3", "NAME": str(database), "OPTIONS": _SQLITE}
    usual, usual_settings = connections["default"], connections.settings["default"]
    connections.settings["default"] = usual_settings | chosen
    connections["default"] = connections.create_connection("default")
    ContentType.objects.clear_cache()
    try:
        yield
    finally:
        connections["default"].close()
        connections["default"], connections.settings["default"] = usual, usual_settings
        ContentType.objects.clear_cache()


def upgraded(release, tmp_path_factory):
    """A release's stored database after today's migrations. It is shared: change only a copy."""
    path = tmp_path_factory.getbasetemp() / f"upgraded-{release.name}"
    if not path.exists():
        with using(draft := unpack(release, path.with_name("upgrading"))):
            call_command("migrate", verbosity=0)
        draft.rename(path)
    return path


def command(database, *words):
    """Run `maintsite` on a database, and return its exit status."""
    with using(database):
        try:
            return main([str(word) for word in words])
        except SystemExit as refusal:
            return refusal.code


def contents(database):
    """Every row as the application sees it, read without the backup's code."""
    with using(database):
        return {
            model._meta.db_table: list(model._base_manager.order_by("pk").values())
            for model in apps.get_models(include_auto_created=True)
        }
