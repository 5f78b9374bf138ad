"""The mathematics: pure functions, with no Django, files or printing.

This package and `decision` load quickly. `life` loads SciPy, so import it only where a computation runs.
"""

from apps.methods.errors import InputError

__all__ = ["InputError"]
