from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps import records
from apps.records.plan import PlanRow
from apps.records.plan_evidence import Evidence
from apps.records.plan_review import Settings
from apps.records.plan_whole import review_plan
from apps.review.plan.report import export_cells

SPANS = st.sampled_from([0.01, 1.0, 7.0, 365.0, 36_000.0])
COSTS = st.sampled_from([None, 0.0, 0.01, 500.0, 1e12])
LIVES = st.builds(
    records.Life,
    age=st.sampled_from([0.5, 30.0, 30.0, 400.0, 1e6]),
    failed=st.booleans(),
    entry=st.sampled_from([0.0, 0.0, 0.4]),
    count=st.sampled_from([1, 1, 3, 10**6]),
)


def reviewed(lives, **values):
    [group] = records.groups_from_lives(lives, clock="days", name="Seal")
    return review_plan(
        [PlanRow(component="Seal", **values)],
        groups=[(group, records.assess_group(group))],
        assets={},
        rules=records.starter_rules(),
        settings=Settings(),
        costs={},
    )


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    lives=st.lists(LIVES, min_size=1, max_size=5),
    interval=st.none() | SPANS,
    limit=st.none() | SPANS,
    basis=st.sampled_from(["renewal", "calendar"]),
    unit=st.sampled_from(["", "months"]),
    costs=st.tuples(COSTS, COSTS),
)
def test_any_legal_task_gets_a_sound_result(lives, interval, limit, basis, unit, costs):
    values = {"interval": interval, "limit": limit, "basis": basis, "unit": unit}
    [result], summary = reviewed(lives, cost_failure=costs[0], cost_preventive=costs[1], **values)
    assert result["fit"], result["reason"]
    assert export_cells(result, "EUR") and summary["tasks"] == 1
    if limit:
        assert result["advised_interval"] <= limit and result["next_step"] <= limit
    elif result["verdict"] in ("keep", "cannot-tell"):
        assert result["advised_interval"] == result["next_step"] == interval
    else:
        assert result["probability_pays"] >= 0.8 and result["saving_per_year"] > 0


def test_a_task_on_a_standby_asset_counts_that_asset_s_hours():
    span = {"failed": True, "start": datetime(2020, 1, 1), "end": datetime(2024, 1, 1)}
    lives = [records.Life(age=hours, asset=name, **span) for name, hours in (("A", 32_000), ("B", 800))]
    uses = [Evidence(lives, {}).yearly_use("hours", assets) for assets in (["B"], ["A", "B"], ["new"])]
    assert uses == [200, 4100, 4100]


@pytest.mark.parametrize(("failed", "words"), [(False, "No part has failed"), (True, "On 1 failure")])
def test_a_young_part_or_two_prove_no_interval_right(failed, words):
    lives = [records.Life(age=10, failed=failed), records.Life(age=5, failed=False)]
    [result], _ = reviewed(lives, interval=365, cost_failure=1500, cost_preventive=1000)
    assert (result["verdict"], bool(result["forecast"])) == ("cannot-tell", failed)
    assert words in result["reason"] and result["settle"]


def test_a_part_ages_on_from_its_assets_last_order_to_the_end_of_the_records():
    def life(asset, start, end, ended):
        first, last = datetime.fromisoformat(start), datetime.fromisoformat(end)
        return records.Life(
            age=(last - first).days,
            failed=ended == "failure",
            ended=ended,
            asset=asset,
            start=first,
            end=last,
        )

    lives = [
        life("A", "2022-01-01", "2023-01-31", "running"),
        life("B", "2022-06-01", "2023-01-01", "preventive"),
        life("C", "2018-06-01", "2019-01-01", "failure"),
    ]
    ages, phases = Evidence(lives, {}).present(["A", "B", "C"], 3, 100, yearly_use=365.25)
    assert ages == pytest.approx([395, 30, float("nan")], nan_ok=True)
    assert phases[1] == pytest.approx(30)
