import csv
import io

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.equipment.models import PMTask
from tests.review.plan.support import PAGE, PLAN, settle, upload


def test_a_plan_is_shown_mapped_and_only_then_stored(history, engineer, sign_in):
    session = sign_in(engineer)
    assert "No plan yet" in session.get(PAGE).text
    text = PLAN.replace("interval_days", "Takt (days)") + "\nMill,<b>Liner</b>,90,1,5"
    draft = session.post(f"{PAGE}plans/", {"file": upload(text)}).url
    assert "No column holds the interval" in session.get(draft).text
    columns = {
        "class": "#1",
        "component": "#2",
        "interval": "#3",
        "cost_preventive": "#4",
        "cost_failure": "#5",
    }
    page = session.post(draft, {"read": "", **columns}, follow=True).text
    assert "4 of 5 rows match" in page and "&lt;b&gt;Liner" in page and not PMTask.objects.exists()
    for _ in range(2):
        session.post(draft, {"confirm": ""})
    assert PMTask.objects.count() == 4
    settle(history)
    page = session.get(PAGE).text
    assert "Changing 3 of the 4 tasks would save" in page and "1 row of the last plan was set aside" in page


@pytest.mark.parametrize("content", ["\0\0\0", "a"])
def test_a_file_that_is_no_plan_says_so(plant, engineer, sign_in, api, content):
    page = sign_in(engineer).post(f"{PAGE}plans/", {"file": upload(content)}, follow=True)
    assert "notice-error" in page.text
    assert (
        api(engineer).post("/api/v1/plans/", {"file": upload(content)}, format="multipart").status_code == 400
    )


def test_intervals_are_proposed_from_the_history(history, engineer, sign_in):
    session = sign_in(engineer)
    assert "4 components have a history but no task" in session.get(PAGE).text
    proposed = session.get(f"{PAGE}proposals/").context["page"]
    session.post(f"{PAGE}proposals/", {"component": [component.pk for component, _ in proposed]})
    assert {task.component.name: task.interval for task in PMTask.objects.all()} == {
        "Rotor": None,
        "Gland": 150,
        "Liner": 550,
        "Vane": 300,
    }
    assert {row.verdict for row in settle(history).values()} == {"cannot-tell"}
    assert "none is assumed" in session.get(settle(history)["Rotor"].get_absolute_url()).text


def test_the_pages_show_the_verdicts_and_the_export_holds_them(reviewed, viewer, sign_in):
    session = sign_in(viewer)
    page = session.get(reviewed["Gland"].get_absolute_url()).text
    for words in (
        "Stop replacing every 150 days (go to 220 days first)",
        "Next step",
        "Back-test",
        "Keep on the shelf",
    ):
        assert words in page
    assert "Expect about" in session.get(f"{PAGE}forecast/").text
    with CaptureQueriesContext(connection) as one:
        assert len(session.get(PAGE, {"q": "rotor", "verdict": "change"}).context["page"]) == 1
    with CaptureQueriesContext(connection) as four:
        session.get(PAGE)
    assert len(one) == len(four)
    rows = list(csv.DictReader(io.StringIO(session.get(f"{PAGE}export/").content.decode("utf-8-sig"))))
    assert [(row["component"], row["verdict"]) for row in rows] == [
        (name, row.verdict) for name, row in reviewed.items()
    ]


def test_a_limit_a_prior_and_a_service_level_reach_the_review(reviewed, plant, engineer, sign_in):
    session, url = sign_in(engineer), f"{reviewed['Gland'].get_absolute_url()}assumptions/"
    assert "both ends" in session.post(url, {"shape_low": "2"}).text
    session.post(url, {"limit": "180", "limit_reason": "warranty", "shape_low": "0.7", "shape_high": "1.2"})
    session.post(f"{PAGE}settings/", {"service_level": "99.9", "lead_days": "90", "cost_uncertainty": "20"})
    assert "out of date" in session.get(f"{PAGE}export/", follow=True).text
    result = settle(plant)["Gland"].result
    assert (result["verdict"], result["advised_interval"], result["prior"]["source"]) == (
        "extend",
        180,
        "stated",
    )
    assert result["forecast"]["stock"] > reviewed["Gland"].result["forecast"]["stock"]
    assert 'value="180"' in session.get(url).text


def test_the_inspection_calculators(plant, viewer, sign_in, api):
    def page(**query):
        return (
            sign_in(viewer)
            .get(f"{PAGE}inspections/", {k.replace("_", "-", 1): v for k, v in query.items()})
            .text
        )

    assert "every 73.4 days" in page(hidden_mean_life=3650, hidden_target=99, hidden_devices=1)
    assert "No test interval" in page(
        hidden_mean_life=100, hidden_target=99.9, hidden_devices=1, hidden_test_time=8
    )
    assert "every 45 days" in page(warning_pf_time=90, warning_effectiveness=90, warning_target=99)
    assert "got 100%" in page(warning_pf_time=90, warning_effectiveness=90, warning_target=100)
    problem = api(viewer).get("/api/v1/inspections/on-condition/", {"pf_time": 5, "response_time": 9}).json()
    assert problem["errors"][0]["pointer"] == "#/response_time"
