from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from apps import records
from apps.accounts.models import AuditEntry
from apps.equipment import selectors, services
from apps.equipment.models import Asset, AssetClass, Component
from apps.equipment.names import name_key
from apps.history.intake.models import Import, Order, ReadyLife


def refusal(call, *args, **kwargs):
    with pytest.raises(ValidationError) as caught:
        call(*args, **kwargs)
    return {name: messages[0] for name, messages in caught.value.message_dict.items()}


def costs_by_name(plant):
    return {
        str(row): (row.cost_failure, row.cost_preventive) for row in Component.objects.filter(plant=plant)
    }


def assign(plant, name, *numbers, **options):
    assets = Asset.objects.filter(number__in=numbers)
    return services.assign_class(plant=plant, user=None, assets=assets, name=name, **options)


@pytest.mark.parametrize("text", ["P 101", " Straße\t7", "\uff30\uff11", "پمپ ۱"])  # noqa: RUF001
def test_names_fold_as_those_of_orders_do(text):
    assert name_key(text) == records.fold(text)


def test_a_number_is_unique_whatever_its_spelling_but_only_in_its_plant(add_asset, other_plant):
    add_asset("P 101")
    assert "P 101 exists already" in refusal(add_asset, "p101")["number"]
    assert services.save_asset(plant=other_plant, user=None, number="p101").plant == other_plant


def test_a_parent_must_exist_in_the_plant_and_make_no_circle(plant, other_plant, add_asset):
    top = add_asset("A")
    add_asset("B", parent="a")
    add_asset("C", parent="B")
    services.save_asset(plant=other_plant, user=None, number="X")
    for parent, words in (("A", "itself"), ("C", "under it"), ("X", "No asset")):
        assert (
            words in refusal(services.save_asset, plant=plant, user=None, asset=top, parent=parent)["parent"]
        )
    assert [row.number for row in selectors.ancestors(Asset.objects.get(number="C"))] == ["A", "B"]
    assert [row.number for row in selectors.below(Asset.objects.all(), top)] == ["B", "C"]
    assert selectors.count_below(plant)[top.pk] == 2


@pytest.mark.parametrize("start", ["in_service_on", "observed_from"])
@pytest.mark.parametrize("end", ["retired_on", "observed_until"])
def test_an_end_cannot_come_before_a_start(add_asset, start, end):
    assert (
        "2019-01-01 is before"
        in refusal(add_asset, "A", **{start: date(2020, 1, 1), end: date(2019, 1, 1)})[end]
    )


def test_records_cannot_end_in_the_future_and_a_refusal_makes_no_class(add_asset):
    soon = date.today() + timedelta(days=3)
    assert "future" in refusal(add_asset, "A", observed_until=soon, asset_class="Pumps")["observed_until"]
    assert "0224-01-01" in refusal(add_asset, "A", in_service_on=date(224, 1, 1))["in_service_on"]
    assert not AssetClass.objects.exists()


def test_only_what_advice_rests_on_raises_the_revision_but_all_is_audited(
    plant, engineer, add_asset, revision
):
    asset, start = add_asset("A"), revision()
    services.save_asset(plant=plant, user=engineer, asset=asset, name="Feed pump")
    assert revision() == start
    for _ in range(2):
        services.save_asset(plant=plant, user=engineer, asset=asset, retired_on=date(2020, 1, 1))
    assert revision() == start + 1
    assert [entry.changes for entry in AuditEntry.objects.filter(user=engineer).order_by("pk")] == [
        {"name": ["", "Feed pump"]},
        {"retired_on": [None, "2020-01-01"]},
    ]


def test_ensure_assets_adds_the_missing_and_fills_only_blank_classes(plant, add_asset, revision):
    add_asset("A", asset_class="Pumps")
    add_asset("B")
    classes = {"a": "Fans", "B": "fans", "C 1": "", "c1": "FANS"}
    found = services.ensure_assets(plant=plant, user=None, classes=classes)
    assert found["C 1"].pk == found["c1"].pk
    stored = dict(Asset.objects.values_list("number", "asset_class__key"))
    assert stored == {"A": "pumps", "B": "fans", "C 1": "fans"}
    start = revision()
    services.ensure_assets(plant=plant, user=None, classes=classes)
    assert revision() == start


def test_assets_are_found_by_more_numbers_than_a_query_takes(plant, add_asset):
    asset = add_asset("7")
    assert services.find_assets(plant, map(str, range(40_000))) == {"7": asset}


def test_ensure_components_makes_each_once_and_raises_no_revision(plant, revision):
    names = [("", "Seal"), ("", "SEAL"), ("Pumps", "seal"), ("", "x" * 300)]
    found = services.ensure_components(plant=plant, names=names)
    assert found == services.ensure_components(plant=plant, names=names)
    assert found["", "Seal"] == found["", "SEAL"] != found["Pumps", "seal"]
    assert (Component.objects.count(), revision()) == (3, 0)


@pytest.mark.parametrize(
    ("field", "value", "words"),
    [
        ("cost_failure", -1, "-1 is negative"),
        ("cost_preventive", Decimal("1.005"), "two decimals"),
        ("cost_failure", Decimal("1e30"), "too large"),
        ("stoppage_failure_hours", float("nan"), "nan"),
        ("quantity", 0, "whole number"),
    ],
)
def test_an_impossible_figure_is_refused_at_its_field(add_component, field, value, words):
    assert words in refusal(add_component, "Seal", **{field: value})[field]


def test_a_changed_task_ends_the_old_version_and_keeps_its_limit(plant, add_component, revision):
    seal = add_component("Seal")
    first = services.set_task(plant=plant, user=None, component=seal, interval=90)
    seal.tasks.update(limit=365)
    start = revision()
    assert services.set_task(plant=plant, user=None, component=seal, interval=90.0) == first
    assert revision() == start
    second = services.set_task(plant=plant, user=None, component=seal, interval=None)
    first.refresh_from_db()
    assert (first.interval, first.effective_to, second.limit) == (90, second.effective_from, 365)
    assert selectors.current_tasks(plant) == {seal.pk: second}
    assert revision() == start + 1


def test_set_costs_fills_blanks_and_overwrites_only_when_asked(plant, other_plant, add_component):
    foreign = services.save_component(plant=other_plant, user=None, name="Belt")
    rows = [add_component("Seal"), add_component("Motor", cost_failure=0), foreign]
    call = {"plant": plant, "user": None, "components": rows, "cost_failure": 5000}
    assert services.set_costs(**call, cost_preventive=1000) == 2
    assert costs_by_name(plant) == {"Seal": (5000, 1000), "Motor": (0, 1000)}
    assert services.set_costs(**call, cost_preventive=None, overwrite=True) == 1
    assert costs_by_name(plant) == {"Seal": (5000, 1000), "Motor": (5000, 1000)}
    assert costs_by_name(other_plant) == {"Belt": (None, None)}
    assert AuditEntry.objects.latest("pk").changes == {"cost_failure": ["0.00", "5000.00"]}


@pytest.fixture
def seal(plant, add_asset, add_component):
    """A costed component of two assets that have no class."""
    add_asset("A")
    add_asset("B")
    seal = add_component("Seal", cost_failure=5000, cost_preventive=1000)
    services.set_task(plant=plant, user=None, component=seal, interval=90)
    return seal


def test_components_move_along_when_all_assets_get_one_class(plant, seal):
    done = assign(plant, "Pumps", "A", "B")
    assert (done.assets, done.components) == (2, 1)
    assert costs_by_name(plant) == {"Pumps / Seal": (5000, 1000)}
    assert Component.objects.get() == seal


def test_each_class_of_a_split_gets_the_costs_and_the_task(plant, seal):
    assign(plant, "Pumps", "A")
    assert "Seal" in costs_by_name(plant)
    assign(plant, "Fans", "B")
    assert costs_by_name(plant) == {"Pumps / Seal": (5000, 1000), "Fans / Seal": (5000, 1000)}
    assert [task.interval for task in selectors.current_tasks(plant).values()] == [90, 90]


def test_carried_costs_never_replace_those_of_the_class(plant, seal, add_component):
    add_component("Seal", asset_class="Pumps", cost_failure=7)
    assign(plant, "Pumps", "A", "B")
    assert costs_by_name(plant) == {"Pumps / Seal": (7, 1000), "Seal": (5000, 1000)}


def test_costs_stay_behind_on_request_and_when_one_asset_joins_a_class_in_use(plant, seal):
    assign(plant, "Pumps", "A", carry=False)
    services.save_asset(plant=plant, user=None, asset=Asset.objects.get(number="B"), asset_class="Pumps")
    assert costs_by_name(plant) == {"Seal": (5000, 1000)}


def test_an_asset_that_founds_a_class_brings_the_costs(plant, seal):
    services.save_asset(plant=plant, user=None, asset=Asset.objects.get(number="A"), asset_class="Pumps")
    services.ensure_assets(plant=plant, user=None, classes={"B": "Fans"})
    assert costs_by_name(plant) == {"Pumps / Seal": (5000, 1000), "Fans / Seal": (5000, 1000)}


def test_a_class_is_renamed_but_not_onto_another(add_asset):
    pumps = add_asset("A", asset_class="Pmps").asset_class
    add_asset("B", asset_class="Fans")
    assert "exists already" in refusal(services.rename_class, pumps, user=None, name="FANS")["name"]
    services.rename_class(pumps, user=None, name="Pumps")
    assert add_asset("C", asset_class="pumps").asset_class == pumps


def test_a_class_is_removed_only_when_no_work_is_lost(plant, add_asset, add_component):
    asset = add_asset("A", asset_class="Pumps")
    pumps, seal = asset.asset_class, add_component("Seal", asset_class="Pumps", cost_failure=1)
    add_component("Motor", asset_class="Pumps")
    with pytest.raises(ValidationError, match="still has assets"):
        services.delete_class(pumps, user=None)
    services.delete_asset(asset, user=None)
    with pytest.raises(ValidationError, match="with costs"):
        services.delete_class(pumps, user=None)
    services.delete_component(seal, user=None)
    services.delete_class(pumps, user=None)
    assert not AssetClass.objects.exists()
    assert not Component.objects.exists()


def test_an_asset_with_history_is_not_deleted(plant, add_asset):
    asset = add_asset("A")
    Order.objects.create(plant=plant, key="1", asset=asset, date=date(2020, 1, 1), current=True)
    with pytest.raises(ValidationError, match=r"orders: 1\).*retirement date"):
        services.delete_asset(asset, user=None)
    assert Asset.objects.get() == asset


def test_imported_lifetimes_do_not_follow_assets_into_a_class(plant, seal):
    source = Import.objects.create(plant=plant)
    ReadyLife.objects.create(plant=plant, source=source, line=2, component=seal, age=5, failed=True)
    assign(plant, "Pumps", "A", "B")
    assert costs_by_name(plant) == {"Seal": (5000, 1000), "Pumps / Seal": (5000, 1000)}
    assert ReadyLife.objects.get().component.asset_class is None
