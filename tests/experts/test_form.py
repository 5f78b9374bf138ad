"""The form that an expert's link opens."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection
from django.test import Client
from django.utils import timezone

from apps.experts import invitations, services
from apps.experts.models import Invitation
from apps.experts.selectors import answer_of
from tests.experts.support import answer, counted, link, make_panel, page
from tests.intervals.conftest import text_of


def test_an_unfinished_answer_is_kept_but_not_counted_and_both_pages_say_so(client, session, panel, fitter):
    assert answer(client, fitter, 1, -4).url == f"{link(fitter)}?pair=2"
    resumed = Client().get(link(fitter))
    assert "answered 1 of 3. That is saved, but it counts only once" in text_of(resumed)
    assert f"{link(fitter)}?pair=2" in resumed.text
    assert "kept but not counted: Fitter" in text_of(session.get(page("panel", panel)))
    assert list(counted(panel)) == ["Planner"]


def test_two_tabs_and_a_double_tap_lose_nothing_and_count_once(client, panel, fitter):
    other_tab = Client()
    assert answer(client, fitter, 3, 2).url == f"{link(fitter)}?pair=1"
    answer(other_tab, fitter, 1, -4)
    assert [answer(client, fitter, 2, 1).url for _tap in range(2)] == [link(fitter)] * 2
    assert counted(panel)["Fitter"] == [-4, 1, 2]
    assert fitter.judgements.count() == 3


@pytest.mark.django_db(transaction=True)
def test_answers_that_arrive_at_the_same_moment_are_all_stored_once(panel, fitter):
    def send(number):
        try:
            return answer(Client(), fitter, number, number + 1).status_code
        finally:
            connection.close()

    link(fitter)
    with ThreadPoolExecutor(6) as pool:
        assert set(pool.map(send, [1, 1, 2, 2, 3, 3])) == {302}
    assert counted(panel)["Fitter"] == [2, 3, 4]


def test_a_half_answer_is_asked_again_with_the_choice_kept(client, fitter):
    response = client.post(f"{link(fitter)}?pair=1", {"edition": 1, "more": "second"})
    assert "Choose by how much" in response.text
    assert response.context["form"]["more"].value() == "second"
    assert not fitter.judgements.exists()


def test_an_expert_sees_their_own_weights_and_contradictions_and_nobody_elses(client, fitter):
    for number, grade in enumerate([9, 9, -9], start=1):
        answer(client, fitter, number, grade)
    pages = [text_of(client.get(link(fitter) + query)) for query in ("", "?pair=1", "?pair=9", "?pair=x")]
    assert "Reliability 78% Downtime 18% Cost 4%" in pages[0]
    assert "do not quite fit together" in pages[0]
    assert "The other answers point to “ Both equally (1) ”" in pages[0]
    assert not any("Planner" in text or "North works" in text for text in pages)


def test_a_dead_link_gets_one_polite_page_whatever_the_cause(client, engineer, planner, fitter):
    invitations.revoke(planner.invitation, user=engineer)
    Invitation.objects.filter(expert=fitter).update(expires_at=timezone.now())
    addresses = [link(planner), link(fitter), link(fitter)[:-1], f"{link(fitter)}/x y", "/answer/"]
    responses = [method(address) for address in addresses for method in (client.get, client.post)]
    assert {response.status_code for response in responses} == {404}
    [text] = {text_of(response) for response in responses}
    assert "Sorry, this link does not work" in text
    assert answer(client, fitter, 1, 3).status_code == 404
    assert not fitter.judgements.exists()


def test_a_link_opens_nothing_else_and_is_not_cached(client, panel, fitter):
    assert "no-store" in client.get(link(fitter))["Cache-Control"]
    assert client.get(page("panel", panel)).url.startswith("/sign-in/")
    Invitation.objects.filter(expert=fitter).update(purpose="another")
    assert client.get(link(fitter)).status_code == 404


def test_a_closed_panel_takes_no_answer_and_says_so(client, engineer, panel, planner):
    services.close_panel(panel, user=engineer)
    assert "closed, so the answer is not stored" in answer(client, planner, 1, 2).text
    assert "This panel is closed" in client.get(f"{link(planner)}?pair=1").text
    assert counted(panel) == {"Planner": [6, 7, 1]}


def test_an_answer_to_a_question_that_has_since_changed_is_not_stored(client, plant, engineer):
    panel = make_panel(plant, engineer, {"Fitter": []})
    services.save_panel(
        plant=plant, user=engineer, panel=panel, name="P", criteria=[{"name": "A"}, {"name": "B"}]
    )
    fitter = panel.experts.get()
    for number in (1, 3):
        assert "questions have just been changed" in answer(client, fitter, number, 5, edition=1).text
    assert not fitter.judgements.exists()


def test_in_a_second_round_the_earlier_answer_counts_until_the_new_one_is_finished(
    client, engineer, panel, planner
):
    Invitation.objects.update(expires_at=timezone.now())
    services.close_panel(panel, user=engineer)
    services.open_next_round(panel, user=engineer)
    assert "Last round you answered “ Reliability: much more (7) ”" in text_of(
        client.get(f"{link(planner)}?pair=2")
    )
    answer(client, planner, 1, 2)
    assert counted(panel) == {"Planner": [6, 7, 1]}
    client.post(link(planner), {"action": "keep"})
    assert (counted(panel), counted(panel, 1)) == ({"Planner": [2, 7, 1]}, {"Planner": [6, 7, 1]})
    assert answer_of(planner).is_finished


def test_users_text_stays_text(client, session, plant, engineer):
    mark = "<b>{a}%s"
    criteria = [{"name": f"{mark}{n}", "description": mark} for n in range(3)]
    panel = make_panel(plant, engineer, {mark: [9, -9, 9]}, criteria)
    expert = panel.experts.get()
    pages = [
        client.get(link(expert)),
        client.get(f"{link(expert)}?pair=1"),
        session.get(page("expert", expert)),
    ]
    pages += [session.get(page(name, panel)) for name in ("panel", "paper", "copy")]
    pages.append(session.get(page("invitation", expert.invitation)))
    assert all("&lt;b&gt;{a}%s" in each.text and "<b>" not in each.text for each in pages)


def test_the_last_page_names_the_links_last_day_and_the_round_that_stands(client, engineer, panel, planner):
    Invitation.objects.update(expires_at="2999-03-04T12:00Z")
    assert "You can change them until 4 Mar 2999" in client.get(link(planner)).text
    services.close_panel(panel, user=engineer)
    assert "of round 1 stand" not in client.get(link(planner)).text
    services.open_next_round(panel, user=engineer)
    answer(client, planner, 1, 2)
    services.close_panel(panel, user=engineer)
    assert "Your answers of round 1 stand" in client.get(link(planner)).text
