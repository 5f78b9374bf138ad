from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError

from apps.accounts import audit
from apps.accounts.models import User
from apps.accounts.passwords import reset_path


class Command(BaseCommand):
    help = "Print a one-time link that sets a user's password and signs them in."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, username: str, **options: Any) -> None:
        user = User.objects.filter(username=username, is_active=True).first()
        if user is None:
            raise CommandError(f"No active user is named {username!r}.", returncode=2)
        audit.record_for_account(user, by=None, action="issued password link")
        self.stdout.write((settings.PUBLIC_URL or "http://127.0.0.1:8000") + reset_path(user))
