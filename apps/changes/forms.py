from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.changes.models import COMMENT_LENGTH, REFERENCE_LENGTH


def _text(label: Any, help_text: Any = "") -> forms.CharField:
    widget = forms.Textarea(attrs={"rows": 3})
    return forms.CharField(
        label=label, help_text=help_text, max_length=COMMENT_LENGTH, required=False, widget=widget
    )


class ProposalForm(forms.Form):
    note = _text(_("Your note to the approver"), _("Optional. What the figures do not show."))
    review_on = forms.DateField(label=_("When to check what came of it"))


class DecisionForm(forms.Form):
    comment = _text(_("Comment"), _("A rejection needs one."))


class AcknowledgementForm(forms.Form):
    reference = forms.CharField(
        label=_("The CMMS's reference (optional)"), max_length=REFERENCE_LENGTH, required=False
    )
