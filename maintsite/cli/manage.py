"""`maintsite manage`: Django's management commands, for an installation without a checkout."""

import argparse

from django.core.management import execute_from_command_line

from maintsite.cli._startup import add_data_dir, load_django


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_data_dir(parser)
    parser.add_argument(
        "words", nargs=argparse.REMAINDER, metavar="COMMAND", help="the command and its flags; try `help`"
    )


def run(arguments: argparse.Namespace) -> int:
    load_django(arguments)
    execute_from_command_line(["maintsite manage", *arguments.words])
    return 0
