import pytest

from apps.history.analysis.rules import plant_rules
from apps.records import starter_rules
from tests.history.intake.support import HEADER, load, page


@pytest.fixture
def orders(plant):
    texts = [
        "replace thruster,900",
        "thruster <b>noisy,100",
        "replace engine doohickey,5",
        "doohickey loose,5",
    ]
    load(plant, HEADER + "".join(f"{n},K-1,2022-01-{n + 13},failure,{t}\n" for n, t in enumerate(texts, 1)))


def phrases(client, plant):
    return [(row.phrase, row.cost) for row in client.get(page("words", plant)).context["page"]]


def test_one_click_makes_a_rule_and_a_second_makes_none(plant, orders, sign_in, engineer):
    client = sign_in(engineer)
    assert phrases(client, plant) == [("thruster", 1000), ("doohickey", 10)]
    click = {"phrase": "thruster", "kind": "component"}
    assert "It changes 2 orders" in client.post(page("words", plant), click, follow=True).text
    client.post(page("words", plant), click)
    assert [rule.name for rule in plant_rules(plant).rules[len(starter_rules().rules) :]] == ["Thruster"]
    assert phrases(client, plant) == [("doohickey", 10)]
    assert client.post(page("words", plant), {"phrase": "", "kind": "part"}).status_code == 400


def test_a_preview_shows_the_changed_orders_and_saves_nothing(plant, orders, sign_in, engineer):
    client = sign_in(engineer)
    shown = client.get(page("new_rule", plant), {"phrase": "thruster"})
    assert (shown.context["preview"].orders, shown.context["preview"].cost) == (2, 1000)
    assert "thruster &lt;b&gt;noisy" in shown.text
    rule = {"kind": "filler", "phrases": "doohickey", "parts": "auto", "preview": "yes"}
    (change,) = client.post(page("new_rule", plant), rule).context["preview"].changes
    assert (change.after[0].component, change.after[0].renewed) == ("Engine", True)
    assert plant_rules(plant) == starter_rules()


def test_a_viewer_reads_the_words_but_makes_no_rule(plant, orders, sign_in, viewer):
    client = sign_in(viewer)
    assert len(phrases(client, plant)) == 2
    assert client.post(page("words", plant), {"phrase": "thruster", "kind": "part"}).status_code == 403
