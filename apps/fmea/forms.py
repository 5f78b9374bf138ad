from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Plant
from apps.equipment.models import AssetClass
from apps.fmea.document import NAME_LENGTH, TEXT_LENGTH
from apps.fmea.models import Action, Versioned
from apps.fmea.scales import Scales, as_text
from apps.fmea.services.changing import Stale

SCALE_CHOICES = [(10, _("1 to 10")), (5, _("1 to 5"))]
RATE_IN_CHOICES = [("words", _("Words")), ("numbers", _("Numbers"))]


class VersionedForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput, required=False)

    @contextmanager
    def reporting(self, row: Versioned | None = None) -> Iterator[None]:
        """Show a service's refusal in the form. After a warning that it is stale, it can be sent again."""
        try:
            yield
        except Stale as error:
            self.data = {**dict(self.data.items()), self.add_prefix("version"): row.version if row else None}
            advice = _("Open this page in another tab to see how. Save again to replace it with yours.")
            self.add_error(None, f"{error.message} {advice}")
        except ValidationError as error:
            found = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
            for name, texts in found.items():
                self.add_error(name if name in self.fields else None, " ".join(texts))


class DetailsForm(VersionedForm):
    name = forms.CharField(label=_("Name"), max_length=NAME_LENGTH)
    asset_class = forms.ChoiceField(required=False)  # Its choices are the plant's.
    asset = forms.CharField(
        label=_("Or for one asset"),
        required=False,
        max_length=NAME_LENGTH,
        help_text=_("Its number. It covers the assets under it too. With neither, it covers the plant."),
    )

    def __init__(self, *args: Any, plant: Plant, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        names = AssetClass.objects.filter(plant=plant).values_list("name", "name")
        self.fields["asset_class"] = forms.ChoiceField(
            label=_("For a class"), required=False, choices=[("", "–"), *names]
        )

    @property
    def details(self) -> dict[str, str]:
        return {name: self.cleaned_data[name] for name in ("name", "asset", "asset_class")}


class NewForm(DetailsForm):
    rating_max = forms.TypedChoiceField(label=_("Scale"), choices=SCALE_CHOICES, coerce=int)
    rate_in = forms.ChoiceField(label=_("Members rate in"), choices=RATE_IN_CHOICES)


class UploadForm(forms.Form):
    file = forms.FileField(
        label=_("Worksheet file"),
        help_text=_("XLSX or CSV, with a row for each failure mode or cause. You check the columns next."),
    )


class ImportForm(DetailsForm):
    """The draft of an import. It carries the file, so that an abandoned one leaves nothing behind."""

    content = forms.CharField(widget=forms.HiddenInput)
    file_name = forms.CharField(widget=forms.HiddenInput, max_length=255)
    shown_sheet = forms.CharField(widget=forms.HiddenInput, required=False, strip=False)
    sheet = forms.CharField(label=_("Sheet"), required=False, strip=False, widget=forms.Select)
    rating_max = forms.TypedChoiceField(
        label=_("Scale of the ratings"), choices=SCALE_CHOICES, coerce=int, required=False, empty_value=None
    )
    date_order = forms.ChoiceField(
        label=_("Order of dates"),
        required=False,
        choices=[
            ("", _("As the file shows")),
            ("dmy", _("Day, month, year")),
            ("mdy", _("Month, day, year")),
            ("ymd", _("Year, month, day")),
        ],
    )
    as_above = forms.BooleanField(label=_("A blank cell means “as above”"), required=False)


class FreezeForm(forms.Form):
    name = forms.CharField(label=_("Name of the revision"), max_length=NAME_LENGTH, required=False)


class MemberForm(VersionedForm):
    name = forms.CharField(label=_("Name or role"), max_length=NAME_LENGTH)
    email = forms.EmailField(label=_("E-mail"), required=False)
    weight = forms.CharField(label=_("Weight"), required=False, max_length=60)

    def __init__(self, *args: Any, scales: Scales, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["weight"].help_text = _("A number, or one of: %(words)s. Blank: as the others.") % {
            "words": ", ".join(term.label or term.code for term in scales.importance_terms)
        }


class MemberChangeForm(MemberForm):
    counted = forms.BooleanField(
        label=_("Count this member in the ranking"),
        required=False,
        help_text=_("Leave out someone who will not finish. Their answers are kept."),
    )

    def __init__(self, *args: Any, scales: Scales, **kwargs: Any) -> None:
        super().__init__(*args, scales=scales, **kwargs)
        self._keys = scales.keys
        for factor in scales.factors:
            given = self.initial.get(f"importance_{factor.key}")
            number = [(given, given)] if given and given[0].isdigit() else []
            self.fields[f"importance_{factor.key}"] = forms.ChoiceField(
                label=_("Importance of %(name)s") % {"name": factor.label},
                required=False,
                choices=[("", "–"), *((term.code, term.words) for term in scales.importance_terms), *number],
            )

    @property
    def values(self) -> dict[str, Any]:
        values = {name: self.cleaned_data[name] for name in ("name", "email", "weight", "counted")}
        return values | {"importance": {key: self.cleaned_data[f"importance_{key}"] for key in self._keys}}


class ActionForm(VersionedForm):
    text = forms.CharField(label=_("Action"), max_length=TEXT_LENGTH, widget=forms.Textarea({"rows": 2}))
    owner = forms.CharField(label=_("Owner"), max_length=NAME_LENGTH, required=False)
    due_on = forms.DateField(label=_("Due"), required=False)
    state = forms.ChoiceField(label=_("State"), choices=Action.State.choices)
    done_on = forms.DateField(
        label=_("Done on"), required=False, help_text=_("Blank: the day it is marked done.")
    )


class AfterForm(VersionedForm):
    def __init__(self, *args: Any, scales: Scales, after: dict[str, Any], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for factor in scales.factors:
            options = [(term.code, term.words) for term in factor.terms]
            numbers = [*map(str, range(1, scales.rating_max + 1)), as_text(after.get(factor.key))]
            options += [(text, text) for text in dict.fromkeys(numbers) if text[:1].isdigit()]
            self.fields[f"after.{factor.key}"] = forms.ChoiceField(
                label=factor.label,
                required=False,
                choices=[("", _("Unchanged")), *options],
                initial=as_text(after.get(factor.key)),
            )


class ActionFilter(forms.Form):
    q = forms.CharField(label=_("Search"), max_length=200, required=False)
    show = forms.ChoiceField(
        label=_("Only those"),
        required=False,
        choices=[
            ("", _("Any")),
            ("pending", _("Not finished")),
            ("overdue", _("Overdue")),
            *Action.State.choices,
        ],
    )


class RankingFilter(forms.Form):
    show = forms.ChoiceField(
        label=_("Only those"),
        required=False,
        choices=[
            ("", _("Any")),
            ("severe", _("Severe")),
            ("moved", _("Placed differently by RPN")),
            ("unrated", _("Unrated")),
        ],
    )
    severity = forms.IntegerField(label=_("Severity"), required=False, min_value=1, max_value=10)
    occurrence = forms.IntegerField(label=_("Occurrence"), required=False, min_value=1, max_value=10)
