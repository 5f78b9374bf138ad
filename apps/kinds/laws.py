"""The `life` of an input: a family and its parameters."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from apps.kinds.fields import Input, NotNegative, Number, Positive
from apps.kinds.problems import Conflict, shown
from apps.methods.limits import SMALLEST_SHAPE

if TYPE_CHECKING:
    from apps.methods.life import Life


class WeibullLife(Input):
    family: Literal["weibull"]
    shape: Annotated[Number, Field(ge=SMALLEST_SHAPE, le=1e7)]
    scale: Positive


class GammaLife(Input):
    family: Literal["gamma"]
    shape: Annotated[Number, Field(ge=SMALLEST_SHAPE, le=1e7)]
    scale: Positive


class LognormalLife(Input):
    family: Literal["lognormal"]
    mu: Annotated[Number, Field(ge=-100, le=100, description="Mean of the natural logarithm of life.")]
    sigma: Annotated[Number, Field(ge=1e-7, le=100)]


class NormalLife(Input):
    """Cut off at age 0 and rescaled."""

    family: Literal["normal"]
    mean: Positive
    sd: Positive


class ExponentialLife(Input):
    family: Literal["exponential"]
    rate: Positive


class UniformLife(Input):
    family: Literal["uniform"]
    low: NotNegative
    high: Positive

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.high <= self.low:
            raise Conflict(("high",), f"must be above low ({shown(self.low)}), got {shown(self.high)}")
        return self


LifeInput = Annotated[
    WeibullLife | GammaLife | LognormalLife | NormalLife | ExponentialLife | UniformLife,
    Field(discriminator="family"),
]


def law_of(given: LifeInput) -> "Life":
    from apps.methods import life

    laws = (life.Weibull, life.Gamma, life.Lognormal, life.Normal, life.Exponential, life.Uniform)
    law = next(law for law in laws if law.family == given.family)
    return law(**given.model_dump(exclude={"family"}))
