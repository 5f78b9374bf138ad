from datetime import timedelta

import pytest
from django.db import OperationalError
from django.db.models.expressions import RawSQL
from django.utils import timezone

from apps.runs import recovery, states, waking
from apps.runs.embedded import EmbeddedWorkers
from apps.runs.models import Run
from apps.runs.services import cancel_run


def sweep(*, silent_for, **options):
    Run.objects.update(heartbeat_at=timezone.now() - timedelta(seconds=silent_for))
    recovery.recover(Run.objects.all(), stale_seconds=60, **options)
    return Run.objects.get()


def test_only_a_stale_run_is_queued_again(fit):
    states.claim(fit.pk)
    assert sweep(silent_for=30).state == "running"
    assert sweep(silent_for=90, spare=[fit.pk]).state == "running"
    run = sweep(silent_for=90)
    assert (run.state, run.crashes) == ("queued", 1)
    assert sweep(silent_for=90).crashes == 1


@pytest.mark.parametrize("decimals", ["000", "834", "999"])
def test_the_embedded_server_takes_up_the_runs_of_its_last_life_at_once(fit, monkeypatch, decimals):
    monkeypatch.setenv("MAINTSITE_RUN_STALE_SECONDS", "600")
    states.claim(fit.pk)
    # As SQLite's own clock writes it.
    moment = f"{timezone.now() - timedelta(seconds=30):%Y-%m-%d %H:%M:%S}.{decimals}"
    Run.objects.update(heartbeat_at=RawSQL(f"'{moment}'", []))
    EmbeddedWorkers()._recover()
    assert Run.objects.get().state == "queued"


def test_the_third_lost_worker_fails_the_run(submit, stops):
    run = submit()
    seen = [states.claim(run.pk) and sweep(silent_for=90).state for _ in range(3)]
    assert (seen, len(stops)) == (["queued", "queued", "failed"], 1)


def test_a_cancel_that_no_worker_saw_is_carried_out(submit, stops):
    run = submit()
    states.claim(run.pk)
    cancel_run(run)
    assert (run.state, stops) == ("running", [])
    assert (sweep(silent_for=90).state, stops) == ("cancelled", [("cancelled", "")])


def test_an_interrupted_clean_up_is_taken_up(submit):
    calls = []

    def on_stop(run):
        calls.append(run.state)
        if len(calls) == 1:
            raise OperationalError

    run = submit(on_stop=on_stop)
    with pytest.raises(OperationalError):
        cancel_run(run)
    assert states.claim(run.pk) is None
    assert (sweep(silent_for=90).state, calls) == ("cancelled", ["cancelled"] * 2)


def test_a_published_run_whose_worker_died_is_done(submit, stops):
    states.claim(submit().pk)
    Run.objects.update(published_at=timezone.now())
    assert (sweep(silent_for=90).state, stops) == ("done", [])


def test_workers_are_reminded_of_runs_without_a_recent_message(submit, monkeypatch):
    unsent, recent, old, taken = (submit().pk for _ in range(4))
    Run.objects.filter(pk=recent).update(sent_at=timezone.now())
    Run.objects.filter(pk=old).update(sent_at=timezone.now() - timedelta(minutes=1))
    states.claim(taken)
    woken = []
    monkeypatch.setattr(waking, "wake", lambda run_id: woken.append(run_id) or True)
    recovery.remind_workers()
    assert woken == [unsent, old]
