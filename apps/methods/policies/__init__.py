"""Calendar, age and calendar-with-skip replacement, exactly and by simulation. This package loads SciPy.

Source: A. Haj Shirmohammadi (Isfahan University of Technology, 2000), whose types 1, 2 and 3 are
"block", "age" and "skip" here.
"""

from apps.methods.policies.exact import PolicyModel, Rates
from apps.methods.policies.optima import Optima, Optimum, best_skip_window, optimise
from apps.methods.policies.setting import Setting
from apps.methods.policies.simulation import Tally, replay, simulate
from apps.methods.policies.statistics import Estimate, PairedTest, estimate, paired_test

__all__ = [
    "Estimate",
    "Optima",
    "Optimum",
    "PairedTest",
    "PolicyModel",
    "Rates",
    "Setting",
    "Tally",
    "best_skip_window",
    "estimate",
    "optimise",
    "paired_test",
    "replay",
    "simulate",
]
