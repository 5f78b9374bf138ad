"""The kind `fit`: life laws fitted to ages, with the verdict on replacement."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from apps.kinds.fields import (
    UNNAMED_UNIT,
    WHOLE,
    Flag,
    Input,
    Model,
    NotNegative,
    Number,
    Positive,
    Range,
    Unit,
    all_finite,
    finite,
    in_slices,
)
from apps.kinds.kind import Kind, Progress
from apps.kinds.problems import Conflict, shown
from apps.methods.limits import LARGEST_COUNT, LARGEST_SHAPE, SMALLEST_SHAPE

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from apps.methods import life

MOST_ROWS = 200_000
_MOST_PLOT_POINTS = 2_000
_CURVE_POINTS = 200

_Rows = Field(max_length=MOST_ROWS)
_SLICED = in_slices(most=MOST_ROWS, step=2_000)
_Count = Annotated[int, Field(strict=True, ge=1, le=LARGEST_COUNT), WHOLE]
Family = Literal["weibull", "lognormal", "gamma", "exponential"]


class FitInput(Input):
    """Life records as columns: one row per life, or per group of equal lives."""

    ages: Annotated[list[Positive], _Rows, _SLICED] = Field(
        min_length=1, description="At failure or suspension."
    )
    failed: Annotated[list[Flag], _Rows, _SLICED] | None = Field(None, description="Without it, all failed.")
    entries: Annotated[list[NotNegative], _Rows, _SLICED] | None = Field(
        None, description="Age when first watched."
    )
    counts: Annotated[list[_Count], _Rows, _SLICED] | None = Field(None, description="Lives in each row.")
    last_good: Annotated[list[NotNegative], _Rows, _SLICED] | None = Field(
        None, description="For a failure found at an inspection, the age last seen good; else the row's age."
    )
    fixed_shape: Annotated[Number, Field(ge=SMALLEST_SHAPE, le=LARGEST_SHAPE)] | None = Field(
        None, description="An assumed Weibull shape."
    )
    cost_failure: NotNegative | None = Field(None, description="Whole cost of one failure.")
    cost_preventive: NotNegative | None = Field(None, description="Whole cost of one planned replacement.")
    unit: Unit | None = Field(None, description="The ages' unit, for the sentences.")

    @model_validator(mode="after")
    def _rows_agree(self) -> Self:
        for name in ("failed", "entries", "counts", "last_good"):
            column = getattr(self, name)
            if column is not None and len(column) != len(self.ages):
                wanted = f"one value for each of the {len(self.ages):,} ages"
                raise Conflict((name,), f"must have {wanted}, got {len(column):,}")
        for index, (entry, age) in enumerate(zip(self.entries or (), self.ages, strict=False)):
            if entry >= age:
                raise Conflict(
                    ("entries", index), f"must be below its age ({shown(age)}), got {shown(entry)}"
                )
        for index, (good, age) in enumerate(zip(self.last_good or (), self.ages, strict=False)):
            least = (
                age if self.failed and not self.failed[index] else self.entries[index] if self.entries else 0
            )
            if not least <= good <= age:
                allowed = f"from {shown(least)} to its age" if least < age else "a suspension's own age"
                raise Conflict(("last_good", index), f"must be {allowed} ({shown(age)}), got {shown(good)}")
        return self


class FamilyFit(Model):
    loglik: float
    aic: float
    b10: float | None
    mean: float | None


class WeibullFit(FamilyFit):
    shape: float
    scale: float
    shape_fixed: bool
    shape_bounds: Range = Field(description="95% likelihood-ratio bounds, from the data alone.")
    scale_bounds: Range
    b10_bounds: Range


class LognormalFit(FamilyFit):
    mu: float
    sigma: float


class GammaFit(FamilyFit):
    shape: float
    scale: float


class ExponentialFit(FamilyFit):
    rate: float


class Fits(Model):
    """A fit is null when no estimate exists."""

    weibull: WeibullFit | None
    lognormal: LognormalFit | None
    gamma: GammaFit | None
    exponential: ExponentialFit | None


class AgeAtRatio(Model):
    ratio: float
    age: float | None
    saving: float
    beyond_data: bool


class Advice(Model):
    verdict: Literal["replace", "run-to-failure", "cannot-tell"]
    age: float | None = Field(description="The cheapest age; null unless the verdict is replace.")
    cost_rate: float | None = Field(description="Cost per unit of time of the advised policy.")
    reason: str
    run_to_failure_cost_rate: float | None
    saving: float | None = Field(description="As a share of the cost of running to failure.")
    age_range: Range | None = Field(description="The ages that cost within 5% of the cheapest.")
    break_even_ratio: float | None = Field(description="The cost ratio from which replacing saves 5%.")
    ages_by_ratio: list[AgeAtRatio]
    beyond_data: bool


class PlotPoint(Model):
    index: int = Field(description="The point's row in the input, from 0.")
    age: float
    probability: float


class RankRegression(Model):
    """Median-rank regression on X."""

    shape: float
    scale: float
    r_squared: float


class Plot(Model):
    points: list[PlotPoint]
    points_left_out: int = Field(description="A plot keeps 2,000 points, evenly spread by rank.")
    rank_regression: RankRegression | None


class FamilyCurves(Model):
    survival: list[float | None]
    density: list[float | None]
    hazard: list[float | None]


class Curves(Model):
    ages: list[float]
    weibull: FamilyCurves | None
    lognormal: FamilyCurves | None
    gamma: FamilyCurves | None
    exponential: FamilyCurves | None


class CostCurve(Model):
    """The cost per unit of time of replacing at each age, under the Weibull."""

    ages: list[float]
    cost_rate: list[float | None]


class FitResult(Model):
    failures: int
    suspensions: int
    oldest_age: float | None
    fits: Fits
    best_family: Family | None = Field(description="The lowest AIC; null unless the Weibull has a fit.")
    advice: Advice
    warnings: list[str]
    plot: Plot | None
    curves: Curves | None
    cost_curve: CostCurve | None


def assess(
    *,
    ages: "ArrayLike",
    failed: "ArrayLike | None",
    entries: "ArrayLike | None" = None,
    counts: "ArrayLike | None" = None,
    last_good: "ArrayLike | None" = None,
    fixed_shape: float | None = None,
    cost_failure: float | None = None,
    cost_preventive: float | None = None,
    unit: str = "days",
    charts: bool = False,
) -> dict[str, Any]:
    """A `FitResult` as plain data, from sequences. Raises `apps.methods.InputError` for bad ones.

    It also takes no rows at all. `plot`, `curves` and `cost_curve` are None unless `charts` is set.
    """
    import numpy as np

    from apps.methods import life

    fits = life.fit_lives(
        ages=ages, failed=failed, entries=entries, counts=counts, last_good=last_good, fixed_shape=fixed_shape
    )
    advice = life.advise(fits=fits, cost_failure=cost_failure, cost_preventive=cost_preventive, unit=unit)
    result = {
        "failures": fits.failures,
        "suspensions": fits.suspensions,
        "oldest_age": fits.oldest_age,
        "fits": _fits(fits),
        # With no Weibull estimate, the exponential would win a comparison that never took place.
        "best_family": fits.ranked[0].life.family if fits.weibull else None,
        "advice": _advice(advice),
        "warnings": list(advice.warnings),
        "plot": None,
        "curves": None,
        "cost_curve": None,
    }
    if not charts:
        return result

    weibull = fits.weibull.life if fits.weibull else None
    # A failure that was found at an inspection is drawn in the middle of its interval.
    drawn = ages if last_good is None else (np.asarray(ages) + np.asarray(last_good)) / 2
    result["plot"] = _plot(
        life.probability_plot(ages=drawn, failed=failed, entries=entries, counts=counts, life=weibull)
    )
    last = max(1.25 * (fits.oldest_age or 0), 2 * (advice.age or 0))
    grid = [last * step / _CURVE_POINTS for step in range(1, _CURVE_POINTS + 1)] if last else []
    result["curves"] = _curves(fits, grid)
    if weibull and cost_failure is not None and cost_preventive is not None:
        policy = life.AgeReplacement(life=weibull, cost_failure=cost_failure, cost_preventive=cost_preventive)
        result["cost_curve"] = {"ages": grid, "cost_rate": all_finite(policy.cost_rate(grid))}
    return result


def _fits(fits: "life.LifeFits") -> dict[str, Any]:
    found: dict[str, Any] = dict.fromkeys(Fits.model_fields)
    for fit in fits.ranked:
        found[fit.life.family] = vars(fit.life) | {
            "loglik": fit.loglik,
            "aic": fit.aic,
            "b10": finite(fit.b10),
            "mean": finite(fit.mean),
        }
    if bounds := fits.weibull_bounds:
        found["weibull"] |= {
            "shape_fixed": fits.fixed_shape is not None,
            "shape_bounds": list(bounds.shape),
            "scale_bounds": list(bounds.scale),
            "b10_bounds": list(bounds.b10),
        }
    return found


def _advice(advice: "life.Advice") -> dict[str, Any]:
    return {
        "verdict": advice.verdict,
        "age": advice.age,
        "cost_rate": finite(advice.cost_rate),
        "reason": advice.reason,
        "run_to_failure_cost_rate": finite(advice.run_to_failure_cost_rate),
        "saving": advice.saving,
        "age_range": list(advice.age_range) if advice.age_range else None,
        "break_even_ratio": advice.break_even_ratio,
        "ages_by_ratio": [asdict(row) for row in advice.ages_by_ratio],
        "beyond_data": advice.beyond_data,
    }


def _plot(plot: "life.ProbabilityPlot") -> dict[str, Any]:
    total = len(plot.indexes)
    kept = min(total, _MOST_PLOT_POINTS)
    rows = [step * (total - 1) // max(kept - 1, 1) for step in range(kept)]
    columns = plot.indexes[rows].tolist(), plot.ages[rows].tolist(), plot.probabilities[rows].tolist()
    return {
        "points": [dict(zip(PlotPoint.model_fields, row, strict=True)) for row in zip(*columns, strict=True)],
        "points_left_out": total - kept,
        "rank_regression": asdict(plot.rank_regression) if plot.rank_regression else None,
    }


def _curves(fits: "life.LifeFits", ages: list[float]) -> dict[str, Any]:
    curves: dict[str, Any] = {"ages": ages} | dict.fromkeys(Fits.model_fields)
    for fit in fits.ranked:
        curves[fit.life.family] = {
            "survival": all_finite(fit.life.survival(ages)),
            "density": all_finite(fit.life.density(ages)),
            "hazard": all_finite(fit.life.hazard(ages)),
        }
    return curves


def _solve(given: FitInput, progress: Progress) -> dict[str, Any]:
    progress(0.1, "Fitting the life laws")
    arguments: dict[str, Any] = dict(given, unit=given.unit or UNNAMED_UNIT)
    return assess(**arguments, charts=True)


KIND = Kind("fit", "Life fit", FitInput, FitResult, _solve)
