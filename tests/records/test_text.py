import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.records import Rule, RuleSet, starter_rules
from apps.records.text import TextReader
from apps.records.vocabulary import OTHER_PARTS


def renewed(text, rules=None):
    """The components that a text renews. The families of small parts are none."""
    reader = TextReader(rules or starter_rules())
    small = {*reader.vocabulary.families, OTHER_PARTS}
    return [(f.component, *f.positions) for f in reader.read(text) if f.renewed and f.component not in small]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Renew L/H boom cyl.", [("Boom cylinder", "left")]),
        ("c/o stick ram rhs - leaking", [("Stick cylinder", "right")]),
        ("R&R water pump", [("Water pump",)]),
        ("swap final drives LH&RH", [("Final drive", "left", "right")]),
        ("Scheduled replacement bearing", [("Bearing",)]),
        ("bearing replaced as required", [("Bearing",)]),
        ("Gearbox replacement", [("Gearbox",)]),
        ("replacement of gear box", [("Gearbox",)]),
        ("bearing noisy - replaced", [("Bearing",)]),
        ("Replaced pump. Tested OK", [("Pump",)]),
        ("renew motor NDE brg", [("Motor bearing", "non-drive-end")]),
        ("renew bearing on motor", [("Motor bearing",)]),
        ("renew belt on conveyor", [("Conveyor belt",)]),
        ("renew mech seal on pump P-101", [("Shaft seal",)]),
        ("renew chiller compressor", [("Compressor",)]),
        ("renew turbo on r.h. engine", [("Turbocharger", "right")]),
        ("renew radiator lh engine", [("Radiator", "left")]),
        ("renew boom and stick cylinders", [("Boom cylinder",), ("Stick cylinder",)]),
        ("renew pump and coupling", [("Pump",), ("Coupling",)]),
        ("renew boom to bucket hose", [("Hose",)]),
        ("hose on engine needs replacing", [("Hose",)]),
        ("relpace altenator", [("Alternator",)]),
        ("renew waterpump no. 2", [("Water pump", "2")]),
        ("new battery", [("Battery",)]),
        ("renew bearing 2", [("Bearing", "2")]),
        ("renew fuel pumps P1 and P3", [("Fuel pump", "1", "3")]),
        ("renew 2 bearings", [("Bearing",)]),
        ("renew bearing 2 off", [("Bearing",)]),
        ("renew gearbox 14/03/21", [("Gearbox",)]),
        ("renew two final drives", [("Final drive", "both")]),
        ("renew conveyor belt CV-101 today", [("Conveyor belt",)]),
        ("renew gearbox will need crane", [("Gearbox",)]),
        ("inspect lh final drive, replace rh", [("Final drive", "right")]),
        ("replace lh final drive, check rh", [("Final drive", "left")]),
    ],
)
def test_the_head_noun_is_what_was_replaced(text, expected):
    assert renewed(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "replace engine oil",
        "engine oil change",
        "change oil in engine and gearbox",
        "replace engine and gearbox oil",
        "replace engine doohickey",
        "replace doohickey on engine",
        "replace doohickey lh engine",
        "replace gasket final drive",
        "replace seal lh slew motor",
        "replace water pump seal",
        "replace wiper motor",
        "engine mount replaced",
        "fit guard to pump",
        "inspect engine for changeout",
        "prep for engine changeout",
        "parts for pump replacement",
        "do not replace motor",
        "don't change the gearbox",
        "motor not to be replaced",
        "inspect pump, replace if required",
        "leak after engine change",
        "oil leak on new engine",
        "repair/replace radiator",
        "reseal and refit stick cylinder",
        "charge battery",
        "pump will be replaced in june",
        "order replacement motor",
        "replace truck",
    ],
)
def test_work_on_near_or_about_a_component_renews_nothing(text):
    assert renewed(text) == []


def test_exclusion_words_turn_a_rule_off():
    rules = RuleSet((Rule("replaced", "", ("renew",)), Rule("component", "Mill", ("mill",), ("hire",))))
    assert renewed("renew mill", rules) == [("Mill",)]
    assert renewed("renew hire mill", rules) == []


def test_a_later_rule_takes_a_phrase_over():
    rules = RuleSet((*starter_rules().rules, Rule("component", "Power unit", ("engine",))))
    assert renewed("replace engine", rules) == [("Power unit",)]


def test_phrases_are_words_and_never_patterns():
    rules = RuleSet((Rule("replaced", "", ("تعویض",)), Rule("component", "پمپ", ("پمپ", "p.*"))))
    assert renewed("تعویض pump", rules) == []
    assert renewed("تعویض پمپ", rules) == [("پمپ",)]


@pytest.mark.parametrize(
    ("component", "text", "expected"),
    [
        ("Drive belt", "", True),
        ("Drive belt", "snapped at start-up", True),
        ("Drive belt", "replaced", True),
        ("Drive belt", "replace vee belt", True),
        ("Drive belt", "adjusted, not replaced", False),
        ("Drive belt", "replace belt doohickey", False),
        ("Pump", "replace impeller", False),
        ("Pump", "repair", False),
    ],
)
def test_a_named_component_is_renewed_unless_the_text_says_otherwise(component, text, expected):
    assert TextReader(starter_rules()).read_about(component, text, presumed=True).renewed is expected


WORDS = (
    "replace new not for of on to and or , . - / lh both #1 no engine pump seal hose oil leaking xyzzy repair"
)


@settings(derandomize=True, deadline=None, max_examples=400)
@given(st.lists(st.sampled_from(WORDS.split()) | st.text(max_size=4), max_size=9).map(" ".join))
def test_any_text_is_read_and_only_a_replacing_word_renews(text):
    reader = TextReader(starter_rules())
    if any(found.renewed for found in reader.read(text)):
        assert "replace" in text or "new" in text
    assert reader.read_about("Pump", text, presumed=True).component == "Pump"
