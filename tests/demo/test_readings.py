from datetime import date

import pytest

from apps import records
from maintsite.demo.simulation import simulated_readings


def test_the_simulated_meters_are_usable_and_one_is_changed():
    meters = records.meters_of(simulated_readings(last_day=date(2025, 6, 30))).values()
    assert [meter.daily for meter in meters] == pytest.approx([22, 18.5, 15, 11.5, 8, 4.5])
    assert [(meter.usable, len(meter.resets)) for meter in meters] == [(True, 1), *[(True, 0)] * 5]
