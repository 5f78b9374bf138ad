from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _


class Calendar(models.TextChoices):
    GREGORIAN = "gregorian", _("Gregorian")
    JALALI = "jalali", _("Jalali (Solar Hijri)")


class Preference(models.Model):
    """How one user reads the pages of all their plants."""

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    language = models.CharField(max_length=10, blank=True)  # Blank follows the browser.
    calendar = models.CharField(max_length=10, choices=Calendar, default=Calendar.GREGORIAN)

    def __str__(self) -> str:
        return f"{self.language or 'browser'}, {self.calendar}"
