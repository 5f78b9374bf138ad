from apps.kinds import KINDS
from apps.overhauls.models import Scenario
from maintsite.demo.plant import create_demo_plant
from tests.runs.inline import drain


def test_in_the_demo_overhauls_pay_and_spares_bind(engineer):
    create_demo_plant(engineer)
    drain()
    _flown, pumps, example = (scenario.run for scenario in Scenario.objects.all())
    assert round(example.result["lambda"], 6) == 0.633633
    assert pumps.result["objectives"]["profit"] > 1.1 * pumps.result["no_overhauls"]["objectives"]["profit"]
    quick = {"lead_time": 0, "spare_orderable": 1, "trade_offs": 0, "tie_stages": False, "gap": 0.05}
    unbound = KINDS["overhaul"].compute(pumps.input | quick)
    assert unbound["payoff"]["best"]["profit"] > 1.02 * pumps.result["payoff"]["best"]["profit"]
