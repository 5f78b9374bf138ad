from dataclasses import replace
from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.methods.policies import Setting
from apps.methods.policies.simulation import trace
from apps.policies.due import Plan, Renewal, next_pm
from tests.methods.samples import quick
from tests.support import hard_case

START = date(2024, 1, 1)
CALENDAR = Plan(interval=100, calendar=True, since=START, skip_window=40)


def day(number):
    return None if number is None else START + timedelta(number)


def history(text):
    """Such as "p0 f70": a planned replacement on day 0 and a failure on day 70."""
    return [
        Renewal(day(int(word[1:])), {"p": "preventive", "f": "failure"}[word[0]]) for word in text.split()
    ]


def test_work_done_early_is_not_due_again():
    given, answer = hard_case("done-early-next-due")
    was_due, done, today = (date.fromisoformat(given[key]) for key in ("was_due", "done", "today"))
    before = was_due - timedelta(given["interval_days"])
    renewals = [Renewal(before, "preventive"), Renewal(done, "preventive")]
    plan = Plan(interval=given["interval_days"], calendar=True, since=before)
    for each in (plan, replace(plan, skip_window=60), replace(plan, first_date=was_due, since=today)):
        found = next_pm(each, renewals, today)
        assert (str(found.due_on), found.status) == (answer["next_due_on_fixed_calendar"], "due")
        assert "done early" in found.why and "Fixed calendar" in found.why
    found = next_pm(replace(plan, calendar=False), renewals, today)
    assert str(found.due_on) == answer["next_due_from_completion"] and "from the last renewal" in found.why


@pytest.mark.parametrize(
    ("changes", "renewals", "today", "status", "due_on", "skipped_on"),
    [
        ({}, "p0", 100, "due", 100, None),
        ({}, "p0", 101, "overdue", 100, None),
        ({}, "p0", 450, "overdue", 100, None),
        ({}, "p0 f60", 70, "due", 100, None),  # Exactly one window before the date.
        ({}, "p0 f61", 70, "skipped", 200, 100),
        ({}, "p0 f61", 101, "due", 200, 100),
        ({}, "p0 f61", 201, "overdue", 200, 100),
        ({}, "p0 f100", 100, "due", 200, None),
        ({}, "p0 p110", 111, "due", 200, None),  # Late work moves no date.
        ({"skip_window": 0}, "p0 f99", 99, "due", 100, None),
        ({"skip_window": 0}, "p0 p90 f95", 96, "due", 200, None),
        ({"skip_window": 0}, "p0 p60", 61, "due", 100, None),
        ({}, "p-900 f-30", 0, "due", 70, None),  # A cycle that has long ended is no calendar.
        ({"skip_window": 0}, "f-870", 0, "overdue", -770, None),
        ({"skip_window": 0}, "f-870 p3", 4, "due", 103, None),  # Catching up starts the calendar.
        ({"skip_window": 0}, "f-870 p3 f50 p110", 111, "due", 203, None),
        ({"skip_window": 0, "first_date": day(-420)}, "f-60", 0, "due", 80, None),  # Not day -20.
        ({"skip_window": 0, "first_date": day(-420)}, "f-110", 0, "overdue", -20, None),
        ({}, "p-80 f-10", 0, "skipped", 120, 20),
        ({"first_date": day(300)}, "f-30", 0, "due", 300, None),
        ({"first_date": day(300), "limit": 150}, "f-30", 0, "due", 120, None),
        ({"calendar": False, "skip_window": 0, "interval": 99.5}, "p0 f61", 70, "due", 160, None),
        ({}, "", 70, "unknown", None, None),
        ({"first_date": day(50)}, "", 10, "due", 50, None),
        ({"first_date": day(50)}, "", 70, "overdue", 50, None),
        ({"first_date": day(-250)}, "", 10, "due", 50, None),
        ({"first_date": day(-250)}, "", 70, "overdue", 50, None),
        ({"interval": 1e12}, "p0", 70, "unknown", None, None),
        ({"interval": 1e-300, "skip_window": 0}, "p0", 0, "due", 1, None),
    ],
)
def test_the_next_pm(changes, renewals, today, status, due_on, skipped_on):
    found = next_pm(replace(CALENDAR, **changes), history(renewals), day(today))
    assert (found.status, found.due_on, found.skipped_on) == (status, day(due_on), day(skipped_on))


def test_a_part_that_was_too_old_when_the_rule_came_is_told_from_a_missed_pm():
    assert "already late" in next_pm(CALENDAR, history("f-870"), day(5)).why
    assert "already late" not in next_pm(CALENDAR, history("f-70"), day(50)).why


@quick
@given(lives=st.lists(st.integers(1, 45), max_size=12), window=st.integers(0, 20))
def test_the_due_list_follows_the_rule_that_the_study_simulates(lives, window):
    *past, (next_day, _) = (
        each for each in trace(Setting("skip", 20, window), [*lives, 99]) if each[1] != "skip"
    )
    renewals = history(" ".join(["p0", *(f"{what[0]}{time:.0f}" for time, what in past)]))
    plan = replace(CALENDAR, interval=20, skip_window=window)
    assert next_pm(plan, renewals, renewals[-1].day).due_on == day(next_day)
