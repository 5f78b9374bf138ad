"""Life laws, their fits, age replacement and the verdict. Importing this package loads SciPy."""

from apps.methods.life.advice import Advice, advise
from apps.methods.life.fits import (
    Fit,
    LifeFits,
    fit_exponential,
    fit_gamma,
    fit_lives,
    fit_lognormal,
    fit_weibull,
)
from apps.methods.life.laws import Exponential, Gamma, Life, Lognormal, Normal, Uniform, Weibull
from apps.methods.life.plotting import ProbabilityPlot, probability_plot
from apps.methods.life.replacement import AgeReplacement, Cheapest, break_even_ratio

__all__ = [
    "Advice",
    "AgeReplacement",
    "Cheapest",
    "Exponential",
    "Fit",
    "Gamma",
    "Life",
    "LifeFits",
    "Lognormal",
    "Normal",
    "ProbabilityPlot",
    "Uniform",
    "Weibull",
    "advise",
    "break_even_ratio",
    "fit_exponential",
    "fit_gamma",
    "fit_lives",
    "fit_lognormal",
    "fit_weibull",
    "probability_plot",
]
