"""Small order files as plants write them. Each life is worked out from the calendar of 2021."""

import json

import pytest

from maintsite.cli import main

OWN_COLUMNS = """Equipment,Date,Component,Type
P1,2021-01-01,Seal,Preventive
P1,2021-01-31,Seal,Failure
P1,2021-02-03,Seal,Preventive
P1,2021-03-03,Seal,Inspection
"""
SIDES = """asset,date,type,text
X1,2021-01-01,failure,Replace both boom cylinders
X1,2021-01-21,failure,C/O L/H boom cyl
X1,2021-02-10,other,Replace RH boom cylinder - accident
X1,2021-03-02,preventive,Changeout boom cylinders LH&RH
"""
CASES = {
    "own columns": (OWN_COLUMNS, [], [30], [3, 28]),
    "merged": (OWN_COLUMNS, ["--merge-days=3"], [30], [31]),
    "stated end": (OWN_COLUMNS, ["--until=2021-04-04"], [30], [3, 60]),
    "earlier end": (OWN_COLUMNS, ["--until=2021-02-01"], [30], [1]),
    "sides": (SIDES, [], [20], [40, 40, 20]),
    "yes or no, and no asset": (
        "date,preventive\n2021-01-01,yes\n2021-01-11,no\n2021-01-31,yes\n",
        [],
        [10],
        [20],
    ),
    "list of failures, headed by the kind of asset": (
        "Truck,Failure date,Part\nT1,2021-01-01,Engine\nT2,2021-01-05,Engine\nT1,2021-01-31,Engine\n",
        [],
        [30],
        [],
    ),
    "numbered parts": (
        "asset,date,type,text\nF1,2021-01-01,failure,replace bearing 1\n"
        "F1,2021-01-11,failure,replace bearing 2\nF1,2021-01-31,failure,replace bearing 1\n",
        [],
        [30],
        [20],
    ),
    "an inspection with a remark": (
        "asset,date,component,type,text\nP1,2021-01-01,Seal,failure,\n"
        "P1,2021-01-11,Seal,inspection,all fine\nP1,2021-01-31,Seal,failure,\n",
        [],
        [30],
        [],
    ),
    "planned work that has not begun": (
        "asset,date,component,type,status\nP1,2021-01-01,Seal,preventive,COMP\n"
        "P1,2021-01-11,Seal,preventive,WAPPR\nP1,2021-01-31,Seal,failure,Open\n",
        [],
        [30],
        [],
    ),
}


@pytest.fixture
def analyze(tmp_path, capsys):
    def run(text, *flags):
        (tmp_path / "in.csv").write_text(text)
        assert main(["analyze", str(tmp_path / "in.csv"), "--json", *flags]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.mark.parametrize("case", CASES)
def test_orders_give_the_lives_worked_out_from_the_calendar(analyze, case):
    text, flags, failed, suspended = CASES[case]
    (group,) = analyze(text, *flags)["groups"]
    assert (group["failures"], group["suspensions"]) == (len(failed), len(suspended))
    assert group["oldest_age"] == max(failed + suspended)
    # The exponential's mean is the time watched per failure.
    assert group["fits"]["exponential"]["mean"] == pytest.approx(sum(failed + suspended) / len(failed))


@pytest.mark.parametrize(("name", "is_fitted"), [("Bucket teeth", False), ("Tyres", False), ("Hose", True)])
def test_a_component_column_holds_like_parts_only_in_the_plural(analyze, name, is_fitted):
    rows = "".join(f"X1,2021-{day},{name},failure\n" for day in ("01-01", "01-20", "03-01", "03-09"))
    (group,) = analyze(f"asset,date,component,type\n{rows}")["groups"]
    assert (group["fits"]["weibull"] is not None) == is_fitted
    assert group["yearly_rate"] == pytest.approx(4 * 365.25 / 67)


def test_columns_that_may_matter_and_are_not_read_are_named(analyze):
    warnings = " ".join(analyze("Widget,Installed,Failure date\nW1,2020-01-01,2021-01-01\n")["warnings"])
    assert 'give it that role: "Widget"' in warnings and '"Installed" is not read' in warnings


def test_one_cost_alone_gives_the_fit_and_asks_for_the_other(analyze):
    result = analyze("hours\n80\n90\n95\n100\n105\n110\n", "--cost-failure=5")
    advice = result["groups"][0]["advice"]
    assert (advice["verdict"], advice["age"]) == ("cannot-tell", None)
    assert advice["break_even_ratio"] > 1 and "--cost-preventive" in result["warnings"][0]


def test_a_repeat_shares_its_event_and_a_cancelled_order_renews_nothing(analyze, tmp_path):
    row = "P1,2021-01-01,Seal,failure,COMP\n"
    text = f"asset,date,component,type,status\n{row}{row}P1,2021-02-01,Seal,failure,CAN\n"
    assert analyze(text, f"--events={tmp_path / 'out.csv'}")["input"]["events"] == 1
    lines = (tmp_path / "out.csv").read_text().splitlines()[1:]
    assert [line.split(",", 6)[6] for line in lines] == ["true,1", "true,1", "false,"]


def test_a_cross_is_a_tick_beside_blanks_but_no_failure_beside_letters(analyze):
    (group,) = analyze("hours,failed\n10,x\n20,\n30,X\n")["groups"]
    assert (group["failures"], group["suspensions"]) == (2, 1)
    read = analyze("hours,status\n10,F\n20,S\n30,X\n40,F\n")["input"]
    assert [row["line"] for row in read["set_aside"]] == [4]
