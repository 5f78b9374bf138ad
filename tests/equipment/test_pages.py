from datetime import date

import pytest

from apps.equipment import selectors, services
from apps.equipment.models import Asset, AssetClass, Component

TASK = {"clock": "days", "basis": "renewal"}


def listed(response):
    return [str(row) for row in response.context["page"]]


@pytest.fixture
def works(add_asset):
    return [
        add_asset("LINE", criticality="low"),
        add_asset("P 1", name="Feed pump", parent="LINE", asset_class="Pumps", criticality="high"),
        add_asset("M 1", parent="P 1", criticality="medium", retired_on=date(2020, 1, 1)),
        add_asset("P 2", asset_class="Pumps"),
    ]


@pytest.mark.parametrize(
    ("query", "numbers"),
    [
        ("q=p1", ["P 1"]),
        ("q=FEED", ["P 1"]),
        ("q=%25", []),
        ("asset_class=none", ["LINE", "M 1"]),
        ("asset_class=oops", []),
        ("criticality=high", ["P 1"]),
        ("status=retired", ["M 1"]),
        ("status=in-service", ["LINE", "P 1", "P 2"]),
        ("under=line", ["M 1", "P 1"]),
        ("under=nothing", []),
        ("sort=criticality", ["P 1", "M 1", "LINE", "P 2"]),
        ("sort=-number", ["P 2", "P 1", "M 1", "LINE"]),
    ],
)
def test_the_asset_list_searches_filters_and_sorts(browser, url, works, query, numbers):
    assert listed(browser.get(f"{url('assets')}?{query}")) == numbers


def test_a_missing_class_is_pointed_out_unless_only_groups_of_assets_lack_one(browser, url, works):
    assert "2 assets have no class" in browser.get(url("assets")).text
    works[2].delete()
    assert browser.get(url("assets")).context["unclassed"] == 0


def test_the_tree_gives_one_level_at_a_time(browser, url, works):
    assert [(str(a), below) for a, below in browser.get(url("tree")).context["nodes"]] == [
        ("LINE", 2),
        ("P 2", 0),
    ]
    branch = browser.get(url("branch", works[0].pk), headers={"HX-Request": "true"}).text
    assert "Feed pump" in branch
    assert "M 1" not in branch
    assert "<html" not in branch


def test_a_refused_asset_keeps_what_was_typed(browser, url):
    page = browser.post(url("new_asset"), {"number": "P 9", "name": "Spare", "parent": "nothing"})
    assert "nothing" in page.context["form"].errors["parent"][0]
    assert 'value="Spare"' in page.text
    assert not Asset.objects.exists()


@pytest.mark.parametrize(
    ("wanted", "ours"), [("/p/north/?a=1", True), ("//example.invalid/", False), ("x", False)]
)
def test_saving_returns_only_to_a_page_of_ours(browser, url, works, wanted, ours):
    response = browser.post(url("asset_edit", works[3].pk), {"number": "P 3"}, query_params={"next": wanted})
    assert response.url == (wanted if ours else url("assets"))
    assert Asset.objects.get(pk=works[3].pk).number == "P 3"


def test_an_asset_with_children_is_not_deleted(browser, url, works):
    assert "other assets lie under it" in browser.post(url("asset_delete", works[0].pk), follow=True).text
    browser.post(url("asset_delete", works[3].pk))
    assert [asset.number for asset in Asset.objects.all()] == ["LINE", "M 1", "P 1"]


def test_a_class_goes_to_the_ticked_or_to_all_that_match(browser, url, works):
    browser.post(url("assets"), {"scope": "ticked", "assets": [works[3].pk], "asset_class": "Spares"})
    browser.post(f"{url('assets')}?under=line", {"scope": "all", "asset_class": "Feed"})
    classes = dict(Asset.objects.values_list("number", "asset_class__name"))
    assert classes == {"LINE": None, "P 1": "Feed", "M 1": "Feed", "P 2": "Spares"}
    assert "Tick at least one" in browser.post(url("assets"), {"scope": "ticked", "asset_class": "X"}).text


def test_classes_are_counted_renamed_and_removed(browser, url, works, add_component):
    empty = add_component("Belt", asset_class="Fans").asset_class
    page = browser.get(url("classes")).context["page"]
    assert [(row.asset_count, row.component_count) for row in page] == [(None, 1), (2, None)]
    browser.post(url("class_edit", works[1].asset_class_id), {"name": "Feed pumps"})
    browser.post(url("class_delete", empty.pk))
    assert AssetClass.objects.get().name == "Feed pumps"


def test_the_component_form_keeps_blanks_unknown_and_shows_earlier_tasks(plant, browser, url):
    browser.post(url("new_component"), {"name": "Seal", "cost_failure": "5000", **TASK})
    seal = Component.objects.get()
    assert (seal.cost_failure, seal.cost_preventive, seal.quantity, seal.tasks.count()) == (
        5000,
        None,
        None,
        0,
    )
    for interval in ("1500", ""):
        browser.post(url("component_edit", seal.pk), {"name": "Seal", "interval": interval, **TASK})
    assert selectors.current_tasks(plant)[seal.pk].interval is None
    assert "Every 1,500 days" in browser.get(url("component_edit", seal.pk)).text


def test_a_refused_component_names_each_bad_field_and_stores_nothing(browser, url):
    page = browser.post(url("new_component"), {"name": "Seal", "cost_failure": "-5", "interval": "0", **TASK})
    assert set(page.context["form"].errors) == {"cost_failure", "interval"}
    assert not Component.objects.exists()


@pytest.fixture
def parts(add_component):
    return [
        add_component("Belt"),
        add_component("Motor", asset_class="Pumps", cost_failure=9, cost_preventive=3),
        add_component("Seal", asset_class="Pumps"),
    ]


def test_the_component_list_filters(browser, url, parts):
    assert listed(browser.get(f"{url('components')}?costs=missing")) == ["Belt", "Pumps / Seal"]
    assert listed(browser.get(f"{url('components')}?asset_class=none")) == ["Belt"]
    assert listed(browser.get(f"{url('components')}?q=pump&costs=stated")) == ["Pumps / Motor"]


@pytest.mark.parametrize(
    ("scope", "overwrite", "expected"),
    [
        ("missing", "on", [5000, 9, 5000]),
        ("class", "", [None, 9, 5000]),
        ("class", "on", [None, 5000, 5000]),
        ("ticked", "", [5000, 9, None]),
    ],
)
def test_costs_go_to_many_components_at_once(browser, url, parts, scope, overwrite, expected):
    data = {"scope": scope, "overwrite": overwrite, "cost_failure": 5000, "cost_preventive": 1000}
    data |= {"components": [parts[0].pk], "asset_class": parts[1].asset_class_id if scope == "class" else ""}
    page = browser.post(url("costs"), data, query_params={"component": parts[0].pk}, follow=True)
    assert [row.cost_failure for row in Component.objects.all()] == expected
    assert ("1 component kept other figures" in page.text) == (scope == "class" and not overwrite)


@pytest.mark.parametrize(
    ("data", "field"),
    [
        ({"scope": "missing"}, "cost_failure"),
        ({"scope": "missing", "cost_preventive": -1}, "cost_preventive"),
        ({"scope": "class", "cost_failure": 1}, "asset_class"),
        ({"scope": "missing", "cost_failure": 1, "asset_class": "none"}, "asset_class"),
    ],
)
def test_unclear_costs_are_refused_at_their_field(browser, url, parts, data, field):
    assert list(browser.post(url("costs"), data).context["form"].errors) == [field]


def test_swapped_costs_are_pointed_out(browser, url, parts):
    data = {"scope": "missing", "cost_failure": 1000, "cost_preventive": 5000}
    assert "not swapped" in browser.post(url("costs"), data, follow=True).text


def test_viewers_only_read_and_outsiders_find_nothing(url, works, parts, uploader, viewer, outsider, sign_in):
    uploader.upload("assets", "number,criticality\nA,low\nB,odd\n")
    asset, part, pumps, upload = works[3].pk, parts[0].pk, parts[1].asset_class_id, uploader.latest.pk
    reads = [
        url(name)
        for name in ("assets", "tree", "classes", "components", "export_assets", "export_components")
    ]
    reads += [
        url("branch", asset),
        url("component_edit", part),
        url("import", upload),
        url("set_aside", upload),
    ]
    writes = [
        url(name) for name in ("new_asset", "new_component", "costs", "import_assets", "import_components")
    ]
    writes += [url("asset_edit", asset), url("class_edit", pumps)]
    deletes = [url("asset_delete", asset), url("component_delete", part), url("class_delete", pumps)]
    reader, stranger = sign_in(viewer), sign_in(outsider)
    for address in reads:
        page = reader.get(address)
        assert page.status_code == 200
        assert "btn-primary" not in page.text
    assert {reader.get(address).status_code for address in writes} == {403}
    assert {reader.post(address).status_code for address in reads + writes + deletes} == {403}
    assert {stranger.get(address).status_code for address in reads + writes} == {404}
    by_id = [address.replace("/north/", "/south/") for address in reads[6:] + writes[5:] + deletes]
    assert {stranger.post(address).status_code for address in by_id} == {404}


def test_rows_of_another_plant_cannot_be_ticked(browser, url, works, parts, other_plant):
    asset = services.save_asset(plant=other_plant, user=None, number="X")
    part = services.save_component(plant=other_plant, user=None, name="X")
    page = browser.post(url("assets"), {"scope": "ticked", "assets": [asset.pk], "asset_class": "Pumps"})
    assert "assets" in page.context["form"].errors
    data = {"scope": "ticked", "components": [part.pk], "cost_failure": 1}
    assert "components" in browser.post(f"{url('costs')}?component={part.pk}", data).context["form"].errors


def test_users_text_stays_text(browser, url, add_asset, add_component):
    asset = add_asset("<i>1", name="<i>2", asset_class='"><i>3')
    add_asset("=1+1", parent="<i>1")
    part = add_component("<i>4", asset_class='"><i>3')
    pages = [url(name) for name in ("assets", "tree", "classes", "components", "costs")]
    pages += [
        url("asset_edit", asset.pk),
        url("component_edit", part.pk),
        url("class_edit", part.asset_class_id),
    ]
    for address in pages:
        assert "<i>" not in browser.get(address).text
    assert "'=1+1" in browser.get(url("export_assets")).text


def test_query_counts_do_not_grow_with_the_rows(plant, browser, url, queries, add_asset, add_component):
    def add(numbers):
        for n in numbers:
            add_asset(f"A{n}", asset_class=f"C{n}")
            add_asset(f"B{n}", parent=f"A{n}", asset_class=f"C{n}")
            part = add_component("Seal", asset_class=f"C{n}")
            services.set_task(plant=plant, user=None, component=part, interval=30)
        names = ("assets", "tree", "classes", "components", "costs", "export_assets", "export_components")
        return [queries(browser, url(name)) for name in names]

    assert add(range(1)) == add(range(1, 6))
