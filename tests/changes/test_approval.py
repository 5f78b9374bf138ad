import csv
import io
from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from apps.changes import services
from apps.changes.models import Change
from apps.equipment.checks import today
from apps.equipment.models import PMTask
from apps.equipment.services import save_component
from apps.runs.models import Notice
from tests.changes.support import ASSETS, add_orders, as_file, propose, settle
from tests.intervals.conftest import text_of


def tasks(seal):
    return list(seal.tasks.filter(effective_to=None).order_by("pk"))


def table(response):
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def test_an_approver_and_no_engineer_makes_it_the_task(sign_in, engineer, administrator, seal):
    before, ours = tasks(seal), sign_in(engineer)
    address = ours.post(f"/p/north/changes/propose/review/{seal.pk}/", {"review_on": "2999-01-01"}).url
    assert ours.post(address, {"action": "approve"}).status_code == 403
    assert "Awaiting approval: 1" in text_of(ours.get("/p/north/agenda/"))
    assert tasks(seal) == before

    sign_in(administrator).post(address, {"action": "approve", "comment": "Go <b>on</b>"})
    change = Change.objects.get()
    assert change.case["new"]["interval"] == change.evidence["next_step"] < before[0].interval
    assert {task.interval for task in tasks(seal)} == {change.case["new"]["interval"]}
    assert [task.number for task in tasks(seal)] == [task.number for task in before]
    assert Notice.objects.get(event="change.approved").data["id"] == change.pk
    assert "Go &lt;b&gt;on" in ours.get(address).text


def test_the_evidence_is_frozen_and_its_parts_add_up(sign_in, engineer, seal, change):
    session = sign_in(engineer)
    page = session.get(change.get_absolute_url())
    assert sum(page.context["sheet"]["split"].values()) == pytest.approx(
        change.case["saving"]["mean"], rel=0.03
    )
    save_component(plant=seal.plant, user=engineer, component=seal, cost_failure=600)
    settle(seal.plant)
    assert text_of(session.get(change.get_absolute_url())) == text_of(page)
    assert session.get(f"{change.get_absolute_url()}evidence/").json()["evidence"]["costs"]["failure"] == 9000


def test_a_change_is_decided_once_and_a_rejection_says_why(administrator, engineer, seal, change):
    with pytest.raises(services.StateError, match="awaits approval"):
        propose(seal, engineer)
    with pytest.raises(ValidationError, match="Say why"):
        services.reject(change, user=administrator, comment=" ")
    other_tab, before = Change.objects.get(), tasks(seal)
    services.reject(change, user=administrator, comment="Not before the shutdown")
    with pytest.raises(services.StateError, match="Rejected, by administrator"):
        services.approve(other_tab, user=administrator)
    assert tasks(seal) == before


@pytest.mark.parametrize(
    ("since", "said"), [({"interval": 200}, "has changed since"), ({"limit": 20}, "limit of 20 days")]
)
def test_it_cannot_be_approved_once_a_task_or_its_limit_has_changed(administrator, seal, change, since, said):
    PMTask.objects.filter(pk=tasks(seal)[-1].pk).update(**since)
    with pytest.raises(services.StateError, match=said):
        services.approve(change, user=administrator)


def test_nothing_is_proposed_from_a_stale_review_or_another_plants(sign_in, engineer, outsider, seal):
    assert sign_in(outsider).get(f"/p/south/changes/propose/review/{seal.pk}/").status_code == 404
    save_component(plant=seal.plant, user=engineer, component=seal, cost_failure=600)
    assert (
        "The review is out of date"
        in sign_in(engineer).get(f"/p/north/changes/propose/review/{seal.pk}/").text
    )


def test_the_load_file_has_each_pm_with_old_and_new_and_the_rollback_swaps_them(
    sign_in, administrator, change
):
    session, files = sign_in(administrator), "/p/north/changes/load-file/"
    assert table(session.get(files)) == []
    services.approve(change, user=administrator)
    new = change.case["new"]
    load, back = (
        table(session.get(files, {"layout": "maximo", "file": file})) for file in ("load", "rollback")
    )
    assert [(row["SITEID"], row["PMNUM"], row["ASSETNUM"]) for row in load] == [
        ("NORTH", f"PM{asset[2:]}", asset) for asset in ASSETS
    ]
    keys, stated = (
        ("FREQUENCY", "FREQUNIT", "OLD_FREQUENCY", "OLD_FREQUNIT"),
        [str(new["frequency"]), new["unit"].upper()],
    )
    assert [load[0][key] for key in keys] == [*stated, "12", "MONTHS"]
    assert [back[0][key] for key in keys] == ["12", "MONTHS", *stated]
    assert all(
        ours["NEXTDATE"] and ours["NEXTDATE"] < old["NEXTDATE"] for ours, old in zip(load, back, strict=True)
    )
    [sap, *_] = table(session.get(files, {"layout": "sap"}))
    assert (sap["Old cycle"], sap["Old unit"], sap["Shift factor"], sap["Action"]) == (
        "12",
        "MON",
        "100",
        "change",
    )

    session.post(change.get_absolute_url(), {"action": "acknowledge", "reference": "CR-7"})
    assert table(session.get(files)) == []
    assert len(table(session.get(f"{change.get_absolute_url()}load-file/"))) == len(ASSETS)


def test_the_cursor_gives_each_approved_change_once_and_an_acknowledgement_may_repeat(
    api, administrator, engineer, outsider, change
):
    ours, feed, address = api(engineer), "/api/v1/changes/approved/", f"/api/v1/changes/{change.pk}/"
    assert ours.get(feed).json() == {"results": [], "cursor": 0}
    assert ours.post(f"{address}acknowledge/").status_code == 409
    assert ours.post(f"{address}approve/").status_code == 403
    assert api(administrator).post(f"{address}approve/").status_code == 200
    first = ours.get(feed).json()
    assert [each["id"] for each in first["results"]] == [change.pk]
    assert ours.get(feed, {"after": first["cursor"]}).json() == {"results": [], "cursor": first["cursor"]}
    assert api(outsider).get(feed).json()["results"] == []
    assert ours.get(feed, {"since": 1}).status_code == 400
    answers = [ours.post(f"{address}acknowledge/", {"reference": text}).json() for text in ("CR-7", "CR-8")]
    assert answers[0] == answers[1]


def test_later_orders_are_held_against_the_promise(sign_in, api, administrator, seal, change):
    services.approve(change, user=administrator)
    session, plant = sign_in(administrator), seal.plant
    assert "No orders from the time under this rule" in session.get(change.get_absolute_url()).text
    # As if it had been approved 400 days ago: the orders since then show the old rule's failures.
    Change.objects.update(decided_at=timezone.now() - timedelta(400))
    add_orders(plant, administrator, as_file([("P-1", today(plant), "preventive")]))
    settle(plant)
    found = api(administrator).get(f"/api/v1/changes/{change.pk}/").json()["realised"]
    assert found["expected_failures"] == pytest.approx(
        change.case["after"]["failures"]["mean"] * 400 / 365.25, rel=0.01
    )
    assert found["failures"] > found["failure_range"][1]
    assert found["cost"] > found["failures"] * 9000
    assert "More failures than promised" in session.get(change.get_absolute_url()).text
