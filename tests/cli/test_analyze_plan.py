import json
from datetime import date

import numpy as np
import pytest

from apps.records.checks import Examination
from apps.records.lives import Check
from maintsite.cli import main
from tests.methods.review.plants import DAYS, FIRST_DAY, LAST_DAY, Truth, order_lines, plan_lines, renewals

HEADER = "class,component,interval_days,cost_preventive,cost_failure"


def pumps():
    rng = np.random.default_rng(3)
    parts = [
        ("Rotor", 3, 500, None),
        ("Gland", 0.9, 600, 150),
        ("Liner", 3, 400, 560),
        ("Vane", 2.5, 600, 300),
    ]
    return [
        Truth(
            "Pump",
            name,
            shape,
            scale,
            100,
            500,
            today,
            [renewals(rng, shape, scale, today) for _ in range(16)],
        )
        for name, shape, scale, today in parts
    ]


@pytest.fixture
def analyze(tmp_path, capsys):
    def run(plan=None, *flags, orders=None, status=0):
        (tmp_path / "orders.csv").write_text(orders or "\n".join(order_lines(pumps())))
        (tmp_path / "plan.csv").write_text(plan or "\n".join(plan_lines(pumps())))
        words = ["analyze", str(tmp_path / "orders.csv"), "--plan", str(tmp_path / "plan.csv"), *flags]
        assert main([*words, "--until", LAST_DAY.isoformat()]) == status
        printed = capsys.readouterr()
        return printed.err if status else json.loads(printed.out) if "--json" in flags else printed.out

    return run


def test_each_task_gets_its_verdict_and_the_true_saving_lies_in_its_range(analyze):
    result = analyze(None, "--json")
    assert [row["verdict"] for row in result["review"]] == ["start", "stop", "shorten", "keep"]
    for task, row in zip(pumps(), result["review"], strict=True):
        low, high = row["saving_range"]
        assert low <= task.cost(task.interval) - task.cost(row["advised_interval"]) <= high
        assert row["today"]["cost"]["low"] < task.cost(task.interval) < row["today"]["cost"]["high"]
        assert row["forecast"]["known_ages"] == row["parts"] == 16
    stop, keep = result["review"][1], result["review"][3]
    assert (stop["advised_interval"], stop["beyond_data"], stop["next_step"]) == (None, True, 220)
    assert (keep["advised_interval"], keep["next_step"], keep["saving_per_year"]) == (300, 300, 0)
    test = result["review"][0]["backtest"]
    cut = (date.fromisoformat(test["fitted_until"]) - FIRST_DAY).days
    assert test["actual"] == sum(day > cut for history in pumps()[0].histories for day, _ in history)
    assert (
        test["predicted"]["low"] < 16 * (DAYS - cut) * pumps()[0].rates(None)[0] < test["predicted"]["high"]
    )
    assert "Pump / Gland: stop, 150 days -> run to failure, saves" in analyze()


def test_every_row_comes_back_as_spelt_and_a_bad_one_stops_nothing(analyze):
    plan = f"{HEADER}\nPUMP,rotor,,100,500\nPump,Gland,150,,\nMill,Liner,90,1,5\nPump,Vane,x,1,5\n"
    result = analyze(plan, "--json")
    rotor, gland, mill, vane = result["review"]
    assert (rotor["class"], rotor["component"], rotor["verdict"]) == ("PUMP", "rotor", "start")
    assert "none is assumed" in gland["reason"] and gland["forecast"]["failures"]["mean"] > 0
    assert (mill["verdict"], mill["advised_interval"], mill["saving_per_year"]) == ("cannot-tell", 90, None)
    assert "interval_days" in vane["problem"] and rotor.keys() == vane.keys()
    assert any("lines 4, 5" in warning for warning in result["warnings"])


def test_a_limit_holds_with_or_without_evidence(analyze):
    plan = f"{HEADER},limit_days\nPump,Gland,150,100,500,200\nPump,Vane,300,,,250\n"
    gland, vane = analyze(plan, "--json")["review"]
    assert (gland["verdict"], gland["advised_interval"]) == ("extend", 200) and "may not pass" in gland[
        "reason"
    ]
    assert (vane["verdict"], vane["next_step"]) == ("shorten", 250)


def test_rows_for_single_assets_share_the_class_s_saving(analyze):
    whole = analyze(None, "--json")["review"][0]["saving_per_year"]
    lines = [f"Pump-{number},Rotor,,100,500" for number in range(4)]
    rows = analyze("\n".join([HEADER.replace("class", "asset"), *lines]), "--json")["review"]
    assert [row["saving_per_year"] for row in rows] == pytest.approx([whole / 16] * 4)


def test_replacements_of_unknown_type_hold_back_every_verdict(analyze):
    lines = list(order_lines(pumps()))
    coded = [
        line.replace("failure", "Z9").replace("preventive", "Z9") if at % 3 == 1 else line
        for at, line in enumerate(lines)
    ]
    for row in analyze(None, "--json", orders="\n".join(coded))["review"]:
        assert (row["verdict"], row["advised_interval"]) == ("cannot-tell", row["current_interval"])
        assert "unknown type" in row["reason"]


@pytest.mark.parametrize(
    ("withholds", "verdicts"),
    [
        ("replace", ["cannot-tell", "stop", "cannot-tell", "cannot-tell"]),
        ("run-to-failure", ["start", "cannot-tell", "shorten", "keep"]),
    ],
)
def test_a_check_that_withholds_advice_holds_back_the_verdicts_that_rest_on_it(
    analyze, monkeypatch, withholds, verdicts
):
    check = Check("merge-window", "It may come from merging.", withholds)
    monkeypatch.setattr(Examination, "checks", lambda self: [check])
    rows = analyze(None, "--json")["review"]
    assert [row["verdict"] for row in rows] == verdicts
    assert {row["reason"] for row in rows if row["verdict"] == "cannot-tell"} == {check.message}


def test_a_proposed_plan_is_a_plan(analyze, tmp_path):
    costs = ("--cost-failure", "500", "--cost-preventive", "100")
    analyze(None, "--propose-plan", str(tmp_path / "proposed.csv"))
    rows = analyze((tmp_path / "proposed.csv").read_text(), "--json", *costs)["review"]
    assert {row["component"]: row["verdict"] for row in rows} == {
        "Rotor": "start",
        "Gland": "stop",
        "Liner": "shorten",
        "Vane": "keep",
    }


@pytest.mark.parametrize(
    ("plan", "flags", "words"),
    [
        ("component,every\nRotor,5\n", (), "--plan-column interval=HEADER"),
        (HEADER, (), "no rows"),
        (None, ("--service-level", "0.95"), "percentage"),
        (None, ("--plan-column", "colour=class"), "no role"),
    ],
)
def test_refusals(analyze, plan, flags, words):
    assert words in analyze(plan, *flags, status=2)


def test_a_limit_in_days_is_not_loaded_as_longer_months(analyze):
    plan = f"{HEADER.replace('days', 'months')},limit_days\nPump,Vane,10,100,500,90\nPump,Rotor,,100,500,\n"
    printed = analyze(plan)
    assert printed.index("shorten, 10 months -> 90 days, adds 3,") < printed.index("Rotor: start")


def test_a_plan_that_the_history_or_common_sense_speaks_against_says_so(analyze):
    plan = (
        f"{HEADER},shape_low,shape_high\nPump,Gland,5,100,500,,\nPump,Liner,560,500,100,,\n"
        "Pump,Rotor,,100,500,0.8,1.1\nPump,Vane,300,100,500,2,3\n"
    )
    said = [" ".join(row["warnings"]) for row in analyze(plan, "--json")["review"]]
    for place, words in enumerate(("came at about 150", "not swapped", "stated shape of 0.8 to 1.1")):
        assert [words in text for text in said] == [at == place for at in range(4)]
