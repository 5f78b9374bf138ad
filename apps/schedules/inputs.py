"""Between what is typed, what is stored and the computation's input. The computation judges every value."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.kinds.schedule import Settings
from apps.schedules.models import Block, System
from apps.web.typed import Reader, Typed, as_text

ACTIONS = (_("No work"), _("Service"), _("Repair"), _("Replace"))
# Each figure of a block: its name, and its place in a component of the input.
FIGURES: dict[str, tuple[Any, tuple[Any, ...]]] = {
    "scale": (_("Scale"), ("scale",)),
    "shape": (_("Shape"), ("shape",)),
    "age": (_("Age"), ("age",)),
    "pm_time": (_("PM time"), ("pm_time",)),
    "cost_service": (_("Service cost"), ("cost", 0)),
    "cost_repair": (_("Repair cost"), ("cost", 1)),
    "cost_replace": (_("Replacement cost"), ("cost", 2)),
    "resource_service": (_("Service resource"), ("resource", 0)),
    "resource_repair": (_("Repair resource"), ("resource", 1)),
    "resource_replace": (_("Replacement resource"), ("resource", 2)),
    "r0": (_("Reliability when new"), ("r0",)),
}
TIMES = ("scale", "age", "pm_time")
COSTS = ("cost_service", "cost_repair", "cost_replace")
RESOURCES = ("resource_service", "resource_repair", "resource_replace")
FACTORS = {
    f"{key}_{action}": (key, at) for key in ("m1", "m2") for at, action in enumerate(("service", "repair"))
}
_NUMBERS = [name for name in Settings.model_fields if name not in ("m1", "m2")]


def component_of(name: str, subsystem: str, figures: Mapping[str, Any]) -> dict[str, Any]:
    """A component of the input. A resource that is not known counts as 0; see `missing`."""
    plain = {key: figures.get(key) for key in ("scale", "shape", "pm_time")}
    optional = {key: figures[key] for key in ("r0", "age") if key in figures}
    lists = {
        "cost": [figures.get(key) for key in COSTS],
        "resource": [figures.get(key, 0) for key in RESOURCES],
    }
    return {"id": name, "subsystem": subsystem} | plain | lists | optional


def figures_of(component: Mapping[str, Any]) -> dict[str, float]:
    found = {}
    for name, (_label, (key, *index)) in FIGURES.items():
        if (value := component.get(key)) is not None:
            found[name] = value[index[0]] if index else value
    return found


def missing(block: Block, system: System) -> list[str]:
    """The figures without which there can be no search."""
    limited = system.settings.get("resource_limit") is not None
    needed = ("scale", "shape", *COSTS, *(RESOURCES if limited else ()))
    return [name for name in needed if name not in block.figures]


def by_subsystem(blocks: Iterable[Block]) -> dict[str, list[Block]]:
    groups: dict[str, list[Block]] = {}
    for block in blocks:
        groups.setdefault(block.subsystem, []).append(block)
    return groups


def blocks_of(system: System) -> list[Block]:
    """In the order of the input's rows."""
    blocks = system.blocks.select_related("asset", "component__asset_class")
    return [block for group in by_subsystem(blocks).values() for block in group]


def input_of(system: System, blocks: Iterable[Block]) -> dict[str, Any]:
    components = [component_of(block.name, block.subsystem, block.figures) for block in blocks]
    return system.settings | {"components": components}


def typed_settings(settings: Mapping[str, Any]) -> dict[str, str]:
    factors = {name: as_text(settings[key][at]) for name, (key, at) in FACTORS.items()}
    return {name: as_text(settings.get(name)) for name in _NUMBERS} | factors


def default_settings() -> dict[str, Any]:
    return {key: Settings.model_fields[key].default for key in ("m1", "m2")} | {"cm_time_factor": 3}


def read_settings(typed: Typed) -> dict[str, Any]:
    """Checked settings, or a ValidationError by field."""
    reader = Reader(typed)
    settings: dict[str, Any] = {
        name: reader.number(name, required=Settings.model_fields[name].is_required()) for name in _NUMBERS
    }
    for name, (key, at) in FACTORS.items():
        settings.setdefault(key, [1.0] * 3)[at] = reader.number(name, key, at, required=True)
    # With no interval, only the real components can tell how many periods there are.
    stand_in: dict[str, Any] = {"components": [component_of("A", "A", dict.fromkeys(FIGURES, 1))]}
    if settings["interval"] is None:
        stand_in |= {"interval": 1, "periods": 1 if settings["periods"] is None else settings["periods"]}
    reader.check("schedule", settings | stand_in)
    if settings["periods"] is not None:
        settings["periods"] = int(settings["periods"])
    return settings


def read_figures(typed: Typed) -> dict[str, float]:
    """The checked figures that are filled in, or a ValidationError by field."""
    reader = Reader(typed)
    values = {name: reader.number(name, "components", 0, *path) for name, (_label, path) in FIGURES.items()}
    figures: dict[str, Any] = {name: value for name, value in values.items() if value is not None}
    stand_in = component_of("A", "A", dict.fromkeys(FIGURES, 1) | figures)
    reader.check("schedule", dict.fromkeys(_NUMBERS, 1) | {"components": [stand_in]})
    return figures
