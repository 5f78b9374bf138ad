"""Times a right-censored Weibull point fit beside other libraries, on simulated lives.

    pip install -e '.[bench]'
    python tests/benchmarks/weibull_fit.py

Each library runs in a process of its own, which is stopped if one fit takes over 10 s. The figure is the
least CPU time of the repeats, on one thread. The exit status is 1 if a target is missed or a peer is absent.
"""

import multiprocessing
import os
import sys
import time
import warnings
from pathlib import Path

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"
os.environ["MPLBACKEND"] = "Agg"
sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

TARGETS = {30: 25, 100_000: 15}
PATIENCE_SECONDS = 10
REPEAT_SECONDS = 2


def maintsite():
    from apps.methods.life import fit_weibull

    return lambda ages, failed: fit_weibull(ages=ages, failed=failed).life.shape


def reliability():
    from reliability.Fitters import Fit_Weibull_2P

    quiet = {"show_probability_plot": False, "print_results": False}
    return lambda ages, failed: Fit_Weibull_2P(ages[failed], right_censored=ages[~failed], **quiet).beta


def lifelines():
    from lifelines import WeibullFitter

    return lambda ages, failed: WeibullFitter().fit(ages, failed).rho_


def surpyval():
    from surpyval import Weibull

    return lambda ages, failed: Weibull.fit(x=ages, c=(~failed).astype(int)).params[1]


def relife():
    from relife.lifetime_models import Weibull

    return lambda ages, failed: Weibull().fit(ages, event=failed).get_params()[0]


def scipy():
    from scipy.stats import CensoredData, weibull_min

    return lambda ages, failed: weibull_min.fit(CensoredData.right_censored(ages, ~failed), floc=0)[0]


def measure(library, lives, pipe):
    """Send "ready", then the first fit's shape, then the best time."""
    import numpy as np

    generator = np.random.default_rng(1)
    life, watched = 1000 * generator.weibull(2.5, lives), generator.uniform(200, 1800, lives)
    ages, failed = np.minimum(life, watched), life <= watched
    fit = library()
    warnings.simplefilter("ignore")
    pipe.send("ready")
    times, end = [], time.monotonic() + REPEAT_SECONDS
    while len(times) < 2 or time.monotonic() < end:
        start = time.process_time()
        shape = fit(ages, failed)
        times.append(time.process_time() - start)
        if len(times) == 1:
            pipe.send(float(shape))
    pipe.send(min(times))


def timed(library, lives):
    """The shape and the seconds; None if it was stopped. Raises EOFError if the library failed."""
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.Process(target=measure, args=(library, lives, theirs))
    process.start()
    theirs.close()
    try:
        ours.recv()
        return (ours.recv(), ours.recv()) if ours.poll(PATIENCE_SECONDS) else None
    finally:
        process.kill()
        process.join()


def main():
    status = 0
    for lives, target in TARGETS.items():
        shape, seconds = timed(maintsite, lives)
        print(f"{lives:,} lives\n  {'maintsite':12}{seconds * 1e3:10.3f} ms  shape {shape:.5f}")
        ratios = [PATIENCE_SECONDS / seconds]
        for peer in (reliability, lifelines, surpyval, relife, scipy):
            try:
                result = timed(peer, lives)
            except EOFError:
                print(f"  {peer.__name__:12} failed, or is not installed")
                status = 1
                continue
            if result is None:
                print(f"  {peer.__name__:12} stopped after {PATIENCE_SECONDS} s")
                continue
            ratios.append(result[1] / seconds)
            print(f"  {peer.__name__:12}{result[1] * 1e3:10.3f} ms  shape {result[0]:.5f}  {ratios[-1]:.0f}x")
        print(f"  {min(ratios):.0f} times as fast as the fastest peer; the target is {target}")
        status |= min(ratios) < target
    return status


if __name__ == "__main__":
    sys.exit(main())
