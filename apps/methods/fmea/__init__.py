"""Ranking failure modes: the fuzzy weighted geometric mean, and the classic Action Priority."""

from apps.methods.fmea.classic import action_priority
from apps.methods.fmea.fuzzy import FuzzyRisk, fuzzy_risk, merge_team

__all__ = ["FuzzyRisk", "action_priority", "fuzzy_risk", "merge_team"]
