"""Records what a release promises, into tests/releases/VERSION/.

    .venv/bin/python -m tests.releases.record [COMMIT]

Without a commit it runs the checkout, and replaces the recording of the checkout's version.
"""

import argparse
import io
import json
import logging
import lzma
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import django

from tests.support import ROOT

HERE = Path(__file__).parent


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", nargs="?", help="an earlier release, to run in place of the checkout")
    commit = parser.parse_args().commit
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        source = _export(commit, scratch / "source") if commit else ROOT
        tours = sorted(path.parent.name for path in source.glob("tests/*/api_tour.py"))
        sys.path.insert(0, str(source))  # `tests` is imported already, and stays the checkout's.
        for setting in [name for name in os.environ if name.startswith("MAINTSITE_")]:
            del os.environ[setting]
        os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
        django.setup()
        logging.disable(logging.WARNING)  # Refusals are recorded on purpose.
        import maintsite

        assert Path(maintsite.__file__).is_relative_to(source)
        files = _record(scratch, tours)
    folder = HERE / maintsite.__version__
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for name, content in files.items():
        (folder / name).write_bytes(content)
        print(f"{(folder / name).relative_to(ROOT)}: {len(content):,} bytes")


def _export(commit, folder):
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
    return folder


def _record(scratch, tours):
    from django.conf import settings
    from django.core.management import call_command
    from django.db import connection
    from django.test.utils import setup_test_environment
    from django.utils import timezone

    from maintsite.cli import main as maintsite
    from tests.releases import api_calls, commands, filling, pages, scenario, surface

    setup_test_environment()
    call_command("migrate", verbosity=0)
    tokens = filling.fill(tours)
    recording = {"at": timezone.now().isoformat(), "tokens": tokens, "surface": surface.describe()}
    with connection.cursor() as cursor:
        cursor.execute("VACUUM INTO %s", [str(scratch / "stored")])
    files = {}
    if "backup" in surface.command_names():
        assert maintsite(["backup", str(scratch / "backup.zip")]) == 0
        files["backup.zip"] = (scratch / "backup.zip").read_bytes()

    # In the order in which the tests repeat them.
    recording["reads"] = api_calls.record(tokens[filling.FULL], scenario.read_everything)
    recording["pages"] = pages.record(filling.owner_session(), f"/p/{filling.FULL}/")
    recording["writes"] = api_calls.record(tokens[filling.EMPTY], lambda call: scenario.work(call, tours))
    recording["commands"] = commands.record()

    plain = {
        "database.sqlite3": (scratch / "stored").read_bytes(),
        "calls.json": json.dumps(recording, indent=1, allow_nan=False).encode(),
    }
    for name, content in plain.items():
        for path in (ROOT, scratch, settings.DATA_DIR, sys.prefix):
            assert os.fsencode(path) not in content, f"{name} would hold the path {path}"
        files[f"{name}.xz"] = lzma.compress(content, preset=9 | lzma.PRESET_EXTREME)
    return files


if __name__ == "__main__":
    main()
