"""The run gives what the command gives, and joins lives from orders and from tables."""

import json
from datetime import date
from unittest import mock

import pytest

from apps import records
from apps.equipment.services import save_asset
from apps.history.analysis.selectors import current_analysis, current_assessments, current_lives
from maintsite.cli import main
from tests.history.analysis.support import FLEET, assessed, part, price, renew, replacements, words
from tests.history.intake.support import HEADER, load, page
from tests.records.exports import MAXIMO_FIELDS, MAXIMO_ROWS, TYPES, sap_lists
from tests.support import public_data


def analyze(capsys, path, *flags):
    assert main(["analyze", str(path), "--json", *flags]) == 0
    return json.loads(capsys.readouterr().out)["groups"]


def numbers(fits):
    """Every figure of the fits under its own key, as `pytest.approx` takes no nested values."""
    return {
        (family, name, side): figure
        for family, fit in fits.items()
        for name, value in (fit or {}).items()
        for side, figure in enumerate(value if isinstance(value, list) else [value])
    }


def test_the_excavator_orders_give_the_same_advice_as_the_command(plant, capsys):
    path = public_data("excavator-work-orders.csv")
    types = {"PM01": "failure", "PM02": "preventive"} | {f"PM{code:02}": "other" for code in (4, 5, 6, 13)}
    load(plant, path.read_bytes(), types=types)
    price(plant, 5000, 1000)
    renew(plant)
    flags = [f"--type={word}={meaning}" for word, meaning in types.items()]
    groups = analyze(capsys, path, *flags, "--cost-failure=5000", "--cost-preventive=1000")

    stored = {row.result["name"]: row.result for row in current_assessments(plant)}
    assert stored.keys() == {group["name"] for group in groups}
    assert sum(group["fits"]["weibull"] is not None for group in groups) >= 10
    for group in groups:
        ours = stored[group["name"]]
        for key in ("failures", "suspensions", "failures_by_asset", "renewals", "warnings", "notes"):
            assert ours[key] == group[key], group["name"]
        assert numbers(ours["fits"]) == pytest.approx(numbers(group["fits"]), rel=1e-9)
        for key in ("verdict", "reason", "age"):
            assert ours["advice"][key] == group["advice"][key], group["name"]


# The order below number 11 comes weeks later, and is further work on the same failure.
MAXIMO = (
    MAXIMO_FIELDS + MAXIMO_ROWS + "N,16,Replace bearing,P1,L1,CM,CLOSE,,,11,N,,1/1/24,,,4/15/21,,N,1,5,0,0\n"
)


@pytest.mark.parametrize(
    ("content", "types"),
    [(sap_lists()[0], TYPES), (sap_lists()[1], TYPES), (MAXIMO.encode(), {"CM": "failure", "EM": "failure"})],
    ids=["SAP orders", "SAP notifications", "Maximo"],
)
def test_a_systems_export_gives_the_same_advice_as_the_command(plant, capsys, tmp_path, content, types):
    (path := tmp_path / "export.txt").write_bytes(content)
    load(plant, content, types={word: types[word] for word in types if word.encode() in content})
    price(plant, 5000, 1000)
    renew(plant)
    flags = [f"--type={word}={meaning}" for word, meaning in types.items()]
    groups = analyze(capsys, path, *flags, "--cost-failure=5000", "--cost-preventive=1000")

    def facts(results):
        keys = ("failures", "suspensions", "renewals", "repairs", "oldest_age", "warnings")
        return {own["name"]: [own["advice"]["reason"], *(own[key] for key in keys)] for own in results}

    assert groups and facts(groups) == facts(row.result for row in current_assessments(plant))


@pytest.mark.parametrize("other_class", ["", "Fan,F1,2021-01-01,failure,replace belt\n"])
def test_a_later_export_with_no_failure_of_a_class_does_not_end_its_observation(plant, other_class):
    header, kinds = "class,asset,date,type,text\n", ("failure", "preventive")
    rows = (
        f"Pump,P1,2020-{n // 2:02}-{1 + n % 2 * 14:02},{kinds[n % 3 == 0]},replace seal\n"
        for n in range(2, 26)
    )
    load(plant, header + "".join(rows))
    load(plant, f"{header}{other_class}Pump,P1,2021-11-30,preventive,replace seal\n")
    assert current_analysis(plant).summary["no_event"] == {}
    assert current_analysis(plant).summary["periods"] == []


def test_exported_lives_and_rules_give_the_command_the_same_fit(plant, fleet, browser, tmp_path, capsys):
    lives, rules, orders = (tmp_path / f"{name}.csv" for name in ("lives", "rules", "orders"))
    lives.write_bytes(browser.get(page("lives_export", plant, part(plant).pk)).content)
    rules.write_bytes(browser.get(page("rules_export", plant)).content)
    orders.write_text(FLEET)
    ours = pytest.approx(numbers(assessed(plant).result["fits"]), rel=1e-9)
    for groups in (analyze(capsys, lives), analyze(capsys, orders, f"--rules={rules}")):
        [battery] = [group for group in groups if group["name"] == "Battery"]
        assert (battery["clock"], numbers(battery["fits"])) == ("days", ours)


def test_a_table_on_the_same_clock_is_pooled_with_a_warning(plant, fleet, browser):
    load(plant, "days,status,count\n70,F,2\n300,S,1\n", component="Battery", clock="days")
    assert (assessed(plant).failures, assessed(plant).suspensions) == (8, 1)
    from_table = current_lives(plant).exclude(ready_life=None).order_by("row")
    assert list(from_table.values_list("lower", "ready_life__line")) == [(70, 2), (300, 3)]
    cautions = browser.get(page("component", plant, part(plant).pk)).context["cautions"]
    assert any("count twice" in caution for caution in cautions)


def test_lives_on_another_clock_are_never_pooled(plant, fleet, browser):
    load(plant, "hours,status\n700,F\n900,F\n", component="Battery", clock="hours")
    rows = current_assessments(plant).filter(component=part(plant))
    assert dict(rows.values_list("clock", "failures")) == {"days": 6, "hours": 2}
    response = browser.get(rows.get(clock="hours").get_absolute_url())
    assert response.context["assessment"].clock == "hours"
    assert "It also has lives in days" in words(response)


def test_a_fit_that_breaks_gives_no_advice_and_spares_the_other_components(plant):
    assess_group = records.assess_group

    def brittle(group, **given):
        if group.name == "Battery" and not group.cannot_fit:
            raise ArithmeticError
        return assess_group(group, **given)

    with mock.patch.object(records, "assess_group", brittle):
        load(plant, FLEET)
    assert assessed(plant).verdict == "cannot-tell"
    assert "internal error" in assessed(plant).result["advice"]["reason"]
    assert assessed(plant, "Alternator").suspensions == 1


def test_the_run_keeps_what_it_rested_on(plant, fleet):
    price(plant)
    renew(plant)
    run = current_analysis(plant).run
    assert run.origins == {"imports": [fleet.pk]}
    assert len(run.input["rules"]) == len(records.starter_rules().rules)
    assert {float(row["cost_failure"]) for row in run.input["costs"]} == {5000}
    assert [group["name"] for group in run.result["groups"]] == ["Alternator", "Battery"]


def test_the_places_of_the_hierarchy_have_no_lives(plant):
    load(plant, HEADER + replacements("A", [200, 220, 240]))
    dates = {"in_service_on": date(2020, 1, 1), "observed_until": date(2024, 1, 1)}
    save_asset(plant=plant, user=None, number="Area", **dates)
    save_asset(plant=plant, user=None, number="B", parent="Area", **dates)
    renew(plant)
    assert {life.asset.number for life in current_lives(plant)} == {"A", "B"}
