"""A group's lives as columns, and the other readings of them that the checks compare."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apps.records.lives import DAY, Life

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def _days(moment: datetime | None) -> float:
    return (moment - datetime.min) / DAY if moment else np.nan


class LifeArrays:
    """Each method that returns a dict gives the keyword arguments of a fit."""

    def __init__(self, lives: Sequence[Life]) -> None:
        self.ages = np.array([life.age for life in lives], dtype=float)
        self.failed = np.array([life.failed for life in lives], dtype=bool)
        self.entries = np.array([life.entry for life in lives], dtype=float)
        self.counts = np.array([life.count for life in lives], dtype=float)
        self.good = np.array([life.good_until for life in lives], dtype=float)
        self.last_good = self.good if (self.good < self.ages).any() else None
        self.renewed = np.array([life.opened_by is not None for life in lives], dtype=bool)
        self.starts = np.array([_days(life.start) for life in lives])  # NaN for a life from a table.
        self.ends = np.array([_days(life.end) for life in lives])
        self.paces = (self.ends - self.starts) / self.ages  # Days for each unit of age.

    def columns(self, rows: Flags | slice = slice(None)) -> dict[str, Any]:
        return {
            "ages": self.ages[rows],
            "failed": self.failed[rows],
            "entries": self.entries[rows],
            "counts": self.counts[rows],
            "last_good": None if self.last_good is None else self.last_good[rows],
        }

    def age_after(self, days: float) -> Floats:
        """Each life's age that long after the replacement that began it; 0 if none did."""
        return np.where(self.renewed, np.round(days / self.paces, 4), 0.0)

    def entered_after(self, days: float) -> dict[str, Any]:
        """With nothing counted in the first days after a replacement, so that no merge window matters."""
        entries = np.maximum(self.entries, self.age_after(days))
        rows = self.ages > entries
        return self.columns(rows) | {"entries": np.minimum(entries, self.good)[rows]}

    def with_failures_after(self, days: Sequence[float]) -> dict[str, Any]:
        """With more lives, which failed that long after they began."""
        ages, ones = np.array(days) / np.nanmedian(self.paces), np.ones(len(days))
        added = {"ages": ages, "failed": ones > 0, "entries": 0 * ones, "counts": ones, "last_good": ages}
        return {
            name: None if column is None else np.append(column, added[name])
            for name, column in self.columns().items()
        }

    def failing_only(self, rows: Flags) -> dict[str, Any]:
        """With every failure outside `rows` as a suspension, which it is for the other modes."""
        failed = self.failed & rows
        good = None if self.last_good is None else np.where(failed, self.good, self.ages)
        return self.columns() | {"failed": failed, "last_good": good}
