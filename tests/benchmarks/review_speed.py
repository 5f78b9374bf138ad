"""Times `maintsite analyze --plan --json` on a simulated plant, against `list(csv.DictReader(file))`.

    python -m tests.benchmarks.review_speed [TIMES_THE_SIZE] [--peer]

Size 1 is 2,000 assets and 200,000 orders. The command runs as a process of its own, so its start is counted.
`--peer` also times the `reliability` package on ready lives: a fit and an optimal time for each task.
Times are CPU seconds. The exit status is 1 if a target is missed.
"""

import contextlib
import csv
import os
import subprocess
import sys
import tempfile
import time
import warnings
from itertools import pairwise
from pathlib import Path
from statistics import median

from tests.methods.review.plants import DAYS, LAST_DAY, order_lines, plan_lines, simulated_plant

TARGET, MEGABYTES, PEER_TASKS = 40, 1000, 20


def large_plant(size):
    return simulated_plant(1, tasks=500 * size, assets=20, scales=(100, 1000))


def plain_reader(path):
    start = time.process_time()
    with path.open(newline="") as file:
        list(csv.DictReader(file))
    return time.process_time() - start


def command(*words):
    process = subprocess.Popen(
        [sys.executable, "-m", "maintsite", "analyze", *words], stdout=subprocess.DEVNULL
    )
    _, status, used = os.wait4(process.pid, 0)
    assert status == 0
    return used.ru_utime + used.ru_stime, used.ru_maxrss / 1000


def peer(plant):
    """Seconds for each task."""
    from reliability.Fitters import Fit_Weibull_2P
    from reliability.Repairable_systems import optimal_replacement_time

    warnings.simplefilter("ignore")
    start = time.process_time()
    for task in plant[:PEER_TASKS]:
        lives = [(b[0] - a[0], b[1]) for own in task.histories for a, b in pairwise([*own, (DAYS, False)])]
        failures, others = (
            [age for age, failed in lives if age and failed == kind] for kind in (True, False)
        )
        if len(set(failures)) > 1:
            quiet = {"print_results": False}
            fit = Fit_Weibull_2P(failures, others or None, show_probability_plot=False, **quiet)
            costs = task.cost_preventive, task.cost_failure
            optimal_replacement_time(
                *costs, fit.alpha, fit.beta, show_time_plot=False, show_ratio_plot=False, **quiet
            )
    return (time.process_time() - start) / PEER_TASKS


def main():
    size = next((int(word) for word in sys.argv[1:] if word.isdecimal()), 1)
    plant = large_plant(size)
    with tempfile.TemporaryDirectory() as folder:
        orders, plan = Path(folder, "orders.csv"), Path(folder, "plan.csv")
        orders.write_text("\n".join(order_lines(plant)))
        plan.write_text("\n".join(plan_lines(plant)))
        before = [plain_reader(orders) for _ in range(2)]
        seconds, megabytes = command(orders, "--json", "--until", str(LAST_DAY), "--plan", plan)
        plain = median([*before, *(plain_reader(orders) for _ in range(2))])
        rows = sum(len(history) for task in plant for history in task.histories)
        print(f"{2000 * size:,} assets, {rows:,} orders, {len(plant):,} tasks; csv.DictReader {plain:.2f} s")
        print(f"file to verdicts: {seconds:.1f} s, {seconds / plain:.1f} times, {megabytes:,.0f} MB")
        if size == 1:
            print(f"without --plan: {command(orders, '--json', '--until', str(LAST_DAY))[0]:.1f} s")
    if "--peer" in sys.argv:
        with contextlib.redirect_stdout(None):
            each = peer(plant)
        print(
            f"reliability: {each:.2f} s a task over {PEER_TASKS} tasks, so {each * len(plant):,.0f} s for all"
        )
    return 0 if size > 1 or (seconds / plain <= TARGET and megabytes <= MEGABYTES) else 1


if __name__ == "__main__":
    sys.exit(main())
