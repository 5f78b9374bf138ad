"""Each computation's validated input and result, shared by forms, the API and `maintsite compute`.

Importing this package and validating an input never load SciPy; computing does.
"""

from apps.kinds import fit, interval
from apps.kinds.kind import Kind
from apps.kinds.problems import InvalidInput, Problem

__all__ = ["KINDS", "InvalidInput", "Kind", "Problem"]

KINDS: dict[str, Kind] = {kind.name: kind for kind in (fit.KIND, interval.KIND)}
