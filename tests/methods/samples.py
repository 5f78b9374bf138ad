"""Life records for the numeric tests."""

import csv
import json

import numpy as np
from hypothesis import settings

from tests.support import public_data

quick = settings(derandomize=True, deadline=None, max_examples=60, database=None)

LIFE_TABLES = [
    "air-conditioner.csv",
    "ball-bearings.csv",
    "bearing-cage.csv",
    "diesel-fans.csv",
    "electronics.csv",
    "nist-weibull-example.csv",
    "power-transformers.csv",
]


def life_table(name):
    """A public table's columns as keyword arguments, and its expected results."""
    header, *rows = csv.reader(public_data(name).read_text().splitlines())
    columns = {"ages": [float(row[0]) for row in rows]}
    for title, cells in list(zip(header, zip(*rows, strict=True), strict=True))[1:]:
        if title in ("count", "quantity", "entry"):
            columns["entries" if title == "entry" else "counts"] = [float(cell) for cell in cells]
        else:
            failure = ("0",) if title == "censored" else ("1", "1.0", "F", "Failed")
            columns["failed"] = [cell in failure for cell in cells]
    return columns, json.loads(public_data("expected.json").read_text())["files"][name]["recomputed"]


def records(failures, suspensions=()):
    return {"ages": [*failures, *suspensions], "failed": [True] * len(failures) + [False] * len(suspensions)}


def simulated(seed, lives=40, shape=2.5, late=0.0):
    """Weibull lives of scale 1,000, some suspended; the share `late` is first watched part-way through."""
    generator = np.random.default_rng(seed)
    entries = generator.uniform(50, 600, lives) * (generator.random(lives) < late)
    life = 1000 * ((entries / 1000) ** shape + generator.exponential(size=lives)) ** (1 / shape)
    end = entries + generator.uniform(300, 2000, lives)
    return {"ages": np.minimum(life, end), "failed": life <= end, "entries": entries}


def even_lives(count, shape):
    """Failures at evenly spread quantiles of a Weibull of scale 1,000."""
    return (1000 * (-np.log1p(-(np.arange(count) + 0.5) / count)) ** (1 / shape)).tolist()
