"""Times the closed form against the paper's linear programmes, on 1,000 simulated modes at 11 levels.

    python -m tests.benchmarks.fmea_ranking

Times are CPU times. `linprog` solves a sample, and its time is scaled up. The exit status is 1 if the
closed form is under 1,000 times as fast, or if the two differ.
"""

import statistics
import sys
import time

import numpy as np

from apps.kinds import KINDS
from apps.methods.fmea import fuzzy_risk

MODES, SAMPLE, TARGET = 1000, 25, 1000


def timed(work, repeats):
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return statistics.median(seconds), result


def main():
    kind, random = KINDS["fmea"], np.random.default_rng(1)
    data = kind.example()
    team = kind.validate(data)

    def answers():
        return {factor: str(random.choice(list(team.terms[factor]))) for factor in team.factor_names}

    data["modes"] = [
        {"name": str(number), "ratings": {member.name: answers() for member in team.members}}
        for number in range(MODES)
    ]
    whole, result = timed(lambda: kind.compute(data), 5)
    ratings = np.array([list(mode["ratings"].values()) for mode in result["modes"]])
    weights = list(result["factor_weights"].values())

    fast, closed = timed(lambda: fuzzy_risk(ratings=ratings, factor_weights=weights), 21)
    fuzzy_risk(ratings=ratings[:1], factor_weights=weights, solver="linprog")  # Loads SciPy.
    slow, solved = timed(
        lambda: fuzzy_risk(ratings=ratings[:SAMPLE], factor_weights=weights, solver="linprog"), 1
    )
    slow *= MODES / SAMPLE
    gap = max(
        abs(closed.lower[:SAMPLE] - solved.lower).max(), abs(closed.upper[:SAMPLE] - solved.upper).max()
    )
    print(f"closed form: {fast * 1000:.1f} ms; linprog: {slow:.1f} s, from {SAMPLE} modes")
    print(f"ratio: {slow / fast:,.0f} (target {TARGET:,}); largest difference: {gap:.1e}")
    print(f"the whole kind, from five members' words to its JSON result: {whole * 1000:.0f} ms")
    return int(slow / fast < TARGET or gap > 1e-9)


if __name__ == "__main__":
    sys.exit(main())
