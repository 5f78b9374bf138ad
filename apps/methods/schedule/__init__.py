"""Maintenance schedules for a series-parallel system. See docs/methods/schedule.md.

This package loads quickly. The search is in the module `search`, which loads numba.
"""

from apps.methods.schedule.periods import best_availability, reach
from apps.methods.schedule.system import Component, System, evaluate

__all__ = ["Component", "System", "best_availability", "evaluate", "reach"]
