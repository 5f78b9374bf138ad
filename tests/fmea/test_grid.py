import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.accounts.models import AuditEntry
from apps.equipment.services import save_component
from apps.fmea.document import Person, Task
from apps.fmea.selectors import document_of
from apps.fmea.services.worksheets import create_worksheet
from tests.fmea.support import at, numeric, send


def keys(worksheet):
    return list(worksheet.modes.values_list("key", flat=True))


def test_an_edit_is_saved_reranks_and_is_audited(session, sheet):
    key = keys(sheet)[2]
    state = send(
        session,
        at(sheet, "cells"),
        *((key, f"agreed.{name}", "very high", "3") for name in ("severity", "occurrence")),
    )
    assert state["refused"] == []
    assert [row["rank"] for row in state["rows"]] == [2, 3, 1]
    assert [row.get("cells", {}).get("agreed.severity") for row in state["rows"]] == [None, None, "VH"]
    assert ["3", "VH"] in AuditEntry.objects.get(action="edited worksheet").changes.values()


def test_two_editors_keep_different_cells_and_are_told_of_a_clash(session, sign_in, administrator, sheet):
    key, url, other = keys(sheet)[0], at(sheet, "cells"), sign_in(administrator)
    send(other, url, (key, "effect", "Fire", ""))
    state = send(session, url, (key, "cause", "Wear", ""), (key, "effect", "Spill", ""))
    [refusal] = state["refused"]
    assert (refusal["field"], refusal["reason"], "Fire" in refusal["message"]) == ("effect", "conflict", True)
    assert (state["rows"][0]["cells"]["effect"], state["rows"][0]["cells"]["cause"]) == ("Fire", "Wear")
    assert send(session, url, (key, "effect", "Spill", "Fire"))["refused"] == []
    assert other.get(url, {"since": 1}).json()["rows"][0]["cells"]["effect"] == "Spill"
    assert other.get(url, {"since": 3}).status_code == 204


def test_a_row_that_changed_unseen_is_not_deleted_and_a_deleted_one_takes_no_edit(session, sheet):
    first, second, _ = keys(sheet)
    url = at(sheet, "cells")
    send(session, url, (first, "effect", "Fire", ""))
    assert [one["row"] for one in send(session, url, remove=[first, second], since=0)["refused"]] == [first]
    assert send(session, url, (second, "effect", "Spill", ""))["refused"][0]["reason"] == "gone"
    assert second not in keys(sheet) and first in keys(sheet)


def test_new_rows_take_their_place_and_a_repeated_request_adds_nothing(session, sheet):
    for _ in range(2):
        state = send(
            session,
            at(sheet, "cells"),
            ("ab", "name", "New", ""),
            ("ab", "action", "Fix", ""),
            add={"ab": 1.5},
        )
        assert state["refused"] == []
    lines = document_of(sheet).lines
    assert ([line.texts["name"] for line in lines], lines[1].actions) == (
        ["M1", "New", "M2", "M3"],
        [Task("Fix")],
    )
    assert (state["rows"][1]["rank"], state["rows"][1]["risk"]) == (None, None)


@pytest.mark.parametrize(
    ("field", "value", "said"),
    [
        ("after.severity", "11", "off the scale of 1 to 10"),
        ("after.severity", "0", "off the scale"),
        ("after.severity", "nan", "is not one of: N, VMR"),
        ("after.cost", "1", "not one of the worksheet’s factors"),
        ("999.severity", "1", "not in the worksheet’s team"),
        ("position", "1", "not one of"),
        ("effect", "x" * 4001, "at most 4000"),
        ("component", "Seal", "no single component"),
    ],
    ids=lambda value: value[:14],
)
def test_a_bad_cell_is_named_and_the_rest_of_a_paste_is_kept(session, sheet, field, value, said):
    key = keys(sheet)[0]
    state = send(session, at(sheet, "cells"), (key, field, value, ""), (key, "cause", "Wear\0", ""))
    [refusal] = state["refused"]
    assert (refusal["row"], refusal["field"], said in refusal["message"]) == (key, field, True)
    assert state["rows"][0]["cells"]["cause"] == "Wear"


def test_a_component_is_found_by_its_name(session, sheet, plant):
    save_component(plant=plant, user=None, asset_class="Pump", name="Seal")
    state = send(session, at(sheet, "cells"), (keys(sheet)[0], "component", "seal", ""))
    assert state["rows"][0]["cells"]["component"] == "Pump / Seal"


def test_clearing_the_action_cell_never_loses_an_owner(session, plant):
    document = numeric((1, 1, 1), (2, 2, 2))
    document.lines[0].actions, document.lines[1].actions = [Task("Fix", "Planner")], [Task("Fix")]
    sheet = create_worksheet(plant=plant, user=None, document=document)
    state = send(session, at(sheet, "cells"), *((key, "action", "", "Fix") for key in keys(sheet)))
    assert (len(state["refused"]), [len(line.actions) for line in document_of(sheet).lines]) == (1, [1, 0])


def test_only_the_plants_engineers_edit(sign_in, viewer, outsider, session, sheet, paper):
    url = at(sheet, "cells")
    statuses = [
        sign_in(user).post(url, {}, content_type="application/json").status_code
        for user in (viewer, outsider)
    ]
    assert statuses == [403, 404]
    assert session.post(url, "[", content_type="application/json").status_code == 400
    assert send(session, url, (keys(paper)[0], "name", "x", "FM1"))["refused"][0]["reason"] == "gone"


def test_pages_make_as_many_queries_at_1000_rows_as_at_10(session, plant):
    save_component(plant=plant, user=None, asset_class="Pump", name="Seal")
    counts = []
    for size in (10, 1000):
        document = numeric(
            *[(1 + row % 10, 1 + row % 7, 3) for row in range(size)], members=[Person("Fitter")]
        )
        for line in document.lines:
            line.component, line.team, line.actions = "Seal", {"Fitter": {"severity": "H"}}, [Task("Fix")]
        sheet = create_worksheet(plant=plant, user=None, document=document)
        counts.append([])
        for page in ("grid", "ranking", "team", "actions", "history"):
            with CaptureQueriesContext(connection) as queries:
                assert session.get(at(sheet, page)).status_code == 200
            counts[-1].append(len(queries))
    assert counts[0] == counts[1]
