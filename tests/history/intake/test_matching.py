"""Order numbers that stand on several rows, or are used again."""

from itertools import combinations, product

from django.db import transaction

from apps.history.intake import services
from apps.history.intake.selectors import current_orders
from tests.history.intake.support import counts, load

HEADER = "order,asset,date,type,component,cost\n"
SEAL = "7,P1,2020-01-30,failure,Seal,20\n"
BEARING = "7,P1,2020-02-02,failure,Bearing,30\n"
ROTOR = "7,P1,2020-02-05,failure,Rotor,40\n"


def parts(plant):
    return sorted((order.component, order.cost) for order in current_orders(plant))


def test_any_two_exports_of_an_orders_rows_give_each_row_once(plant):
    exports = [rows for size in (1, 2, 3) for rows in combinations((SEAL, BEARING, ROTOR), size)]
    for first, second in product(exports[::2], exports):
        with transaction.atomic():
            load(plant, HEADER + "".join(first))
            summary = counts(load(plant, HEADER + "".join(second)))
            assert summary == (len({*second} - {*first}), 0, len({*second} & {*first}), 0)
            assert [name for name, _ in parts(plant)] == sorted(r.split(",")[4] for r in {*first, *second})
            transaction.set_rollback(True)


def test_a_changed_row_replaces_only_itself_and_undo_brings_it_back(plant):
    load(plant, HEADER + SEAL + BEARING)
    second = load(plant, HEADER + SEAL.replace(",20\n", ",25\n"))
    assert (counts(second), parts(plant)) == ((0, 1, 0, 0), [("Bearing", 30), ("Seal", 25)])
    services.undo(second, user=None)
    assert parts(plant) == [("Bearing", 30), ("Seal", 20)]


def test_a_row_keeps_its_key_through_an_undo(plant):
    first = load(plant, HEADER + SEAL + BEARING)
    key = current_orders(plant).get(component="Seal").key
    services.undo(first, user=None)
    load(plant, HEADER + SEAL)
    assert current_orders(plant).get().key == key


def test_a_number_used_again_for_other_work_replaces_nothing(plant):
    load(plant, HEADER + SEAL)
    second = load(plant, HEADER + "7,P5,2021-06-30,failure,Seal,50\n")
    assert parts(plant) == [("Seal", 20), ("Seal", 50)]
    assert "first on line 2" in second.summary["warnings"][0]


def test_a_corrected_date_or_asset_is_a_new_version(plant):
    load(plant, HEADER + SEAL)
    assert counts(load(plant, HEADER + SEAL.replace("P1", "P2"))) == (0, 1, 0, 0)
    assert counts(load(plant, HEADER + "7,P2,2020-01-13,failure,Seal,20\n")) == (0, 1, 0, 0)


def test_with_no_component_the_text_tells_the_rows_apart(plant):
    header, row = "order,asset,date,type,text,cost\n", "7,P1,2020-01-30,failure,replace {},{}\n"
    load(plant, header + row.format("seal", 20) + row.format("bearing", 300))
    for part, cost in (("bearing", 350), ("seal", 25), ("rotor", 9)):
        load(plant, header + row.format(part, cost))
    stored = sorted(current_orders(plant).values_list("text", "cost"))
    assert stored == [("replace bearing", 350), ("replace rotor", 9), ("replace seal", 25)]


def test_a_further_part_of_the_same_day_replaces_no_other(plant):
    load(plant, HEADER + SEAL + SEAL.replace("Seal", "Rotor"))
    assert counts(load(plant, HEADER + SEAL + SEAL.replace("Seal", "Bearing"))) == (1, 0, 1, 0)
