"""How often each check speaks on clean simulated histories: python -m tests.records.check_rates"""

from collections import Counter

from apps import records
from tests.records.support import START, day, derive, order, simulated_renewals

RUNS = 100
CODES = ("trend", "unlike-assets", "mixed-modes", "silence", "merge-window")


def main():
    print("shape, assets, end stated:", *CODES, "withheld")
    for shape, assets, stated in (
        (1, 5, True),
        (1, 40, True),
        (1, 40, False),
        (2.5, 5, True),
        (2.5, 40, False),
    ):
        counts = Counter()
        new = {f"A{number}": records.AssetFacts(in_service=START) for number in range(assets)}
        for seed in range(RUNS):
            rows = simulated_renewals(shape=shape, assets=assets, seed=seed)
            orders = [order(when, kind, asset=asset, component="Seal") for asset, _, when, kind in rows]
            (group,) = derive(*orders, **({"assets": new, "until": day(5000)} if stated else {})).groups
            result = records.assess_group(group, cost_failure=5, cost_preventive=1)
            counts.update({check["code"] for check in result["checks"]})
            counts["withheld"] += any(c["message"] == result["advice"]["reason"] for c in result["checks"])
        print(shape, assets, stated, *(f"{counts[code] / RUNS:.0%}" for code in (*CODES, "withheld")))


if __name__ == "__main__":
    main()
