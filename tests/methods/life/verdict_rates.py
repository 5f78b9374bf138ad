"""How often each verdict is given on simulated complete lives, at a cost ratio of 5.

Run it with `python -m tests.methods.life.verdict_rates`.
"""

from collections import Counter

import numpy as np

from apps.methods.life import advise, fit_lives

SAMPLES = 2000
COLUMNS = ("replace", "cannot-tell", "run-to-failure", "bounds hold the shape")


def main():
    generator = np.random.default_rng(0)
    print("| True shape | Failures |", " | ".join(COLUMNS), "|")
    for shape in (1, 2.5):
        for failures in (5, 10, 30):
            tally = Counter()
            for _ in range(SAMPLES):
                fits = fit_lives(ages=generator.weibull(shape, failures))
                low, high = fits.weibull_bounds.shape
                tally[advise(fits=fits, cost_failure=5, cost_preventive=1).verdict] += 1
                tally[COLUMNS[-1]] += low < shape < high
            print(
                f"| {shape} | {failures} |", " | ".join(f"{tally[key] / SAMPLES:.0%}" for key in COLUMNS), "|"
            )


if __name__ == "__main__":
    main()
