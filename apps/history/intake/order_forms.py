"""The filters of the list of orders, and the form that enters one."""

from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Plant
from apps.equipment.models import Asset
from apps.equipment.names import name_key
from apps.history.intake.models import Import, Order, OrderRow
from apps.records import MAX_LENGTHS

_SEARCHED = ("text", "number", "component", "asset__number", "asset__name")


def search(orders: QuerySet[Order], text: str) -> QuerySet[Order]:
    """The orders that hold each word somewhere."""
    for word in text.split():
        orders = orders.filter(Q(*((f"{name}__icontains", word) for name in _SEARCHED), _connector=Q.OR))
    return orders


def held_by(orders: QuerySet[Order], source: Import | int) -> QuerySet[Order]:
    return orders.filter(pk__in=OrderRow.objects.filter(source=source).values("order_id"))


class OrderFilterForm(forms.Form):
    q = forms.CharField(label=_("Search"), required=False, max_length=200)
    asset_number = forms.CharField(label=_("Asset number"), required=False, max_length=200)
    type = forms.CharField(label=_("Type"), required=False, max_length=200)
    date_from = forms.DateField(label=_("From"), required=False)
    date_to = forms.DateField(label=_("To"), required=False)
    repeats = forms.ChoiceField(
        label=_("Exact repeats"),
        required=False,
        choices=[("", _("Included")), ("without", _("Left out")), ("only", _("Only those"))],
    )
    # Links from other pages set these.
    asset = forms.ModelChoiceField(Asset.objects.none(), required=False, widget=forms.HiddenInput)
    source = forms.ModelChoiceField(Import.objects.none(), required=False, widget=forms.HiddenInput)
    month = forms.DateField(required=False, input_formats=["%Y-%m"], widget=forms.HiddenInput)

    def __init__(self, data: Any, *, plant: Plant) -> None:
        super().__init__(data)
        fields: dict[str, Any] = self.fields
        fields["asset"].queryset = Asset.objects.filter(plant=plant)
        fields["source"].queryset = Import.objects.filter(plant=plant, state=Import.State.DONE)

    def narrow(self, orders: QuerySet[Order]) -> QuerySet[Order]:
        """A filter that cannot be read matches nothing, rather than everything."""
        if not self.is_valid():
            return orders.none()
        said = self.cleaned_data
        lookups = {
            "asset": said["asset"],
            "asset__key": name_key(said["asset_number"]),
            "type_word__iexact": said["type"],
            "date__gte": said["date_from"],
            "date__lte": said["date_to"],
        }
        orders = search(orders.filter(**{name: value for name, value in lookups.items() if value}), said["q"])
        if month := said["month"]:
            orders = orders.filter(date__year=month.year, date__month=month.month)
        if said["repeats"]:
            orders = orders.filter(repeat=said["repeats"] == "only")
        return held_by(orders, said["source"]) if said["source"] else orders

    def narrowed_to(self) -> list[str]:
        """The filters that have no visible field, in words."""
        said = self.cleaned_data
        month = said.get("month") and f"{said['month']:%Y-%m}"
        named = ((_("Asset"), said.get("asset")), (_("Month"), month), (_("Import"), said.get("source")))
        return [f"{label}: {value}" for label, value in named if value]


class EntryForm(forms.Form):
    kind = forms.ChoiceField(
        label=_("What happened?"),
        widget=forms.RadioSelect,
        choices=[("failure", _("A failure")), ("preventive", _("Preventive work (PM), before any failure"))],
    )
    asset = forms.CharField(
        label=_("Asset number"),
        max_length=MAX_LENGTHS["asset"],
        widget=forms.TextInput(attrs={"list": "assets", "autocomplete": "off"}),
    )
    date = forms.DateField(label=_("Date"))
    component = forms.CharField(
        label=_("Component"),
        max_length=MAX_LENGTHS["component"],
        widget=forms.TextInput(attrs={"list": "components", "autocomplete": "off"}),
        help_text=_("A new name starts a new component."),
    )
    position = forms.CharField(
        label=_("Position"),
        max_length=MAX_LENGTHS["position"],
        required=False,
        help_text=_("If the asset has several, such as left or right."),
    )
    renewed = forms.TypedChoiceField(
        label=_("What was done to the component?"),
        widget=forms.RadioSelect,
        coerce=lambda value: value == "replaced",
        choices=[
            ("replaced", _("Replaced, or rebuilt as new: its age starts again")),
            ("repaired", _("Only repaired or serviced: it keeps its age")),
        ],
    )
    cost = forms.DecimalField(max_digits=15, decimal_places=2, required=False, help_text=_("Optional."))
    text = forms.CharField(
        label=_("Text"), max_length=MAX_LENGTHS["text"], required=False, help_text=_("Optional.")
    )
    again = forms.BooleanField(
        label=_("Enter it all the same"),
        required=False,
        help_text=_("Both are listed and costed. For one part and position on one day, they make one event."),
    )

    def __init__(self, data: Any, *, plant: Plant, **options: Any) -> None:
        super().__init__(data, **options)
        self.fields["cost"].label = _("Cost (%(currency)s)") % {"currency": plant.currency}
