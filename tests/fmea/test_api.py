import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.equipment.services import save_component
from apps.fmea.models import Mode, Worksheet
from apps.fmea.selectors import document_of
from apps.fmea.services.worksheets import create_worksheet
from apps.kinds import KINDS
from tests.fmea.support import numeric


@pytest.fixture
def call(api, engineer):
    client = api(engineer)

    def call(method, route, data=None, status=200, **options):
        response = getattr(client, method)(f"/api/v1/{route}", data, **options)
        assert response.status_code == status, response.text
        return response.json() if "json" in response.get("Content-Type", "") else response.content

    return call


def pointers(problem):
    return [error["pointer"] for error in problem["errors"]]


def test_the_papers_worksheet_built_through_the_api_ranks_as_the_command_does(call):
    example, sheet = KINDS["fmea"].example(), call("post", "worksheets/", {"name": "Paper"}, 201)["id"]
    raters = {
        one["name"]: call("post", "raters/", one | {"worksheet_id": sheet}, 201) for one in example["members"]
    }
    for mode in example["modes"]:
        pk = call("post", "modes/", {"worksheet_id": sheet, "name": mode["name"]}, 201)["id"]
        for name, answers in mode["ratings"].items():
            call("post", "ratings/", {"mode_id": pk, "rater_id": raters[name]["id"], "answers": answers}, 201)
    ours, theirs = call("get", f"worksheets/{sheet}/ranking/"), KINDS["fmea"].compute(example)
    assert [mode["centroid"] for mode in ours["modes"]] == pytest.approx(
        [mode["centroid"] for mode in theirs["modes"]]
    )
    assert (ours["order"], ours["modes"][-1]["id"]) == (theirs["order"], pk)
    assert "/rate/" in raters["TM1"]["invitation"]["link"]


def test_a_change_of_a_stale_version_is_a_conflict(call, paper):
    call("post", "actions/", {"mode_id": paper.modes.first().pk, "text": "Fix"}, 201)
    for route, change in (
        ("worksheets", {"name": "Other"}),
        ("modes", {"effect": "Fire"}),
        ("raters", {"weight": 2}),
        ("ratings", {"answers": {"severity": 1}}),
        ("actions", {"owner": "Planner"}),
    ):
        row = call("get", f"{route}/")["results"][0]
        changed = call("patch", f"{route}/{row['id']}/", row | change)
        call("patch", f"{route}/{row['id']}/", row, 409)
        assert call("get", f"{route}/{row['id']}/") == changed != row


def test_bad_input_has_a_pointer_and_stores_nothing(call, paper, other_plant):
    foreign = create_worksheet(plant=other_plant, user=None, document=numeric((1, 1, 1)))
    part = save_component(plant=other_plant, user=None, asset_class="", name="Seal")
    before, own, rating = (
        document_of(paper),
        {"worksheet_id": paper.pk},
        call("get", "ratings/")["results"][0],
    )
    for method, route, body, pointer in (
        ("post", "modes/", own | {"name": "x", "agreed": {"severity": 11}}, "#/agreed/severity"),
        ("post", "modes/", own | {"component_id": part.pk}, "#/component_id"),
        ("post", "modes/", {"worksheet_id": foreign.pk}, "#/worksheet_id"),
        ("post", "modes/", {"worksheet_id": 10**30}, "#/worksheet_id"),
        ("post", "actions/", {"mode_id": foreign.modes.get().pk, "text": "x"}, "#/mode_id"),
        ("post", "raters/", own | {"name": "x", "importance": {"severity": "AI"}}, "#/importance"),
        ("post", "worksheets/", {"name": "x", "class": "Fan"}, "#/class"),
        ("post", "worksheets/", {"name": "x", "scales": {"rating_max": 7}}, "#/scales/rating_max"),
        (
            "patch",
            f"ratings/{rating['id']}/",
            {"answers": {"severity": 2, "detection": "AI"}},
            "#/answers/detection",
        ),
        ("patch", f"ratings/{rating['id']}/", {"mode_id": 0}, "#/mode_id"),
    ):
        assert pointers(call(method, route, body, 400)) == [pointer]
    call("post", "ratings/", rating, 409)
    assert (document_of(paper), Worksheet.objects.count()) == (before, 2)


def test_actions_are_filtered(call, sheet):
    for state in ("open", "done"):
        call(
            "post",
            "actions/",
            {"mode_id": sheet.modes.first().pk, "text": state, "state": state, "due_on": "2020-01-01"},
            201,
        )
    assert [
        row["text"] for row in call("get", f"actions/?overdue=true&worksheet_id={sheet.pk}")["results"]
    ] == ["open"]


def test_an_import_takes_answers_and_reports_bad_cells(call):
    file = SimpleUploadedFile("old.csv", b"Mode,Trouble,S,O,D\nRun,Leaks,4,2,3\nIdle,Weeps,x,2,3\n")
    made = call(
        "post",
        "worksheets/import/",
        {"file": file, "rating_max": 10, "column": "name=Trouble"},
        201,
        format="multipart",
    )
    assert (made["scales"]["rating_max"], made["import_report"][-1]["line"]) == (10, 3)
    assert list(Mode.objects.values_list("name", flat=True)) == ["Leaks", "Weeps"]
    assert call("get", f"worksheets/{made['id']}/export/?format=xlsx").startswith(b"PK")
