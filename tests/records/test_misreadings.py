"""Files that look ordinary and would give wrong ages if read naively."""

from dataclasses import replace

import pytest

from apps import records
from tests.records.support import derive, group, order, simulated_renewals, spans


def series(*texts, kind="failure", **values):
    return [order(100 * number, kind, text, **values) for number, text in enumerate(texts)]


def cautions(history, component):
    return " ".join(group(history, component).cautions)


@pytest.mark.parametrize(
    "status",
    [
        *("Not completed", "Not started", "Not yet done", "Incomplete", "Deferred", "On hold", "Skipped"),
        *("Overdue", "Approved", "New", "In progress", "Closed - not done", "Closed - not required", "REL"),
    ],
)
def test_planned_work_that_was_not_done_renews_nothing(status):
    history = derive(order(0, "preventive", component="Seal", status=status))
    assert not history.readings[0].renewed
    assert any(f'renews nothing: 1 order with the status "{status}"' in w for w in history.warnings)


@pytest.mark.parametrize(
    "status", ["", "Closed", "Completed late", "Completed, pending invoice", "Done, not invoiced", "REL CNF"]
)
def test_finished_work_renews_with_no_warning(status):
    history = derive(order(0, "preventive", component="Seal", status=status))
    assert history.readings[0].renewed
    assert not any("status" in warning for warning in history.warnings)


@pytest.mark.parametrize(
    ("status", "renewed"),
    [("Duplicate", False), ("Raised in error", False), ("Closed - no fault found", False), ("Open", True)],
)
def test_a_failure_counts_while_open_but_not_when_void(status, renewed):
    history = derive(order(0, component="Seal", status=status))
    assert any(event.renewed for event in history.events) is renewed


def test_an_unknown_status_is_counted_in_a_warning():
    history = derive(*series("", "", component="Seal", status="Z9"))
    assert any("not known" in warning and '"Z9" (2)' in warning for warning in history.warnings)


@pytest.mark.parametrize(
    "sides",
    [
        *(("LF strut", "RF strut"), ("LF strut", "LR strut"), ("N/S strut", "O/S strut")),
        *(("L bearing", "R bearing"), ("IB bearing", "OB bearing"), ("DE bearing", "ODE bearing")),
        *(("input bearing", "output bearing"), ("north bearing", "south bearing")),
        *(("A bearing", "B bearing"), ("bearing side A", "bearing side B"), ("head pulley", "tail pulley")),
        *(("suction strainer", "discharge strainer"), ("port engine", "starboard engine")),
    ],
)
def test_position_words_keep_simulated_parts_apart(sides):
    renewals = simulated_renewals(shape=3, assets=20, seed=1, sides=sides)
    (found,) = derive(*(order(n, kind, f"Replace {side}", asset) for asset, side, n, kind in renewals)).groups
    fit = records.assess_group(found)["fits"]["weibull"]
    assert (fit["shape"], fit["scale"]) == (pytest.approx(3, rel=0.2), pytest.approx(1000, rel=0.1))


def test_an_article_or_an_assets_own_name_is_no_position():
    history = derive(
        *series("Replace a bearing", "Replace bearing"),
        *series("Replace north pump bearing", "Replace bearing", asset="B"),
    )
    assert spans(group(history, "Bearing")) == [("", 100, "failure")] * 2
    assert history.readings[0].positions == ()


def test_a_position_column_may_mix_known_and_unknown_words():
    places = ["Head", "Tail", "Bend"] * 2
    (found,) = derive(*(order(n, component="Pulley", position=p) for n, p in enumerate(places))).groups
    assert sorted(life.position for life in found.lives if life.failed) == ["bend", "head", "tail"]


@pytest.mark.parametrize("component", ["", "Bearing"])
def test_differing_unknown_words_may_be_several_parts(component):
    mixed = derive(*series(*["Replace snub bearing", "Replace bend bearing"] * 2, component=component))
    assert 'several parts fitted as one: the replacements on A say "bend" and "snub"' in cautions(
        mixed, "Bearing"
    )
    alike = derive(*series(*["Replace snub bearing", "Replace bearing"] * 2, component=component))
    assert "several parts" not in cautions(alike, "Bearing")


def test_many_overruled_orders_get_a_caution_with_an_example():
    history = derive(*series("Seized", "Adjusted", "Adjusted", "Seized", component="Bearing"))
    assert '2 of its 4 failure orders did not renew the part, such as "Adjusted"' in cautions(
        history, "Bearing"
    )


def test_planned_orders_that_name_no_replacement_get_a_caution():
    history = derive(*series("Round 4", "Round 4", kind="preventive", component="Bearing"))
    assert 'names no replacement: 2 orders with no failure, such as "Round 4"' in cautions(history, "Bearing")


def test_a_part_number_stands_for_what_most_of_its_orders_replace():
    texts = ("Replace impeller", "Replace hose", "Replace impeller")
    history = derive(*series(*texts, component="44-1820"))
    assert [reading.renewed for reading in history.readings] == [True, False, True]
    assert '"Impeller"' in cautions(history, "44-1820")
    assert not any(reading.renewed for reading in derive(*series(*texts, component="Pump")).readings)


BELTS = ["Replace belt", "Replace conveyor belt"] * 3


@pytest.mark.parametrize("texts", [BELTS, ["Replace bearing", "Replace motor bearing"] * 3])
def test_one_part_under_two_names_gets_no_fit(texts):
    found = derive(*series(*texts)).groups
    assert [records.assess_group(half)["fits"]["weibull"] for half in found] == [None, None]
    assert all("same assets" in half.cannot_fit for half in found)


def test_a_rule_joins_two_names_and_a_quantity_keeps_them_apart():
    rules = records.RuleSet(
        tuple(
            replace(rule, phrases=(*rule.phrases, "belt")) if rule.name == "Conveyor belt" else rule
            for rule in records.starter_rules().rules
        )
    )
    (joined,) = derive(*series(*BELTS), rules=rules).groups
    assert (joined.failures, joined.cannot_fit) == (5, "")
    apart = derive(*series(*BELTS), quantities={("", "Drive belt"): 1})
    assert [found.cannot_fit for found in apart.groups] == ["", ""]


def test_particular_names_or_other_assets_are_no_overlap():
    particular = derive(*series(*["Replace drive belt", "Replace conveyor belt"] * 3))
    elsewhere = derive(*series(*BELTS[::2]), *series(*BELTS[1::2], asset="B"))
    assert [(g.cannot_fit, g.cautions) for g in (*particular.groups, *elsewhere.groups)] == [("", ())] * 4


def test_a_rare_short_name_only_gets_a_caution():
    history = derive(*series(*["Replace conveyor belt"] * 5, "Replace belt"))
    assert not group(history, "Conveyor belt").cannot_fit
    assert '1 replacement of just "belt"' in cautions(history, "Conveyor belt")


def test_two_names_in_a_component_column():
    def read(*names):
        return derive(*(order(100 * n, component=name) for n, name in enumerate(names * 3))).groups

    assert all("another name" in found.cannot_fit for found in read("Bearing", "Brgs"))
    assert all("another name" in found.cautions[-1] for found in read("Belt", "Conveyor belt"))
    assert [found.cautions for found in read("Pump bearing", "Fan bearing")] == [(), ()]
