"""The forms hold text. `inputs` reads it, and the computation judges it."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.equipment.models import Asset, Clock, Component
from apps.equipment.names import name_key, tidy
from apps.equipment.vocabulary import unit_words
from apps.kinds.schedule import NAME_LENGTH, is_name
from apps.schedules import inputs
from apps.schedules.models import Block, System
from apps.web.typed import add_errors, as_text, number_field

START_RANGE = [MinValueValidator(date(1990, 1, 1)), MaxValueValidator(date(2200, 1, 1))]
USAGE_RANGE = [MinValueValidator(1e-6), MaxValueValidator(1e12)]
_USAGE_HINT = _("Dates the work list. Running hours count 24 a day if this is empty; days need none.")


def usage_fault(unit: str, usage: float | None) -> str:
    return gettext("A day has at most 24 running hours.") if unit == Clock.HOURS and (usage or 0) > 24 else ""


class _Form(forms.Form):
    def read(self, reader: Callable[[dict[str, Any]], Any]) -> Any:
        """What `reader` makes of the fields; its errors go to them."""
        try:
            return reader(self.cleaned_data)
        except ValidationError as error:
            add_errors(self, error)
            return None


class SystemForm(_Form):
    name = forms.CharField(label=_("Name of the system"), max_length=NAME_LENGTH)
    unit = forms.ChoiceField(
        label=_("All times count in"), choices=Clock.choices, help_text=_("Fixed once there are components.")
    )
    horizon = number_field(_("Horizon"), _("How far ahead to plan."))
    starts_on = forms.DateField(label=_("First day"), validators=START_RANGE)
    usage_per_day = forms.FloatField(
        label=_("Use per calendar day"), required=False, validators=USAGE_RANGE, help_text=_USAGE_HINT
    )
    reliability_floor = number_field(
        _("Reliability floor"), _("From 0 to 1, such as 0.9. The system must end every period above it.")
    )
    resource_limit = number_field(
        _("Resource limit per period"), _("Such as crew hours. Empty for no limit.")
    )
    failure_cost = number_field("", _("Each period is charged this times its unreliability."))
    shutdown_cost = number_field("", _("Due in a period in which a whole subsystem is repaired or replaced."))
    interval = number_field(_("Length of a period"), _("Empty for the one that stage 1 advises."))
    periods = number_field(_("Number of periods"), _("Empty for as many as fit into the horizon."))
    cm_time_factor = number_field(
        _("Corrective time factor"), _("Corrective work takes this many PM times; for stage 1.")
    )
    m1_service = number_field(_("Wear factor after a service (m1)"))
    m1_repair = number_field(_("Wear factor after a repair (m1)"))
    m2_service = number_field(_("Share won back by a service (m2)"))
    m2_repair = number_field(_("Share won back by a repair (m2)"))

    def __init__(self, data: Any, *, system: System) -> None:
        self.system = system
        initial = {name: getattr(system, name) for name in ("name", "unit", "starts_on", "usage_per_day")}
        super().__init__(data, initial=initial | inputs.typed_settings(system.settings))
        self.fields["unit"].disabled = bool(system.pk) and system.blocks.exists()
        self.fields["failure_cost"].label = gettext("Cost of a system failure (%s)") % system.units.currency
        self.fields["shutdown_cost"].label = gettext("Cost of a shutdown (%s)") % system.units.currency

    def clean(self) -> None:
        self.settings = self.read(inputs.read_settings)
        if fault := usage_fault(self.cleaned_data.get("unit", ""), self.cleaned_data.get("usage_per_day")):
            self.add_error("usage_per_day", fault)

    def changed_system(self) -> System:
        for name in ("name", "unit", "starts_on", "usage_per_day"):
            setattr(self.system, name, self.cleaned_data[name])
        self.system.settings = self.settings
        return self.system


_HINTS = {
    "scale": _("Weibull: the age by which 63% have failed."),
    "shape": _("Weibull: above 1 means wear-out."),
    "age": _("On the first day. Empty for new."),
    "pm_time": _("How long preventive work takes; for stage 1."),
    "r0": _("Empty for 1."),
}


def _figure_field(name: str, system: System) -> forms.CharField:
    label = inputs.FIGURES[name][0]
    if name in (*inputs.TIMES, *inputs.COSTS):
        label = f"{label} ({system.units.ages if name in inputs.TIMES else system.units.currency})"
    return number_field(label, _HINTS.get(name, ""))


class _FiguresForm(_Form):
    subsystem = forms.CharField(
        label=_("Subsystem"),
        max_length=NAME_LENGTH,
        help_text=_("Components of one subsystem are in parallel: any one keeps it working."),
        widget=forms.TextInput(attrs={"list": "subsystems", "autocomplete": "off"}),
    )

    def clean_subsystem(self) -> str:
        return _name(self.cleaned_data["subsystem"])

    def clean(self) -> None:
        self.figures = self.read(inputs.read_figures)

    def costs(self) -> list[forms.BoundField]:
        return [self[name] for name in inputs.COSTS]

    def resources(self) -> list[forms.BoundField]:
        return [self[name] for name in inputs.RESOURCES]


def _name(text: str) -> str:
    if not is_name(tidy(text)):
        raise ValidationError(gettext("A name cannot hold invisible characters."))
    return tidy(text)


class BlockForm(_FiguresForm):
    name = forms.CharField(label=_("Name of the component"), max_length=NAME_LENGTH)

    def __init__(self, data: Any, *, block: Block) -> None:
        self.block = block
        typed = {name: as_text(value) for name, value in block.figures.items()}
        super().__init__(data, initial={"name": block.name, "subsystem": block.subsystem} | typed)
        self.fields |= {name: _figure_field(name, block.system) for name in inputs.FIGURES}

    def clean_name(self) -> str:
        return _name(self.cleaned_data["name"])

    def changed_block(self) -> Block:
        self.block.name, self.block.subsystem = self.cleaned_data["name"], self.cleaned_data["subsystem"]
        self.block.figures = self.figures
        return self.block


class _Assets(forms.ModelMultipleChoiceField):
    def label_from_instance(self, obj: Any) -> str:
        return f"{obj.number} {obj.name}"


class RegistryForm(_FiguresForm):
    """Adds one of the registry's components, for some of the assets that have it."""

    assets = _Assets(
        Asset.objects.none(),
        label=_("Assets"),
        widget=forms.CheckboxSelectMultiple({"class": "form-check-input"}),
    )
    layout = forms.ChoiceField(
        label=_("How they work together"),
        choices=[
            ("parallel", _("In parallel: any one is enough")),
            ("series", _("In series: each is needed, and is a subsystem of its own")),
        ],
        widget=forms.RadioSelect,
    )
    aged = forms.BooleanField(label=_("Start at their present ages, not new"), required=False)

    def __init__(self, data: Any, *, system: System, component: Component, assets: Any) -> None:
        # A fan's bearing must not land in parallel with a pump's only because they share a name.
        others = system.blocks.exclude(component=component).values_list("subsystem", flat=True)
        taken = name_key(component.name) in map(name_key, others)
        name = str(component)[:NAME_LENGTH] if taken else component.name
        initial = {"subsystem": name, "layout": "parallel"}
        if (price := component.cost_preventive) is not None:
            shares = zip(inputs.COSTS, (0.05, 0.5, 1), strict=True)
            initial |= {name: as_text(round(float(price) * share, 2)) for name, share in shares}
        super().__init__(data, initial=initial)
        self.fields["assets"].queryset = assets  # type: ignore[attr-defined]
        self.fields |= {name: _figure_field(name, system) for name in (*inputs.COSTS, *inputs.RESOURCES)}


class ImportForm(forms.Form):
    file = forms.FileField(label=_("Table of components"), help_text=_("CSV or a workbook, as you saved it."))
    remove_others = forms.BooleanField(
        label=_("Remove the components that are not in the file"), required=False
    )
    sheet = forms.CharField(
        label=_("Sheet"), required=False, help_text=_("Only if the workbook has several.")
    )
    decimal_mark = forms.ChoiceField(
        label=_("Decimal mark"),
        required=False,
        choices=[("", _("Tell from the file")), (".", _("Point: 1,234.5")), (",", _("Comma: 1.234,5"))],
    )


SEARCHES = {
    "default": _("GA with local search"),
    "plain-ga": _("The paper's plain GA"),
}


class SearchForm(forms.Form):
    search = forms.ChoiceField(
        label=_("Genetic algorithm (GA)"), choices=list(SEARCHES.items()), initial="default"
    )
    effort = forms.TypedChoiceField(
        label=_("Effort"),
        coerce=float,
        initial="1",
        choices=[
            ("0.2", _("Quick")),
            ("1", _("Normal")),
            ("5", _("5 times as long")),
            ("20", _("20 times as long")),
        ],
    )
    seed = forms.IntegerField(label=_("Random seed"), min_value=0, max_value=10**15, initial=1)

    def options(self) -> dict[str, Any]:
        return dict(self.cleaned_data)


class CellForm(forms.Form):
    row = forms.IntegerField(min_value=0)
    period = forms.IntegerField(min_value=0)
    action = forms.IntegerField(min_value=0, max_value=3)
    locked = forms.BooleanField(required=False)


class DatesForm(forms.Form):
    """Puts a schedule's periods on the calendar."""

    starts_on = forms.DateField(label=_("First day"), validators=START_RANGE)
    usage_per_day = forms.FloatField(validators=USAGE_RANGE)

    def __init__(self, data: Any, *, unit: str, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        self.unit = unit
        self.fields["usage_per_day"].label = gettext("Use per calendar day (%s)") % unit_words(unit)
        if unit == Clock.DAYS:
            del self.fields["usage_per_day"]

    def clean_usage_per_day(self) -> float:
        if fault := usage_fault(self.unit, usage := self.cleaned_data["usage_per_day"]):
            raise ValidationError(fault)
        return usage
