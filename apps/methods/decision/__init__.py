"""Weighing criteria (fuzzy AHP) and ranking alternatives (VIKOR)."""

from apps.methods.decision.ahp import Priorities, fuzzy_ahp, merge_grades
from apps.methods.decision.ranking import Ranking, vikor

__all__ = ["Priorities", "Ranking", "fuzzy_ahp", "merge_grades", "vikor"]
