"""A small scenario in which overhauls pay, and short ways to use its pages."""

import html
import re
from copy import deepcopy
from datetime import date

from django.urls import reverse

from apps.overhauls import services
from apps.overhauls.models import Scenario
from tests.history.analysis.support import words
from tests.runs.inline import drain

SMALL = {
    "name": "Mills",
    "first_day": date(2030, 1, 1),
    "period_length": "month",
    "price": [9, 10, 12],
    "all_machines": {
        "efficiency_before": [0.45, 0.5, 0.55],
        "efficiency_after": [0.85, 0.9, 0.95],
        "reliability_before": 0.6,
        "reliability_after": 0.9,
        "repair_cost": [80, 100, 140],
        "repair_time": 30,
        "holding_cost": 5,
    },
    "machines": [{"name": name, "capacity": size} for name, size in (("A", 100), ("B", 120), ("C", 140))],
    "every_period": {"demand": [50, 60, 70], "crews": 1},
    "periods": [{}, {}, {}, {}],
    "options": {"trade_offs": 3},
}


def create(plant, **changes):
    """The reference case "ties", whose plan is C in period 1."""
    return services.create_scenario(Scenario(plant=plant, **deepcopy(SMALL | changes)), user=None)


def solved(scenario):
    services.solve(scenario, user=None)
    return finished(scenario)


def finished(scenario):
    drain()
    scenario = Scenario.objects.get(pk=scenario.pk)
    assert scenario.run.state == "done", scenario.run.error
    return scenario


def url(name, owner=None, plant=None):
    return reverse(f"overhauls:{name}", args=[(plant or owner.plant).slug, *([owner.pk] if owner else [])])


def text(response):
    assert response.status_code == 200
    return html.unescape(words(response))


def boxes(response):
    """Each text box's value, or in brackets what stands in for a blank."""
    found = re.findall(r'name="([^"]+)" value="([^"]*)" placeholder="([^"]*)"', response.text)
    return {html.unescape(name): html.unescape(value or f"({hint})") for name, value, hint in found}
