"""From what was typed to the computation's input, and from its problems back to the form's fields.

The computation judges every value. Text that is no number goes to it as text, to be refused by name.
"""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.utils.translation import gettext as _

from apps.intervals.vocabulary import CRITERIA, PAIRS, PARAMETERS, unit_words
from apps.kinds import KINDS, InvalidInput, Problem

Typed = Mapping[str, str]
Path = tuple[str | int, ...]

MOST_EXPERTS = 12
EXAMPLE_CURRENCY = "rial"
UNKNOWN_UNIT = "other"
STOPPAGES = {"time_failure": "stoppage_failure_hours", "time_preventive": "stoppage_preventive_hours"}
_HOURS_PER_UNIT = {"days": 24, "hours": 1}
# A comma inside a number may be a thousands mark or a decimal one, so only ", " separates.
_SEPARATORS = re.compile(r",?\s+|;|,$")


def as_text(value: Any) -> str:
    """A number as one would type it; nothing for an unknown one."""
    return "" if value is None else f"{float(value):.15g}"


def as_number(text: str) -> float | str | None:
    try:
        return float(text) if text else None
    except ValueError:
        return text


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
    family = example["life"].pop("family")
    numbers = {
        **{f"{family}_{name}": value for name, value in example["life"].items()},
        **{f"grid_{name}": value for name, value in example["candidates"].items()},
        **{field: example[key] * _HOURS_PER_UNIT["days"] for key, field in STOPPAGES.items()},
        **{key: example[key] for key in ("cost_failure", "cost_preventive", "current_interval", "vikor_v")},
    }
    return {
        "name": _("Published example"),
        "source": "example",
        "family": family,
        "unit": "days",
        "grid": "range",
        **{field: as_text(value) for field, value in numbers.items()},
        **typed_priorities(experts=example["experts"]),
    }


def build_input(typed: Typed, *, unit: str, fitted: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """The checked input, or a ValidationError by field. `fitted` is a fit's `life` and `evidence`.

    Fields of the options that were not chosen are not read.
    """
    reader = _Reader(typed)
    data = reader.read(unit, fitted)
    try:
        KINDS["interval"].validate(data)
    except InvalidInput as error:
        for problem in error.problems:
            reader.blame(problem)
    if reader.errors:
        raise ValidationError(reader.errors)
    return data


class _Reader:
    """Remembers which field each part of the input came from."""

    def __init__(self, typed: Typed) -> None:
        self.typed = typed
        self.fields: dict[Path, str] = {("life",): "family", ("candidates",): "grid"}
        self.errors: dict[str, str] = {}

    def read(self, unit: str, fitted: Mapping[str, Any] | None) -> dict[str, Any]:
        stoppages = self._stoppages(unit)
        data = {
            **(fitted or {"life": self._life()}),
            "cost_failure": self._number("cost_failure", required=True),
            "cost_preventive": self._number("cost_preventive", required=True),
            **stoppages,
            "current_interval": self._number("current_interval"),
            "candidates": self._candidates(),
            **self._priorities(timed=len(stoppages) == len(STOPPAGES)),
            "vikor_v": self._number("vikor_v", required=True),
            "unit": unit_words(unit) if unit else None,
        }
        return {key: value for key, value in data.items() if value is not None}

    def blame(self, problem: Problem) -> None:
        path = problem.path
        while path and path not in self.fields:
            path = path[:-1]
        field, subject = self.fields.get(path, NON_FIELD_ERRORS), _("This")
        if field == "grid_list" and isinstance(position := problem.path[-1], int):
            subject = _("Value %(position)s") % {"position": position + 1}
        elif path == ("weights",):
            subject = _("The weights")
        elif field in (NON_FIELD_ERRORS, "family"):
            subject = f"{' '.join(map(str, problem.path)).capitalize()}:"
        message = f"{subject} {problem.message}."
        if "must be a number" in problem.message:
            message += " " + _("Use a point for decimals, and no thousands marks.")
        self.errors.setdefault(field, message)

    def _number(self, field: str, *path: str | int, required: bool = False) -> float | str | None:
        self.fields[path or (field,)] = field
        value = as_number(self.typed.get(field, ""))
        if value is None and required:
            self.errors[field] = _("This field is required.")
        return value

    def _life(self) -> dict[str, Any]:
        family = self.typed.get("family", "")
        return {"family": family} | {
            name: self._number(f"{family}_{name}", "life", name, required=True)
            for name in PARAMETERS.get(family, ())
        }

    def _stoppages(self, unit: str) -> dict[str, Any]:
        hours = {key: self._number(field, key) for key, field in STOPPAGES.items()}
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
                    name: self._number(f"grid_{name}", "candidates", name, required=True)
                    for name in ("start", "stop", "step")
                }
            case "list":
                self.fields["candidates",] = "grid_list"
                return [
                    as_number(word) for word in _SEPARATORS.split(self.typed.get("grid_list", "")) if word
                ]
        return None

    def _priorities(self, *, timed: bool) -> dict[str, Any]:
        if self.typed.get("priorities") == "grades":
            return {"experts": self._experts(timed)}
        self.fields["weights",] = "weight_reliability"
        names = list(CRITERIA)[: 3 if timed or self.typed.get("weight_downtime") else 2]
        return {
            "weights": [
                self._number(f"weight_{name}", "weights", index, required=True)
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
            [self._number(field, "experts", expert, pair, required=True) for pair, field in enumerate(row)]
            for expert, row in enumerate(rows)
        ]
        return [[int(g) if isinstance(g, float) and g.is_integer() else g for g in row] for row in grades]
