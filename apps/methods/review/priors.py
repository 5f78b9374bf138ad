"""What is believed before a component's own lives are seen: a default, a statement, or the plant's record."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from apps.methods.errors import InputError, require_positive
from apps.methods.life.laws import Floats
from apps.methods.review.posterior import SHAPES, WIDE, Grid, Lives, Prior

_LOGS = np.log(SHAPES)
_Z_90 = 1.645
_T_90 = 2.132
_FEWEST_DONORS = 5
_DEFAULT_VOTES = 3.0  # The default counts for as much as this many components...
_LEAST_DEFAULT = 0.1  # ...and never for less than this share, as any part may be unlike the rest.
_LEAST_SPREAD = 0.6
_LEAST_LINE_SPREAD = 0.4
_FEWEST_ON_LINE = 12
_ROUNDS = 8


def _bell(centre: float, spread: float) -> Floats:
    density = np.exp(-0.5 * ((_LOGS - centre) / spread) ** 2) + 1e-30
    return density / density.sum()


_DEFAULT = _bell(math.log(1.7), 0.55)
_SMOOTHING = np.array([_bell(centre, 0.1) for centre in _LOGS])
DEFAULT_PRIOR = Prior(tuple(_DEFAULT.tolist()))


def stated_prior(
    base: Prior, *, shape: tuple[float, float] | None = None, scale: tuple[float, float] | None = None
) -> Prior:
    """`base`, with the ranges in which someone is 90% sure that the shape and the scale lie."""
    for name, ends in (("shape", shape), ("scale", scale)):
        if ends:
            require_positive(name, ends[0])
            require_positive(name, ends[1])
            if ends[0] > ends[1]:
                raise InputError(name, f"must run from low to high, got {ends[0]:g} to {ends[1]:g}")
    if shape:
        if shape[0] < SHAPES[0] or shape[1] > SHAPES[-1]:
            raise InputError("shape", f"must lie from {SHAPES[0]:g} to {SHAPES[-1]:g}, got {shape}")
        low, high = np.log(shape)
        density = _bell((low + high) / 2, max((high - low) / (2 * _Z_90), 0.05))
        base = replace(base, shape_density=tuple(density.tolist()), source="stated")
    if scale:
        low, high = np.log(scale).tolist()
        spread = max((high - low) / (2 * _T_90), 0.02)
        base = replace(
            base, scale_centre=(low + high) / 2, scale_spread=spread, scale_line=(), source="stated"
        )
    return base


def shape_range(prior: Prior) -> tuple[float, float]:
    weights = prior.shape_weights()
    low, high = np.exp(np.interp([0.05, 0.95], np.cumsum(weights) - weights / 2, _LOGS))
    return float(low), float(high)


class PlantPriors:
    """The spread of shapes and scales among a plant's components, found by expectation-maximisation.

    `donors` holds each component's clock and lives. Scales are compared only on one clock.
    Plants replace short-lived parts sooner, so the age at which a part is replaced tells of its scale.
    How much it tells is learnt too: that matters most where the PM hides every failure.
    """

    def __init__(self, donors: Mapping[Hashable, tuple[str, Lives]]) -> None:
        self._place = {key: place for place, key in enumerate(donors)}
        self._clocks = np.array([clock for clock, _ in donors.values()], dtype=str)
        self._shapes = np.zeros((len(donors), len(SHAPES)))
        self._moments = np.zeros((len(donors), 2))
        self._informed = np.array([lives.failures >= 3 for _, lives in donors.values()], dtype=bool)
        self._planned = np.log([lives.planned_age or np.nan for _, lives in donors.values()])
        grids = [Grid(lives, SHAPES, lives.own_centre()) for _, lives in donors.values()]
        priors = dict.fromkeys(self._clocks.tolist(), DEFAULT_PRIOR)
        for _ in range(_ROUNDS):
            densities = {clock: prior.shape_weights() for clock, prior in priors.items()}
            for place, (grid, (clock, lives)) in enumerate(zip(grids, donors.values(), strict=True)):
                weights = grid.weights(densities[clock], *priors[clock].on_scale(lives))
                first = weights * grid.log_scales
                self._shapes[place] = weights.sum(axis=1)
                self._moments[place] = first.sum(), (first * grid.log_scales).sum()
            priors = {clock: self.of(None, clock) for clock in priors}

    def of(self, key: Hashable, clock: str) -> Prior:
        """The prior for one component, from all the others: its own lives must not count twice."""
        others = np.arange(len(self._shapes)) != self._place.get(key, -1)
        count = int(others.sum())
        if (others & self._informed).sum() < _FEWEST_DONORS:
            return DEFAULT_PRIOR
        share = max(_DEFAULT_VOTES / (_DEFAULT_VOTES + count), _LEAST_DEFAULT)
        density = (1 - share) * self._shapes[others].mean(axis=0) @ _SMOOTHING + share * _DEFAULT
        prior = Prior(tuple(density.tolist()), source="plant", components=count)
        alike = others & (self._clocks == clock)
        if (alike & self._informed).sum() < _FEWEST_DONORS:
            return prior
        mean, square = self._moments[alike].mean(axis=0).tolist()
        spread = _spread(square - mean**2, int(alike.sum()), _LEAST_SPREAD)
        return replace(prior, scale_centre=mean, scale_spread=spread, scale_line=self._line(alike))

    def _line(self, alike: NDArray[np.bool_]) -> tuple[float, ...]:
        rows = alike & np.isfinite(self._planned)
        if (rows & self._informed).sum() < _FEWEST_ON_LINE:
            return ()
        planned, (means, squares) = self._planned[rows], self._moments[rows].T
        apart, mean = planned - planned.mean(), means.mean()
        slope = min(max(apart @ means / (apart @ apart + 1), 0.0), 1.0)
        left = squares.mean() - mean**2 - 2 * slope * (apart * means).mean() + slope**2 * apart.var()
        line = mean - slope * planned.mean(), slope, _spread(left, len(planned), _LEAST_LINE_SPREAD)
        return tuple(map(float, line))


def _spread(variance: float, donors: int, least: float) -> float:
    """Student's t has more variance than its spread says, and a few donors prove little."""
    return max(math.sqrt((donors * max(variance, 0) / 1.5 + 2 * WIDE**2) / (donors + 2)), least)
