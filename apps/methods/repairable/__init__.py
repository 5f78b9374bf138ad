"""Systems whose repairs do not renew them. Importing this package loads SciPy."""

from apps.methods.repairable.cumulative import MeanCumulative, Trend, laplace_trend, mean_cumulative
from apps.methods.repairable.power_law import PowerLaw, fit_power_law
from apps.methods.repairable.systems import System

__all__ = [
    "MeanCumulative",
    "PowerLaw",
    "System",
    "Trend",
    "fit_power_law",
    "laplace_trend",
    "mean_cumulative",
]
