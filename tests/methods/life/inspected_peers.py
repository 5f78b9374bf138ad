"""Writes tests/reference/inspected.json: simulated inspection records, as two other libraries fit them.

pip install -e '.[bench]' && python tests/methods/life/inspected_peers.py
"""

import json
from pathlib import Path

import lifelines
import numpy as np
import surpyval


def sample(seed, shape, every, exact_share):
    """Each part has its own first inspection. Some failures show at once; watching ends at 1,400."""
    generator = np.random.default_rng(seed)
    lives, first = 1000 * generator.weibull(shape, 40), generator.uniform(0.5, 1, 40) * every
    found = first + every * np.ceil((lives - first) / every).clip(0)
    exact, failed = generator.random(40) < exact_share, found < 1400
    ages = np.where(
        failed, np.where(exact, lives, found), found - every * np.ceil((found - 1400) / every)
    ).round(1)
    return ages, failed, np.where(failed & ~exact, (ages - every).clip(0).round(1), ages)


def fits(ages, failed, good):
    upper = np.where(failed, ages, np.inf)
    weibull = lifelines.WeibullFitter().fit_interval_censoring(good.clip(1e-12), upper)
    lognormal = lifelines.LogNormalFitter().fit_interval_censoring(good.clip(1e-12), upper)
    flags = np.where(~failed, 1, np.where(good == ages, 0, np.where(good == 0, -1, 2)))
    rows = [[low, age] if flag == 2 else age for low, age, flag in zip(good, ages, flags, strict=True)]
    theirs = {
        name: getattr(surpyval, name).fit(x=rows, c=flags).params
        for name in ("Weibull", "LogNormal", "Gamma")
    }
    return {
        f"lifelines {lifelines.__version__}": {
            "weibull": {"shape": weibull.rho_, "scale": weibull.lambda_},
            "lognormal": {"mu": lognormal.mu_, "sigma": lognormal.sigma_},
        },
        f"surpyval {surpyval.__version__}": {
            "weibull": {"shape": theirs["Weibull"][1], "scale": theirs["Weibull"][0]},
            "lognormal": {"mu": theirs["LogNormal"][0], "sigma": theirs["LogNormal"][1]},
            "gamma": {"shape": theirs["Gamma"][0], "scale": 1 / theirs["Gamma"][1]},
        },
    }


if __name__ == "__main__":
    cases = []
    for arguments in ((1, 2.5, 180, 0), (2, 0.8, 365, 0), (3, 1.6, 365, 0.4), (4, 5, 250, 0.1)):
        ages, failed, good = sample(*arguments)
        columns = {"ages": ages.tolist(), "failed": failed.tolist(), "last_good": good.tolist()}
        cases.append(json.dumps({"input": columns, "peers": fits(ages, failed, good)}))
    (Path(__file__).parents[2] / "reference" / "inspected.json").write_text(
        "[\n" + ",\n".join(cases) + "\n]\n"
    )
