from django import forms
from django.utils.translation import gettext_lazy as _

from apps.integrations.models import EVENTS, URL_LENGTH


class WebhookForm(forms.Form):
    url = forms.CharField(label=_("The receiver's address"), max_length=URL_LENGTH)
    events = forms.MultipleChoiceField(
        label=_("Tell it when"),
        choices=list(EVENTS.items()),
        initial=list(EVENTS),
        widget=forms.CheckboxSelectMultiple,
    )
    private_allowed = forms.BooleanField(
        label=_("Allow this host, though it is on a private network"),
        help_text=_("A CMMS often is. Only the installation's administrator can allow it."),
        required=False,
    )
