import pytest

from apps import records
from apps.tables import write_csv
from tests.records.support import table


def test_exported_rules_read_back_the_same():
    rules = records.starter_rules()
    data = write_csv(*records.rules_table(rules))
    assert records.read_rules(records.open_table(data, name="rules.csv")) == rules


def test_the_starter_set_stays_small():
    assert sum(rule.kind == "component" for rule in records.starter_rules().rules) <= 150


def test_every_faulty_rule_is_named_by_line():
    text = "kind,name,phrases,parts\ncomponent,Fan,fan,one\nthing,A,a,\ncomponent,B,***,\ncomponent,C,c,two\n"
    with pytest.raises(records.RulesError) as caught:
        records.read_rules(table(text))
    assert [line for line, _ in caught.value.problems] == [3, 4, 5]
    assert '"thing" is not one of component' in str(caught.value)


def test_a_missing_rule_column_is_named():
    with pytest.raises(records.RulesError, match="no column named phrases"):
        records.read_rules(table("kind,name\ncomponent,Mill\n"))
