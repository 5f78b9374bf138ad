"""Each computation's validated input and result, shared by forms, the API and `maintsite compute`.

Importing this package and validating an input never load SciPy; computing does.
"""

from apps.kinds import fit, fmea, interval, overhaul, policies, schedule, weights
from apps.kinds.kind import Kind
from apps.kinds.problems import InvalidInput, Problem

__all__ = ["KINDS", "InvalidInput", "Kind", "Problem"]

_MODULES = (fit, interval, weights, policies, fmea, overhaul, schedule)
KINDS: dict[str, Kind] = {module.KIND.name: module.KIND for module in _MODULES}
