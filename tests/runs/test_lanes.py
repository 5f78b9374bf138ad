"""Long runs never starve short ones."""

import contextlib
import time

import pytest

from apps.kinds import KINDS
from apps.runs import lanes, limits, states
from apps.runs.models import Run
from tests.runs.rig.driver import EVERY_FAULT, Held, Submitted, Works, lever, rigged
from tests.servers import SETUPS, wait_for


def test_with_every_place_taken_an_import_and_a_small_study_still_finish(site, lay_trap):
    with contextlib.ExitStack() as stack:

        def held():
            run = Held(site)
            stack.callback(run.finish)
            run.pid(1)
            return run

        ordinary = [held(), held()]
        stack.enter_context(lever(site, "spare-lanes"))
        in_data_lane, trap = held(), lay_trap(site, "fit", "working")
        long = Submitted(site, "fit", KINDS["fit"].example())
        trap.sprung()
        small = Submitted(site, "weights", KINDS["weights"].example())
        assert small.ended()["state"] == "done"
        row = long.row()
        assert (row["state"], row["is_long"], row["attempt"], row["crashes"]) == ("queued", True, 1, 0)
        assert "needs more time" in row["message"]

        works = Works(site)
        works.do("orders")
        in_data_lane.finish()
        assert [(run["kind"], run["state"]) for run in works.settled()] == [
            ("import", "done"),
            ("analysis", "done"),
        ]
        assert [run.row()["attempt"] for run in (*ordinary, long)] == [1, 1, 1]
    assert long.ended()["state"] == "done"


@pytest.fixture
def choices(monkeypatch):
    """What the data lane and the quick lane would take now."""
    monkeypatch.setattr(limits, "SPARE_AFTER_SECONDS", 0)
    data, quick = lanes.spare_lanes()

    def choose(*, data_is_busy=False):
        data.runner.run_id = -1 if data_is_busy else None
        return data._choose(), quick._choose()

    return choose


def test_the_quick_lane_tries_the_newest_computation_and_each_only_once(choices, fit):
    newer = Run.objects.create(plant=fit.plant, kind="schedule")
    assert choices() == (None, newer.pk)
    states.postpone(states.claim(newer.pk))
    assert choices() == (None, fit.pk)
    assert newer in states.waiting()


def test_jobs_keep_their_order_and_use_the_quick_lane_only_behind_another(choices, submit):
    first, _second = submit(), submit()
    assert choices() == (first.pk, None)
    assert choices(data_is_busy=True)[1] == first.pk


def test_a_helper_gets_no_spare_lane(choices, submit):
    submit(helper=True)
    assert choices(data_is_busy=True) == (None, None)


def test_a_free_worker_has_the_first_right(choices, fit, submit, monkeypatch):
    monkeypatch.setattr(limits, "SPARE_AFTER_SECONDS", 600)
    submit()
    assert choices() == (None, None)


if EVERY_FAULT:

    @pytest.mark.parametrize("setup", SETUPS)
    def test_as_shipped_six_long_searches_hold_up_neither_an_import_nor_a_small_study(setup):
        example = KINDS["schedule"].example()
        components = [
            {
                **example["components"][0],
                "id": str(number),
                "subsystem": number // 3 + 1,
                "scale": 20_000 + number,
            }
            for number in range(150)
        ]
        search = example | {"components": components, "effort": 20, "resource_limit": None}
        with rigged(setup, stale=60, RIG_AS_SHIPPED="1") as site:
            searches, works = [Submitted(site, "schedule", search) for _ in range(6)], Works(site)
            wait_for(lambda: sum(run.row()["state"] == "running" for run in searches) == 3, "three searches")
            started = time.monotonic()
            works.do("orders")
            works.do("interval")
            assert {run["state"] for run in works.settled()} == {"done"}
            print(f"{setup}: done after {time.monotonic() - started:.0f} s")
            found = [run.row()["state"] for run in searches]
            assert set(found) == {"running", "queued"} and found.count("running") >= 2
