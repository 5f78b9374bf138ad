"""Reads the inputs' tables, where one number or triangle may stand for a whole table."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apps.methods.errors import InputError

Floats = NDArray[np.float64]
Axis = tuple[int, str]  # A length, and what is counted along it.

# Beyond these, sums lose the small terms that tell two plans apart.
LARGEST = 1e15
SMALLEST = 1e-30


class CellError(InputError):
    """`place` holds the list positions, from 0, of the value at fault within its field."""

    def __init__(self, field: str, place: tuple[int, ...], message: str) -> None:
        super().__init__(field, message)
        self.place = place


@dataclass(frozen=True)
class Rule:
    """What one value may be."""

    least: float = 0
    most: float = LARGEST
    whole: bool = False
    fuzzy: bool = False
    flag: bool = False

    def fault(self, value: object) -> str:
        if isinstance(value, bool):
            return "" if self.flag else f"must be a number, got {str(value).lower()}"
        if not isinstance(value, int | float):
            return f"must be a number, got {_sort_of(value)}"
        if isinstance(value, float) and not math.isfinite(value):
            return f"must be a finite number, got {value}"
        got = f"{value:.15g}" if abs(value) < 10**300 else "a number of over 300 digits"
        if self.flag and value not in (0, 1):
            return f"must be 0 or 1, got {got}"
        if value < self.least:
            return f"must be {self.least:g} or more, got {got}"
        if value > self.most:
            return f"must be at most {self.most:g}, got {got}"
        if 0 < value < SMALLEST:
            return f"is too close to 0 (the limit is {SMALLEST:g})"
        return f"must be a whole number, got {got}" if self.whole and value != int(value) else ""


def is_list(value: object) -> bool:
    return isinstance(value, list | tuple)


def read_table(field: str, given: Any, rule: Rule, *axes: Axis) -> Floats:
    """An array with the axes' lengths; a fuzzy one has a last axis of low, likely and high."""
    given = given.tolist() if isinstance(given, np.ndarray | np.generic) else given
    one_triangle = rule.fuzzy and is_list(given) and len(given) == 3 and not any(map(is_list, given))
    one_value = one_triangle or not is_list(given)
    values = _read(field, given, rule, () if one_value else axes, ())
    shape = [length for length, _ in axes] + [3] * rule.fuzzy
    return np.broadcast_to(np.array(values, dtype=float), shape)


def read_list(field: str, given: Any, rule: Rule, *axes: Axis) -> Floats:
    """Like `read_table`, for a field that must be given in full."""
    given = given.tolist() if isinstance(given, np.ndarray) else given
    shape = [length for length, _ in axes] + [3] * rule.fuzzy
    return np.array(_read(field, given, rule, axes, ()), dtype=float).reshape(shape)


def length_of(field: str, given: Any, *, least: int = 0, most: int) -> int:
    if not is_list(given) and not (isinstance(given, np.ndarray) and given.ndim):
        raise CellError(field, (), f"must be a list, got {_sort_of(given)}")
    if len(given) < least:
        raise CellError(field, (), f"must have at least {least} value, got {len(given)}")
    if len(given) > most:
        raise CellError(field, (), f"must have at most {most:,} values, got {len(given):,}")
    return len(given)


def _read(field: str, given: Any, rule: Rule, axes: tuple[Axis, ...], place: tuple[int, ...]) -> Any:
    if axes:
        length, noun = axes[0]
        if not is_list(given) or len(given) != length:
            got = f"{len(given):,}" if is_list(given) else _sort_of(given)
            raise CellError(field, place, f"must be a list of {length:,}, one for each {noun}, got {got}")
        return [_read(field, inner, rule, axes[1:], (*place, index)) for index, inner in enumerate(given)]
    if not (rule.fuzzy and is_list(given)):
        if fault := rule.fault(given):
            raise CellError(field, place, fault)
        return [given] * 3 if rule.fuzzy else given
    if len(given) != 3:
        raise CellError(field, place, f"must be one number, or low, likely, high; got {len(given):,} values")
    for index, corner in enumerate(given):
        if fault := rule.fault(corner):
            raise CellError(field, (*place, index), fault)
    if not given[0] <= given[1] <= given[2]:
        got = ", ".join(f"{corner:.15g}" for corner in given)
        raise CellError(field, place, f"must be low, likely, high in rising order, got {got}")
    return given


def _sort_of(value: object) -> str:
    if value is None:
        return "null"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return "a number"
    return "a list" if is_list(value) else "text" if isinstance(value, str) else "an object"
