"""Weighing criteria (fuzzy AHP, entropy, CRITIC) and ranking alternatives (VIKOR)."""

from apps.methods.decision.agreement import Contradiction, consensus, contradictions
from apps.methods.decision.ahp import Priorities, fuzzy_ahp, merge_grades
from apps.methods.decision.data_weights import critic_weights, entropy_weights
from apps.methods.decision.ranking import Ranking, vikor, vikor_best

__all__ = [
    "Contradiction",
    "Priorities",
    "Ranking",
    "consensus",
    "contradictions",
    "critic_weights",
    "entropy_weights",
    "fuzzy_ahp",
    "merge_grades",
    "vikor",
    "vikor_best",
]
