import pytest
from django.db import IntegrityError, OperationalError, transaction

from apps.accounts.models import Plant
from apps.kinds import KINDS, InvalidInput
from apps.runs import jobs, states, waking
from apps.runs.execution import execute, settle
from apps.runs.models import FrozenRunError, Run
from apps.runs.services import NotRetryableError, cancel_run, retry_run, start_run
from maintsite import __version__
from tests.kinds.examples import example_result
from tests.runs.inline import drain


def ended(run):
    drain()
    run.refresh_from_db()
    return run


def failing(error):
    def work(*_):
        raise error

    return work


@pytest.mark.parametrize("name", KINDS)
def test_every_kind_runs_without_registration(plant, name):
    example = KINDS[name].example()
    run = ended(start_run(plant=plant, user=None, kind=name, input=example, origins={"file": "a.csv"}))
    assert (run.state, run.progress, run.attempt, run.version) == ("done", 1, 1, __version__)
    assert (run.input, run.origins, run.result) == (example, {"file": "a.csv"}, example_result(name))


def test_refused_input_stores_no_run(plant):
    with pytest.raises(InvalidInput, match=r"ages\[1\]"):
        start_run(plant=plant, user=None, kind="fit", input={"ages": [1, -2]})
    with pytest.raises(ValueError, match="'guess'"):
        start_run(plant=plant, user=None, kind="guess", input={})
    assert not Run.objects.exists()


def test_a_job_that_is_no_computation_needs_its_work(registry):
    with pytest.raises(ValueError, match="needs `work`"):
        jobs.register("guess", label="Guess")


def test_a_worker_is_woken_only_after_the_commit(submit, monkeypatch, django_capture_on_commit_callbacks):
    woken = []
    monkeypatch.setattr(waking, "wake", woken.append)
    with django_capture_on_commit_callbacks(execute=True):
        run = submit()
        assert woken == []
    assert woken == [run.pk]


def test_a_run_is_claimed_once(fit):
    assert states.claim(fit.pk) == states.Attempt(fit.pk, 1)
    assert states.claim(fit.pk) is None


def test_a_job_error_fails_the_run_at_once_with_its_message(submit, stops):
    run = ended(submit(failing(jobs.JobError("Line 7 holds \0."))))
    assert (run.state, run.attempt, run.error) == ("failed", 1, "Line 7 holds ?.")
    assert stops == [("failed", "Line 7 holds ?.")]


def test_a_bug_is_logged_but_not_shown(submit, caplog):
    run = ended(submit(failing(KeyError("internal detail"))))
    assert (run.state, run.attempt) == ("failed", 1)
    assert "internal detail" in caplog.text
    assert "internal detail" not in run.error


def test_a_result_that_is_not_json_fails_the_run(submit):
    run = ended(submit(lambda context: {"cost": float("nan")}))
    assert (run.state, run.result) == ("failed", None)


def test_database_trouble_is_tried_three_times(submit, stops):
    run = ended(submit(failing(OperationalError("disk is full"))))
    assert (run.state, run.attempt, len(stops)) == ("failed", 3, 1)


def test_a_kind_that_this_version_lacks_fails_plainly(plant):
    assert "cannot run “retired”" in ended(Run.objects.create(plant=plant, kind="retired")).error


def test_progress_is_bounded_and_throttled(submit, monkeypatch):
    monkeypatch.setattr(jobs, "_PROGRESS_SECONDS", 3600)

    def work(context):
        context.progress(1.5, "x" * 1000)
        context.progress(0.2, "dropped")
        return Run.objects.values("progress", "message").get()

    assert ended(submit(work)).result == {"progress": 1, "message": "x" * 300}


def test_a_waiting_run_is_cancelled_at_once_and_cleaned_up_once(submit, stops):
    run = submit()
    assert cancel_run(run)
    assert cancel_run(run)
    assert (run.state, run.is_active, drain(), stops) == ("cancelled", False, 0, [("cancelled", "")])


def test_a_failing_clean_up_still_ends_the_run(submit):
    run = submit(on_stop=failing(KeyError()))
    cancel_run(run)
    assert run.state == "cancelled"


def test_a_cancel_before_publishing_keeps_the_work_hidden(submit, stops):
    def work(context):
        cancel_run(context.run)
        with context.publish():
            Plant.objects.update(name="Published")

    run = ended(submit(work))
    assert (run.state, Plant.objects.get().name, len(stops)) == ("cancelled", "North works", 1)


def test_a_job_cannot_swallow_a_cancel(submit):
    reached = []

    def work(context):
        cancel_run(context.run)
        try:
            context.progress(0.5)
        except Exception:
            reached.append("handler")
        reached.append("end")

    assert (ended(submit(work)).state, reached) == ("cancelled", [])


@pytest.mark.parametrize(
    "afterwards", [cancel_run, *map(failing, [jobs.JobError("late"), OperationalError()])]
)
def test_a_published_run_ends_done_whatever_follows(submit, stops, afterwards):
    def work(context):
        with context.publish() as result:
            result["rows"] = 3
        afterwards(context.run)
        return result

    run = ended(submit(work))
    assert (run.state, run.attempt, run.result, run.error, stops) == ("done", 1, {"rows": 3}, "", [])


def test_a_publication_that_fails_is_no_publication(submit, stops):
    def work(context):
        with context.publish():
            Plant.objects.update(name="Published")
            raise jobs.JobError("Clash.")

    run = ended(submit(work))
    assert (run.state, Plant.objects.get().name, stops) == ("failed", "North works", [("failed", "Clash.")])


def test_an_attempt_that_was_given_up_can_change_nothing(submit):
    run = submit(lambda context: {"attempt": context.run.attempt})
    first = states.claim(run.pk)
    late = jobs.JobContext(Run.objects.get())
    settle(first)
    second = states.claim(run.pk)

    with pytest.raises(jobs.Interrupted), late.publish():
        pass
    states.succeed(first, {"attempt": 1})
    settle(first)
    assert Run.objects.values_list("state", "result").get() == ("running", None)
    execute(second)
    assert Run.objects.get().result == {"attempt": 2}


def test_clean_shutdowns_never_fail_a_run(fit):
    for _ in range(5):
        settle(states.claim(fit.pk), crashed=False)
    assert ended(fit).state == "done"


def test_a_finished_run_is_frozen(fit):
    run = ended(fit)
    assert not cancel_run(run)
    run.title = "Changed"
    with pytest.raises(FrozenRunError):
        run.save()
    assert Run.objects.values_list("state", "title").get() == ("done", "Pump seals")


def test_the_database_refuses_to_stop_a_published_run(fit):
    with pytest.raises(IntegrityError), transaction.atomic():
        Run.objects.update(state="cancelled", published_at=fit.created_at)


def test_a_retry_is_a_new_run_with_the_same_result(fit, viewer):
    first = ended(fit)
    second = ended(retry_run(first, viewer))
    assert (second.pk != first.pk, second.created_by) == (True, viewer)
    assert (second.input, second.seed, second.result) == (first.input, first.seed, first.result)


def test_only_finished_computations_are_retried(fit, submit):
    with pytest.raises(NotRetryableError):
        retry_run(fit, None)
    with pytest.raises(NotRetryableError):
        retry_run(ended(submit()), None)
