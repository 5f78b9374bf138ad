"""The value types that inputs and results share."""

import math
from collections.abc import Callable, Iterable
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    WithJsonSchema,
    WrapValidator,
    model_validator,
)
from pydantic_core import PydanticKnownError

from apps.kinds.json_size import MOST_KEYS
from apps.methods.limits import LARGEST, SMALLEST

# Stands in sentences when the input names no unit: "days" would be a guess.
UNNAMED_UNIT = "time units"


def few_keys(value: object) -> object:
    if isinstance(value, dict) and len(value) > MOST_KEYS:
        raise ValueError(f"must have at most {MOST_KEYS} keys")
    return value


class Model(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


class Input(Model):
    """An input, or an object in one. Each unknown key makes a problem, so their number is bounded."""

    _few_keys = model_validator(mode="before")(few_keys)


def in_slices(*, most: int, step: int) -> WrapValidator:
    """Stop checking a long list at its first faulty slice. A million problems would take a gigabyte."""

    def check(values: Any, handler: Callable[[Any], list[Any]]) -> list[Any]:
        if not isinstance(values, list) or len(values) <= step:
            return handler(values)
        if len(values) > most:
            sizes = {"field_type": "List", "max_length": most, "actual_length": len(values)}
            raise PydanticKnownError("too_long", sizes)
        found = []
        for start in range(0, len(values), step):
            try:
                found += handler(values[start : start + step])
            except ValidationError:
                handler(values[: start + step])  # Fails too, and with the right places.
                raise
        return found

    return WrapValidator(check)


def _not_tiny(value: float) -> float:
    if 0 < value < SMALLEST:
        raise ValueError(f"is too close to 0 (the limit is {SMALLEST:g})")
    return value


def _whole(value: object) -> object:
    # Spreadsheets and some languages write every number with a decimal point.
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _flag(value: object) -> object:
    return bool(value) if isinstance(value, int | float) and value in (0, 1) else value


def _printable(value: str) -> str:
    if not value.strip() or not value.isprintable():
        raise ValueError("must be a word such as days, hours or km")
    return value


def _named(value: str) -> str:
    if not value.strip():
        raise ValueError("must not be blank")
    return value


Number = Annotated[float, Field(strict=True)]
Positive = Annotated[float, Field(strict=True, gt=0, le=LARGEST), AfterValidator(_not_tiny)]
NotNegative = Annotated[float, Field(strict=True, ge=0, le=LARGEST), AfterValidator(_not_tiny)]
_AS_FLAG = WithJsonSchema({"anyOf": [{"type": "boolean"}, {"type": "integer", "minimum": 0, "maximum": 1}]})
Flag = Annotated[bool, Field(strict=True), BeforeValidator(_flag), _AS_FLAG]
Unit = Annotated[str, Field(strict=True, max_length=40), AfterValidator(_printable)]
Name = Annotated[str, Field(strict=True, max_length=200), AfterValidator(_named)]
WHOLE = BeforeValidator(_whole)

# A lower and an upper end; null where that side is open.
Range = Annotated[list[float | None], Field(min_length=2, max_length=2)]


def finite(value: float | None) -> float | None:
    """JSON has no infinity: a result beyond the range of numbers is null."""
    return float(value) if value is not None and math.isfinite(value) else None


def all_finite(values: Iterable[float]) -> list[float | None]:
    return [finite(value) for value in values]
