"""The one error that the methods raise for bad input."""

import math


class InputError(ValueError):
    """An argument that a method refuses. `field` names it; `message` gives the value and what is allowed."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(field, message)
        self.field = field
        self.message = message

    def __str__(self) -> str:
        return f"{self.field}: {self.message}"


def require_positive(field: str, value: float) -> None:
    if not 0 < value < math.inf:
        raise InputError(field, f"must be finite and above 0, got {value}")


def require_not_negative(field: str, value: float) -> None:
    if not 0 <= value < math.inf:
        raise InputError(field, f"must be finite and 0 or more, got {value}")
