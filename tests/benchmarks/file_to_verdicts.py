"""CPU time from a simulated export to verdicts, as a ratio to `list(csv.DictReader(file))`.

python tests/benchmarks/file_to_verdicts.py [ORDERS]
"""

import csv
import io
import random
import sys
import time
from datetime import date, timedelta

from apps import records

PARTS = ["bearing", "mechanical seal", "impeller", "coupling", "motor", "gearbox", "drive belt", "battery"]
DAYS = 2920


def export(orders, assets=2000):
    generator, lines = random.Random(1), ["order,asset,class,date,type,text,cost"]
    scale = DAYS * assets * len(PARTS) / (0.45 * orders)

    def add(asset, day, kind, text):
        when = date(2015, 1, 1) + timedelta(int(day))
        lines.append(
            f"{len(lines)},P{asset},Class {asset % 20},{when},{kind},{text},{generator.randint(50, 900)}"
        )

    for asset in range(assets):
        for number, part in enumerate(PARTS):
            day = 0.0
            while (day := day + generator.weibullvariate(scale, 1 + number / 3)) < DAYS:
                add(asset, day, "failure", f"replace {part}")
    while len(lines) <= orders:
        kind, verb = generator.choice([("failure", "repair"), ("preventive", "inspect"), ("other", "clean")])
        add(
            generator.randrange(assets), generator.uniform(0, DAYS), kind, f"{verb} {generator.choice(PARTS)}"
        )
    return "\n".join(lines)


def timed(work):
    start = time.process_time()
    return work(), time.process_time() - start


def main(orders):
    text = export(orders)
    peer = min(timed(lambda: list(csv.DictReader(io.StringIO(text))))[1] for _ in range(3))
    table, opening = timed(lambda: records.open_table(text.encode(), name="simulated.csv"))
    read, reading = timed(lambda: records.read_orders(table, records.guess_layout(table)))
    history, deriving = timed(lambda: records.derive(read.orders, rules=records.starter_rules()))
    costs = {"cost_failure": 5, "cost_preventive": 1}
    results, fitting = timed(lambda: [records.assess_group(group, **costs) for group in history.groups])
    print(f"{len(read.orders):,} orders, {len(results)} components; csv.DictReader takes {peer:.2f} s")
    stages = {"file to orders": opening + reading, "orders to lives": deriving, "fits and checks": fitting}
    for name, seconds in (stages | {"all": sum(stages.values())}).items():
        print(f"{name:16} {seconds:5.1f} s {seconds / peer:5.1f} times")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200_000)
