import math

import numpy as np
import pytest

from apps.methods import InputError
from apps.methods.review.inspections import failure_finding, on_condition


def test_one_device_meets_the_closed_form_and_nearly_the_rule_of_thumb():
    found = failure_finding(mean_life=3650, target=0.99)
    ratio = found.interval / 3650
    assert -math.expm1(-ratio) / ratio == pytest.approx(0.99, abs=1e-9)
    assert (found.rule_of_thumb, found.interval) == pytest.approx((73, 73.5), abs=0.05)


def test_two_devices_with_tests_and_repairs_match_a_simulation():
    found = failure_finding(mean_life=1000, target=0.95, devices=2, test_time=2, repair_time=30)
    lasts = np.random.default_rng(1).exponential(1000, (400_000, 2)).max(axis=1)
    cycles = found.interval + 2 + 30 * (lasts < found.interval)
    assert np.minimum(lasts, found.interval).sum() / cycles.sum() == pytest.approx(0.95, abs=0.001)


def test_a_target_that_testing_cannot_reach_is_a_result():
    found = failure_finding(mean_life=1000, target=0.999, test_time=1)
    assert found.interval is None
    assert found.availability == pytest.approx(1 - math.sqrt(2 / 1000), abs=0.002)


def test_the_inspection_interval_catches_the_share_asked_for():
    assert on_condition(
        pf_time=90, response_time=10, effectiveness=0.9, target=0.99
    ).interval == pytest.approx(40)
    assert on_condition(pf_time=90, effectiveness=1).interval == 90
    found, rng = (
        on_condition(pf_time=60, response_time=5, effectiveness=0.6, target=0.95),
        np.random.default_rng(1),
    )
    looks = np.ceil((55 - rng.uniform(0, found.interval, 200_000)) / found.interval)
    assert (1 - 0.4**looks).mean() == pytest.approx(0.95, abs=0.001)


def test_a_warning_too_short_to_act_on_is_refused():
    with pytest.raises(InputError, match="no inspection can help"):
        on_condition(pf_time=5, response_time=5)
