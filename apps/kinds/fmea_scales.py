"""The words in which a team rates, and the trapezoids behind them."""

from typing import NamedTuple

Trapezoid = tuple[float, float, float, float]

CLASSIC = ("occurrence", "severity", "detection")
IMPORTANCE = "importance"


class Term(NamedTuple):
    label: str
    number: Trapezoid


def _steps(terms: str) -> dict[str, Term]:
    """Triangles that peak at 1, 2, 3..."""
    words = [term.split(" ", 1) for term in terms.split(", ")]
    return {
        code: Term(label, (max(peak - 1, 1), peak, peak, min(peak + 1, len(words))))
        for peak, (code, label) in enumerate(words, start=1)
    }


_IMPORTANCE = {
    "VL": Term("very low", (0, 0, 0, 0.25)),
    "L": Term("low", (0, 0.25, 0.25, 0.5)),
    "M": Term("medium", (0.25, 0.5, 0.5, 0.75)),
    "H": Term("high", (0.5, 0.75, 0.75, 1)),
    "VH": Term("very high", (0.75, 1, 1, 1)),
}

# By the top of the scale. Those on 1 to 10 are the paper's, with its two misprints in detection mended.
DEFAULT_SCALES: dict[int, dict[str, dict[str, Term]]] = {
    10: {
        "occurrence": {
            "R": Term("remote", (1, 1, 1, 2)),
            "L": Term("low", (1, 2, 3, 4)),
            "M": Term("moderate", (3, 4, 6, 7)),
            "H": Term("high", (6, 7, 8, 9)),
            "VH": Term("very high", (8, 9, 10, 10)),
        },
        "severity": _steps(
            "N none, VMR very minor, MR minor, VL very low, L low, M moderate, H high, VH very high, "
            "HWW serious, HWOW hazardous"
        ),
        "detection": _steps(
            "AC almost certain, VH very high, H high, MH moderately high, M moderate, L low, VL very low, "
            "R remote, VR very remote, AU absolutely uncertain"
        ),
        IMPORTANCE: _IMPORTANCE,
    },
    5: {
        "occurrence": _steps("R remote, L low, M moderate, H high, VH very high"),
        "severity": _steps("VL very low, L low, M moderate, H high, VH very high"),
        "detection": _steps("VH very high, H high, M moderate, L low, VL very low"),
        IMPORTANCE: _IMPORTANCE,
    },
}


def trapezoid(numbers: list[float]) -> Trapezoid:
    """From one number, the three of a triangle, or four."""
    if len(numbers) not in (1, 3, 4):
        raise ValueError(
            f"must be one number, a triangle of three or a trapezoid of four, got {len(numbers)}"
        )
    if numbers != sorted(numbers):
        raise ValueError(f"must be in rising order, got {', '.join(f'{number:g}' for number in numbers)}")
    if len(numbers) == 1:
        return (numbers[0],) * 4
    return numbers[0], numbers[1], numbers[-2], numbers[-1]
