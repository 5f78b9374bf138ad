from datetime import date

import pytest

from apps.equipment.checks import today
from apps.fmea.models import Action, Worksheet
from apps.fmea.report import Report
from apps.fmea.selectors import document_of
from apps.fmea.services.worksheets import create_worksheet
from apps.runs.models import Run
from tests.fmea.support import as_typed, at, numeric, send
from tests.runs.inline import drain


def save_scales(session, worksheet, **changes):
    page = session.get(at(worksheet, "scales"))
    typed = as_typed(page.context["form"]) | {"drawn_for": page.context["drawn_for"]} | changes
    return session.post(at(worksheet, "scales"), typed)


def now(worksheet):
    return document_of(Worksheet.objects.get(pk=worksheet.pk))


def test_a_new_worksheet_has_every_page_while_empty(session):
    typed = {"name": "Fans", "rating_max": 5, "rate_in": "numbers"}
    assert "This plant has no" in session.post("/p/north/fmea/new/", typed | {"asset": "F-9"}).text
    session.post("/p/north/fmea/new/", typed)
    sheet = Worksheet.objects.get()
    session.post(at(sheet, "revisions"))
    for page in ("grid", "ranking", "team", "actions", "history", "scales", "revisions", "details", "export"):
        assert session.get(at(sheet, page)).status_code == 200
    assert "Nothing has changed" in session.get(at(sheet, "revision", sheet.revisions.get().pk)).text


def test_a_severe_mode_stays_in_sight_however_low_it_ranks_and_if_unrated(session, plant):
    document = numeric(*[(6, 6, 6)] * 60, (10, 1, 1), (9,))
    page = session.get(at(create_worksheet(plant=plant, user=None, document=document), "ranking"))
    assert "M61" not in [row.line.texts["name"] for row in page.context["page"]]
    assert "Pump: M61" in page.text and "Pump: M62" in page.text and "2 modes are severe" in page.text


def test_the_report_tells_a_real_difference_from_a_tie_that_was_broken():
    assert Report(numeric((3, 2, 2), (2, 3, 2), (2, 2, 3))).moved == []
    report = Report(numeric((9, 4, 2), (3, 3, 9), (6, 7, 9)))
    assert [(row.number, row.shift) for row in report.moved] == [(1, 1), (2, -1)]
    assert [row.number for row in report.overtaken] == [1]


def test_a_cell_of_the_matrix_lists_its_modes(session, sheet):
    page = session.get(at(sheet, "ranking"), {"severity": 10, "occurrence": 1})
    assert [row.line.label for row in page.context["page"]] == ["Pump: M2"]
    assert [cell["count"] for cell in page.context["report"].matrix[0]["cells"]] == [1, *[0] * 9]


def test_the_linear_programmes_run_in_the_background_and_agree(session, sheet):
    session.post(at(sheet, "solve"))
    drain()
    result, fast = Run.objects.get(kind="fmea").result, document_of(sheet).ranking()
    assert result["solver"] == "linprog"
    assert [mode["centroid"] for mode in result["modes"]] == pytest.approx(
        [mode["centroid"] for mode in fast["modes"]]
    )


def test_an_action_is_followed_to_the_end_and_the_mode_is_rated_again(session, sheet, plant):
    url = at(sheet, "mode", sheet.modes.first().pk)
    typed = {"text": "Fit an alarm", "owner": "Planner", "due_on": "2020-01-31", "state": "open"}
    session.post(url, {f"action-{name}": value for name, value in typed.items()})
    page = session.get(at(sheet, "actions"), {"show": "overdue"})
    assert "Overdue: 1" in page.text and "Fit an alarm" in page.text
    assert [row.number for row in page.context["bare"]] == [2]
    page = session.post(url, {"rate": "", "after.occurrence": "1"}, follow=True)
    result = page.context["row"].result
    assert (result["rpn"], result["after"]["rpn"], "Expected after" in page.text) == (160, 32, True)

    action = Action.objects.get()
    edit = at(sheet, "action", action.pk)
    page = session.post(edit, typed | {"state": "done", "version": action.version}, follow=True)
    assert "Expected after" not in page.text
    assert "Someone else" in session.post(edit, typed | {"owner": "Buyer", "version": action.version}).text
    action.refresh_from_db()
    assert (action.owner, action.due_on, action.done_on) == ("Planner", date(2020, 1, 31), today(plant))


def test_scales_saved_untouched_stay_and_ratings_follow_swapped_codes(session, paper):
    before = now(paper)
    assert save_scales(session, paper).status_code == 302
    assert now(paper) == before
    save_scales(
        session, paper, **{"occurrence-1-code": "M", "occurrence-2-code": "L", "importance-4-code": "TOP"}
    )
    after = now(paper)
    assert (after.lines[0].team["TM1"]["occurrence"], after.members[0].importance["severity"]) == ("M", "TOP")
    assert after.ranking()["modes"] == before.ranking()["modes"]
    save_scales(session, paper, **{"occurrence-3-number": "(7, 8,5, 9, 10)"})
    assert now(paper).scales.factor("occurrence").terms[3].number == [7, 8.5, 9, 10]


@pytest.mark.parametrize(
    ("field", "value", "where", "said"),
    [
        ("detection-7-number", "7 9 8", None, "rising order"),
        ("detection-0-number", "0 1 2", None, "from 1 to 10"),
        ("detection-0-number", "low", None, "three or four numbers"),
        ("detection-0-number", "1 2 nan", None, "finite"),
        ("severity-1-code", "n", None, "another term"),
        ("severity-10-label", "awful", "severity-10-code", "needs a code"),
        ("occurrence-1-code", "", "__all__", "which the new scale lacks"),
        ("occurrence-0-per_year", "50", None, "more failures a year"),
        ("new_factor", "severity", None, "no other factor"),
        ("severe_from", "11", None, "from 1 to 10"),
    ],
)
def test_a_bad_scale_is_refused_at_its_field(session, paper, field, value, where, said):
    before = now(paper)
    errors = save_scales(session, paper, **{field: value}).context["form"].errors
    assert said in errors[where or field][0]
    assert now(paper) == before


def test_a_factor_is_added_rated_and_removed(session, sheet):
    before = now(sheet)
    save_scales(session, sheet, new_factor="Repair cost")
    state = send(session, at(sheet, "cells"), (sheet.modes.first().key, "agreed.repair_cost", "high", ""))
    assert [row["rank"] for row in state["rows"]] == [1, None, None]
    save_scales(session, sheet, **{"repair_cost-remove": "on"})
    assert now(sheet) == before


def test_a_shorter_scale_is_refused_while_a_rating_is_above_it(session, sheet):
    assert (
        "has 8 for severity" in session.post(at(sheet, "reset_scales"), {"rating_max": 5}, follow=True).text
    )
    assert now(sheet).scales.rating_max == 10


def test_a_copy_is_alike_and_apart(session, paper):
    session.post(at(paper, "copy"))
    copy = Worksheet.objects.exclude(pk=paper.pk).get()
    assert (now(copy).lines, now(copy).members) == (now(paper).lines, now(paper).members)
    send(session, at(copy, "cells"), (copy.modes.first().key, "name", "Other", "FM1"))
    assert paper.modes.first().name == "FM1"


def test_a_revision_stays_as_it_was_and_is_compared_with_today(session, sheet):
    before, csv = now(sheet), session.get(at(sheet, "export")).content
    session.post(at(sheet, "revisions"), {"name": "Review"})
    first, second, _ = sheet.modes.values_list("key", flat=True)
    edits = (first, "agreed.severity", "1", "8"), ("ab", "name", "<b>New", "")
    send(session, at(sheet, "cells"), *edits, add={"ab": 9}, remove=[second], since=99)
    save_scales(session, sheet, severe_from="8")
    url = at(sheet, "revision", sheet.revisions.get().pk)
    page = session.get(url)
    assert "1 changed, 1 added and 1 removed" in page.text and "&lt;b&gt;New" in page.text
    assert page.context["page"][0].changes == [("Severity (agreed)", "8", "1")]
    assert page.context["setup"] == [("Severe from", "9", "8")]
    assert session.get(url, {"format": "csv"}).content == csv
    session.post(url)
    assert now(Worksheet.objects.latest("pk")).lines == before.lines
