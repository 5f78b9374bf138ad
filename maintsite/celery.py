"""The Celery application, for Celery's own tools: `celery -A maintsite inspect active`."""

import os

import django

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "maintsite.settings")
django.setup()

from apps.runs.tasks import app  # noqa: E402 - it imports models, which need Django set up.

__all__ = ["app"]
