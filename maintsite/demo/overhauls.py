"""The demo's overhaul plans: the published example, and a simulated year for the slurry pumps."""

from apps.accounts.models import Plant, User
from apps.experts.selectors import verdicts_for
from apps.overhauls import services
from apps.overhauls.inputs import WEIGHT_SWEEP
from apps.overhauls.models import Scenario
from apps.overhauls.periods import Length
from maintsite.demo.simulation import asset_numbers
from maintsite.demo.truth import FLEETS

_EFFICIENCIES = (0.58, 0.81, 0.62, 0.86, 0.66, 0.55, 0.78, 0.7, 0.88, 0.6, 0.84, 0.68, 0.74, 0.64)
_DEMAND = (72, 74, 76, 76, 78, 80, 84, 86, 84, 82, 80, 78)  # Thousands of tonnes.


def add(plant: Plant, user: User | None) -> None:
    sweeps = {"extra_crews": [0, 1, 2], "demand": [1, 10, 12], "weights": WEIGHT_SWEEP}
    example = services.create_example(plant=plant, user=user, options={"sweeps": sweeps})
    pumps = services.create_scenario(_pumps(plant), user=user)
    flown = services.copy_scenario(pumps, user=user, name="Slurry pumps, kits by air")
    with services.changing(flown, user=user):
        flown.all_machines |= {"lead_time": 1, "purchase_cost": 19_000}
        flown.options["trade_offs"] = 0
    for scenario in (example, pumps, flown):
        services.solve(scenario, user=user)


def _pumps(plant: Plant) -> Scenario:
    """Worn pumps gain much from an overhaul, but kits come by sea, on quarterly orders."""
    machines: list[dict[str, object]] = [
        {"name": number, "efficiency_before": [round(now - 0.04, 2), now, round(now + 0.03, 2)]}
        for number, now in zip(asset_numbers(FLEETS[0]), _EFFICIENCIES, strict=True)
    ]
    for index in (0, 5):
        machines[index]["in_stock"] = True
    machines[2] |= {"repair_time": 150, "repair_cost": [24_000, 28_000, 38_000]}
    machines[6]["deadline"] = 10
    periods: list[dict[str, object]] = [
        {"demand": [950 * each, 1000 * each, 1080 * each]} for each in _DEMAND
    ]
    periods[7]["blackout"] = True
    return Scenario(
        plant=plant,
        name="Slurry pumps, next 12 months",
        first_day=services.next_month(plant),
        period_length=Length.MONTH,
        unit="tonnes",
        price=[8, 10, 11],
        all_machines={
            "capacity": 9000,
            "wear_before": 0.012,
            "efficiency_after": [0.93, 0.96, 0.98],
            "wear_after": 0.004,
            "fit": "Impeller",
            "repair_cost": [14_000, 16_000, 22_000],
            "repair_time": 90,
            "lead_time": 3,
            "order_periods": [1, 4, 7, 10],
            "purchase_cost": 12_000,
            "holding_cost": 150,
        },
        machines=machines,
        every_period={"crews": 2},
        periods=periods,
        options={"trade_offs": 6, "weights": [3, 1, 1]},
        panel_id=next(iter(verdicts_for(plant, "overhaul")), None),
    )
