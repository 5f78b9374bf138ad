"""The histories of repairable systems, checked once for every method."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from apps.methods.errors import InputError
from apps.methods.life.laws import Floats
from apps.methods.limits import LARGEST, SMALLEST


@dataclass(frozen=True, slots=True)
class System:
    """One unit, watched from age `entry` to `end`, with its age at each failure. Ages may repeat."""

    failures: Sequence[float]
    end: float
    entry: float = 0.0


@dataclass(frozen=True, slots=True)
class Fleet:
    entries: Floats  # These two have a value for each system,
    ends: Floats
    ages: Floats  # and these for each failure.
    owners: NDArray[np.intp]


def check_systems(systems: Sequence[System]) -> Fleet:
    for index, system in enumerate(systems):
        if not (0 <= system.entry < system.end and SMALLEST <= system.end <= LARGEST):
            got = f"got {system.entry:g} to {system.end:g} at index {index}"
            raise InputError("systems", f"must be watched from 0 or more to a later, finite age, {got}")
        for age in system.failures:
            if not (system.entry < age <= system.end and age >= SMALLEST):
                span = f"({system.entry:g}, {system.end:g}]"
                raise InputError("systems", f"the failure at {age:g} is outside {span} at index {index}")
    return Fleet(
        entries=np.array([system.entry for system in systems], dtype=float),
        ends=np.array([system.end for system in systems], dtype=float),
        ages=np.array([age for system in systems for age in system.failures], dtype=float),
        owners=np.repeat(np.arange(len(systems)), [len(system.failures) for system in systems] or 0),
    )
