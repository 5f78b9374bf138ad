from datetime import date

import pytest

from apps.equipment.models import Asset, AssetClass, Component
from apps.history.analysis.models import Analysis, Life
from apps.runs.models import Run
from apps.schedules.models import System
from tests.intervals.conftest import WORN, fit_component, text_of
from tests.schedules.conftest import QUICK, Pages

GOALS = {
    "name": "Feed",
    "horizon": "720",
    "reliability_floor": "0.8",
    "failure_cost": "9000",
    "shutdown_cost": "0",
}
PART = {"name": "Pump A", "subsystem": "Pumps", "scale": "400", "shape": "2.5", "pm_time": "1"}
PART |= {"cost_service": "5", "cost_repair": "40", "cost_replace": "100"}


@pytest.fixture
def system(pages):
    pages.submit("new", starts_on="2030-01-11", **GOALS)
    return System.objects.get()


@pytest.fixture
def seal(plant):
    return Component.objects.create(
        plant=plant, key="seal", name="Seal", cost_preventive=500, stoppage_preventive_hours=6
    )


@pytest.fixture
def pumps(plant):
    return [Asset.objects.create(plant=plant, key=f"p-{n}", number=f"P-{n}") for n in (1, 2)]


def add(pages, system, component, assets, **changes):
    return pages.submit(
        "registry", system, query={"component": component.pk}, assets=[a.pk for a in assets], **changes
    )


def test_a_typed_system_shows_stage_one_and_can_be_searched(pages, system):
    page = pages.submit("new_block", system, another="", **PART)
    assert page.context["form"]["scale"].value() == "400"
    text = text_of(pages.submit("new_block", system, **PART | {"name": "Pump B", "subsystem": "pumps"}))
    assert [block.subsystem for block in system.blocks.all()] == ["Pumps", "Pumps"]
    assert "Stage 1 advises 3 × 218.5 days" in text and "Improvement factors Assumed" in text
    run, _ = pages.search(system)
    assert (run.result["status"], run.result["periods"]) == ("optimal", 3)


@pytest.mark.parametrize(
    ("field", "text", "message"),
    [
        ("reliability_floor", "90", "must be at most 1"),
        ("horizon", "1,000", "must be a number"),
        ("horizon", "", "required"),
        ("periods", "2.5", "must be a whole number"),
        ("interval", "800", "must be at most the horizon"),
        ("m1_repair", "0", "must be above 0"),
        ("m2_service", "nan", "must be a finite number"),
        ("starts_on", "9999-01-01", "less than or equal to"),
    ],
)
def test_a_bad_setting_is_refused_at_its_field_and_kept(pages, field, text, message):
    form = pages.submit("new", **GOALS | {field: text}).context["form"]
    assert list(form.errors) == [field] and message in form.errors[field][0]
    assert form[field].value() == text and not System.objects.exists()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"name": "PUMP a"}, "already"),
        ({"shape": "-1"}, "0.01 or more"),
        ({"cost_repair": "x"}, "must be a number"),
    ],
)
def test_a_bad_component_is_refused_at_its_field(pages, system, changes, message):
    pages.submit("new_block", system, **PART)
    errors = pages.submit("new_block", system, **PART | {"name": "B"} | changes).context["form"].errors
    assert list(errors) == list(changes) and message in str(errors)


def test_a_component_can_be_changed_and_removed_and_fixes_the_unit(pages, system):
    pages.submit("new_block", system, **PART)
    block = system.blocks.get()
    pages.submit("block", system, block, age="30", pm_time="")
    assert "The length of a period is required" in text_of(pages.submit("settings", system, unit="km"))
    assert (System.objects.get().unit, system.blocks.get().figures["age"]) == ("days", 30)
    assert "No components yet" in text_of(pages.post("delete_block", system, block))


def test_an_unreachable_floor_is_told_before_any_search_with_a_period_that_works(pages, build):
    system = build(interval=None, periods=None)
    text = text_of(pages.post("system", system, **QUICK))
    assert "No schedule can reach the floor of 90%" in text and "ends a period at 84.4%" in text
    assert "weakest subsystem is “ 3 ”" in text and "Use periods of 1,057 running hours" in text
    assert not Run.objects.exists()
    page = pages.post("shorten", system)
    assert page.context["stage"].can_search and "8 × 1,057 running hours" in text_of(page)


def test_the_registry_fills_in_fits_costs_and_present_ages(pages, system, seal, pumps):
    fit = fit_component(seal)["fits"]["weibull"]
    life = {
        "plant": seal.plant,
        "analysis": Analysis.objects.get(),
        "component": seal,
        "clock": "days",
        "row": 0,
    }
    for age, ended in ((900, "failure"), (120, "running")):
        Life.objects.create(**life, asset=pumps[0], lower=age, ended=ended, ended_on=date(2030, 1, 1))
    text = text_of(add(pages, system, seal, pumps, aged="on"))
    first, second = system.blocks.all()
    expected = {"scale": fit["scale"], "shape": fit["shape"], "pm_time": 0.25}
    expected |= {"cost_service": 25, "cost_repair": 250, "cost_replace": 500}
    assert (first.name, first.subsystem, second.subsystem) == ("P-1 Seal", "Seal", "Seal")
    assert first.figures == pytest.approx(expected | {"age": 130})
    assert second.figures == pytest.approx(expected)
    assert "P-2 Seal: its present age is not known" in text and "Out of date" not in text
    assert "already" in text_of(add(pages, system, seal, pumps[:1]))


def test_parts_that_only_share_a_name_are_not_offered_one_subsystem(pages, system, seal, pumps):
    fans = AssetClass.objects.create(plant=seal.plant, key="fan", name="Fan")
    fan = Asset.objects.create(plant=seal.plant, key="f-1", number="F-1", asset_class=fans)
    fan_seal = Component.objects.create(plant=seal.plant, key="seal", name="Seal", asset_class=fans)
    for component, asset in ((seal, pumps[0]), (fan_seal, fan), (seal, pumps[1])):
        add(pages, system, component, [asset])
    assert [block.subsystem for block in system.blocks.all()] == ["Seal", "Fan / Seal", "Seal"]


def test_a_fit_on_another_clock_is_not_used(pages, system, seal, pumps):
    fit_component(seal, clock="km")
    text = text_of(add(pages, system, seal, pumps, layout="series"))
    assert "its fit counts in km" in text and "Missing: Scale, Shape" in text
    assert [block.subsystem for block in system.blocks.all()] == ["P-1 Seal", "P-2 Seal"]
    pages.post("system", system, **QUICK)
    assert not Run.objects.exists()


def test_a_new_fit_is_offered_and_spares_what_was_typed(pages, system, seal, pumps):
    fit_component(seal)
    add(pages, system, seal, pumps)
    pages.submit("block", system, system.blocks.first(), scale="123")
    scale = fit_component(seal, [2 * age for age in WORN])["fits"]["weibull"]["scale"]
    assert "Out of date" in text_of(pages.get("system", system))
    assert "Out of date" not in text_of(pages.post("refresh", system))
    assert [block.figures["scale"] for block in system.blocks.all()] == pytest.approx([123, scale])


def test_the_pages_need_no_more_queries_for_more_rows(pages, build, django_assert_max_num_queries):
    system = [build() for _ in range(5)][-1]
    for name, rows in (("list", ()), ("system", (system,))):
        with django_assert_max_num_queries(10):
            assert pages.get(name, *rows).status_code == 200


def test_only_the_plants_engineers_can_change_anything(pages, tiny, sign_in, viewer, outsider, other_plant):
    run, _ = pages.search(tiny)
    posts = [
        (name, tiny) for name in ("system", "settings", "shorten", "delete", "refresh", "import", "registry")
    ]
    posts += [(name, run) for name in ("run", "cell", "undo", "adopt")] + [
        ("delete_block", tiny, tiny.blocks.first())
    ]
    reader, stranger = Pages(sign_in(viewer), tiny.plant), Pages(sign_in(outsider), other_plant)
    for name, *rows in posts:
        assert (reader.post(name, *rows).status_code, stranger.post(name, *rows).status_code) == (403, 404), (
            name
        )
    assert "Search again" not in text_of(reader.get("run", run))
    assert [stranger.get(name, run).status_code for name in ("curve", "work_list")] == [404, 404]
