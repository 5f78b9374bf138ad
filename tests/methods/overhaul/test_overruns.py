import numpy as np
import pytest

from apps.methods.overhaul import evaluate, fleet_of
from apps.methods.overhaul.overruns import Delay, simulate
from tests.reference import reference

NEVER = Delay(0, 1)
# Each machine makes 50 before its overhaul and 100 after it.
PAIR = {
    "capacity": [100, 100],
    "demand": [50, 50, 100, 200, 200],
    "price": 1,
    "crews": 1,
    "efficiency_before": 0.5,
    "efficiency_after": 1,
    "reliability_before": 0.5,
    "reliability_after": 1,
    "repair_cost": 0,
    "repair_time": 1,
    "holding_cost": 1,
}


def risk(case, plan, overrun=NEVER, late_kit=NEVER):
    delays = {"overrun": overrun, "late_kit": late_kit}
    return simulate(
        fleet=fleet_of(**case), plan=plan, trials=10_000, generator=np.random.default_rng(1), **delays
    )


def test_with_no_delays_the_shortages_are_the_evaluators():
    case = reference("overhaul")["tiny"]["backlog"]["inputs"]
    short = evaluate(fleet=fleet_of(**case), plan=[2, 1, 3, 0]).short
    found = risk(case, [2, 1, 3, 0])
    assert found.mean_short == pytest.approx(short)
    assert found.miss_chance == [1, 1, 1, 1, 0]


def test_an_overrun_keeps_the_crew_from_the_next_overhaul():
    # Period 4 needs both machines back, which fails only if both overhauls overrun: 0.3 squared.
    found = risk(PAIR | {"deadline": [0, 2]}, [1, 2], overrun=Delay(0.3, 1))
    assert found.miss_chance == pytest.approx([0, 0, 0, 0.09, 0], abs=0.01)
    assert found.late_chance == pytest.approx(1 - 0.7**2, abs=0.015)


@pytest.mark.parametrize(
    ("change", "chances"),
    [
        ({}, [0.4, 0.2]),
        ({"blackout_periods": [4]}, [0.4, 0.4]),
        ({"in_stock": [0, 1]}, [0, 0]),
        ({"spare_orderable": [[1] * 5, [0, 1, 0, 0, 0]]}, [0.2, 0]),
    ],
    ids=["just in time", "waits out a blackout", "in stock", "a period to spare"],
)
def test_a_late_kit_delays_its_overhaul(change, chances):
    case = PAIR | {"in_stock": [1, 0]} | change
    case["in_stock"][0] = 1
    assert risk(case, [1, 3], late_kit=Delay(0.4, 2)).miss_chance[3:] == pytest.approx(chances, abs=0.015)
