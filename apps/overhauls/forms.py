"""A scenario's outline, its solver settings, and the upload of its data."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Plant
from apps.equipment.models import Asset
from apps.equipment.names import name_key, tidy
from apps.experts.selectors import verdicts_for
from apps.kinds import KINDS
from apps.kinds.overhaul import Overruns
from apps.methods.overhaul.evaluation import OBJECTIVES
from apps.methods.overhaul.fleet import MOST_PERIODS
from apps.overhauls.columns import NAME_LENGTH
from apps.overhauls.inputs import OPTIONS, WEIGHT_SWEEP
from apps.overhauls.models import UNIT_LENGTH, Scenario
from apps.overhauls.periods import Length
from apps.overhauls.services import next_month, set_outline
from apps.overhauls.workbook import MOST_BYTES
from apps.web.figures import percent
from apps.web.typed import Reader, as_text, number_field

OBJECTIVE_LABELS = dict(zip(OBJECTIVES, (_("Profit"), _("Repair time"), _("Reliability")), strict=True))
METHODS = {"max-min": _("Max-min"), "goal-attainment": _("Goal attainment")}
_MOST_ASSETS_LISTED = 2000
_DELAYS = ("overrun_chance", "longest_overrun", "late_kit_chance", "longest_kit_delay")


class BasicsForm(forms.Form):
    name = forms.CharField(label=_("Name of the scenario"), max_length=NAME_LENGTH)
    first_day = forms.DateField(label=_("First day"))
    period_length = forms.ChoiceField(label=_("Periods are"), choices=Length.choices)
    periods = forms.IntegerField(label=_("Number of periods"), min_value=1, max_value=MOST_PERIODS)
    unit = forms.CharField(
        label=_("Unit of output"), help_text=_("Such as tonnes."), max_length=UNIT_LENGTH, required=False
    )
    machines = forms.CharField(
        label=_("Other machines"),
        help_text=_("One on each line: an asset's number, or any name. A workbook can add machines too."),
        required=False,
        max_length=250_000,
        widget=forms.Textarea(attrs={"rows": 3}),
    )

    def __init__(self, data: Any, *, plant: Plant, scenario: Scenario) -> None:
        assets = Asset.objects.filter(plant=plant, retired_on=None).select_related("asset_class")
        self.assets = list(assets.order_by("asset_class__key", "key")[:_MOST_ASSETS_LISTED])
        self.scenario, listed = scenario, {asset.key for asset in self.assets}
        initial = {
            "name": scenario.name,
            "first_day": scenario.first_day or next_month(plant),
            "period_length": scenario.period_length or Length.MONTH,
            "periods": len(scenario.periods) or 12,
            "unit": scenario.unit,
            "machines": "\n".join(name for name in scenario.names if name_key(name) not in listed),
        }
        super().__init__(data, initial=initial)

    def _ticked(self) -> set[int]:
        if not self.is_bound:
            keys = set(map(name_key, self.scenario.names))
            return {asset.pk for asset in self.assets if asset.key in keys}
        data: Any = self.data
        posted = {value for name in data if name.startswith("assets-") for value in data.getlist(name)}
        return {asset.pk for asset in self.assets if str(asset.pk) in posted}

    def groups(self) -> list[tuple[Any, list[tuple[Asset, bool]]]]:
        """Each class with its assets, and whether they are ticked. Those with no class come last."""
        ticked, groups = self._ticked(), dict[Any, list[tuple[Asset, bool]]]()
        for asset in sorted(self.assets, key=lambda asset: asset.asset_class is None):
            groups.setdefault(asset.asset_class, []).append((asset, asset.pk in ticked))
        return list(groups.items())

    def fill(self) -> None:
        given, ticked = self.cleaned_data, self._ticked()
        for name in ("name", "first_day", "period_length", "unit"):
            setattr(self.scenario, name, given[name])
        names = [asset.number for asset in self.assets if asset.pk in ticked]
        names += filter(None, map(tidy, given["machines"].splitlines()))
        set_outline(self.scenario, machines=names, periods=given["periods"])


def _choice(label: Any, choices: dict[str, Any], help_text: Any = "") -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=list(choices.items()), help_text=help_text)


def _list_field(label: Any, help_text: Any) -> forms.CharField:
    return forms.CharField(label=label, help_text=help_text, required=False, max_length=200)


class SolveForm(forms.Form):
    """It holds text, which the computation judges."""

    method = _choice(
        _("Method"), METHODS, _("Max-min lifts the least satisfied objective. Goal attainment aims at goals.")
    )
    panel = forms.ChoiceField(label=_("Weights"), required=False)
    shortage = _choice(
        _("If supply falls short"),
        {"forbid": _("Never allow it"), "lost": _("The sales are lost"), "backlog": _("Deliver later")},
    )
    demand_confidence = number_field(
        _("Caution about supply and demand"),
        _("From 0 to 1. At 0.5 low and high count alike; more is safer."),
    )
    sell_surplus = forms.BooleanField(label=_("Output beyond demand is sold too"), required=False)
    defuzzification = _choice(
        _("One value for low/likely/high"),
        {
            "expected_value": _("Expected value (1:2:1)"),
            "centroid": _("Centroid (1:1:1)"),
            "graded_mean": _("Graded mean (1:4:1)"),
            "most_likely": _("Most likely"),
        },
    )
    ranges = _choice(
        _("Worst values"),
        {"payoff": _("From the payoff table"), "extremes": _("Of all plans, as in the paper")},
    )
    normalise = forms.BooleanField(label=_("Measure each miss against its objective's range"), required=False)
    gap = number_field(_("Accepted gap"), _("0.01 is 1%. Blank: 0 for small cases and 1% for large ones."))
    time_limit = number_field(_("Seconds for each stage"), _("A plan takes 14 stages."))
    tie_stages = forms.BooleanField(
        label=_("Break ties, so that no other plan beats the result"), required=False
    )
    trade_offs = number_field(_("Efficient plans to look for"))
    sweep_crews = _list_field(_("Sweep: extra crews"), _("Such as -1 0 1 2."))
    sweep_demand = _list_field(_("Sweep: demand times"), _("Such as 0.9 1 1.1."))
    sweep_weights = forms.BooleanField(
        label=_("Sweep the weights: favour each objective in turn"), required=False
    )
    overrun_chance = number_field(_("Chance that an overhaul overruns"), _("From 0 to 1."))
    longest_overrun = number_field(_("Longest overrun in periods"))
    late_kit_chance = number_field(_("Chance that a kit is late"), _("From 0 to 1."))
    longest_kit_delay = number_field(_("Longest delay in periods"))

    def __init__(self, data: Any, *, scenario: Scenario) -> None:
        self.options = options = OPTIONS | scenario.options
        sweeps = options["sweeps"] or {}
        numbers = options | Overruns(**options["overruns"]).model_dump()
        for name, weight, goal in zip(
            OBJECTIVES, options["weights"], options["goals"] or [None] * 3, strict=True
        ):
            numbers |= {f"weight_{name}": weight, f"goal_{name}": goal}
        initial = {
            key: as_text(value) if type(value) in (int, float) else value for key, value in numbers.items()
        }
        initial |= {
            "panel": scenario.panel_id,
            "sweep_crews": " ".join(map(as_text, sweeps.get("extra_crews", []))),
            "sweep_demand": " ".join(map(as_text, sweeps.get("demand", []))),
            "sweep_weights": bool(sweeps.get("weights")),
        }
        super().__init__(data, initial=initial)
        panels = [
            (pk, f"{verdict.panel.name} ({', '.join(map(percent, verdict.result['weights']))})")
            for pk, verdict in verdicts_for(scenario.plant, "overhaul").items()
        ]
        panel: Any = self.fields["panel"]
        panel.choices = [("", gettext("Typed here")), *panels]
        if not panels:
            panel.help_text = gettext(
                "An expert panel on these three objectives is offered once it has answers."
            )
        for name, label in OBJECTIVE_LABELS.items():
            self.fields[f"weight_{name}"] = number_field(gettext("%s weight") % label)
            self.fields[f"goal_{name}"] = number_field(gettext("%s goal") % label)

    def weights(self) -> list[forms.BoundField]:
        return [self[f"weight_{name}"] for name in OBJECTIVES]

    def goals(self) -> list[forms.BoundField]:
        return [self[f"goal_{name}"] for name in OBJECTIVES]

    def read_options(self) -> dict[str, Any]:
        """Raises ValidationError by field. Call it after `is_valid()`."""
        given = self.cleaned_data
        reader = Reader(given)
        reader.fields |= {("weights",): "weight_profit", ("ranges",): "ranges"}
        reader.subjects[("weights",)] = gettext("The weights")
        options = {key: given[key] for key in ("method", "shortage", "sell_surplus", "defuzzification")}
        options |= {key: given[key] for key in ("ranges", "tie_stages")}
        options |= {
            key: reader.number(key) for key in ("demand_confidence", "gap", "time_limit", "trade_offs")
        }
        options["weights"] = self.options["weights"]
        if not given["panel"]:
            options["weights"] = [
                reader.number(f"weight_{name}", "weights", index, required=True)
                for index, name in enumerate(OBJECTIVES)
            ]
        if given["method"] == "goal-attainment":
            options["normalise"] = given["normalise"]
            options["goals"] = [
                reader.number(f"goal_{name}", "goals", at) for at, name in enumerate(OBJECTIVES)
            ]
        delays = {key: reader.number(key, "overruns", key, required=True) for key in _DELAYS}
        options["overruns"] = self.options["overruns"] | delays
        sweeps = {
            "extra_crews": reader.numbers("sweep_crews", "sweeps", "extra_crews"),
            "demand": reader.numbers("sweep_demand", "sweeps", "demand"),
            "weights": ((self.options["sweeps"] or {}).get("weights") or WEIGHT_SWEEP)
            * given["sweep_weights"],
        }
        options["sweeps"] = sweeps if any(sweeps.values()) else None
        checked = reader.check("overhaul", KINDS["overhaul"].example() | options)
        return {key: value for key, value in checked.items() if key in OPTIONS}


class UploadForm(forms.Form):
    file = forms.FileField(label=_("Filled-in workbook, or one of its sheets as CSV"))
    decimal_mark = forms.ChoiceField(
        label=_("Decimal mark"),
        choices=[("", _("Tell from the file")), (".", _("Point")), (",", _("Comma"))],
        required=False,
    )

    def clean_file(self) -> Any:
        if self.cleaned_data["file"].size > MOST_BYTES:
            raise ValidationError(
                gettext("The file is larger than the limit of %d MB.") % (MOST_BYTES // 10**6)
            )
        return self.cleaned_data["file"]
