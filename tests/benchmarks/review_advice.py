"""Scores `maintsite analyze --plan` on simulated plants, by the true cost of what it advises.

    python -m tests.benchmarks.review_advice [PLANTS] [--even | --logarithmic] [--no-until]

Class sizes, scales and cost ratios are spread evenly, or evenly in their logarithms. The rule was chosen on
seeds from 101; these start at 1001. The exit status is 1 if a target is missed.
"""

import argparse
import contextlib
import io
import json
import sys
import tempfile
from itertools import pairwise
from pathlib import Path

import numpy as np

from apps.methods.life import AgeReplacement, Weibull
from maintsite.cli import analyze
from tests.methods.review.plants import LAST_DAY, order_lines, plan_lines, simulated_plant


def analysed(plant, *flags):
    parser = argparse.ArgumentParser()
    analyze.add_arguments(parser)
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()) as printed:
        orders, plan = Path(folder, "orders.csv"), Path(folder, "plan.csv")
        orders.write_text("\n".join(order_lines(plant)))
        plan.write_text("\n".join(plan_lines(plant)))
        assert analyze.run(parser.parse_args([str(orders), "--plan", str(plan), "--json", *flags])) == 0
    return json.loads(printed.getvalue())


def point_optimum(task, group):
    """The usual way: the cheapest age under the best fit."""
    if not group or not (fit := group["fits"]["weibull"]):
        return task.interval
    life = Weibull(shape=fit["shape"], scale=fit["scale"])
    best = AgeReplacement(
        life=life, cost_failure=task.cost_failure, cost_preventive=task.cost_preventive
    ).cheapest()
    return best.age


def score(name, pairs):
    attainable = sum(max(task.cost(task.interval) - task.least_cost(), 0) for task, _ in pairs)
    changes = [(task.cost(task.interval), task.cost(new)) for task, new in pairs if new != task.interval]
    won = sum(old - new for old, new in changes) / attainable
    harmful = np.mean([new > 1.02 * old for old, new in changes])
    print(f"  {name:16} wins {won:.1%} with {len(changes):,} changes, {harmful:.1%} of them harmful")
    return won >= 0.95 and harmful <= 0.03


def calibration(rows):
    stated, paid, covered = [], [], []
    for task, row in rows:
        if option := row["best_other"] or (row["advised"]["saving"] and row["advised"]):
            saving = task.cost(task.interval) - task.cost(option["interval"])
            stated.append(option["probability_pays"])
            paid.append(saving > 0)
            covered.append(option["saving"]["low"] <= saving <= option["saving"]["high"])
    stated, paid = np.array(stated), np.array(paid)
    edges = [0, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 1]
    for low, high in pairwise(edges):
        if (chosen := (low <= stated) & (stated < high)).any():
            print(
                f"  stated {low:4.0%} to {high:4.0%}: {chosen.sum():5} tasks, "
                f"mean {stated[chosen].mean():.1%}, paid {paid[chosen].mean():.1%}"
            )
    promised = sum(row["saving_per_year"] or 0 for _, row in rows)
    real = sum(task.cost(task.interval) - task.cost(row["advised_interval"]) for task, row in rows)
    tests = [row["backtest"] for _, row in rows if row["backtest"]]
    print(f"  90% ranges hold {np.mean(covered):.1%} of the savings; real / promised {real / promised:.1%}")
    print(
        f"  back-test: {sum(test['predicted']['mean'] for test in tests):,.0f} predicted, "
        f"{sum(t['actual'] for t in tests):,} seen, {np.mean([t['within'] for t in tests]):.1%} in range"
    )


def main():
    words = sys.argv[1:]
    plants = next((int(word) for word in words if word.isdecimal()), 10)
    flags = [] if "--no-until" in words else ["--until", LAST_DAY.isoformat()]
    met = True
    for spread in [word[2:] for word in words if word in ("--even", "--logarithmic")] or [
        "even",
        "logarithmic",
    ]:
        rows, usual = [], []
        for seed in range(1001, 1001 + plants):
            plant = simulated_plant(seed, logarithmic=spread == "logarithmic")
            result = analysed(plant, *flags)
            groups = {(group["class"], group["component"]): group for group in result["groups"]}
            rows += zip(plant, result["review"], strict=True)
            usual += [
                (task, point_optimum(task, groups.get((task.asset_class, task.component)))) for task in plant
            ]
        print(f"{plants} plants of 300 tasks, {spread} spread")
        met &= score("the review", [(task, row["advised_interval"]) for task, row in rows])
        score("its next steps", [(task, row["next_step"]) for task, row in rows])
        score("point estimate", usual)
        calibration(rows)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
