"""Numbers as pages show them: no more digits than are known, and a dash for "unknown"."""

import math
from decimal import Decimal

Number = float | int | Decimal | str | None  # Templates pass "" for a missing value.
UNKNOWN = "–"


def figure(value: Number, digits: int = 3) -> str:
    """An estimate, rounded to significant digits: 1234.5 gives 1,230 and 0.012345 gives 0.0123."""
    if value is None or value == "" or not math.isfinite(number := float(value)):
        return UNKNOWN
    if number and not 1e-5 <= abs(number) < 1e12:
        return f"{number:.{digits - 1}e}"
    return f"{Decimal(f'{number:.{digits}g}') + 0:,f}"


def amount(value: Number, decimals: int = 0) -> str:
    """A count or a booked sum, which is exact, with thousands marks."""
    if value is None or value == "":
        return UNKNOWN
    return f"{Decimal(str(value)):z,.{decimals}f}"


def percent(share: Number, decimals: int = 0) -> str:
    """A share of 1 as a percentage."""
    if share is None or share == "":
        return UNKNOWN
    return f"{float(share):z,.{decimals}%}"
