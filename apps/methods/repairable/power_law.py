"""The power-law process (Crow-AMSAA): a system expects (age / scale) ** shape failures by an age."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from apps.methods.errors import require_positive
from apps.methods.life.search import peak
from apps.methods.life.weibull import Bounds, exp_or_none, shape_bounds
from apps.methods.repairable.systems import System, check_systems

_SHAPES = (1e-3, 1e3)


@dataclass(frozen=True)
class PowerLaw:
    """Its shape tells whether a repaired system worsens. It is not the Weibull shape of any part."""

    shape: float
    scale: float
    loglik: float
    shape_bounds: Bounds  # Two-sided 95% likelihood-ratio bounds.

    def expected_failures(self, age: float) -> float:
        return math.exp(min(self.shape * math.log(age / self.scale), 700)) if age > 0 else 0.0

    def cost_rate(self, age: float, *, cost_repair: float, cost_overhaul: float) -> float:
        """Per unit of age, with minimal repairs and an overhaul to as new at this age."""
        require_positive("age", age)
        return (cost_overhaul + cost_repair * self.expected_failures(age)) / age

    def overhaul_age(self, *, cost_repair: float, cost_overhaul: float) -> float | None:
        """The age with the lowest `cost_rate` (Barlow and Hunter). None unless the system worsens."""
        require_positive("cost_repair", cost_repair)
        require_positive("cost_overhaul", cost_overhaul)
        if self.shape <= 1:
            return None
        log_failures = math.log(cost_overhaul) - math.log(cost_repair) - math.log(self.shape - 1)
        return exp_or_none(math.log(self.scale) + log_failures / self.shape)


def fit_power_law(*, systems: Sequence[System]) -> PowerLaw | None:
    """One process for all systems, by maximum likelihood. None when no estimate exists."""
    fleet = check_systems(systems)
    failures = len(fleet.ages)
    if failures == 0:
        return None
    log_oldest = math.log(fleet.ends.max())
    log_ends, failure_logs = np.log(fleet.ends) - log_oldest, float((np.log(fleet.ages) - log_oldest).sum())
    with np.errstate(divide="ignore"):
        spans = np.log(fleet.entries / fleet.ends)

    def log_total(shape: float) -> float:
        return math.log(float((np.exp(shape * log_ends) * -np.expm1(shape * spans)).sum()))

    def loglik(shape: float) -> float:
        per_failure = math.log(shape * failures) - log_total(shape) - 1 - log_oldest
        return failures * per_failure + (shape - 1) * failure_logs

    found = peak(lambda point: loglik(math.exp(point)), 0, *map(math.log, _SHAPES))
    if found is None:
        return None
    shape = math.exp(found)
    scale = exp_or_none(log_oldest + (log_total(shape) - math.log(failures)) / shape)
    if scale is None:
        return None
    return PowerLaw(
        shape, scale, loglik(shape), shape_bounds(loglik, shape, loglik(shape), failures, _SHAPES)
    )
