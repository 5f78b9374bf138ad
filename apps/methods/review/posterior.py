"""The posterior of a Weibull law on a grid, and evenly spread draws from it.

With d failures at ages t and S = sum of (age^shape - entry^shape) over all lives, the log-likelihood is

    d log(shape) + (shape - 1) sum(log t) - d shape log(scale) - S / scale^shape

so each shape costs one pass over the lives, whatever the number of scales. Each shape has its own row of
scales, which follows the ridge that heavy censoring gives. A failure found at an inspection adds the
probability of its interval.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apps.methods.errors import InputError
from apps.methods.life.laws import Floats
from apps.methods.life.sample import check_sample

DRAWS = 512
SHAPES = np.geomspace(0.3, 12.0, 40)
WIDE = 1.5  # The spread of log(scale) where nothing is known.
_SCALES = np.linspace(0.0, 1.0, 56)
_BLOCK = 20_000
_FEWEST_SHAPES = 14  # That must carry the posterior; else the grid closes in.

# A rank-1 lattice: each row is even on (0, 1), and so is each pair of rows on the square.
LATTICE = (np.outer([1, 149, 115, 87], np.arange(DRAWS)) % DRAWS + 0.5) / DRAWS


@dataclass(frozen=True)
class Prior:
    """Independent beliefs: a density of log(shape) at `SHAPES`, and Student's t (4) for log(scale)."""

    shape_density: tuple[float, ...]
    scale_centre: float | None = None  # None: near the lives' own ages.
    scale_spread: float = WIDE
    source: str = "default"  # Or "plant", or "stated".
    components: int = 0  # How many others it was learnt from.
    # For a part that has a PM: the intercept, slope and spread of log(scale) over log(planned age).
    scale_line: tuple[float, ...] = ()

    def on_scale(self, lives: "Lives") -> tuple[float, float]:
        """The centre and the spread of log(scale) for the part that had these lives."""
        if self.scale_line and lives.planned_age:
            intercept, slope, spread = self.scale_line
            return intercept + slope * math.log(lives.planned_age), spread
        return lives.own_centre() if self.scale_centre is None else self.scale_centre, self.scale_spread

    def shape_weights(self) -> Floats:
        weights = np.array(self.shape_density)
        return weights / weights.sum()


class Lives:
    """Checked lives, in units of the oldest age so that no power overflows."""

    def __init__(
        self,
        *,
        ages: ArrayLike,
        failed: ArrayLike,
        entries: ArrayLike | None = None,
        counts: ArrayLike | None = None,
        last_good: ArrayLike | None = None,
        planned_age: float | None = None,
    ) -> None:
        self.planned_age = planned_age  # At which the plant usually replaces the part, if it does.
        sample = check_sample(ages, failed, entries, counts)
        self.failures, self.suspensions = sample.failures, sample.suspensions
        self.oldest_age = sample.oldest_age
        self.unit = sample.oldest_age or 1.0
        age, weight = sample.ages / self.unit, sample.weights
        entry = np.zeros(len(age)) if sample.entries is None else sample.entries / self.unit
        good = age if last_good is None else np.asarray(last_good, dtype=float) / self.unit
        if good.shape != age.shape or not ((good >= 0) & (good <= age)).all():
            raise InputError("last_good", "must have one value for each life, from 0 to its age")
        good = np.where(sample.failed, np.maximum(good, entry), age)
        found = good < age
        exact = sample.failed & ~found
        self.exact_failures = float(weight[exact].sum())
        self.log_ages = float(weight[exact] @ np.log(age[exact]))
        self.exposure = float(weight @ (age - entry)) * self.unit
        self._watched = _gathered(np.concatenate((good, entry)), np.concatenate((weight, -weight)))
        self.found, self.found_counts = _intervals(good[found], age[found], weight[found])

    def hazard_sums(self, shapes: Floats) -> Floats:
        """S for each shape: the cumulative hazard that the lives survived, at a scale of `unit`."""
        logs, weights = self._watched
        sums = np.zeros(len(shapes))
        for start in range(0, len(logs), _BLOCK):
            block = slice(start, start + _BLOCK)
            sums += (np.exp(shapes[:, None] * logs[block]) * weights[block]).sum(axis=1)
        return np.maximum(sums, 1e-300)

    def own_centre(self) -> float:
        """A log(scale) to centre a wide prior on, whatever the unit of age."""
        mean = self.exposure / (self.failures + 1)
        return math.log(max(min(mean, 3 * self.unit), 1e-6 * self.unit))


def _gathered(ages: Floats, weights: Floats) -> tuple[Floats, Floats]:
    distinct, place = np.unique(ages, return_inverse=True)
    sums = np.bincount(place, weights, len(distinct)).astype(float)
    return np.log(distinct[distinct > 0]), sums[distinct > 0]


def _intervals(lower: Floats, upper: Floats, weights: Floats) -> tuple[Floats, Floats]:
    if not len(lower):
        return np.empty((0, 2)), weights
    pairs, place = np.unique(np.column_stack((lower, upper)), axis=0, return_inverse=True)
    return pairs, np.bincount(place.ravel(), weights).astype(float)


class Grid:
    """The likelihood of some lives at `shapes`, each with a row of `log_scales` that covers its mass."""

    def __init__(self, lives: Lives, shapes: Floats, centre: float, spread: float = WIDE) -> None:
        self.shapes, self._lives = shapes, lives
        self._log_sums = np.log(lives.hazard_sums(shapes))
        powers = lives.found[None] ** shapes[:, None, None]
        self._log_gaps = np.log(np.maximum(powers[:, :, 1] - powers[:, :, 0], 1e-300))
        shift = math.log(lives.unit)
        mode, width = self._modes(centre - shift, spread)
        # To the left the density falls faster than a normal's, and to the right no slower than exp(-d z).
        tail = 9 / (shapes * lives.failures) if lives.failures else np.inf
        low, high = mode - 4.5 * width, mode + np.minimum(4 * width + tail, 4.5 * spread)
        scales = low[:, None] + (high - low)[:, None] * _SCALES
        self.log_scales = scales + shift
        self.log_mass = self._loglik(scales) + np.log(high - low)[:, None]

    def _modes(self, centre: float, spread: float) -> tuple[Floats, Floats]:
        """Newton's method on each row, which is concave under a normal prior."""
        shapes, lives = self.shapes, self._lives
        mode = (self._log_sums - math.log(lives.failures + 0.5)) / shapes
        if not lives.failures:
            mode = np.maximum(mode, centre)
        for _ in range(60):
            hazard = _exp(self._log_sums - shapes * mode)
            slope, bend = hazard - lives.exact_failures, hazard
            if len(lives.found):
                gap = np.clip(_exp(self._log_gaps - (shapes * mode)[:, None]), 1e-300, 500)
                share = gap / np.expm1(gap)
                slope = slope - share @ lives.found_counts
                bend = bend + (share * (share + gap - 1)) @ lives.found_counts
            bend = shapes**2 * bend + spread**-2
            step = np.clip((shapes * slope - (mode - centre) / spread**2) / bend, -2 / shapes, 2 / shapes)
            mode = mode + step
            if (step**2 * bend).max() < 0.01:
                break
        return mode, bend**-0.5

    def _loglik(self, scales: Floats) -> Floats:
        lives, shapes = self._lives, self.shapes[:, None]
        rate = -shapes * scales
        loglik = lives.exact_failures * (np.log(shapes) + rate) + (shapes - 1) * lives.log_ages
        loglik -= _exp(self._log_sums[:, None] + rate)
        for row in range(len(rate)) if len(lives.found) else ():
            gap = np.maximum(_exp(rate[row, :, None] + self._log_gaps[row]), 1e-300)
            loglik[row] += np.log(-np.expm1(-gap)) @ lives.found_counts
        return loglik

    def weights(self, shape_density: Floats, centre: float, spread: float) -> Floats:
        """The posterior mass of each cell."""
        distance = (self.log_scales - centre) / spread
        log_mass = self.log_mass + np.log(shape_density)[:, None] - 2.5 * np.log1p(distance**2 / 4)
        mass = np.exp(log_mass - log_mass.max())
        return mass / mass.sum()


def _exp(power: Floats) -> Floats:
    return np.exp(np.minimum(power, 600))


@dataclass(frozen=True)
class Posterior:
    """`DRAWS` equally likely laws. They are the same each time: no random number is used."""

    grid_shapes: Floats
    rows: NDArray[np.intp]  # Each draw's place in `grid_shapes`.
    scales: Floats
    prior_weight: float  # The share of what is known that comes from the prior, from 0 to 1.

    @cached_property
    def shapes(self) -> Floats:
        return self.grid_shapes[self.rows]


def posterior(lives: Lives, prior: Prior) -> Posterior:
    centre, spread = prior.on_scale(lives)
    # A learnt prior has long tails, which the rows must cover. A stated one may be far narrower than a cell.
    cover = min(WIDE, 3 * spread)
    shapes, log_density = SHAPES, np.log(np.maximum(prior.shape_density, 1e-300))
    for _ in range(6):
        grid = Grid(lives, shapes, centre, cover)
        density = np.exp(np.interp(np.log(shapes), np.log(SHAPES), log_density))
        weights = grid.weights(density, centre, spread)
        by_shape = weights.sum(axis=1)
        held = np.flatnonzero(by_shape > 1e-5)
        if held[-1] - held[0] >= _FEWEST_SHAPES and by_shape.max() < 0.12:
            break
        ends = np.log(shapes[[max(held[0] - 1, 0), min(held[-1] + 1, len(shapes) - 1)]])
        if ends[1] - ends[0] > 0.7 * math.log(shapes[-1] / shapes[0]):
            break
        shapes = np.exp(np.linspace(ends[0], ends[1], len(SHAPES)))

    rows = np.minimum(np.searchsorted(np.cumsum(by_shape), LATTICE[0]), len(shapes) - 1)
    # One interpolation inverts every row's distribution, as row i runs from i to i + 1.
    within = weights / np.maximum(by_shape, 1e-300)[:, None]
    ladder = np.arange(len(shapes))[:, None] + np.cumsum(within, axis=1) - within / 2
    log_scales = np.interp(rows + LATTICE[1], ladder.ravel(), grid.log_scales.ravel())
    log_scales = np.clip(log_scales, grid.log_scales[rows, 0], grid.log_scales[rows, -1])

    before = _variance(np.log(SHAPES), prior.shape_weights())
    shares = _variance(np.log(grid.shapes), by_shape) / before, log_scales.var() / (2 * spread**2)
    return Posterior(grid.shapes, rows, np.exp(log_scales), float(min(max(shares), 1.0)))


def _variance(values: Floats, weights: Floats) -> float:
    return max(float(weights @ (values - weights @ values) ** 2), 1e-12)
