"""Limits and thresholds that the methods share with the input models, which must load without SciPy."""

# Wide enough for any unit, and narrow enough that no ratio or square of two values overflows.
SMALLEST = 1e-30
LARGEST = 1e30
LARGEST_COUNT = 10**9
SMALLEST_SHAPE = 0.01
LARGEST_SHAPE = 1000.0

# What the verdict "replace" needs.
ENOUGH_FAILURES = 5
WORTHWHILE_SAVING = 0.05
