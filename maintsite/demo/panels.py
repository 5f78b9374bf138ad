"""The demo's expert panels. Their answers are made up."""

from apps.accounts.models import Plant, User
from apps.experts.models import Panel
from apps.experts.presets import PRESETS
from apps.experts.services import invite_expert, record_grades, save_panel

_ROLES = ("Reliability engineer", "Production lead", "Cost controller", "Workshop supervisor", "Planner")
# The last answer on replacements is unfinished, and the one before it contradicts itself.
_REPLACEMENTS = ([4, 3, 1], [2, -2, -4], [-3, 2, 5], [3, -2, 3], [2])
_OVERHAULS = ([2, -2, -3], [3, 2, 1], [5, 3, -2])


def add_panels(plant: Plant, user: User | None) -> Panel:
    """Returns the one for interval studies."""
    _add(plant, user, "Overhaul priorities (simulated)", "overhaul", _OVERHAULS)
    return _add(plant, user, "Replacement priorities (simulated)", "interval", _REPLACEMENTS)


def _add(plant: Plant, user: User | None, name: str, preset: str, answers: tuple[list[int], ...]) -> Panel:
    panel = save_panel(plant=plant, user=user, name=name, criteria=PRESETS[preset])
    for role, grades in zip(_ROLES, answers, strict=False):
        record_grades(invite_expert(panel, user=user, name=role), dict(enumerate(grades)))
    return panel
