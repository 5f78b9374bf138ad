"""The plant review: the odds that a change of a PM task pays. See docs/methods/review.md.

Its names are internal. `ladder` loads quickly; the other modules load SciPy.
"""

__all__: list[str] = []
