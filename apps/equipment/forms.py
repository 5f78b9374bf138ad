"""The registry's forms. They parse; what is allowed is for `checks` and the services to say."""

from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Plant
from apps.equipment import checks, selectors
from apps.equipment.models import NAME_LENGTH, Asset, AssetClass, Clock, Component, Criticality, PMTask
from apps.equipment.names import name_key

NO_CLASS = "none"
LABELS = {
    "number": _("Number"),
    "name": _("Name"),
    "parent": _("Parent"),
    "asset_class": _("Class"),
    "criticality": _("Criticality"),
    "in_service_on": _("In service since"),
    "retired_on": _("Retired on"),
    "observed_from": _("Records begin"),
    "observed_until": _("Records end"),
    "quantity": _("Quantity per asset"),
    "interval": _("Interval"),
    "clock": _("Counted in"),
    "basis": _("Basis"),
    "cost_failure": _("Cost of a failure"),
    "cost_preventive": _("Cost of a planned replacement"),
    "stoppage_failure_hours": _("Stoppage of a failure"),
    "stoppage_preventive_hours": _("Stoppage of a planned replacement"),
}
_ANY = ("", _("Any"))


def _text(name: str, help_text: Any = "", *, required: bool = False) -> forms.CharField:
    field = forms.CharField(
        label=LABELS[name], help_text=help_text, required=required, max_length=NAME_LENGTH
    )
    if name == "asset_class":  # See templates/equipment/_class_names.html.
        field.widget.attrs.update(list="class-names", autocomplete="off")
    return field


def _date(name: str, help_text: Any) -> forms.DateField:
    return forms.DateField(label=LABELS[name], help_text=help_text, required=False)


def _class_choices(plant: Plant) -> list[tuple[Any, Any]]:
    return [(NO_CLASS, _("No class")), *AssetClass.objects.filter(plant=plant).values_list("pk", "name")]


def _in_class(choice: str) -> Q:
    return Q(asset_class=None if choice == NO_CLASS else choice)


class AssetForm(forms.Form):
    number = _text("number", _("As the work orders give it. Case and spaces do not matter."), required=True)
    name = _text("name")
    asset_class = _text(
        "asset_class", _("Assets of like design and duty, whose lives are pooled. A new name makes a class.")
    )
    parent = _text("parent", _("The number of the asset that this one is part of."))
    criticality = forms.ChoiceField(
        label=LABELS["criticality"], choices=[("", _("Not stated")), *Criticality.choices], required=False
    )
    in_service_on = _date(
        "in_service_on",
        _(
            "The day when all its parts were new. It starts their first lives, if the records reach back "
            "that far. Blank: a part's age is unknown until its first replacement."
        ),
    )
    retired_on = _date(
        "retired_on", _("Lives that were still running end here, as suspensions, not failures.")
    )
    observed_from = _date(
        "observed_from",
        _("From this day on, every failure was recorded. A life that began earlier counts only from here."),
    )
    observed_until = _date(
        "observed_until",
        _(
            "The orders are complete up to this day, so running lives count as survived until then. "
            "Blank: they end at the retirement, or else at the asset's last order."
        ),
    )


class ClassForm(forms.Form):
    name = _text("name", required=True)


class AssetFilter(forms.Form):
    q = forms.CharField(label=_("Search"), required=False, max_length=NAME_LENGTH)
    asset_class = forms.ChoiceField(label=LABELS["asset_class"], required=False)
    criticality = forms.ChoiceField(
        label=LABELS["criticality"], choices=[_ANY, *Criticality.choices], required=False
    )
    status = forms.ChoiceField(
        label=_("Status"),
        choices=[_ANY, ("in-service", _("In service")), ("retired", _("Retired"))],
        required=False,
    )
    under = forms.CharField(label=_("Under asset"), required=False, max_length=NAME_LENGTH)

    def __init__(self, data: Any, *, plant: Plant) -> None:
        super().__init__(data, auto_id="filter_%s")
        self.plant = plant
        self.fields["asset_class"].choices = [_ANY, *_class_choices(plant)]  # type: ignore[attr-defined]

    def clean_under(self) -> Asset | None:
        number = self.cleaned_data["under"]
        top = Asset.objects.filter(plant=self.plant, key=name_key(number)).first() if number else None
        if number and top is None:
            raise forms.ValidationError(_("No asset has the number “%(number)s”.") % {"number": number})
        return top

    def rows(self) -> QuerySet[Asset]:
        """The assets that match. A faulty filter matches none, as an action may follow on all that do."""
        rows = Asset.objects.filter(plant=self.plant)
        if not self.is_valid():
            return rows.none()
        given = self.cleaned_data
        if given["q"]:
            rows = selectors.search_assets(rows, given["q"])
        if given["asset_class"]:
            rows = rows.filter(_in_class(given["asset_class"]))
        if given["criticality"]:
            rows = rows.filter(criticality=given["criticality"])
        if given["status"]:
            rows = selectors.with_status(rows, given["status"], today=checks.today(self.plant))
        return selectors.below(rows, given["under"]) if given["under"] else rows


class AssignClassForm(forms.Form):
    assets = forms.ModelMultipleChoiceField(Asset.objects.none(), required=False)
    scope = forms.ChoiceField(choices=[("ticked", ""), ("all", "")])
    asset_class = _text("asset_class", required=True)
    carry = forms.BooleanField(
        label=_("Fill the class's missing costs and PM tasks from the components that have no class"),
        initial=True,
        required=False,
    )

    def __init__(self, data: Any, *, plant: Plant) -> None:
        super().__init__(data)
        self.fields["assets"].queryset = Asset.objects.filter(plant=plant)  # type: ignore[attr-defined]
        self.fields["asset_class"].label = _("Put assets in a class")
        self.fields["asset_class"].widget.attrs["placeholder"] = _("A new or known class")

    def clean(self) -> None:
        if self.cleaned_data.get("scope") == "ticked" and not self.cleaned_data.get("assets"):
            self.add_error(None, _("Tick at least one asset."))


class _FigureFields(forms.Form):
    cost_failure = forms.DecimalField(
        required=False, help_text=_("The whole cost of one: parts, labour, damage and lost production.")
    )
    cost_preventive = forms.DecimalField(
        required=False, help_text=_("The whole cost of one, done at a time of your choosing.")
    )
    stoppage_failure_hours = forms.FloatField(required=False)
    stoppage_preventive_hours = forms.FloatField(required=False)

    def __init__(self, data: Any, *, plant: Plant, initial: dict[str, Any]) -> None:
        shown = {k: checks.plain(v) if isinstance(v, float) else v for k, v in initial.items()}
        super().__init__(data, initial=shown)
        for name in (*checks.COSTS, *checks.STOPPAGES):
            unit = plant.currency if name in checks.COSTS else _("hours")
            self.fields[name].label = format_lazy("{} ({})", LABELS[name], unit)


class ComponentForm(_FigureFields):
    name = _text(
        "name", _("Exactly as the orders or the reading rules call it, or it gets no lives."), required=True
    )
    asset_class = _text("asset_class", _("Blank: a part of the assets that have no class."))
    quantity = forms.IntegerField(
        label=LABELS["quantity"], required=False, help_text=_("Blank: worked out from the orders.")
    )
    interval = forms.FloatField(
        label=LABELS["interval"], required=False, help_text=_("Blank: run to failure.")
    )
    clock = forms.ChoiceField(label=LABELS["clock"], choices=Clock.choices)
    basis = forms.ChoiceField(
        label=LABELS["basis"],
        choices=PMTask.Basis.choices,
        help_text=_("On a fixed calendar, a failure does not move the next date."),
    )

    def __init__(self, data: Any, *, plant: Plant, initial: dict[str, Any]) -> None:
        super().__init__(data, plant=plant, initial=initial)
        if "interval" not in initial:
            self.fields["interval"].help_text = _("Blank: no task is stated.")


class ComponentFilter(forms.Form):
    q = forms.CharField(label=_("Search"), required=False, max_length=NAME_LENGTH)
    asset_class = forms.ChoiceField(label=LABELS["asset_class"], required=False)
    costs = forms.ChoiceField(
        label=_("Costs"), choices=[_ANY, ("missing", _("Missing")), ("stated", _("Stated"))], required=False
    )

    def __init__(self, data: Any, *, plant: Plant) -> None:
        super().__init__(data, auto_id="filter_%s")
        self.plant = plant
        self.fields["asset_class"].choices = [_ANY, *_class_choices(plant)]  # type: ignore[attr-defined]

    def rows(self) -> QuerySet[Component]:
        rows = Component.objects.filter(plant=self.plant)
        if not self.is_valid():
            return rows.none()
        given = self.cleaned_data
        if given["q"]:
            rows = selectors.search_components(rows, given["q"])
        if given["asset_class"]:
            rows = rows.filter(_in_class(given["asset_class"]))
        return selectors.with_costs(rows, given["costs"]) if given["costs"] else rows


class CostsForm(_FigureFields):
    scope = forms.ChoiceField(label=_("For which components?"), widget=forms.RadioSelect)
    asset_class = forms.ChoiceField(label=LABELS["asset_class"], required=False)
    components = forms.ModelMultipleChoiceField(
        Component.objects.none(),
        label=_("Ticked components"),
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )
    overwrite = forms.BooleanField(
        label=_("Replace figures that are already stated"),
        help_text=_("Without this, only blanks are filled."),
        required=False,
    )

    def __init__(self, data: Any, *, plant: Plant, ticked: list[int], asset_class: str) -> None:
        self.all = Component.objects.filter(plant=plant)
        missing = selectors.with_costs(self.all, "missing").count()
        scope = "ticked" if ticked else "missing" if missing and not asset_class else "class"
        super().__init__(
            data, plant=plant, initial={"scope": scope, "components": ticked, "asset_class": asset_class}
        )
        fields: dict[str, Any] = self.fields
        fields["scope"].choices = [
            *([("ticked", _("The ticked components"))] if ticked else []),
            ("missing", _("All that lack a cost (%(count)s)") % {"count": f"{missing:,}"}),
            ("class", _("All of one class")),
        ]
        fields["asset_class"].choices = [("", "–"), *_class_choices(plant)]
        fields["components"].queryset = self.all.filter(pk__in=ticked).select_related("asset_class")

    def clean(self) -> None:
        given = self.cleaned_data
        if not self.errors and all(value is None for value in self.figures().values()):
            self.add_error("cost_failure", _("Give at least one cost or stoppage."))
        if given.get("scope") == "ticked" and not given.get("components"):
            self.add_error("components", _("Tick at least one component."))
        if given.get("scope") == "class" and given.get("asset_class") == "":
            self.add_error("asset_class", _("Choose a class."))
        if given.get("scope") in ("ticked", "missing") and given.get("asset_class"):
            self.add_error("asset_class", _("A class is chosen. Pick “All of one class” too, or clear it."))

    def figures(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in (*checks.COSTS, *checks.STOPPAGES)}

    def chosen(self) -> QuerySet[Component]:
        given = self.cleaned_data
        if given["scope"] == "class":
            return self.all.filter(_in_class(given["asset_class"]))
        return (
            given["components"] if given["scope"] == "ticked" else selectors.with_costs(self.all, "missing")
        )
