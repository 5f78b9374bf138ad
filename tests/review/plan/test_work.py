import json
from datetime import timedelta

import pytest

from apps.equipment.models import PMTask
from apps.equipment.services import set_task
from apps.records import plan_review
from apps.review.plan import chunks, work
from apps.review.plan.models import Belief, Chunk, Review, TaskReview
from apps.review.plan.refresh import review_status
from apps.review.plan.selectors import task_reviews
from apps.runs.execution import work_here
from apps.runs.models import Run
from apps.runs.services import cancel_run
from maintsite.cli import main
from tests.cli.test_analyze_plan import pumps
from tests.methods.review.plants import order_lines
from tests.review.plan.support import PAGE, PLAN, settle, upload
from tests.runs.inline import drain


def results(plant):
    return [row.result for row in settle(plant).values()]


def test_the_site_and_the_command_agree(reviewed, tmp_path, capsys):
    (tmp_path / "orders.csv").write_text("\n".join(order_lines(pumps())))
    (tmp_path / "plan.csv").write_text(PLAN)
    main(["analyze", str(tmp_path / "orders.csv"), "--plan", str(tmp_path / "plan.csv"), "--json"])
    for printed in json.loads(capsys.readouterr().out)["review"]:
        stored = reviewed[printed["component"]].result
        assert (stored["verdict"], stored["next_step"]) == (printed["verdict"], printed["next_step"])
        assert stored["saving_per_year"] == pytest.approx(printed["saving_per_year"], rel=0.03)
    savings = [row.saving for row in reviewed.values()]
    assert savings == sorted(savings, reverse=True)


def test_results_are_equal_however_the_work_is_shared(reviewed, plant, monkeypatch):
    alone, work_on = results(plant), chunks.work_on

    def with_a_second_worker(chunk):
        if chunks.work_on is not work_on:
            monkeypatch.setattr(chunks, "work_on", work_on)
            work._claim(chunk.review_id)  # A third one dies with its chunk.
            assert work_here(Run.objects.filter(kind=work.SHARE_JOB).first().pk)
        work_on(chunk)
        work_on(chunk)

    monkeypatch.setattr(chunks, "SIZE", 1)
    monkeypatch.setattr(chunks, "work_on", with_a_second_worker)
    monkeypatch.setattr(work, "shares_wanted", lambda count: 2)
    monkeypatch.setattr(work, "PATIENCE", timedelta(0))
    Review.objects.update(version="older")
    assert results(plant) == alone
    assert [run.result for run in Run.objects.filter(kind=work.SHARE_JOB)] == [{"chunks": 2}]
    assert (Review.objects.count(), TaskReview.objects.count(), Chunk.objects.count()) == (1, 4, 0)


def test_a_new_order_dates_the_review_and_it_is_renewed(reviewed, plant, engineer, api):
    client = api(engineer)
    order = {"asset": "Pump-1", "date": "2024-02-01", "type": "failure", "component": "Rotor"}
    assert client.post("/api/v1/orders/", {"orders": [order]}).status_code == 200
    stale = client.get("/api/v1/plant-review/").json()
    assert not stale["fresh"] and stale["run_id"] and stale["summary"]["tasks"] == 4
    assert drain() == 2 and review_status(plant).fresh
    assert (
        settle(plant)["Rotor"].result["lives"]["failures"]
        == reviewed["Rotor"].result["lives"]["failures"] + 1
    )


def test_a_cancelled_review_waits_to_be_asked_again(reviewed, plant, engineer):
    Review.objects.update(version="older")
    cancel_run(review_status(plant).run)
    status = review_status(plant)
    assert (status.run, status.stopped.state, task_reviews(plant).count()) == (None, "cancelled", 4)
    assert review_status(plant, engineer, again=True).run and drain() and review_status(plant).fresh


def test_one_task_that_breaks_does_not_stop_the_others(reviewed, plant, monkeypatch):
    decide = plan_review.decide
    monkeypatch.setattr(
        plan_review,
        "decide",
        lambda options, *a, **k: decide(options, *a, **k) if options.policy.interval else {}[0],
    )
    Review.objects.update(version="older")
    verdicts = {name: row.verdict for name, row in settle(plant).items()}
    assert verdicts == {name: row.verdict for name, row in reviewed.items()} | {"Rotor": "cannot-tell"}


def test_a_plan_by_asset_keeps_each_number_and_is_reviewed_by_policy(history, engineer, api):
    def post(months):
        lines = [f"N,PM-{n},Pump-{n},Liner,{months(n)},MONTHS,100,500" for n in range(16)]
        text = "\n".join(["SITEID,PMNUM,ASSETNUM,component,FREQUENCY,FREQUNIT,PM cost,failure cost", *lines])
        return api(engineer).post("/api/v1/plans/", {"file": upload(text)}, format="multipart").json()

    assert post(lambda n: 18)["changed"] == 17
    assert post(lambda n: 18)["changed"] == 0
    row = settle(history)["Liner"]
    assert (len(row.task_ids), row.task.asset, row.result["assets"]) == (17, None, 16)
    assert (row.verdict, row.result["step"]["unit"]) == ("shorten", "months")

    assert post(lambda n: 18 if n else 7)["changed"] == 1
    settle(history)
    assert [(row.group, row.result["assets"]) for row in task_reviews(history)] == [(0, 15), (1, 1)]

    set_task(plant=history, user=engineer, component=row.component, interval=243.5)
    today = PMTask.objects.filter(effective_to=None)
    assert (today.filter(interval=243.5).count(), today.get(asset__number="Pump-3").number) == (16, "PM-3")


def test_a_plan_never_lifts_a_limit_in_silence(history, engineer, api):
    def post(**row):
        rows = [{"class": "Pump", "component": "Gland", "unit": "days", **row}]
        return api(engineer).post("/api/v1/plans/", {"rows": rows}).json()

    assert post(interval=150, limit=200, limit_reason="statute", basis="calendar")["lacking_costs"]
    post(interval=160, cost_uncertainty=0.3)
    task = PMTask.objects.get(effective_to=None)
    assert (task.interval, task.limit, task.limit_reason, task.basis) == (160, 200, "statute", "calendar")
    assert "needs a limit too" in post(interval=4000, unit="hours")["set_aside"][0]["reason"]
    assert post(interval=1, colour="red")["errors"][0]["pointer"] == "#/rows/0/colour"


def test_a_class_s_new_row_moves_its_alike_assets_and_its_limit_holds_for_all(
    history, engineer, api, sign_in
):
    client = api(engineer)

    def post(*rows):
        common = {"component": "Gland", "unit": "weeks", "cost_preventive": 100, "cost_failure": 500}
        return client.post("/api/v1/plans/", {"rows": [common | row for row in rows]}).json()

    post({"class": "Pump", "interval": 20, "scale_low": 400, "scale_high": 900})
    post(*({"asset": f"Pump-{n}", "number": f"PM-{n}", "interval": 20 + n} for n in range(2)))
    settle(history)
    assert post({"class": "Pump", "interval": 22, "limit": 30})["changed"] == 2
    assert [row["fresh"] for row in client.get("/api/v1/verdicts/").json()["results"]] == [False, False]
    settle(history)
    rows = client.get("/api/v1/verdicts/").json()["results"]
    assert [(row["fresh"], row["result"]["assets"], row["result"]["advised_interval"]) for row in rows] == [
        (True, 15, 210),
        (True, 1, 210),
    ]
    assert Belief.objects.get().scale_low == 400
    [listed] = post({"asset": "Pump-1", "number": "PM-1", "interval": 0})["set_aside"]
    assert "stays in the plan" in listed["reason"]
    post({"asset": "Pump-1", "interval": 40})
    settle(history)
    assert "1 task lets a part pass its limit" in sign_in(engineer).get(PAGE).text
