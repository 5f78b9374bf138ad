import io

import openpyxl
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.experts import services
from apps.experts.models import Invitation, Panel
from tests.experts.support import answer, counted, make_panel, page
from tests.intervals.conftest import decision_of, text_of

NEW = "/p/north/panels/new/"


def test_a_panel_starts_from_a_preset_or_from_own_criteria(session):
    assert "Repair time" in session.get(NEW, {"preset": "overhaul"}).text
    session.post(NEW, {"name": "Bids", "name_0": " Price ", "name_4": "Noise", "description_4": "In dB"})
    assert Panel.objects.get().criteria == [
        {"name": "Price", "description": ""},
        {"name": "Noise", "description": "In dB"},
    ]


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"name_0": "Price"}, "Give 2 to 15 criteria, not 1"),
        ({"name_0": "Price", "name_1": "PRICE"}, "“PRICE” is there twice"),
        ({"name_0": "Price", "name_1": "Noise", "description_2": "Heavy"}, "Name this criterion"),
    ],
)
def test_bad_criteria_are_refused_and_kept_in_the_form(session, typed, message):
    response = session.post(NEW, {"name": "Bids", **typed})
    assert message in text_of(response)
    assert all(f'value="{text}"' in response.text for text in typed.values())
    assert not Panel.objects.exists()


def test_criteria_cannot_change_under_answers_but_the_name_can(session, panel):
    late = session.post(page("change", panel), {"name": "X", "name_0": "A", "name_1": "B"})
    assert "The criteria cannot change" in late.text
    session.post(page("change", panel), {"name": "Renamed"})
    panel.refresh_from_db()
    assert (panel.name, panel.names) == ("Renamed", ["Reliability", "Cost", "Downtime"])


def test_a_copy_has_the_experts_with_new_links_and_no_answers(session, panel):
    session.post(page("copy", panel), {"name": "Again", "name_0": "A", "name_1": "B"})
    copy = Panel.objects.get(name="Again")
    assert ([str(expert) for expert in copy.experts.order_by("pk")], counted(copy)) == (
        ["Planner", "Fitter"],
        {},
    )
    assert len(set(Invitation.objects.values_list("secret"))) == 4


@pytest.mark.parametrize("fault", [{"name": "planner"}, {"weight": "-1"}, {"email": "x"}, {"days": "0"}])
def test_a_bad_expert_is_refused_at_the_field(session, panel, fault):
    response = session.post(page("panel", panel), {"name": "Buyer", "weight": 1, "days": 14} | fault)
    assert response.context["form"].errors.keys() == fault.keys()
    assert panel.experts.count() == 2


def test_typing_in_paper_answers_keeps_what_came_by_the_link_meanwhile(session, client, panel, fitter):
    blank = {f"{prefix}pair_{n}": "" for prefix in ("", "initial-") for n in range(3)}
    answer(client, fitter, 2, 5)
    session.post(
        page("expert", fitter), blank | {"action": "grades", "edition": 1, "pair_0": -3, "pair_2": 9}
    )
    assert counted(panel)["Fitter"] == [-3, 5, 9]
    assert "Answered (typed in)" in session.get(page("panel", panel)).text


def test_an_experts_weight_moves_the_result_and_zero_leaves_them_out(session, plant, engineer):
    panel = make_panel(plant, engineer, {"A": [9], "B": [-9]}, [{"name": "X"}, {"name": "Y"}])
    expert = panel.experts.latest("pk")
    assert "All criteria weigh the same" in decision_of(session.get(page("panel", panel)))
    for weight, said in (
        (3, "75%, goes to Y; it comes first for 1 of the 2"),
        (0, "90%, goes to X, by one expert's"),
    ):
        saved = session.post(
            page("expert", expert), {"action": "change", "name": "B", "weight": weight}, follow=True
        )
        assert said in decision_of(saved)


def test_rounds_are_closed_opened_and_looked_back_on(session, panel, planner):
    assert "Close it first" in session.post(page("next_round", panel), follow=True).text
    session.post(page("close", panel))
    again = session.post(page("next_round", panel), follow=True)
    assert "from an earlier round: Planner" in text_of(again)
    services.record_grades(planner, {0: -9, 1: 1, 2: 9})
    assert "goes to Cost" in decision_of(session.get(page("panel", panel)))
    assert "goes to Reliability" in decision_of(session.get(page("panel", panel), {"round": 1}))
    assert session.get(page("panel", panel), {"round": 3}).status_code == 404


def test_removing_an_expert_or_the_panel_ends_the_links(session, panel, planner):
    session.post(page("expert", planner), {"action": "remove"})
    assert (counted(panel), Invitation.objects.count()) == ({}, 1)
    session.post(page("delete", panel))
    assert not Invitation.objects.exists()


def test_the_workbook_holds_the_figures_and_no_formula(session, plant, engineer):
    panel = make_panel(plant, engineer, {"=1+1": [9]}, [{"name": "X"}, {"name": "Y"}])
    book = openpyxl.load_workbook(io.BytesIO(session.get(page("workbook", panel)).content))
    assert book["Weights"]["B2"].value == pytest.approx(0.9)
    assert [cell.value for cell in book["Judgements"][2]] == ["=1+1", "X", "Y", 9]
    assert book["Judgements"]["A2"].data_type == "s"


def test_a_viewer_reads_the_result_and_never_a_link(sign_in, viewer, panel, fitter):
    reader = sign_in(viewer)
    for address in (page("panel", panel), page("expert", fitter)):
        response = reader.get(address)
        assert response.status_code == 200
        assert fitter.invitation.secret not in response.text
    assert reader.get(page("invitation", fitter.invitation)).status_code == 403


def test_queries_do_not_grow_with_experts_or_panels(session, plant, engineer, panel):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            session.get(page("panel", panel))
            session.get("/p/north/panels/")
        return len(captured)

    before = queries()
    make_panel(plant, engineer, {"A": [1, 1, 1]})
    for name in "ABC":
        services.record_grades(services.invite_expert(panel, user=engineer, name=name), {0: 1, 1: 2, 2: 3})
    assert queries() == before


def test_two_criteria_with_long_names_stay_apart_and_claim_no_consistency(session, plant, engineer):
    names = ["Availability of spare parts", "Availability of skilled fitters " + "on every shift " * 4]
    panel = make_panel(plant, engineer, {"Planner": [9], "Fitter": [-9]}, [{"name": name} for name in names])
    response = session.get(page("panel", panel))
    axis = response.context["chart"]["yAxis"]
    assert axis["data"] == [names[0], f"{names[1][:44]}…"]
    assert axis["axisLabel"]["overflow"] == "break"
    assert "One comparison cannot contradict itself" in response.text
    assert "fit together" not in response.text
    assert "random answers reach about 65 to 80%." in response.text


def test_answers_are_not_offered_for_typing_into_an_earlier_round(session, engineer, panel):
    services.close_panel(panel, user=engineer)
    services.open_next_round(panel, user=engineer)
    pages = [session.get(page("panel", panel), {"round": number}).text for number in (1, 2)]
    assert ["Type in their answers" in text for text in pages] == [False, True]
