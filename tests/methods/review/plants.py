"""Simulated plants whose truth is known, and the true cost of any interval."""

import math
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from scipy import special

DAYS = 2922
FIRST_DAY = date(2016, 1, 1)
LAST_DAY = FIRST_DAY + timedelta(DAYS)


@dataclass
class Truth:
    asset_class: str
    component: str
    shape: float
    scale: float
    cost_preventive: float
    cost_failure: float
    interval: float | None
    histories: list  # For each asset, its (day, failed) renewals.

    def rates(self, interval):
        mean = self.scale * math.gamma(1 + 1 / self.shape)
        if interval is None:
            return 1 / mean, 0.0
        hazard = (np.asarray(interval) / self.scale) ** self.shape
        running = mean * special.gammainc(1 / self.shape, hazard)
        return -np.expm1(-hazard) / running, np.exp(-hazard) / running

    def cost(self, interval):
        """A year, for the whole class."""
        failures, pms = self.rates(interval)
        return (self.cost_failure * failures + self.cost_preventive * pms) * 365.25 * len(self.histories)

    def least_cost(self):
        return min(self.cost(None), self.cost(self.scale * np.geomspace(0.02, 5, 600)).min())


def renewals(rng, shape, scale, interval, days=DAYS):
    """The records begin long after the part's first life, so at an age that they do not show."""
    day, found = -rng.uniform(3, 6) * scale, []
    while True:
        life = scale * rng.weibull(shape)
        day += min(life, interval or math.inf)
        if day >= days:
            return found
        if day >= 0:
            found.append((int(day), interval is None or life < interval))


def simulated_plant(seed, *, tasks=300, per_class=5, assets=None, scales=(150, 1500), logarithmic=True):
    """`logarithmic` spreads class sizes, scales and cost ratios evenly in their logarithms."""
    rng = np.random.default_rng(seed)

    def between(low, high):
        return math.exp(rng.uniform(math.log(low), math.log(high))) if logarithmic else rng.uniform(low, high)

    plant, size = [], 0
    for number in range(tasks):
        if number % per_class == 0:
            size = assets or round(between(2, 32))
        shape, scale, price = rng.uniform(0.8, 4), between(*scales), round(between(200, 2000))
        interval = None if rng.random() < 0.3 else float(round(rng.uniform(0.15, 1.5) * scale))
        histories = [renewals(rng, shape, scale, interval) for _ in range(size)]
        names = f"Class {number // per_class}", f"Part {number % per_class}"
        plant.append(Truth(*names, shape, scale, price, round(price * between(2, 15)), interval, histories))
    return plant


def order_lines(plant, until=DAYS):
    yield "order,asset,class,component,date,type,cost"
    number = 0
    for task in plant:
        for asset, history in enumerate(task.histories):
            for day, failed in history:
                if day <= until:
                    number += 1
                    what = f"failure,{task.cost_failure}" if failed else f"preventive,{task.cost_preventive}"
                    yield (
                        f"{number},{task.asset_class}-{asset},{task.asset_class},{task.component},"
                        f"{FIRST_DAY + timedelta(day)},{what}"
                    )


def plan_lines(plant):
    yield "class,component,interval_days,cost_preventive,cost_failure"
    for task in plant:
        interval = f"{task.interval:g}" if task.interval else ""
        yield f"{task.asset_class},{task.component},{interval},{task.cost_preventive},{task.cost_failure}"
