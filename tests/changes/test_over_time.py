"""Changes among other tasks and later changes."""

from copy import deepcopy
from datetime import date, timedelta

import pytest
from django.utils import timezone

from apps.changes import services
from apps.changes.cases import make_rule, same_rule, words_of
from apps.changes.models import Change
from apps.changes.realised import realised
from apps.changes.selectors import changes_to_load, successor
from apps.equipment.checks import today
from apps.equipment.models import Asset, PMTask
from apps.equipment.services import save_component, set_task
from apps.integrations.load_files import load_table
from tests.changes.support import ASSETS, propose, settle


def rule(interval, unit="", **more):
    return make_rule(
        **{"interval": interval, "clock": "days", "basis": "renewal", "skip_window": None} | more, unit=unit
    )


def rows_of(changes, *, rollback=False, day=date.min):
    headers, rows = load_table(changes, layout="plain", rollback=rollback, today=day)
    return [dict(zip(headers, row, strict=True)) for row in rows]


@pytest.fixture
def approved(change, administrator):
    services.approve(change, user=administrator)
    return change


def test_rules_are_compared_and_worded_as_a_cmms_runs_them():
    half_year = rule(365.25 / 2, "months")
    assert "6 months" in words_of(half_year)
    assert same_rule(half_year, half_year | {"interval": 180})
    assert same_rule(None, rule(None))
    assert not same_rule(half_year, half_year | {"basis": "calendar"})
    assert not same_rule(half_year, None)


def test_two_changes_of_one_record_load_as_one_and_an_overtaken_one_is_not_loaded(approved, administrator):
    later, newest = deepcopy(approved), rule(77)
    later.pk, later.sequence = None, approved.sequence + 1
    later.records = [record | {"old": record["new"], "new": newest} for record in approved.records[:1]]
    later.save()
    assert successor(approved) == later
    both = changes_to_load(approved.plant)
    first, *others = rows_of(both)
    assert (first["old_frequency"], first["new_frequency"], len(others)) == (12, 77, len(ASSETS) - 1)
    assert (
        rows_of(both, rollback=True)[0]["reason"] == f"Rollback of change {approved.pk} and change {later.pk}"
    )

    services.acknowledge(later, user=administrator)
    assert [row["asset"] for row in rows_of(changes_to_load(approved.plant))] == ASSETS[1:]
    assert all(row["next_due"] for row in rows_of([approved], rollback=True))
    assert not any(row["next_due"] for row in rows_of([approved], rollback=True, day=date.max))


def test_a_pm_record_that_holds_another_task_is_named_as_a_risk(seal, engineer):
    belt = save_component(plant=seal.plant, user=engineer, asset_class="Pump", name="Belt")
    task = set_task(plant=seal.plant, user=engineer, component=belt, interval=365)
    settle(seal.plant)
    PMTask.objects.filter(pk=task.pk).update(site="NORTH", number="PM3")
    assert 'Split them first: "PM3"' in propose(seal, engineer).case["risks"][0]


def test_an_asset_counts_towards_the_promise_only_while_it_serves(approved):
    day = today(approved.plant)

    def after(days):
        Change.objects.update(decided_at=timezone.now() - timedelta(days))
        return realised(Change.objects.get(), day)

    assert after(5).verdict == "too-early"
    whole = after(400)
    Asset.objects.filter(number__in=ASSETS[:4]).update(retired_on=day - timedelta(200))
    fewer = after(400)
    assert fewer.expected["failures"] == pytest.approx(0.75 * whole.expected["failures"], rel=0.01)
    assert 0 < fewer.failures < whole.failures
