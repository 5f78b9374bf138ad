"""Rows -> orders -> events -> lives -> advice, without Django. See docs/methods/lives.md.

table = open_table(data, name=name)
orders = read_orders(table, guess_layout(table)).orders
history = derive(orders, rules=starter_rules(), types={"PM01": "failure"})
results = [assess_group(group) for group in history.groups]
"""

from apps.records.advice import assess_group
from apps.records.errors import RecordError, RulesError
from apps.records.events import Event
from apps.records.history import MAX_MERGE_DAYS, History, derive
from apps.records.layout import ROLES, Layout, check_layout, guess_layout, open_table
from apps.records.life_file import LifeFile, read_lives
from apps.records.lives import ENDINGS, WHOLE_ASSET, Group, Life, groups_from_lives
from apps.records.meanings import MEANINGS, is_cancelled, type_meaning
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
    "MAX_KEY",
    "MAX_LENGTHS",
    "MAX_MERGE_DAYS",
    "MEANINGS",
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
    "Order",
    "OrderFile",
    "Reading",
    "RecordError",
    "Rule",
    "RuleSet",
    "RulesError",
    "SetAside",
    "TypeWord",
    "assess_group",
    "check_layout",
    "derive",
    "fold",
    "groups_from_lives",
    "guess_layout",
    "is_cancelled",
    "make_order",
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
]
