"""The `maintsite` command.

Each subcommand is a module with `add_arguments(parser)` and `run(arguments) -> int`. Only the chosen one
is imported, so that `analyze` and `compute` never load Django and `serve` never loads SciPy.
"""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module

from maintsite import __version__

__all__ = ["main"]

_COMMANDS = {
    "serve": "Run the web application.",
    "analyze": "Read work orders or lifetimes from a file and print advice.",
    "compute": "Run one computation from a JSON file and print its result as JSON.",
    "worker": "Run a Celery worker (needs REDIS_URL).",
    "sweep": "Recover lost runs and wake workers for waiting ones (needs REDIS_URL).",
    "backup": "Write the whole installation to one file, while it runs.",
    "restore": "Fill an empty installation from a backup.",
    "manage": "Run a Django management command, such as migrate or changepassword.",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return the exit status: 0 for a result, 2 for refused input."""
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(prog="maintsite", description="Maintenance decisions from work orders.")
    parser.add_argument("--version", action="version", version=f"maintsite {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if words[:1] == [name]:
            module = import_module(f"{__name__}.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    arguments = parser.parse_args(words)
    return int(arguments.run(arguments))
