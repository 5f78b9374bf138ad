"""The command on published data sets, against their published and recomputed answers."""

import csv
import json

import pytest

from maintsite.cli import main
from tests.support import hard_case, public_data

LIFE_TABLES = "air-conditioner ball-bearings bearing-cage diesel-fans electronics nist-weibull-example"


@pytest.fixture
def analyze(capsys):
    def run(path, *flags):
        assert main(["analyze", str(path), "--json", *flags]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def expected(name):
    return json.loads(public_data("expected.json").read_text())["files"][name]["recomputed"]


@pytest.mark.parametrize("name", [f"{name}.csv" for name in (*LIFE_TABLES.split(), "power-transformers")])
def test_life_tables_need_no_flags(analyze, name):
    (group,) = analyze(public_data(name))["groups"]
    assert group["fits"]["weibull"]["shape"] == pytest.approx(expected(name)["weibull"]["shape"], abs=1e-5)
    for family in ("weibull", "lognormal", "gamma"):
        assert group["fits"][family]["loglik"] == pytest.approx(expected(name)[family]["loglik"], abs=1e-4)


def test_the_excavator_orders_reconcile_and_end_in_advice(analyze, tmp_path):
    name, events = "excavator-work-orders.csv", tmp_path / "events.csv"
    types = ["PM01=failure", "PM02=preventive", *(f"PM{code:02}=other" for code in (4, 5, 6, 13))]
    costs = ["--cost-failure=5000", "--cost-preventive=1000"]
    result = analyze(public_data(name), *(f"--type={pair}" for pair in types), *costs, f"--events={events}")
    read, answer = result["input"], expected(name)
    assert all(read[key] == answer[key] for key in ("rows", "first_date", "last_date", "cost_total"))
    assert (read["assets"], read["repeats"]) == (5, answer["rows_identical_to_an_earlier_row"])
    assert sum(group["fits"]["weibull"] is not None for group in result["groups"]) >= 10
    assert all(group["advice"]["reason"] for group in result["groups"])
    rows = {row["line"]: row for row in csv.DictReader(events.read_text().splitlines())}
    assert len(rows) == answer["rows"]
    assert [rows[line]["renewed"] for line in ("1176", "2607", "4907")] == ["false"] * 3


def test_the_excavator_orders_make_no_life_until_their_codes_are_explained(analyze):
    result = analyze(public_data("excavator-work-orders.csv"))
    assert result["groups"] == []
    assert sum("Add --type PM" in warning for warning in result["warnings"]) == 6


def test_the_drill_orders_lose_only_their_shifted_row(analyze):
    read, answer = analyze(public_data("drill-work-orders.csv"))["input"], expected("drill-work-orders.csv")
    assert [row["line"] for row in read["set_aside"]] == [answer["shifted_row_line"]]
    assert read["assets"] == len(answer["by_asset_without_that_row"])
    assert (read["first_date"], read["last_date"]) == (
        answer["first_basic_start"],
        answer["last_basic_start"],
    )


@pytest.mark.parametrize(
    ("name", "flags"),
    [("simulated-failures.csv", []), ("simulated-maintenance.csv", ["--default-type=preventive"])],
)
def test_each_simulated_row_is_one_renewal(analyze, name, flags):
    groups = analyze(public_data(name), *flags)["groups"]
    assert {group["name"]: group["renewals"] for group in groups} == expected(name)["by_component"]


def test_the_valve_seats_give_their_mean_cumulative_function(analyze):
    result, answer = analyze(public_data("valve-seats.csv")), expected("valve-seats.csv")
    read, (group,) = result["input"], result["groups"]
    assert (read["kind"], read["rows"], read["assets"]) == ("recurrent", answer["rows"], answer["engines"])
    assert (group["failures"], group["fits"]["weibull"]) == (answer["replacements"], None)
    means = {f"{point['age']:g}": point["mean"] for point in group["recurrence"]["mean_cumulative"]}
    wanted = answer["mean_cumulative_replacements"]
    assert {age: means[age] for age in wanted} == pytest.approx(wanted, rel=1e-7)


def test_a_file_with_only_types_makes_one_event_per_order(analyze, tmp_path):
    given, answer = hard_case("same-file-twice")
    (tmp_path / "orders.csv").write_text(given["csv"])
    read = analyze(tmp_path / "orders.csv")["input"]
    assert (read["events"], read["cost_total"]) == (answer["events"], answer["cost_total"])
