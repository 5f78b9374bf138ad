"""From what was typed into the study form to the computation's input."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from apps.equipment.vocabulary import unit_words
from apps.history.analysis.life_fields import read_life, typed_life
from apps.intervals.vocabulary import CRITERIA, PAIRS
from apps.kinds import KINDS
from apps.web.typed import Reader, Typed, as_number, as_text

MOST_EXPERTS = 12
EXAMPLE_CURRENCY = "rial"
STOPPAGES = {"time_failure": "stoppage_failure_hours", "time_preventive": "stoppage_preventive_hours"}
_HOURS_PER_UNIT = {"days": 24, "hours": 1}


def grade_field(expert: int, pair: int) -> str:
    return f"grade_{expert}_{pair}"


def needs_usage(unit: str) -> bool:
    """Whether hours of stoppage can be put in this unit only by knowing how fast the asset runs."""
    return unit not in _HOURS_PER_UNIT


def typed_priorities(
    *, weights: Sequence[float] | None = None, experts: Sequence[Sequence[int]] | None = None
) -> dict[str, str]:
    if (weights is None) == (experts is None):
        raise ValidationError({"priorities": _("Give either weights or experts' grades.")})
    if weights is not None:
        if len(weights) > len(CRITERIA):
            raise ValidationError({"priorities": _("Give at most three weights.")})
        named = zip(CRITERIA, weights, strict=False)
        return {"priorities": "weights"} | {f"weight_{name}": as_text(weight) for name, weight in named}
    rows = experts or ()
    if len(rows) > MOST_EXPERTS or any(len(grades) > len(PAIRS) for grades in rows):
        message = _("Give at most %(most)s experts, with at most three grades each.") % {"most": MOST_EXPERTS}
        raise ValidationError({"priorities": message})
    return {"priorities": "grades"} | {
        grade_field(expert, pair): str(grade)
        for expert, grades in enumerate(rows)
        for pair, grade in enumerate(grades)
    }


def typed_panel(panel_id: int) -> dict[str, str]:
    return {"priorities": "panel", "panel": str(panel_id)}


def typed_defaults() -> dict[str, str]:
    """The options that a new form has chosen. It holds no figure but VIKOR's usual v."""
    v = KINDS["interval"].input_model.model_fields["vikor_v"].default
    return {
        "source": "typed",
        "family": "weibull",
        "unit": "days",
        "priorities": "weights",
        "grid": "default",
        "vikor_v": as_text(v),
    }


def typed_example() -> dict[str, str]:
    example = KINDS["interval"].example()
    numbers = {
        **{f"grid_{name}": value for name, value in example["candidates"].items()},
        **{field: example[key] * _HOURS_PER_UNIT["days"] for key, field in STOPPAGES.items()},
        **{key: example[key] for key in ("cost_failure", "cost_preventive", "current_interval", "vikor_v")},
    }
    return {
        "name": _("Published example"),
        "source": "example",
        **typed_life(example["life"]),
        "unit": "days",
        "grid": "range",
        **{field: as_text(value) for field, value in numbers.items()},
        **typed_priorities(experts=example["experts"]),
    }


def build_input(
    typed: Typed,
    *,
    unit: str,
    fitted: Mapping[str, Any] | None = None,
    panel: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """The checked input, or a ValidationError by field. `fitted` is a fit's `life` and `evidence`.

    `panel` is the frozen copy of the chosen panel. Fields of the options that were not chosen are not read.
    """
    reader = _Reader(typed)
    return reader.check("interval", reader.read(unit, fitted, panel))


class _Reader(Reader):
    def read(
        self, unit: str, fitted: Mapping[str, Any] | None, panel: Mapping[str, Any] | None
    ) -> dict[str, Any]:
        self.fields |= {("life",): "family", ("candidates",): "grid"}
        stoppages = self._stoppages(unit)
        return {
            **(fitted or {"life": read_life(self)}),
            "cost_failure": self.number("cost_failure", required=True),
            "cost_preventive": self.number("cost_preventive", required=True),
            **stoppages,
            "current_interval": self.number("current_interval"),
            "candidates": self._candidates(),
            **self._priorities(panel, timed=len(stoppages) == len(STOPPAGES)),
            "vikor_v": self.number("vikor_v", required=True),
            "unit": unit_words(unit) if unit else None,
        }

    def _stoppages(self, unit: str) -> dict[str, Any]:
        hours = {key: self.number(field, key) for key, field in STOPPAGES.items()}
        per_hour = self._usage() if needs_usage(unit) else 1 / _HOURS_PER_UNIT[unit]
        found: dict[str, Any] = {}
        for key, value in hours.items():
            if isinstance(value, float) and 0 <= value < math.inf:
                if per_hour is not None:
                    found[key] = float(as_text(value * per_hour))
            elif value is not None:
                found[key] = value  # Not converted, so that its refusal quotes what was typed.
        return found

    def _usage(self) -> float | None:
        text = self.typed.get("usage_per_hour", "")
        usage = as_number(text)
        if usage is None or (isinstance(usage, float) and 0 < usage < math.inf):
            return usage
        self.errors["usage_per_hour"] = _("This must be a number above 0, got %(text)s.") % {"text": text}
        return None

    def _candidates(self) -> dict[str, Any] | list[Any] | None:
        match self.typed.get("grid"):
            case "range":
                return {
                    name: self.number(f"grid_{name}", "candidates", name, required=True)
                    for name in ("start", "stop", "step")
                }
            case "list":
                return self.numbers("grid_list", "candidates")
        return None

    def _priorities(self, panel: Mapping[str, Any] | None, *, timed: bool) -> dict[str, Any]:
        match self.typed.get("priorities"):
            case "grades":
                return {"experts": self._experts(timed)}
            case "panel" if panel:
                return {key: panel[key] for key in ("experts", "expert_weights", "expert_names")}
            case "panel":
                self.fields["weights",] = "panel"
                self.errors["panel"] = _("Choose a panel that has a finished answer.")
                return {}
            case "entropy" | "critic" as method:
                return {"weights_from": method}
        self.fields["weights",], self.subjects["weights",] = "weight_reliability", _("The weights")
        names = list(CRITERIA)[: 3 if timed or self.typed.get("weight_downtime") else 2]
        return {
            "weights": [
                self.number(f"weight_{name}", "weights", index, required=True)
                for index, name in enumerate(names)
            ]
        }

    def _experts(self, timed: bool) -> list[list[Any]]:
        self.fields["experts",] = "priorities"
        rows = [[grade_field(expert, pair) for pair in range(len(PAIRS))] for expert in range(MOST_EXPERTS)]
        rows = [row for row in rows if any(map(self.typed.get, row))] or rows[:1]
        if not timed and not any(self.typed.get(field) for row in rows for field in row[1:]):
            rows = [row[:1] for row in rows]
        grades = [
            [self.number(field, "experts", expert, pair, required=True) for pair, field in enumerate(row)]
            for expert, row in enumerate(rows)
        ]
        return [[int(g) if isinstance(g, float) and g.is_integer() else g for g in row] for row in grades]
