import pytest
from django.urls import reverse

from apps.experts.invitations import revoke
from apps.experts.models import Invitation
from apps.fmea.report import Report
from apps.fmea.selectors import document_of
from apps.fmea.services.team import add_member, change_member
from tests.fmea.support import as_typed, at, send
from tests.methods.fmea.test_fuzzy import REFERENCE


def link(rater):
    return reverse("rater:form", args=[rater.invitation.secret])


def column(worksheet, key):
    return [mode[key] for mode in document_of(worksheet).ranking()["modes"]]


def test_the_papers_worksheet_ranks_as_published(session, paper):
    assert column(paper, "centroid") == pytest.approx(REFERENCE["recomputed"]["centroids"], abs=1e-9)
    assert "Start with “FM5”, the greatest risk at 6.85 out of 10." in session.get(at(paper, "ranking")).text
    page = session.get(at(paper, "team"))
    assert "every mode: 5 of 5" in page.text
    # FM3's detection runs from MH (4) to VR (9), and FM1's occurrence from L (2.5) to H (7.5).
    widest = [
        (one["row"].line.label, one["factor"], one["spread"]) for one in page.context["report"].disagreements
    ]
    assert ("FM1", "Occurrence", 5) in widest[:5] and widest[0] == ("FM3", "Detection", 5)


def test_a_new_member_counts_from_their_first_rating_and_can_be_left_out(client, paper):
    rater = add_member(paper, user=None, name="Fitter")
    assert (rater.weight, column(paper, "rank")) == (0.2, [5, 4, 2, 3, 1, 7, 6])
    assert "Fitter" in Report(document_of(paper)).warnings[0]
    key = paper.modes.first().key
    answer = send(client, link(rater), *((key, factor, "H", "") for factor in paper.scales.keys))
    assert (answer["refused"], answer["progress"]) == ([], "Rated: 1 of 7.")
    assert column(paper, "rank") == [1, *[None] * 6]
    change_member(rater, user=None, counted=False)
    assert column(paper, "rank") == [5, 4, 2, 3, 1, 7, 6]


def test_members_and_agreed_ratings_merge_by_weight(client, sheet):
    key = sheet.modes.first().key
    for name, weight, field, value in (("Fitter", "3", "severity", "4"), ("Planner", "1", "occurrence", "9")):
        send(client, link(add_member(sheet, user=None, name=name, weight=weight)), (key, field, value, ""))
    assert column(sheet, "values")[0] == {"severity": 5, "occurrence": 6, "detection": 4}


def test_the_form_shows_guidance_and_only_the_members_own_answers(client, sheet, paper):
    page = client.get(link(paper.raters.first()))
    assert "once in 3 to 12 months" in page.text and "TM2" not in page.text and "That is all" in page.text
    page = client.get(link(add_member(sheet, user=None, name="Fitter")), {"q": "m2"})
    assert "5 moderate: once in 3 to 12 months" in page.text
    assert (" selected" in page.text, "M2" in page.text, "M1" in page.text) == (False, True, False)


def test_a_link_changes_nothing_but_its_members_answers(client, sheet, paper):
    rater, key, before = (
        add_member(sheet, user=None, name="Fitter"),
        sheet.modes.first().key,
        document_of(sheet),
    )
    edits = [(key, field, "5", "") for field in ("effect", "agreed.severity")]
    edits += [
        (paper.modes.first().key, "severity", "5", ""),
        (key, "severity", "11", ""),
        ("", "cost", "H", ""),
    ]
    assert len(send(client, link(rater), *edits)["refused"]) == 5
    flood = {"edits": [{"row": "", "field": "severity", "value": "H", "was": ""}] * 200}
    assert client.post(link(rater), flood, content_type="application/json").status_code == 400
    assert document_of(sheet) == before
    revoke(rater.invitation, user=None)
    assert client.post(link(rater), {}, content_type="application/json").status_code == 404


def test_a_member_and_the_facilitator_do_not_overwrite_each_other(client, session, sheet):
    rater, key = add_member(sheet, user=None, name="Fitter"), sheet.modes.first().key
    send(session, at(sheet, "cells"), (key, f"{rater.pk}.severity", "9", ""))
    [refusal] = send(client, link(rater), (key, "severity", "2", ""))["refused"]
    assert (refusal["reason"], refusal["current"]) == ("conflict", "9")

    url = at(sheet, "member", rater.pk)
    typed = as_typed(session.get(url).context["form"]) | {"weight": "very high", "importance_severity": "L"}
    send(client, link(rater), ("", "severity", "VH", ""))
    warned = session.post(url, typed)
    assert "Someone else has changed" in warned.text
    assert session.post(url, as_typed(warned.context["form"])).status_code == 302
    rater.refresh_from_db()
    assert (rater.weight, rater.importance) == ("VH", {"severity": "L"})


@pytest.mark.parametrize(
    ("typed", "field"),
    [({"name": " tm1"}, "name"), ({"weight": "0"}, "weight"), ({"weight": "huge"}, "weight")],
)
def test_a_bad_member_is_refused_at_the_field(session, paper, typed, field):
    assert list(session.post(at(paper, "team"), {"name": "Fitter"} | typed).context["form"].errors) == [field]


def test_links_go_with_their_member_and_their_worksheet(session, sign_in, viewer, paper):
    assert "/rate/" in session.get(at(paper, "team")).text
    assert "/rate/" not in sign_in(viewer).get(at(paper, "team")).text
    session.post(at(paper, "member", paper.raters.first().pk), {"remove": ""})
    assert Invitation.objects.count() == 4
    session.post(at(paper, "delete"))
    assert not Invitation.objects.exists()
