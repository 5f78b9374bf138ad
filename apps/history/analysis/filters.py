"""The filter rows of the list pages."""

from typing import Any

from django import forms
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Plant
from apps.equipment.models import Asset, Component
from apps.equipment.names import name_key
from apps.history.analysis.models import Event, EventOrder, Kind, Verdict
from apps.records import RULE_KINDS

_ANY = ("", _("Any"))


class SearchForm(forms.Form):
    q = forms.CharField(label=_("Search"), max_length=200, required=False)


class AdviceFilter(SearchForm):
    verdict = forms.ChoiceField(label=_("Verdict"), choices=[_ANY, *Verdict.choices], required=False)
    show = forms.ChoiceField(
        label=_("Only those"),
        choices=[
            _ANY,
            ("fitted", _("with a fit")),
            ("wear-out", _("that show wear-out")),
            ("no-costs", _("that lack costs")),
        ],
        required=False,
    )


class RuleFilter(SearchForm):
    kind = forms.ChoiceField(label=_("Kind"), choices=[_ANY, *RULE_KINDS.items()], required=False)


class TextForm(forms.Form):
    text = forms.CharField(label=_("An order’s text"), max_length=500, required=False)


class EventFilter(SearchForm):
    kind = forms.ChoiceField(label=_("Kind"), choices=[_ANY, *Kind.choices], required=False)
    effect = forms.ChoiceField(label=_("Effect"), choices=[_ANY, *Event.Effect.choices], required=False)
    date_from = forms.DateField(label=_("From"), required=False)
    date_to = forms.DateField(label=_("To"), required=False)

    def __init__(self, data: Any, *, plant: Plant) -> None:
        super().__init__(data)
        for name, model in (("asset", Asset), ("component", Component)):
            self.fields[name] = forms.ModelChoiceField(
                model.objects.filter(plant=plant),
                required=False,
                widget=forms.HiddenInput,
                error_messages={"invalid_choice": _("This plant has no such row.")},
            )

    def narrow(self, events: QuerySet[Event]) -> QuerySet[Event]:
        if not self.is_valid():
            return events.none()
        given = self.cleaned_data
        lookups = {"date_from": "date__gte", "date_to": "date__lte"}
        events = events.filter(
            **{lookups.get(name, name): value for name, value in given.items() if value and name != "q"}
        )
        if text := given["q"]:
            orders = EventOrder.objects.filter(event=OuterRef("pk"), order__text__icontains=text)
            key = name_key(text)
            events = events.filter(
                Q(asset__key__contains=key) | Q(component__key__contains=key) | Exists(orders)
            )
        return events
