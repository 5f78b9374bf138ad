"""Small parts, sides, failure modes and uncovered words. Expected readings are model-labelled."""

from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.records import RecordError, Rule, RuleSet, starter_rules
from apps.records.coverage import Wording, changes, uncovered_phrases
from apps.records.readings import Judge
from apps.records.text import TextReader
from tests.records.support import derive, order
from tests.records.test_text import WORDS, renewed


def found(text, rules=None):
    return [(f.component, f.renewed) for f in TextReader(rules or starter_rules()).read(text)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Replace belt scraper blade", ("Belt scraper",)),
        ("bearing seized, cleaned housing and fitted new", ("Bearing",)),
        ("replace L/R tyre", ("Tyre", "left rear")),
        ("replace L/R final drives", ("Final drive", "both")),
        ("replace turbo onrh engine", ("Turbocharger", "right")),
        ("replace engine starter", ("Starter motor",)),
        ("replace lh water/sediment oil cooler", ("Oil cooler", "left")),
        ("replace dipper arm cylinder - acc dam", ("Stick cylinder",)),
        ("oil leaking rh travel brake change out", ("Travel brake", "right")),
        ("replace fire pump", ("Pump",)),
        ("renew pump impellor", ("Impeller",)),
        ("replace motor DE bearing", ("Motor bearing", "drive-end")),
        ("changed chiller expansion valve", ("Expansion valve",)),
        ("replace conveyor snub pulley", ("Conveyor pulley",)),
    ],
)
def test_what_is_renewed(text, expected):
    assert renewed(text) == [expected]


@pytest.mark.parametrize(
    ("text", "component"),
    [
        ("replace gearbox mount bolts", "Fasteners"),
        ("replace o-ring on boom cylinder hose", "Seals and joints"),
        ("replace water pump seal", "Other small parts"),
        ("replace grease fitting", "Grease system"),
        ("replace switch on ladder", "Ladder and handrails"),
    ],
)
def test_a_small_part_is_replaced_under_its_family_or_system_and_has_no_lives(text, component):
    assert found(text) == [(component, True)]
    (group,) = derive(*(order(days, text=text) for days in (0, 100, 300))).groups
    assert group.cannot_fit and not group.lives


@pytest.mark.parametrize(
    ("text", "component"),
    [("replace engine mount bolts", "Engine"), ("replace o-ring on boom cylinder", "Boom cylinder")],
)
def test_a_small_part_on_an_engine_or_a_cylinder_stays_with_it_and_renews_nothing(text, component):
    assert found(text) == [(component, False)]


@pytest.mark.parametrize(
    ("text", "component"), [("Grease bearing", "Bearing"), ("Change gearbox oil", "Gearbox")]
)
def test_servicing_stays_with_its_component(text, component):
    assert found(text) == [(component, False)]


def test_a_label_on_small_parts_never_renews_the_component_of_that_name():
    rules = RuleSet((*starter_rules().rules, Rule("part", "Engine", ("widget",))))
    assert found("replace engine widget", rules) == [("Engine", False)]
    assert found("replace widget", rules) == [("Other small parts", True)]


@pytest.mark.parametrize(
    ("text", "renews"),
    [
        ("Routine PM", False),
        ("500 hr PM", False),
        ("Routine PM, found seized", True),
        ("Routine replacement", True),
        ("Cleaned housing and fitted new", True),
        ("Cleaned housing", False),
    ],
)
def test_beside_a_component_column(text, renews):
    assert TextReader(starter_rules()).read_about("Bearing", text, presumed=True).renewed is renews


@pytest.mark.parametrize(("other", "sides"), [("L", ("left", "right")), ("L/F", ("left",))])
def test_l_r_in_a_column_is_both_sides_unless_it_names_corners(other, sides):
    history = derive(order(0, component="Tyre", position="L/R"), order(9, component="Tyre", position=other))
    assert history.readings[0].positions == sides


@pytest.mark.parametrize(
    ("column", "text", "mode"),
    [
        ("", "mech seal leaking", "ELP"),
        ("", "oil leak from cracked gearbox", "ELU"),
        ("", "engine won't start", "FTS"),
        ("", "valve fails to close", "FTC"),
        ("", "motor overheeting", "OHE"),
        ("", "strainer blocked", "PLU"),
        ("", "conveyor belt torn", "STD"),
        ("", "chiller tripped", "UST"),
        ("", "doohickey noisy", "NOI"),
        ("", "check pump for leaks", ""),
        ("", "pump checked, no leaks", ""),
        ("", "pump vibration analysis", ""),
        ("", "replace pump", ""),
        ("vib", "pump noisy", "VIB"),
        ("BRD - Breakdown", "pump noisy", "BRD"),
        ("Air leak", "replace pump", "ELU"),
        ("Structural deficiency", "replace pump", "STD"),
        ("E17", "pump noisy", "NOI"),
    ],
)
def test_the_failure_mode_comes_from_its_column_else_from_the_text(column, text, mode):
    judge, one = Judge(starter_rules(), {}), order(0, text=text, mode=column)
    assert judge.mode(one, judge.findings(one, "failure", None, whole_asset=False)) == mode


def test_a_site_maps_its_own_codes_to_modes():
    assert TextReader(RuleSet((Rule("mode", "vib", ("E17",)),))).mode("E17") == "VIB"
    assert TextReader(RuleSet((Rule("component", "Pump", ("pump",)),))).read("pump noisy")[0].mode == "NOI"
    with pytest.raises(RecordError, match="must be one of"):
        Rule("mode", "Shaking", ("shaking",))


MORE_WORDS = (
    "never newly dont require end side circuit check more any snub qqzz blorped two shaft bearing head"
)


@settings(derandomize=True, deadline=None, max_examples=500)
@given(st.lists(st.sampled_from(f"{WORDS} {MORE_WORDS}".split()), max_size=8).map(" ".join))
def test_standing_in_for_unknown_words_changes_no_reading(text):
    reader = TextReader(starter_rules())
    assert reader.read(text) == reader._read_words(reader.vocabulary.spell(text))


TEXTS = [
    Wording("replace kiln thruster", "", 1, Decimal(900)),
    Wording("kiln thruster noisy", "", 2, Decimal(100)),
    Wording("replace engine doohickey", "", 3, Decimal(30)),
    Wording("replace oddity", "", 1, Decimal(5000)),
    Wording("doohickey", "Pump", 9, Decimal(7)),
]


def test_frequent_uncovered_phrases_come_by_cost():
    rows = uncovered_phrases(TEXTS, starter_rules())
    assert [(row.phrase, row.orders, row.unmatched, row.cost) for row in rows] == [
        ("kiln thruster", 3, 3, 1000),
        ("doohickey", 3, 0, 30),
    ]


def test_a_preview_holds_only_the_texts_that_change():
    rules = RuleSet((*starter_rules().rules, Rule("filler", "", ("doohickey",))))
    (change,) = changes(TEXTS, starter_rules(), rules)
    assert [(f.component, f.renewed) for f in (*change.before, *change.after)] == [
        ("Engine", False),
        ("Engine", True),
    ]
