"""The tutorial's files give the verdicts that it quotes."""

import json

import pytest

from maintsite.cli import main
from tests.support import ROOT

SAMPLES = ROOT / "docs" / "samples"


def test_the_samples_give_the_tutorials_verdicts(capsys):
    orders, plan = (str(SAMPLES / f"simulated-{name}.csv") for name in ("orders", "plan"))
    types = ["--type", "PM01=failure", "--type", "PM02=preventive"]
    assert main(["analyze", orders, *types, "--plan", plan, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    rows = {row["component"]: row for row in result["review"]}
    assert result["input"]["rows"] == 185
    assert [rows[name]["verdict"] for name in ("Seal", "Bearing", "Impeller")] == [
        "shorten",
        "stop",
        "cannot-tell",
    ]
    months = [rows["Seal"]["advised_interval"], rows["Bearing"]["next_step"]]
    assert months == pytest.approx([6 * 365.25 / 12, 18 * 365.25 / 12])
    assert rows["Seal"]["saving_per_year"] == pytest.approx(41_000, abs=500)
