"""Numbers as they stand in a sentence."""


def figure(value: float, digits: int = 3) -> str:
    """Round to significant digits, with an exponent only for the very large and the very small."""
    rounded = float(f"{value:.{digits}g}")
    if 1000 <= abs(rounded) < 1e12:
        return f"{rounded:,.0f}"
    return f"{rounded:g}"


def figure_beside(value: float, threshold: float) -> str:
    """Like `figure`, with enough digits to show which side of the threshold the value is on."""
    for digits in range(3, 7):
        if (text := figure(value, digits)) != figure(threshold, digits):
            return text
    return figure(value)


def percent(share: float) -> str:
    """A share as a percentage, with a decimal where rounding would hide which side of 5% it is on."""
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.0495 <= share < 0.05:
        return "just under 5%"
    if 0.995 <= share < 1:
        return "over 99%"
    return f"{share:.1%}" if 0 < share < 0.0995 else f"{share:,.0%}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
