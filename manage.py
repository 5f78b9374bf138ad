#!/usr/bin/env python3
"""Django's management commands, for a checkout. Once installed, use `maintsite manage`."""

import os
import sys

from django.core.management import execute_from_command_line

if __name__ == "__main__":
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "maintsite.settings")
    execute_from_command_line(sys.argv)
