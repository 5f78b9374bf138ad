from tests.records.support import derive, group, order

ENGINE = "replace engine"
STEADY = [order(number, text=ENGINE, cost=1000) for number in (0, 500, 1000, 1500)]


def cautions(*orders, component="Engine"):
    return " ".join(group(derive(*orders), component).cautions)


def test_a_plain_history_raises_no_doubt():
    assert cautions(*STEADY) == ""


def test_a_planned_replacement_that_a_failure_order_outranks_is_named():
    late = [order(2000, "preventive", ENGINE), order(2002, text="engine leaking")]
    assert "a preventive order replaced the part: A on 2005-06-23." in cautions(*STEADY, *late)


def test_failures_of_one_asset_on_one_day_are_named():
    orders = [order(n, text=f"replace {side} final drive") for n, side in enumerate(["both", "both", "lh"])]
    (found,) = derive(*orders, merge_days=0).groups
    assert found.cautions[0].startswith(
        "2 of the 3 failures share asset and day with another: A on 2000-01-02."
    )


def test_a_failure_soon_after_a_replacement_is_named():
    assert "very soon after being replaced: A on 2004-02-29." in cautions(*STEADY, order(1520, text=ENGINE))


def test_dear_work_that_names_no_replacement_is_named_unless_on_a_nearby_part():
    others = [
        order(200, text="engine seized", cost=900),
        order(300, text="engine noisy", cost=50),
        order(400, text="replace engine mounts", cost=900),
    ]
    assert "half as much as one: A on 2000-07-19. " in cautions(*STEADY, *others)
