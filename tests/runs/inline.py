"""Runs background work inside the test's own process."""

from apps.runs import states
from apps.runs.execution import work_here


def drain():
    """Run every waiting run, and those that they start, to its end. Returns how many attempts that took.

    This is the workers' own code to claim and settle a run, without the child process.
    """
    attempts = 0
    while (run_id := states.waiting().values_list("pk", flat=True).first()) is not None:
        attempts += work_here(run_id)
    return attempts
