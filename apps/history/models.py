"""Django looks for the app's models here."""

from apps.history.analysis.models import *  # noqa: F403
from apps.history.intake.models import *  # noqa: F403
