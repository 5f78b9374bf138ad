"""Life records, checked once for every fit and plot."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apps.methods.errors import InputError
from apps.methods.life.laws import Floats
from apps.methods.limits import LARGEST, LARGEST_COUNT, SMALLEST


@dataclass(frozen=True, slots=True)
class Sample:
    ages: Floats
    failed: NDArray[np.bool_]
    entries: Floats | None  # None when every life was watched from new.
    counts: Floats | None  # None when every row is one life.
    failures: int
    oldest_age: float  # 0 with no rows.
    last_good: Floats | None = None  # None when every failure's age is known.

    @property
    def weights(self) -> Floats:
        return np.ones(len(self.ages)) if self.counts is None else self.counts

    @property
    def suspensions(self) -> int:
        return int(self.weights.sum()) - self.failures

    @property
    def all_entered_late(self) -> bool:
        return self.entries is not None and bool(self.entries.all())


def check_sample(
    ages: ArrayLike,
    failed: ArrayLike | None,
    entries: ArrayLike | None,
    counts: ArrayLike | None,
    last_good: ArrayLike | None = None,
) -> Sample:
    """Check the columns. A good sample costs a few passes; only a bad one is searched for its row."""
    age = _column("ages", ages, "fiu").astype(float, copy=False)
    rows = len(age)
    oldest = float(age.max()) if rows else 0.0
    if rows and not (age.min() >= SMALLEST and oldest <= LARGEST):
        _require("ages", age, (age > 0) & np.isfinite(age), "must be finite and above 0")
        _require("ages", age, (age >= SMALLEST) & (age <= LARGEST), f"must be from {SMALLEST} to {LARGEST}")

    flags = np.ones(rows, dtype=bool) if failed is None else _column("failed", failed, "bfiu", rows)
    if flags.dtype.kind != "b":
        _require("failed", flags, (flags == 0) | (flags == 1), "must be true or false (1 or 0)")
        flags = flags.astype(bool)

    entry = None
    if entries is not None:
        entry = _column("entries", entries, "fiu", rows).astype(float, copy=False)
        _require("entries", entry, (entry >= 0) & (entry < age), "must be 0 or more, and below the row's age")
        _require("entries", entry, (entry == 0) | (entry >= SMALLEST), f"must be 0, or at least {SMALLEST}")
        if not entry.any():
            entry = None

    good = None
    if last_good is not None:
        good = _column("last_good", last_good, "fiu", rows).astype(float, copy=False)
        inside = (good >= (0 if entry is None else entry)) & (good <= age)
        _require("last_good", good, inside, "must be from the row's entry to its age")
        _require("last_good", good, flags | (good == age), "must be the row's age for a suspension")
        if (good == age).all():
            good = None

    if counts is None:
        return Sample(age, flags, entry, None, int(np.count_nonzero(flags)), oldest, good)
    count = _column("counts", counts, "fiu", rows).astype(float, copy=False)
    whole = (count >= 1) & (count <= LARGEST_COUNT) & (count == np.floor(count))
    _require("counts", count, whole, f"must be a whole number from 1 to {LARGEST_COUNT:,}")
    return Sample(age, flags, entry, count, int(count[flags].sum()), oldest, good)


def _column(field: str, values: ArrayLike, kinds: str, rows: int | None = None) -> NDArray[Any]:
    try:
        column = np.asarray(values)
    except ValueError:
        raise InputError(field, "must be a flat list") from None
    if column.ndim != 1:
        raise InputError(field, "must be a flat list")
    if column.dtype.kind not in kinds and len(column):
        raise InputError(field, "must hold only true or false" if "b" in kinds else "must hold only numbers")
    if rows is not None and len(column) != rows:
        raise InputError(field, f"must have one value for each of the {rows} ages, got {len(column)}")
    return column


def _require(field: str, values: NDArray[Any], good: NDArray[np.bool_], rule: str) -> None:
    if not good.all():
        index = int(good.argmin())
        raise InputError(field, f"{rule}, got {values[index]:g} at index {index}")
