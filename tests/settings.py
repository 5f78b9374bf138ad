"""Settings for tests. They never touch an installation's data folder, database or broker."""

import atexit
import os
import shutil
import tempfile

_folder = tempfile.mkdtemp(prefix="maintsite-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ["MAINTSITE_DATA_DIR"] = _folder
os.environ["DATABASE_URL"] = os.environ.get("MAINTSITE_TEST_DATABASE_URL", "")
os.environ.pop("REDIS_URL", None)

from maintsite.settings import *  # noqa: E402, F403
from maintsite.settings import DATABASES  # noqa: E402

# A file, not memory, so that a run's child process can open it; the process id keeps two suites apart.
_sqlite = DATABASES["default"]["ENGINE"].endswith("sqlite3")
DATABASES["default"]["TEST"] = {"NAME": f"{_folder}/test.sqlite3" if _sqlite else f"test_{os.getpid()}"}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # Else each test client scans the static files first.
