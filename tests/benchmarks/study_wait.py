"""Times a small study in Chromium, from pressing its button to seeing its result, on both set-ups.

    python -m tests.benchmarks.study_wait

The peer is a plain page of the same installation. Production needs MAINTSITE_TEST_DATABASE_URL and
redis-server. The exit status is 1 if any study takes over 2 s.
"""

import contextlib
import io
import statistics
import sys
import time

from tests.browser import browser_page, create_administrator, create_plant, follow, press
from tests.servers import SETUPS, installation

TARGET_SECONDS = 2
REPEATS = 10


def seconds_until(page, action, selector):
    start = time.perf_counter()
    action()
    page.wait_for_function("selector => document.querySelector(selector)", arg=selector)
    return time.perf_counter() - start


def measure(setup):
    """The seconds of each plain page and of each study. The first study is the installation's first run."""
    plain, studies = [], []
    with browser_page(bypass_csp=True) as page, installation(setup) as site:
        create_administrator(page, site)
        create_plant(page, "Benchmark", "EUR")
        for _ in range(REPEATS):
            follow(page, "Interval studies")
            plain.append(seconds_until(page, page.reload, "[href*=example]"))
            follow(page, "Published example")
            studies.append(seconds_until(page, lambda: press(page, "Run the study"), ".decision"))
    return plain, studies


def main():
    status = 0
    for setup in SETUPS:
        with contextlib.redirect_stdout(io.StringIO()):  # The servers' logs.
            plain, studies = measure(setup)
        usual = statistics.median(studies)
        print(
            f"{setup}: median {usual:.2f} s, first {studies[0]:.2f} s, slowest {max(studies):.2f} s; "
            f"{usual / statistics.median(plain):.1f} times a plain page. The target is {TARGET_SECONDS} s."
        )
        status |= max(studies) > TARGET_SECONDS
    return status


if __name__ == "__main__":
    sys.exit(main())
