"""Times the map of best intervals, 5,000 weight mixes by 115 candidates, beside pymcdm's VIKOR.

    python -m tests.benchmarks.weight_map

The figure is the least CPU time of five runs. The exit status is 1 if the target is missed.
"""

import sys
import time
import timeit

import numpy as np
from pymcdm.methods import VIKOR

from apps.kinds import KINDS
from apps.methods.decision import vikor_best

TARGET = 25


def main():
    rows = KINDS["interval"].compute(KINDS["interval"].example())["candidates"]
    table = np.array([[row["reliability"], row["cost_rate"], row["downtime_share"]] for row in rows])
    mixes, types, peer = np.random.default_rng(0).dirichlet(np.ones(3), 5000), np.array([1, -1, -1]), VIKOR()

    def ours():
        return vikor_best(table=table, mixes=mixes, higher_is_better=[True, False, False]).tolist()

    def theirs():
        return [peer(table, mix, types, validation=False).argmin() for mix in mixes]

    fast, slow = (
        min(timeit.repeat(work, timer=time.process_time, repeat=5, number=1)) for work in (ours, theirs)
    )
    same = ours() == theirs()
    print(f"maintsite {fast * 1000:.1f} ms, pymcdm {slow * 1000:.0f} ms")
    print(f"{slow / fast:.0f} times as fast (target {TARGET}). The same best intervals: {same}")
    return 0 if same and slow / fast >= TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
