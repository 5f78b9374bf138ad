"""Rows -> orders -> events -> lives -> advice, without Django. See docs/methods/lives.md.

table = open_table(data, name=name)
orders = read_orders(table, guess_layout(table)).orders
history = derive(orders, rules=starter_rules(), types={"PM01": "failure"})
results = [assess_group(group) for group in history.groups]
"""

from apps.records.advice import allow_for_merging, assess_group, withhold
from apps.records.errors import RecordError, RulesError
from apps.records.events import Event, Review
from apps.records.history import MAX_MERGE_DAYS, History, Reviewed, derive
from apps.records.layout import ROLES, Layout, check_layout, guess_layout, open_table
from apps.records.life_export import LIFE_LAYOUTS, life_table
from apps.records.life_file import LifeFile, read_lives
from apps.records.lives import ENDINGS, WHOLE_ASSET, Group, Life, groups_from_lives
from apps.records.meanings import MEANINGS, is_cancelled, type_meaning
from apps.records.meters import METER_CLOCKS, Meter, MeterReading, meters_of, on_meters
from apps.records.observation import AssetFacts
from apps.records.order import MAX_KEY, MAX_LENGTHS, Order, SetAside, make_order
from apps.records.order_file import ONE_ASSET, OrderFile, read_orders
from apps.records.order_types import TypeWord, order_type_words, type_words
from apps.records.readings import REASONS, Correction, Reading
from apps.records.rules import (
    PARTS,
    RULE_KINDS,
    Rule,
    RuleSet,
    read_rules,
    rules_table,
    split_phrases,
    starter_rules,
)
from apps.records.words import fold

__all__ = [
    "ENDINGS",
    "LIFE_LAYOUTS",
    "MAX_KEY",
    "MAX_LENGTHS",
    "MAX_MERGE_DAYS",
    "MEANINGS",
    "METER_CLOCKS",
    "ONE_ASSET",
    "PARTS",
    "REASONS",
    "ROLES",
    "RULE_KINDS",
    "WHOLE_ASSET",
    "AssetFacts",
    "Correction",
    "Event",
    "Group",
    "History",
    "Layout",
    "Life",
    "LifeFile",
    "Meter",
    "MeterReading",
    "Order",
    "OrderFile",
    "Reading",
    "RecordError",
    "Review",
    "Reviewed",
    "Rule",
    "RuleSet",
    "RulesError",
    "SetAside",
    "TypeWord",
    "allow_for_merging",
    "assess_group",
    "check_layout",
    "derive",
    "fold",
    "groups_from_lives",
    "guess_layout",
    "is_cancelled",
    "life_table",
    "make_order",
    "meters_of",
    "on_meters",
    "open_table",
    "order_type_words",
    "read_lives",
    "read_orders",
    "read_rules",
    "rules_table",
    "split_phrases",
    "starter_rules",
    "type_meaning",
    "type_words",
    "withhold",
]
