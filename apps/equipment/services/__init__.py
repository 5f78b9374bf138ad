"""Every change to the registry. Each takes the plant's lock, so a check still holds when the row is saved."""

from apps.equipment.services.assets import assign_class, delete_asset, ensure_assets, find_assets, save_asset
from apps.equipment.services.classes import delete_class, rename_class
from apps.equipment.services.components import (
    delete_component,
    ensure_components,
    save_component,
    set_costs,
    set_task,
)

__all__ = [
    "assign_class",
    "delete_asset",
    "delete_class",
    "delete_component",
    "ensure_assets",
    "ensure_components",
    "find_assets",
    "rename_class",
    "save_asset",
    "save_component",
    "set_costs",
    "set_task",
]
