from dataclasses import replace

import pytest

from apps.kinds import KINDS
from apps.kinds.kind import offer
from apps.runs import jobs
from apps.runs.models import Run
from apps.runs.services import cancel_run, retry_run, start_run, stop_run
from tests.runs.inline import drain


@pytest.fixture
def counting(monkeypatch, plant):
    """`counting(step)` does a run that counts to 5 and calls `step(run, count)` before each offer."""
    monkeypatch.setattr(jobs, "_PROGRESS_SECONDS", 0)
    fit = KINDS["fit"]

    def run_with(step):
        def solve(given, progress):
            for count in range(1, 6):
                step(Run.objects.get(state="running"), count)
                if offer(progress, {"count": count}):
                    break
            return fit.solve(given, progress) | {"warnings": [str(count)]}

        monkeypatch.setitem(KINDS, "fit", replace(fit, solve=solve, stoppable=True))
        start_run(plant=plant, user=None, kind="fit", input=fit.example())
        drain()
        return Run.objects.get()

    return run_with


def test_the_interim_result_shows_only_while_the_run_works(counting, api, viewer):
    client, seen = api(viewer), []
    run = counting(lambda run, count: seen.append(client.get(f"/api/v1/runs/{run.pk}/").json()["interim"]))
    assert seen == [None, *({"count": count} for count in range(1, 5))]
    assert (run.interim, run.result["warnings"]) == (None, ["5"])


def test_a_stopped_run_is_done_with_its_best_so_far(counting, sign_in, engineer):
    def step(run, count):
        if count == 3:
            assert "Stop and keep the best so far" in sign_in(engineer).get(run.get_absolute_url()).text
            assert "Stopping" in sign_in(engineer).post(f"{run.get_absolute_url()}stop/", follow=True).text

    run = counting(step)
    assert (run.state, run.result["warnings"]) == ("done", ["3"])
    assert not stop_run(run)
    assert not retry_run(run, None).stop_requested


def test_a_cancel_still_discards_the_work(counting):
    run = counting(lambda run, count: count == 3 and stop_run(run) and cancel_run(run))
    assert (run.state, run.result, run.interim) == ("cancelled", None, None)


def test_other_work_cannot_be_stopped_and_not_by_a_viewer(plant, api, sign_in, engineer, viewer):
    run = start_run(plant=plant, user=None, kind="fit", input=KINDS["fit"].example())
    assert [api(user).post(f"/api/v1/runs/{run.pk}/stop/").status_code for user in (engineer, viewer)] == [
        409,
        403,
    ]
    assert sign_in(viewer).post(f"{run.get_absolute_url()}stop/").status_code == 403
    assert "Stop and keep" not in sign_in(engineer).get(run.get_absolute_url()).text


def test_a_plain_progress_function_takes_no_offer():
    assert offer(lambda share, step: None, {"count": 1}) is False
