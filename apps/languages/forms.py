from django import forms
from django.conf import settings
from django.utils.translation import gettext_lazy as _

from apps.languages.models import Calendar


class PreferenceForm(forms.Form):
    language = forms.ChoiceField(
        label=_("Language"),
        choices=[("", _("As the browser asks")), *settings.LANGUAGES],
        required=False,
        widget=forms.RadioSelect,
        help_text=_("An AI model made the Persian translation, and no native speaker has checked it."),
    )
    calendar = forms.ChoiceField(label=_("Calendar"), choices=Calendar, widget=forms.RadioSelect)
