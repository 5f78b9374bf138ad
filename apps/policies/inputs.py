"""From what was typed into the study form to the computation's input."""

import math
from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from apps.equipment.vocabulary import unit_words
from apps.history.analysis.basis import Basis
from apps.history.analysis.life_fields import UNKNOWN_UNIT, read_life, typed_life
from apps.kinds import KINDS
from apps.methods.limits import LARGEST, SMALLEST
from apps.policies.models import NAME_LENGTH
from apps.policies.vocabulary import RUN_TO_FAILURE, rule_of
from apps.web.typed import Reader, Typed, as_number, as_text

COSTS = ("cost_failure", "cost_preventive")
PRACTICE = ("current_policy", "current_interval", "current_skip_window")
GRID = ("intervals", "skip_windows")
SIMULATION = ("events", "replications", "alpha", "saving_to_test", "seed")
# The fields that hold ages, or amounts per unit of age.
ON_THE_CLOCK = (*GRID, "calendar_interval", "saving_to_test", "usage_per_year")


def typed_defaults() -> dict[str, str]:
    fields = KINDS["policies"].input_model.model_fields
    simulation = {name: as_text(fields[name].default) for name in SIMULATION}
    return {"source": "typed", "family": "weibull", "unit": "days", **simulation}


def typed_example() -> dict[str, str]:
    example = KINDS["policies"].example()
    return {
        **typed_defaults(),
        **typed_life(example["life"]),
        **{name: as_text(example[name]) for name in (*COSTS, *SIMULATION) if name in example},
        **{name: " ".join(map(as_text, example[name])) for name in GRID},
        "name": _("Published example"),
        "source": "example",
        "unit": UNKNOWN_UNIT,
    }


def typed_for(basis: Basis, *, use_fit: bool = True) -> dict[str, str]:
    """A new form for this component."""
    unit = basis.unit if basis.lives else basis.task.clock if basis.task else "days"
    source = "fit" if use_fit and basis.lives else "typed"
    start = {"name": str(basis.component)[:NAME_LENGTH], "source": source, "unit": unit or UNKNOWN_UNIT}
    return typed_defaults() | start | registry_of(basis, unit)


def registry_of(basis: Basis, unit: str) -> dict[str, str]:
    """What the registry knows, as the form's text. An unknown figure is blank."""
    known = {name: as_text(getattr(basis.component, name)) for name in COSTS}
    task = basis.task_in(unit)
    known |= dict.fromkeys(PRACTICE, "") | {"limit": as_text(task.limit if task else None)}
    if basis.task and (task or basis.task.interval is None):
        rule = rule_of(basis.task)
        known["current_policy"] = rule.pop("policy")
        known |= {f"current_{name}": as_text(value) for name, value in rule.items()}
    return known


def read_input(typed: Typed, basis: Basis | None) -> tuple[dict[str, Any], str]:
    """The checked input and the clock of its ages, or a ValidationError by field."""
    reader = Reader(typed)
    reader.fields["life",] = "family"
    data: dict[str, Any] | None
    if typed["source"] == "fit":
        data = basis.fitted(typed.get("family", "")) if basis else None
        if basis is None or data is None:
            raise ValidationError({"family": _("The component has no such fit.")})
        unit = basis.unit
    else:
        data, unit = {"life": read_life(reader)}, typed.get("unit", "").replace(UNKNOWN_UNIT, "")
    if basis and basis.advice:
        data["evidence"] = data.get("evidence", {}) | {"verdict": basis.advice["verdict"]}
    data |= {name: reader.number(name, required=True) for name in COSTS}
    data |= {name: reader.number(name) for name in ("disruption_cost", "calendar_interval", "limit")}
    data |= {name: _whole(reader.number(name)) for name in SIMULATION}
    data |= {name: reader.numbers(name) or None for name in GRID}
    data |= {"current": _practice(reader), "unit": unit_words(unit) if unit else None}
    if unit != "days" and typed.get("usage_per_year") and usage_per_year(typed) is None:
        reader.errors["usage_per_year"] = _("This must be a number above 0, with no thousands marks.")
    task = basis.task_in(unit) if basis else None
    if task and task.limit and (data["limit"] if isinstance(data["limit"], float) else math.inf) > task.limit:
        message = _("The component's task has a limit of %s, which a study cannot lift.")
        reader.errors["limit"] = message % as_text(task.limit)
    return reader.check("policies", data), unit


def usage_per_year(typed: Typed) -> float | None:
    usage = as_number(typed.get("usage_per_year", ""))
    return usage if isinstance(usage, float) and SMALLEST <= usage <= LARGEST else None


def _whole(value: float | str | None) -> float | str | None:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _practice(reader: Reader) -> Mapping[str, Any] | None:
    """Only the fields of the chosen policy are read."""
    reader.fields["current",] = "current_policy"
    if not (policy := reader.typed.get("current_policy")):
        return None
    names = (
        [] if policy == RUN_TO_FAILURE else ["interval", "skip_window"] if policy == "skip" else ["interval"]
    )
    numbers = {name: reader.number(f"current_{name}", "current", name, required=True) for name in names}
    return {"policy": policy, **numbers}
