"""Overhaul plans under limited spares and crews (Shahrokhi and Majidi 2023); see docs/methods/overhaul.md.

Machines and periods are numbered from 1. A plan lists each machine's start period, 0 for no overhaul.
SciPy and HiGHS load only when something is solved.
"""

from apps.methods.overhaul.compromise import Preferences, Solution, solve
from apps.methods.overhaul.evaluation import Evaluation, evaluate
from apps.methods.overhaul.fleet import Fleet, fleet_of
from apps.methods.overhaul.search import Effort

__all__ = ["Effort", "Evaluation", "Fleet", "Preferences", "Solution", "evaluate", "fleet_of", "solve"]
