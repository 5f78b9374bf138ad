"""Makes the checkout's virtual environment, with nothing but the standard library."""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
_FOLDER = ROOT / ".venv"
_PYTHON = _FOLDER / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def prepare(extra: str = "") -> None:
    """Install the project, with an optional extra, unless that is done for today's requirements."""
    if sys.version_info < (3, 11):  # noqa: UP036 - any Python may start these scripts.
        sys.exit(f"maintsite needs Python 3.11 or newer; this is {sys.version.split()[0]}.")
    sources = (ROOT / "pyproject.toml").read_bytes() + (ROOT / "constraints.txt").read_bytes()
    wanted = hashlib.sha256(sources + os.fsencode(ROOT)).hexdigest()
    stamp = _FOLDER / f"installed-{extra or 'base'}"
    if _PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into {_FOLDER}. The first time takes a minute or two.", file=sys.stderr)
    has_pip = _PYTHON.exists() and _succeeds(_PYTHON, "-c", "import pip")
    if not has_pip and not _succeeds(sys.executable, "-m", "venv", "--clear", _FOLDER):
        sys.exit("Python could not make a virtual environment. On Debian or Ubuntu, install python3-venv.")
    project = f".[{extra}]" if extra else "."
    if not _succeeds(_PYTHON, "-m", "pip", "install", "--quiet", "-c", "constraints.txt", "-e", project):
        sys.exit("The packages could not be installed; see pip's message above.")
    stamp.write_text(wanted)


def _succeeds(*command: object) -> bool:
    return subprocess.run([str(word) for word in command], cwd=ROOT, check=False).returncode == 0


def run_module(*arguments: str) -> None:
    """Become `python -m ...` of the environment, so that signals reach it."""
    command = [str(_PYTHON), "-m", *arguments]
    if os.name == "nt":  # Windows has no true exec.
        sys.exit(subprocess.call(command))
    os.execv(_PYTHON, command)
