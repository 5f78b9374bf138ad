"""Proposals from studies and plans."""

import pytest

from apps.accounts.models import Plant, User
from apps.changes import services
from apps.changes.models import Change
from apps.equipment.services import save_component
from apps.fmea.models import Action
from apps.intervals.inputs import typed_example
from apps.intervals.services import start_study, submit_study
from apps.overhauls.models import Scenario
from apps.policies.models import PolicyStudy
from apps.schedules.models import System
from tests.changes.support import propose
from tests.intervals.conftest import text_of
from tests.runs.inline import drain


def test_an_interval_studys_case_has_the_studys_own_costs(plant, engineer, seal):
    study = start_study(plant=plant, user=engineer, component=seal, weights=[0, 1])
    example = submit_study(plant=plant, user=engineer, typed=typed_example())
    drain()
    with pytest.raises(services.StateError, match="Only a study of a component"):
        propose(seal, engineer, source="interval", source_id=example.run_id)
    case, evidence = services.case_for(plant, "interval", study.run_id)
    assert (case.parts, case.new["interval"]) == (8, evidence["result"]["best"])
    assert case.after["cost"]["mean"] == pytest.approx(8 * 365.25 * evidence["result"]["chosen"]["cost_rate"])
    save_component(plant=plant, user=engineer, component=seal, cost_failure=600)
    with pytest.raises(services.StateError, match="out of date"):
        propose(seal, engineer, source="interval", source_id=study.run_id)


def test_each_study_of_the_demo_can_be_proposed_and_approved(db, sign_in):
    session = sign_in(User.objects.create_superuser("first"))
    session.post("/demo/")
    drain()
    plant = Plant.objects.get()
    home = f"/p/{plant.slug}/"
    assert "which is not approved" in text_of(session.get(f"{home}agenda/"))
    session.post(Change.objects.get().get_absolute_url(), {"action": "withdraw"})
    sources = {
        "overhaul": Scenario.objects.filter(from_example=False).first().run_id,
        "schedule": System.objects.first().run_id,
        "fmea-action": Action.objects.filter(state__in=Action.PENDING).first().pk,
        "policies": PolicyStudy.objects.exclude(component=None).first().run_id,
    }
    for source, pk in sources.items():
        proposed = session.post(f"{home}changes/propose/{source}/{pk}/", {"review_on": "2999-01-01"})
        assert proposed.status_code == 302, text_of(proposed)
        session.post(proposed.url, {"action": "approve"})
        change = Change.objects.latest("pk")
        assert (change.state, bool(change.records)) == ("approved", source == "policies")
        assert session.get(proposed.url).status_code == 200
        assert session.get(change.case["url"], follow=True).status_code == 200
    assert "From the approved plan" in text_of(session.get(f"{home}agenda/"))


def test_the_form_links_to_a_waiting_proposal_and_the_study_list_offers_the_part(change, engineer, sign_in):
    session = sign_in(engineer)
    page = session.get(f"/p/north/changes/propose/review/{change.component_id}/")
    assert f'<a href="{change.get_absolute_url()}">Change {change.pk}</a> on the same subject' in page.text
    assert f'<option value="{change.component_id}">Pump / Seal' in session.get("/p/north/studies/").text
