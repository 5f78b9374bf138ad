from datetime import date

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from apps.accounts.models import AuditEntry
from apps.equipment import selectors, services
from apps.equipment.imports import plans, storing
from apps.equipment.imports.rows import Entry, Reading
from apps.equipment.models import Asset, AssetClass, Component, RegistryImport
from apps.runs.models import Run
from apps.tables import write_xlsx
from tests.runs.inline import drain

ASSETS = """number,name,parent,class,criticality,in_service_on,retired_on
M 1,Motor,P 1,,,,
P 1,Feed pump,LINE,Pumps,high,2020-01-31,
LINE,Line,,,,,
P 2,Spare,LINE,pumps,urgent,,
M 2,Motor,P 2,,,,
X,,Y,,,,
Y,,X,,,,
Z,,,,,2020-01-01,2019-01-01
line,Line,,,,,
"""


def counts(result):
    return {
        name: n for name in ("added", "changed", "unchanged", "repeated", "set_aside") if (n := result[name])
    }


def test_good_rows_go_in_after_the_preview_and_bad_ones_are_set_aside(uploader, url, revision):
    preview = uploader.upload("assets", ASSETS).context["summary"]
    assert not Asset.objects.exists()
    assert uploader.confirm() == preview
    assert (preview["rows"], counts(preview)) == (9, {"added": 3, "repeated": 1, "set_aside": 5})
    assert dict(Asset.objects.values_list("number", "parent__number")) == {
        "M 1": "P 1",
        "P 1": "LINE",
        "LINE": None,
    }
    reasons = dict(uploader.latest.set_aside)
    for line, words in {
        5: "urgent",
        6: "“P 2” is neither",
        7: "under it",
        8: "under it",
        9: "before",
    }.items():
        assert words in reasons[line]
    assert "urgent" in uploader.page.text
    download = uploader.browser.get(url("set_aside", uploader.latest.pk)).text.splitlines()
    assert len(download) == 6
    assert download[1].startswith("P 2,Spare,LINE,pumps,urgent,,,5,")
    assert revision() == 1


def test_importing_twice_changes_nothing(uploader, revision):
    uploader.run("assets", ASSETS)
    start = revision()
    assert counts(uploader.run("assets", ASSETS)) == {"unchanged": 3, "repeated": 1, "set_aside": 5}
    assert revision() == start


def test_a_blank_cell_keeps_the_stored_value_and_says_so(uploader, add_asset):
    add_asset("P 1", name="Feed pump", criticality="low")
    assert "1 blank cell leaves" in uploader.upload("assets", "number,name,criticality\np1,,high\n").text
    uploader.confirm()
    assert Asset.objects.values_list("number", "name", "criticality").get() == ("P 1", "Feed pump", "high")
    assert AuditEntry.objects.get(action="changed asset by import").changes == {
        "criticality": ["low", "high"]
    }


def test_rows_that_disagree_are_all_set_aside(uploader):
    result = uploader.run("assets", "number,name\nA,Pump\nB,Fan\na,Motor\n")
    assert counts(result) == {"added": 1, "set_aside": 2}
    assert "Lines 2, 4" in uploader.page.text


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_an_export_imports_back_unchanged(plant, uploader, url, add_asset, add_component, ending):
    add_asset("007", name='=A1; "big", pump', asset_class="None", in_service_on=date(2001, 2, 3))
    add_asset("NA", name="پمپ", parent="007", criticality="low", observed_until=date(2020, 2, 3))
    add_asset("-1\u200b", name="n/a", parent="NA", asset_class="1.50", observed_from=date(1900, 1, 1))
    add_component("Belt")
    seal = add_component("Seal", asset_class="None", quantity=2, cost_failure=1234.5, cost_preventive=0)
    motor = add_component(
        "+Motor", asset_class="1.50", stoppage_failure_hours=1.125, stoppage_preventive_hours=1 / 3
    )
    services.set_task(
        plant=plant, user=None, component=seal, interval=1000 / 3, clock="hours", basis="calendar"
    )
    services.set_task(plant=plant, user=None, component=motor, interval=None, clock="km")
    for kind in ("assets", "components"):
        exported = uploader.browser.get(url(f"export_{kind}"), {"format": ending}).content
        assert counts(uploader.run(kind, exported)) == {"unchanged": 3}


def test_an_export_fills_an_empty_registry(uploader, url):
    uploader.run("assets", ASSETS)
    exported = uploader.browser.get(url("export_assets")).content
    Asset.objects.all().delete()
    uploader.run("assets", exported)
    assert uploader.browser.get(url("export_assets")).content == exported


def test_components_get_costs_and_new_versions_of_their_tasks(plant, uploader):
    head = "class,component,interval_days,cost_preventive,cost_failure\n"
    uploader.run(
        "components", head + "Pumps,Seal,90,100,500\nPumps,Motor,365,,\nPumps,Belt,30,,\nPumps,Hose,,,\n"
    )
    text = head + "pumps,seal,120,,600\nPumps,Motor,run to failure,,\nPumps,Belt,,,\nPumps,Hose,0,-1,\n"
    assert "90 days</bdi> → <bdi>120 days" in uploader.upload("components", text).text
    assert counts(uploader.confirm()) == {"changed": 2, "unchanged": 1, "set_aside": 1}
    tasks = {task.component.name: task.interval for task in selectors.current_tasks(plant).values()}
    assert tasks == {"Seal": 120, "Motor": None, "Belt": 30}
    seal = Component.objects.get(name="Seal")
    assert (seal.cost_failure, seal.cost_preventive, seal.tasks.count()) == (600, 100, 2)
    assert "cost_preventive: -1 is negative" in uploader.page.text


def test_classes_from_a_file_get_the_costs_typed_without_a_class(uploader, add_asset, add_component):
    add_asset("A")
    add_asset("B")
    add_component("Seal", cost_failure=5000)
    uploader.upload("assets", "number,class\nA,Pumps\nB,Fans\n")
    result = uploader.confirm()
    assert Component.objects.filter(asset_class__isnull=False, cost_failure=5000).count() == 2
    assert "2 components" in result["notes"][-1]


def test_doubtful_dates_are_asked_about_before_anything_can_be_confirmed(uploader):
    assert "day first" in uploader.upload("assets", "number,installed\nA,01/02/2020\n").context["problem"]
    uploader.send(confirm="")
    assert not Run.objects.exists()
    uploader.send(date_order="mdy")
    uploader.confirm()
    assert Asset.objects.get().in_service_on == date(2020, 1, 2)


def test_a_workbook_is_read_from_the_chosen_sheet(uploader):
    uploader.upload(
        "assets", write_xlsx({name: (["number", "name"], [[name, "Pump"]]) for name in ("A", "B")})
    )
    uploader.send(sheet="B")
    uploader.confirm()
    assert Asset.objects.get().number == "B"


def test_changed_columns_are_previewed_before_they_are_imported(uploader):
    uploader.upload("assets", "number,kind of thing\nA,Pumps\n")
    assert "too" in uploader.send(asset_class="0").context["form"].errors["asset_class"][0]
    assert "Nothing is imported yet" in uploader.send(asset_class="1", confirm="").text
    assert not Run.objects.exists()
    uploader.confirm()
    assert Asset.objects.get().asset_class.name == "Pumps"


def test_confirming_twice_starts_one_run(uploader):
    preview = uploader.upload("assets", ASSETS)
    for _ in range(2):
        uploader.page = preview
        uploader.send(confirm="")
    assert Run.objects.count() == 1


def test_a_failure_stores_nothing_and_the_import_can_be_confirmed_again(uploader, monkeypatch, revision):
    def fail(*args, **kwargs):
        raise RuntimeError("The disk is full.")

    uploader.upload("assets", ASSETS)
    with monkeypatch.context() as patch:
        patch.setattr(storing, "raise_revision", fail)
        uploader.confirm()
    assert uploader.latest.run.state == "failed"
    assert (Asset.objects.count(), AssetClass.objects.count(), revision()) == (0, 0, 0)
    assert uploader.confirm()["added"] == 3


def test_what_changed_after_the_preview_is_taken_into_account(uploader, add_asset):
    uploader.upload("assets", "number,name\nA,Pump\n")
    uploader.send(confirm="")
    add_asset("a")
    drain()
    assert counts(uploader.latest.run.result) == {"changed": 1}


def test_a_file_that_is_no_table_is_refused_at_the_upload(uploader):
    assert "PDF" in uploader.upload("assets", b"%PDF-1.7\n\0\1").context["form"].errors["file"][0]
    assert not RegistryImport.objects.exists()


@settings(derandomize=True, deadline=None, max_examples=150, suppress_health_check=list(HealthCheck))
@given(parents=st.dictionaries(st.sampled_from("ABCDEF"), st.sampled_from("ABCDEFG")))
def test_no_file_leaves_a_circle_or_a_missing_parent(plant, add_asset, parents):
    stored = {"A": "", "B": "A", "C": "B"}
    if not Asset.objects.exists():
        for number, parent in stored.items():
            add_asset(number, parent=parent)
    entries = [Entry(line, {"number": n, "parent": p}) for line, (n, p) in enumerate(parents.items())]
    plan = plans.make_plan(plant, "assets", Reading(entries))
    result = stored | {change.label: change.after["parent"] for change in plan.added + plan.changed}
    for number in result:
        for _ in result:
            number = number and result[number]
        assert number == ""
    assert plan.summary()["rows"] == len(parents)
