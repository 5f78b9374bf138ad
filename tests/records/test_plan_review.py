from hypothesis import given, settings
from hypothesis import strategies as st

from apps import records
from apps.records.plan import PlanRow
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
    [group] = records.groups_from_lives(lives, clock="days", name="Seal")
    values = {"interval": interval, "limit": limit, "basis": basis, "unit": unit}
    row = PlanRow(component="Seal", cost_failure=costs[0], cost_preventive=costs[1], **values)
    [result], summary = review_plan(
        [row],
        groups=[(group, records.assess_group(group))],
        assets={},
        rules=records.starter_rules(),
        settings=Settings(),
        costs={},
    )
    assert result["fit"], result["reason"]
    assert export_cells(result, "EUR") and summary["tasks"] == 1
    if limit:
        assert result["advised_interval"] <= limit and result["next_step"] <= limit
    elif result["verdict"] in ("keep", "cannot-tell"):
        assert result["advised_interval"] == result["next_step"] == interval
    else:
        assert result["probability_pays"] >= 0.8 and result["saving_per_year"] > 0
