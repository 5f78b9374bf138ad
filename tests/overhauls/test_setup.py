import math
from datetime import date

import pytest

from apps.equipment.services import save_asset
from apps.experts.presets import PRESETS
from apps.experts.services import invite_expert, record_grades, save_panel
from apps.overhauls.forms import SolveForm
from apps.overhauls.inputs import Filling
from apps.overhauls.models import Scenario
from apps.overhauls.periods import periods_from
from apps.overhauls.selectors import changes_since
from apps.overhauls.services import create_example
from tests.history.analysis.support import FLEET, HEADER, assessed, queries, renew
from tests.history.intake.support import load
from tests.overhauls.support import SMALL, boxes, create, finished, solved, text, url

BASICS = {"name": "Year", "first_day": "2030-01-01", "period_length": "month", "periods": 4}


def settings_of(scenario, **changes):
    form = SolveForm(None, scenario=scenario)
    return {field.name: field.value() for field in form if field.value()} | changes


def test_periods_follow_the_calendar_from_any_day():
    months = periods_from(date(2032, 1, 31), "month", 3)
    assert [(each.first_day.day, each.last_day.day) for each in months] == [(31, 28), (29, 30), (31, 29)]
    assert periods_from(date(2030, 11, 1), "quarter", 2)[1].last_day == date(2031, 4, 30)
    assert periods_from(date(2030, 1, 7), "week", 2)[1].name == "the week of 14 Jan 2030"


def test_machines_come_from_the_registry_or_by_name(session, plant, other_plant):
    ours, theirs = (save_asset(plant=each, user=None, number=each.slug) for each in (plant, other_plant))
    chosen = {"assets-1": [ours.pk, theirs.pk], "machines": "Kiln\n\n kiln \nNORTH"}
    page = session.post(url("new", plant=plant), BASICS | chosen, follow=True)
    assert [name.lower() for name in Scenario.objects.get().names] == ["north", "kiln"]
    assert "Capacity per period is missing." in text(page)


def test_too_large_a_plan_is_refused_with_what_was_typed(session, plant):
    page = session.post(
        url("new", plant=plant), BASICS | {"periods": 150, "machines": "\n".join(map(str, range(201)))}
    )
    assert "at most 200 machines" in text(page) and "199 200" in text(page)
    assert not Scenario.objects.exists()


def test_a_shorter_plan_keeps_its_values_and_names_periods_that_are_gone(session, plant):
    cell = {"table": "repair_time", "machine": "A", "value": 7}
    machines = [{"name": "A", "capacity": 1, "deadline": 4}, {"name": "B"}]
    scenario = create(plant, machines=machines, cells=[cell | {"period": 1}, cell | {"period": 4}])
    page = session.post(url("basics", scenario), BASICS | {"periods": 3, "machines": "a"}, follow=True)
    scenario.refresh_from_db()
    assert (scenario.machines, scenario.cells) == (machines[:1], [cell | {"period": 1}])
    assert "A: Deadline period must be a period from 1 to 3, got 4." in text(page)


def test_a_few_values_and_a_trend_fill_the_tables_and_any_cell_can_change(session, scenario):
    typed = {
        "wear_before:all": "10%",
        "efficiency_before:machine:B": "0.25",
        "order_periods:machine:A": "1, 3 to 4",
    }
    session.post(url("data", scenario), typed | {"blackout:period:2": "yes", "blackouts:machine:C": "4"})
    session.post(url("tables", scenario), {"efficiency_before:3:A": "0.1 / 0.2 / 0.3"})
    shown = boxes(session.get(url("tables", scenario)))
    assert [shown[f"efficiency_before:{at}:A"] for at in (2, 3)] == ["(0.35/0.4/0.45)", "0.1/0.2/0.3"]
    scenario.refresh_from_db()
    data = Filling(scenario).input()
    assert data["efficiency_before"][0][2:] == [[0.1, 0.2, 0.3], [0.15, 0.2, 0.25]]
    assert data["efficiency_before"][1] == [0.25, 0.15, 0.05, 0]
    assert data["spare_orderable"][:2] == [[True, False, True, True], [True] * 4]
    assert (data["blackout_periods"], data["machine_blackouts"]) == ([2], [[3, 4]])
    session.post(url("tables", scenario), {"efficiency_before:3:A": ""})
    assert Scenario.objects.get().cells == []


@pytest.mark.parametrize(
    ("name", "typed", "message"),
    [
        ("capacity:machine:A", "1,200", "no thousands marks"),
        ("capacity:machine:A", "nan", "finite"),
        ("repair_cost:all", "1 200 300", "low/likely/high"),
        ("efficiency_after:all", "0.9/0.8/1", "rising order"),
        ("efficiency_after:all", "85", "at most 1"),
        ("deadline:all", "5", "from 1 to 4"),
        ("order_periods:all", "4-2", "period numbers"),
        ("crews:every", "1.5", "whole number"),
    ],
)
def test_a_bad_entry_stays_at_its_box_and_the_valid_ones_are_saved(session, scenario, name, typed, message):
    before = boxes(session.get(url("data", scenario)))
    page = session.post(url("data", scenario), {name: typed, "price": "7"})
    assert message in text(page) and boxes(page)[name] == typed
    assert boxes(session.get(url("data", scenario))) == before | {"price": "7"}


def test_reliability_comes_from_the_fit_and_the_age_and_goes_out_of_date_with_them(plant):
    load(plant, FLEET)
    renew(plant)
    machines = [{"name": "a", "capacity": 200}, {"name": "B", "capacity": 200, "age_days": 50}]
    shared = SMALL["all_machines"] | {"fit": "all"}
    scenario = create(
        plant, first_day=date(2020, 11, 6), period_length="week", machines=machines, all_machines=shared
    )
    fit, data = assessed(plant).result["fits"]["weibull"], Filling(scenario).input()

    def chances(age):
        survival = [math.exp(-(((age + 7 * week) / fit["scale"]) ** fit["shape"])) for week in range(5)]
        return pytest.approx([survival[week + 1] / survival[week] for week in range(4)], abs=1e-4)

    # A's last order renewed its battery, on 27 October.
    assert data["reliability_before"] == [chances(10), chances(50)]
    assert data["reliability_after"] == [chances(0), chances(0)]
    scenario = solved(scenario)
    assert changes_since(scenario) == []
    load(plant, HEADER + "A-9,A,2020-11-30,failure,replace battery,100\n")
    renew(plant)
    assert changes_since(scenario) == ["the fits or ages of its machines"]


def test_a_machine_with_no_fit_is_named_and_nothing_stands_in(plant):
    scenario = create(plant, machines=[{"name": "A", "capacity": 1, "fit": "all"}])
    [problem] = Filling(scenario).problems
    assert problem == "Reliability cannot come from a fit for A: no asset in the registry has this number."


def test_the_settings_reach_the_run(session, scenario):
    typed = {
        "method": "goal-attainment",
        "goal_repair_time": "60",
        "sweep_crews": "0, 1",
        "overrun_chance": "0.5",
    }
    session.post(url("settings", scenario), settings_of(scenario, **typed))
    run = finished(scenario).run
    assert (run.input["goals"], run.input["overruns"]["overrun_chance"]) == ([None, 60, None], 0.5)
    assert (run.result["plan"], len(run.result["sweeps"]["extra_crews"])) == ([0, 2, 1], 2)
    assert "g = 0" in text(session.get(url("plan", scenario)))


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        (dict.fromkeys(("weight_profit", "weight_repair_time", "weight_reliability"), "0"), "weight_profit"),
        ({"gap": "5"}, "gap"),
        ({"sweep_demand": "1 x"}, "sweep_demand"),
        ({"late_kit_chance": "20"}, "late_kit_chance"),
        ({"shortage": "lost", "ranges": "extremes"}, "ranges"),
    ],
)
def test_a_bad_setting_is_refused_at_its_field(session, scenario, typed, field):
    form = session.post(url("settings", scenario), settings_of(scenario, **typed)).context["form"]
    assert list(form.errors) == [field]


@pytest.mark.parametrize("method", ["max-min", "goal-attainment"])
@pytest.mark.parametrize(
    ("grades", "favoured"), [([5, 5, 1], "profit"), ([-5, 1, 5], "repair_time"), ([1, -5, -5], "reliability")]
)
def test_what_a_panel_finds_important_is_favoured(session, plant, method, grades, favoured):
    scenario = create_example(plant=plant, user=None, options={"trade_offs": 0})
    panel = save_panel(plant=plant, user=None, name="Leads", criteria=PRESETS["overhaul"])
    record_grades(invite_expert(panel, user=None, name="Planner"), dict(enumerate(grades)))
    session.post(
        url("settings", scenario), settings_of(scenario, method=method, panel=panel.pk, trade_offs=0)
    )
    scenario = finished(scenario)
    # With equal weights, no satisfaction reaches 0.79.
    assert scenario.run.result["satisfaction"][favoured] > 0.8
    assert changes_since(scenario) == []
    record_grades(invite_expert(panel, user=None, name="Fitter"), dict(enumerate([1, 1, 1])))
    assert "the panel's answers" in text(session.get(url("plan", scenario)))


def test_the_list_needs_no_query_for_each_scenario(session, scenario):
    address = url("list", plant=solved(scenario).plant)
    first = queries(session, address)
    solved(create(scenario.plant))
    assert queries(session, address) == first


@pytest.mark.parametrize("change", [{}, {"period_length": "week"}, {"first_day": "2030-02-01"}])
def test_new_dates_come_with_a_warning_that_values_stay_by_number(session, scenario, change):
    page = session.post(url("basics", scenario), BASICS | {"machines": "A"} | change, follow=True)
    assert ("stays with its period's number" in text(page)) == bool(change)
