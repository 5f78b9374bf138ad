"""The known traps of maintenance data, on simulated histories: the true shape comes back, or a warning does.

Lives are Weibull with shape 2.5 and scale 1,000 days unless stated. Each test also shows the naive answer.
"""

import math
import random
from itertools import accumulate

import pytest

from apps import records
from apps.methods.life import AgeReplacement, Weibull, fit_weibull
from apps.records.lives import Spell
from apps.records.recurrence import recurrence
from tests.records.support import START, day, derive, order, simulated_renewals

NEW = {f"A{number}": records.AssetFacts(in_service=START) for number in range(150)}
COSTS = {"cost_failure": 5, "cost_preventive": 1}


def part(asset, when, kind="failure", **values):
    return order(when, kind, asset=asset, **{"component": "Seal"} | values)


def fleet(seed, *, shape=2.5, assets=150, **options):
    return [
        (asset, when, kind)
        for asset, _, when, kind in simulated_renewals(shape=shape, assets=assets, seed=seed, **options)
    ]


def assessed(orders, *, assets=NEW, until=5000, **options):
    history = derive(*orders, assets=assets, until=until and day(until), **options)
    (group,) = [group for group in history.groups if group.renewals]
    return records.assess_group(group, **COSTS)


def of_lives(ages, **costs):
    (group,) = records.groups_from_lives([records.Life(age=age, failed=True) for age in ages], clock="days")
    return records.assess_group(group, **COSTS | costs)


def shape(result):
    return result["fits"]["weibull"]["shape"]


def checks(result):
    return {check["code"]: check for check in result["checks"]}


def true(value=2.5):
    return pytest.approx(value, rel=0.1)


@pytest.mark.parametrize("until", [5000, None])
@pytest.mark.parametrize(("true_shape", "verdict"), [(0.7, "run-to-failure"), (2.5, "replace")])
def test_clean_data_pass_every_check(true_shape, verdict, until):
    result = assessed(
        [part(*row) for row in fleet(1, shape=true_shape)], until=until, assets=NEW if until else {}
    )
    assert (result["checks"], result["advice"]["verdict"]) == ([], verdict)


def test_suspensions_are_counted_and_advice_beyond_them_is_marked():
    orders = [part(*row) for row in fleet(2, planned_age=600)]
    (group,) = derive(*orders, assets=NEW, until=day(5000)).groups
    naive = fit_weibull(ages=[life.age for life in group.lives if life.failed]).life
    assert (naive.shape, naive.scale) == (true(3.8), true(460))
    result = records.assess_group(group, cost_failure=2, cost_preventive=1)
    assert (shape(result), result["fits"]["weibull"]["scale"]) == (true(), true(1000))
    assert result["advice"]["beyond_data"]


def test_the_first_day_of_the_export_is_not_age_zero():
    rows = [(asset, when - 4000) for asset, when, _ in fleet(3, days=9000) if when > 4000]
    result = assessed([part(*row) for row in rows], assets={})
    assert (shape(result), result["omitted"]) == (true(), 150)


@pytest.mark.parametrize(("share", "naive"), [(0.1, 1.3), (0.2, 0.9)])
def test_second_orders_are_merged_or_else_flagged(share, naive):
    generator, rows = random.Random(4), fleet(4)
    rows += [(a, when + generator.uniform(1, 6), k) for a, when, k in rows if generator.random() < share]
    assert shape(assessed([order(when, kind, "replace engine", a) for a, when, kind in rows])) == true()
    unmerged = assessed([part(*row) for row in rows])
    assert shape(unmerged) == pytest.approx(naive, rel=0.15)
    assert unmerged["advice"]["verdict"] != "run-to-failure"
    assert checks(unmerged).keys() == {"mixed-modes", "merge-window"}


def test_five_wearing_parts_seen_as_one_asset_are_flagged_and_apart_show_their_wear():
    rows = [(f"Part {n}", *row) for n in range(5) for row in fleet(50 + n, assets=40, days=12000)]
    rows = [(name, asset, when - 4000) for name, asset, when, _ in rows if when > 4000]
    whole = assessed([order(when, asset=asset) for _, asset, when in rows], assets={}, until=8000)
    assert shape(whole) == true(1.1)
    assert any("Several parts that wear out" in warning for warning in whole["warnings"])
    apart = derive(*(part(asset, when, component=name) for name, asset, when in rows), until=day(8000))
    assert [shape(records.assess_group(group)) for group in apart.groups] == [
        pytest.approx(2.5, rel=0.15)
    ] * 5


def test_each_mode_has_its_own_fit_and_hidden_wear_out_withholds_run_to_failure():
    generator, orders = random.Random(6), []
    for asset in NEW:
        now = 0
        while now < 5000:
            age, mode = min(
                (generator.weibullvariate(1000, 4), "wear"), (generator.weibullvariate(1500, 0.5), "leak")
            )
            orders.append(part(asset, now := now + age, mode=mode))
    result = assessed(orders)
    shapes = {mode["mode"]: mode["weibull"]["shape"] for mode in result["modes"]}
    assert shapes == {"wear": true(4), "ELP": pytest.approx(0.5, rel=0.3)}
    assert result["advice"]["reason"] == checks(result)["mixed-modes"]["message"]
    assert (shape(result), result["advice"]["verdict"]) == (true(1), "cannot-tell")


def test_unlike_assets_are_named_and_their_shape_is_recovered():
    short, long = fleet(7, assets=60, days=6000), fleet(8, assets=60, scale=3000, days=18000)
    orders = [part(a, when) for a, when, _ in short] + [part(f"B{a}", when) for a, when, _ in long]
    ends = {f"{b}A{n}": day(18000 if b else 6000) for n in range(60) for b in ("", "B")}
    assets = {name: records.AssetFacts(in_service=START, observed_until=end) for name, end in ends.items()}
    result = assessed(orders, assets=assets, until=18000)
    assert shape(result) == true(1.5)
    message = checks(result)["unlike-assets"]["message"]
    assert "soonest on A" in message and "longest on BA" in message
    assert float(message.partition("the shape is ")[2].partition(",")[0]) == true()


def test_a_worsening_fleet_is_flagged_and_a_new_pm_interval_is_not():
    generator = random.Random(9)
    worsening, replanned = [], []
    for asset in list(NEW)[:30]:
        now = 0
        while (now := now + generator.weibullvariate(1000 - now / 8, 2.5)) < 5000:
            worsening.append(part(asset, now))
        now = 0
        while now < 5000:
            life, planned = generator.weibullvariate(1000, 2.5), 400 if now < 2500 else math.inf
            replanned.append(
                part(asset, now := now + min(life, planned), "failure" if life < planned else "preventive")
            )
    assets = dict(list(NEW.items())[:30])
    assert "fail sooner" in checks(assessed(worsening, assets=assets))["trend"]["message"]
    assert assessed(replanned, assets=assets)["checks"] == []


def test_five_lives_of_a_part_that_does_not_wear_mostly_give_no_advice_and_never_without_a_warning():
    generator = random.Random(10)
    results = [of_lives([generator.expovariate(0.001) for _ in range(5)]) for _ in range(100)]
    assert 22 <= sum(shape(result) > 1.5 for result in results) <= 45
    advised = [result for result in results if result["advice"]["verdict"] == "replace"]
    assert 0 < len(advised) < sum(shape(result) > 1.5 for result in results) / 2
    assert all("chance can look like wear-out" in " ".join(result["warnings"]) for result in advised)
    assert "few-failures" in checks(of_lives([900, 950, 1000, 1100]))


def test_the_cheapest_age_comes_with_its_range_and_no_age_is_given_where_none_pays():
    best = AgeReplacement(life=Weibull(shape=2.5, scale=1000), cost_failure=5, cost_preventive=1).cheapest()
    assert (best.age, *best.age_range) == pytest.approx((493, 375, 649), abs=1)
    ages = Weibull(shape=2.5, scale=1000).quantile([(n + 0.5) / 400 for n in range(400)]).tolist()
    assert of_lives(ages)["advice"]["age_range"] == pytest.approx([375, 649], rel=0.01)
    for result in (of_lives(ages, cost_failure=1), of_lives([age**3 for age in ages])):
        assert (result["advice"]["verdict"], result["advice"]["age"]) == ("run-to-failure", None)


def test_standby_units_keep_their_shape_on_their_meters_through_resets_and_slips():
    orders, readings = [], []
    for asset, when, _ in fleet(11, assets=40, scale=4000, days=20 * 3000):
        if (moment := when / (20 if int(asset[1:]) % 2 else 4)) < 3000:
            orders.append(part(asset, moment))
    for number in range(40):
        for when in range(0, 3001, 30):
            hours = (20 if number % 2 else 4) * (when - 1490 * (when > 1490)) * (10 if when == 600 else 1)
            readings.append(records.MeterReading(f"A{number}", "hours", day(when), hours))
    history = derive(*orders, assets=dict(list(NEW.items())[:40]), until=day(3000))
    groups = records.on_meters(history.groups, records.meters_of(readings))
    in_days, in_hours = (records.assess_group(group, **COSTS) for group in groups)
    assert [group.secondary for group in groups] == [True, False]
    assert shape(in_days) < 1.5 and "unlike-assets" in checks(in_days)
    assert (shape(in_hours), in_hours["fits"]["weibull"]["scale"], in_hours["checks"]) == (
        true(),
        true(4000),
        [],
    )
    assert " hours costs" in in_hours["advice"]["reason"]


def test_a_part_that_ages_while_it_stands_keeps_the_calendar_first():
    paces = [(f"A{number}", 20 if number % 2 else 4) for number in range(20)]
    readings = [
        records.MeterReading(a, "hours", day(when), pace * when) for a, pace in paces for when in (0, 5000)
    ]
    history = derive(*(part(*row) for row in fleet(15, assets=20)))
    assert [group.secondary for group in records.on_meters(history.groups, records.meters_of(readings))] == [
        False,
        True,
    ]


def test_a_failure_found_at_a_test_lies_between_two_tests():
    generator, orders = random.Random(12), []
    for asset in NEW:
        fails = generator.weibullvariate(1000, 2.5)
        for when in range(500, 5001, 500):
            if when > fails:
                orders.append(order(when, "failure", "found seized during test", asset, component="Seal"))
                fails = when + generator.weibullvariate(1000, 2.5)
            else:
                orders.append(part(asset, when, "inspection"))
    result = assessed(orders)
    assert (shape(result), result["fits"]["weibull"]["scale"]) == (true(), pytest.approx(1000, rel=0.04))
    untested = assessed([own for own in orders if own.text])
    assert untested["fits"]["weibull"]["scale"] > 1200 and "no-inspections" in checks(untested)


def test_repairs_renew_nothing_and_give_an_overhaul_age():
    generator, orders = random.Random(13), []
    for asset in NEW:
        expected = 0
        while (when := 1000 * (expected := expected + generator.expovariate(1)) ** 0.5) < 3000:
            orders.append(order(when, "failure", "repair gearbox", asset))
    (group,) = derive(*orders, assets=NEW, until=day(3000), merge_days=0).groups
    result = records.assess_group(group, cost_failure=1, cost_preventive=4)
    repeated = result["recurrence"]
    assert (result["fits"]["weibull"], repeated["power_law"]["shape"]) == (None, true(2))
    assert (repeated["overhaul"]["verdict"], repeated["overhaul"]["age"]) == ("replace", true(2000))
    assert (result["advice"]["verdict"], result["advice"]["reason"]) == (
        "cannot-tell",
        repeated["overhaul"]["reason"],
    )
    (ageless,) = derive(*orders, merge_days=0).groups
    repeated = records.assess_group(ageless, cost_failure=1, cost_preventive=4)["recurrence"]
    assert (repeated["power_law"], repeated["overhaul"]["age"]) == (None, None)
    assert "coming faster" in repeated["overhaul"]["reason"]


@pytest.mark.parametrize("silent", ["A", "A7"])
def test_a_missing_period_is_flagged(silent):
    orders = [part(*row) for row in fleet(14, assets=8, scale=60)]
    orders = [
        own for own in orders if not (own.asset.startswith(silent) and day(2000) < own.date < day(3200))
    ]
    history = derive(*orders)
    assert list(history.topics.values()).count("silence") == 1
    assert f"orders of {silent}" in checks(records.assess_group(history.groups[0]))["silence"]["message"]


@pytest.mark.parametrize("strays", [1, 3])
def test_a_stray_check_is_not_taken_for_the_last_good_inspection(strays):
    generator, assets = random.Random(1), dict(list(NEW.items())[:40])
    texts = ["found worn during inspection"] * 3 + [""] * 2
    orders = [part(asset, when, text=generator.choice(texts)) for asset, when, _ in fleet(3, assets=40)]
    orders += (part(a, generator.uniform(0, 5000), "other", text="check noise") for a in [*assets] * strays)
    result = assessed(orders, assets=assets)
    assert shape(result) == true() and "no-inspections" in checks(result)


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("seal failed at 3 pm", False),
        ("replace failed seal on check valve", False),
        ("replace failed seal on test rig", False),
        ("replace failed inspection cover seal", False),
        ("found leaking on weekly check", True),
        ("found leaking during PM", True),
        ("failed proof test, replaced", True),
    ],
)
def test_only_an_inspection_finds_a_failure(text, found):
    assert [event.found for event in derive(part("A", 9, text=text)).events] == [found]


def test_records_that_end_at_their_last_repair_do_not_call_for_an_overhaul():
    def verdict(seed, shape):
        generator, spells = random.Random(seed), []
        for unit in range(40):
            totals = accumulate(generator.expovariate(1) for _ in range(30))
            if ages := tuple(1000 * (total / 3) ** (1 / shape) for total in totals if total < 3):
                spells.append(Spell(str(unit), ages, ages[-1]))
        units = records.Group(name="", component="", spells=tuple(spells), spells_are_all=True)
        return recurrence(units, 1, 5)["overhaul"]["verdict"]

    assert [verdict(seed, 1) for seed in range(40)].count("replace") <= 2
    assert verdict(0, 2.5) == "replace"


def test_a_mode_rule_gives_a_sites_code_its_mode_and_other_codes_stay_as_written():
    rules = records.RuleSet((*records.starter_rules().rules, records.Rule("mode", "VIB", ("e7",))))
    orders = [part("A", 9, mode="E7"), part("A", 99, mode="E8", text="noisy"), part("A", 199, text="noisy")]
    assert [event.mode for event in derive(*orders, rules=rules).events] == ["VIB", "E8", "NOI"]
