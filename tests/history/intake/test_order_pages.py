from datetime import date, timedelta

import pytest

from apps.equipment.models import Asset
from apps.equipment.services import ensure_assets
from apps.history.analysis.selectors import current_events
from apps.history.intake.models import Import, Order
from apps.history.intake.selectors import current_orders
from tests.history.intake.support import FIRST, SECOND, costs, counts, load, page
from tests.runs.inline import drain

ENTRY = {"kind": "failure", "asset": "k-1", "date": "2023-05-06", "component": "Belt", "renewed": "replaced"}


@pytest.fixture
def client(engineer, sign_in):
    return sign_in(engineer)


@pytest.fixture
def asset(plant):
    return ensure_assets(plant=plant, user=None, classes={"K-1": ""})["K-1"]


def test_the_list_filters_sorts_and_totals(client, plant, other_plant):
    load(plant, FIRST)
    second = load(plant, SECOND)
    foreign = load(other_plant, FIRST)

    def numbers(**query):
        return "".join(order.number for order in client.get(page("orders", plant), query).context["page"])

    assert (numbers(), numbers(sort="-cost")) == ("4321", "3142")
    assert numbers(q="BELT k-1") == numbers(asset_number="k-1") == "21"
    assert numbers(asset=Asset.objects.get(plant=plant, number="K-2").pk) == numbers(month="2022-07") == "3"
    assert numbers(type="Failure", date_from="2022-02-01", date_to="2022-07-01") == "3"
    assert numbers(source=second.pk) == "432"
    assert numbers(month="July") == numbers(source=foreign.pk) == numbers(repeats="only") == ""
    assert "210.50 EUR" in client.get(page("orders", plant), {"q": "belt"}).text


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_an_export_reads_back_as_the_same_orders(client, plant, form):
    load(plant, FIRST + "4,K-1,2022-08-01 14:30,other,=credit,-1000\n")
    exported = client.get(page("export_orders", plant), {"format": form, "asset_number": "K-1"}).content
    assert counts(load(plant, exported)) == (0, 0, 3, 0)


def test_an_order_shows_its_file_line_cells_and_versions(client, plant):
    load(plant, FIRST)
    load(plant, SECOND)
    old, new = (
        client.get(page("order", plant, o.pk)) for o in Order.objects.filter(number="3").order_by("pk")
    )
    assert "line 4" in old.text and "not in use" in old.text
    assert "line 3" in new.text and "How this order was read" in new.text
    assert (dict(new.context["cells"])["cost"], len(new.context["versions"])) == ("350", 2)


def test_an_entry_keeps_what_was_said_whatever_its_text(client, plant, asset):
    assert client.get(page("new_order", plant), {"asset": asset.pk}).context["form"]["asset"].value() == "K-1"
    client.post(page("new_order", plant), ENTRY | {"text": "repaired the guard", "cost": "12.5"})
    client.post(page("new_order", plant), ENTRY | {"date": "2023-09-01", "renewed": "repaired"})
    drain()
    assert list(current_events(plant).order_by("date").values_list("effect", flat=True)) == ["as-new", "none"]


@pytest.mark.parametrize(
    "fault",
    [
        {"asset": "K-9"},
        {"date": date.today() + timedelta(2)},
        {"date": "1900-01-01"},
        {"cost": "-1"},
        {"renewed": ""},
    ],
)
def test_a_bad_entry_is_refused_at_its_field(client, plant, asset, fault):
    answer = client.post(page("new_order", plant), ENTRY | fault)
    assert list(answer.context["form"].errors) == list(fault)
    assert not Import.objects.exists()


def test_a_second_like_entry_is_asked_about_and_then_kept(client, plant, asset):
    client.post(page("new_order", plant), ENTRY)
    assert "Enter it all the same" in client.post(page("new_order", plant), ENTRY).text
    assert current_orders(plant).count() == 1
    client.post(page("new_order", plant), ENTRY | {"again": "on"})
    assert list(current_orders(plant).values_list("repeat", flat=True)) == [False, False]


def test_an_entry_can_be_withdrawn_and_entered_again(client, plant, asset):
    shown = client.post(page("new_order", plant), ENTRY, follow=True)
    client.post(page("undo_import", plant, shown.context["entry"].pk))
    assert costs(plant) == {}
    assert "is withdrawn" in client.get(page("order", plant, Order.objects.get().pk)).text
    client.post(page("new_order", plant), ENTRY)
    assert current_orders(plant).get().asset == asset
