import csv
import json
import subprocess
import sys

import pytest

from maintsite.cli import main
from tests.support import ROOT

ORDERS = """order,asset,date,type,text,cost
1,P1,2020-01-01,ZB,Replace both final drives,100
2,P1,2020-07-01,ZB,LH final drive seized,20.5
3,P1,2020-07-03,preventive,Replace LH final drive,-5
4,=P2,2021-01-01,ZQ,Sweep yard,
5,P1,2021-02-30,ZB,Replace engine,9
"""


@pytest.fixture
def analyze(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(text, *flags):
        (tmp_path / "in.csv").write_text(text, encoding="utf-8")
        status = main(["analyze", "in.csv", *flags])
        return status, *capsys.readouterr()

    return run


def test_json_reconciles_and_names_what_was_not_used(analyze):
    status, out, _ = analyze(ORDERS, "--json", "--type", "zb=failure", "--until", "2021-01-01")
    result = json.loads(out)
    expected = {"kind": "orders", "rows": 5, "assets": 2, "last_date": "2021-01-01", "cost_total": 115.5}
    assert status == 0 and expected.items() <= result["input"].items()
    assert [row["line"] for row in result["input"]["set_aside"]] == [6]
    assert [(g["name"], g["failures"], g["suspensions"]) for g in result["groups"]] == [("Final drive", 1, 2)]
    assert all(part in result["warnings"][0] for part in ("1 order", "line 5", "Sweep yard", "--type ZQ="))


def test_the_events_file_shows_how_each_order_was_read(analyze, tmp_path):
    analyze(ORDERS, "--type", "ZB=failure", "--events", "out.csv")
    assert [",".join(row) for row in csv.reader((tmp_path / "out.csv").read_text().splitlines())] == [
        "line,asset,date,component,position,kind,renewed,event",
        "2,P1,2020-01-01,Final drive,left,failure,true,1",
        "2,P1,2020-01-01,Final drive,right,failure,true,2",
        "3,P1,2020-07-01,Final drive,left,failure,false,3",
        "4,P1,2020-07-03,Final drive,left,preventive,true,3",
        "5,'=P2,2021-01-01,,,,false,",
    ]


def test_the_events_file_never_overwrites_the_input(analyze, tmp_path):
    status, _, err = analyze(ORDERS, "--events", str(tmp_path / "in.csv"))
    assert (status, "overwrite" in err, (tmp_path / "in.csv").read_text()) == (2, True, ORDERS)


def test_a_sites_rules_replace_the_starter_set(analyze, tmp_path):
    (tmp_path / "rules.csv").write_text(
        "kind,name,phrases\ncomponent,Engine,final drive\nreplaced,,replace\n"
    )
    _, out, _ = analyze(ORDERS, "--json", "--type", "ZB=failure", "--rules", "rules.csv")
    assert [group["name"] for group in json.loads(out)["groups"]] == ["Engine"]


def test_orders_with_no_type_make_lives_only_with_a_default(analyze):
    text = "asset,date,component\nP1,2020-01-01,Seal\nP1,2020-03-01,Seal\n"
    result = json.loads(analyze(text, "--json")[1])
    assert result["groups"] == [] and "--default-type" in result["warnings"][0]
    assert json.loads(analyze(text, "--json", "--default-type", "failure")[1])["groups"][0]["failures"] == 1


def test_the_table_gives_the_advice_and_no_control_characters(analyze):
    rows = "".join(f'{age},"Se\u202eal"\n' for age in (80, 90, 95, 100, 105, 110, 120))
    _, out, _ = analyze(f'hours,"group\n(a\tb)"\n{rows}', "--cost-failure", "5", "--cost-preventive", "1")
    assert "replace at " in out and "show wear-out" in out
    assert out.replace("\n", "").isprintable()


def test_among_many_components_only_the_decisions_are_explained(analyze):
    unclear = "".join(f"{age},Part {number}\n" for number in range(11) for age in (50, 100))
    early = "".join(f"{3**power},Fuse\n" for power in range(9))
    _, out, _ = analyze(f"hours,group\n{unclear}{early}", "--cost-failure", "5", "--cost-preventive", "1")
    assert "Fuse: 9 failures" in out and "Part 3 " in out and "Part 3:" not in out


@pytest.mark.parametrize(
    ("text", "flags", "named"),
    [
        ("asset,date\nP1,01/02/2020\n", [], "--date-order dmy"),
        ("asset,type\nP1,failure\n", [], "--column date=HEADER"),
        ("hours\n", [], "no rows"),
        ("hours\n-1\n", [], "Line 2"),
        (ORDERS, ["--column", "asset=Rig"], '"Rig"'),
        (ORDERS, ["--column", "colour=text"], "ROLE=HEADER"),
        (ORDERS, ["--type", "ZB=broken"], '"broken"'),
        (ORDERS, ["--type", "ZB=other", "--type", "zb=failure"], "two meanings"),
        (ORDERS, ["--cost-failure", "5", "--cost-preventive", "-1"], "--cost-preventive"),
        (ORDERS, ["--cost-failure", "nan", "--cost-preventive", "1"], "--cost-failure"),
        (ORDERS, ["--merge-days", "-1"], "--merge-days"),
        (ORDERS, ["--until", "2020-13-45"], "--until"),
        (ORDERS, ["--rules", "absent\x1b[2J\n.csv"], "absent [2J .csv"),
        (ORDERS, ["--events", "no/folder.csv"], "--events"),
    ],
)
def test_refused_input_gets_one_message_and_status_2(analyze, text, flags, named):
    status, out, err = analyze(text, "--json", *flags)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert named in err


def test_the_pipeline_loads_neither_django_nor_scipy():
    code = "import sys, maintsite.cli.analyze; sys.exit(bool({'django', 'scipy'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0
