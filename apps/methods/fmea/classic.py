"""The Action Priority of the AIAG-VDA handbook (2019), as secondary sources give it."""

import math
from bisect import bisect_right

from apps.methods.errors import InputError

# Rows by severity, words by occurrence, letters by detection; each from its lowest band up.
_SEVERITY_FROM, _OCCURRENCE_FROM, _DETECTION_FROM = (2, 4, 7, 9), (2, 4, 6, 8), (2, 5, 7)
_TABLE = (
    ("LLLL", "LLLL", "LLLL", "LLLL", "LLLL"),
    ("LLLL", "LLLL", "LLLL", "LLLL", "LLMM"),
    ("LLLL", "LLLL", "LLLM", "LMMM", "MMHH"),
    ("LLLL", "LLMM", "MMMH", "MHHH", "HHHH"),
    ("LLLL", "LLMH", "MHHH", "HHHH", "HHHH"),
)


def nearest_step(rating: float) -> int:
    """A team's mean as a whole rating. A half goes to the riskier side."""
    return math.floor(round(rating, 9) + 0.5)


def action_priority(*, severity: float, occurrence: float, detection: float) -> str:
    """H (act or justify), M (should act) or L (may act), from ratings on 1 to 10."""
    for name, rating in (("severity", severity), ("occurrence", occurrence), ("detection", detection)):
        if not 1 <= rating <= 10:
            raise InputError(name, f"must be from 1 to 10, got {rating}")
    row = _TABLE[bisect_right(_SEVERITY_FROM, nearest_step(severity))]
    word = row[bisect_right(_OCCURRENCE_FROM, nearest_step(occurrence))]
    return word[bisect_right(_DETECTION_FROM, nearest_step(detection))]
