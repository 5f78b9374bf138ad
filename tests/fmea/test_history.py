from datetime import date, timedelta

import pytest

from apps.equipment.models import Asset
from apps.equipment.services import save_asset, save_component
from apps.fmea.observed import band_of
from apps.fmea.scales import default_scales
from apps.fmea.selectors import document_of
from apps.fmea.services.worksheets import create_worksheet
from apps.history.analysis.refresh import ensure_fresh
from apps.history.intake.mapping import ImportMapping
from apps.history.intake.services import import_file
from tests.fmea.support import at, numeric
from tests.runs.inline import drain

START, END = date(2016, 1, 1), date(2020, 1, 1)  # Four years exactly.


@pytest.fixture
def history(plant, engineer):
    """Two pumps. On P-1 the seal failed 10 times and the bearing 3; its impeller was changed as planned."""
    for number in ("P-1", "P-2"):
        save_asset(
            plant=plant, user=None, number=number, asset_class="Pump", observed_from=START, observed_until=END
        )
    save_component(plant=plant, user=None, asset_class="Pump", name="Never named")
    rows = [("Seal", "failure")] * 10 + [("Bearing", "failure")] * 3 + [("Impeller", "preventive")]
    text = "asset,date,component,type\n" + "".join(
        f"P-1,{START + timedelta(90 * number)},{part},{kind}\n" for number, (part, kind) in enumerate(rows, 1)
    )
    import_file(plant=plant, user=engineer, name="orders.csv", content=text.encode(), mapping=ImportMapping())
    drain()
    ensure_fresh(plant)
    drain()


def linked(plant, *modes, **scope):
    document = numeric(*((5, occurrence, 5) for _, occurrence in modes), **scope or {"asset_class": "Pump"})
    for line, (component, _) in zip(document.lines, modes, strict=True):
        line.component = component
    return create_worksheet(plant=plant, user=None, document=document)


def checks(session, worksheet):
    return sorted(
        session.get(at(worksheet, "history")).context["page"], key=lambda check: check.line.position
    )


def test_observed_failures_stand_beside_the_rating_and_contradictions_are_flagged(session, plant, history):
    sheet = linked(plant, ("Seal", "R"), ("Bearing", "L"), ("Impeller", "M"), ("Never named", "H"))
    found = checks(session, sheet)
    assert [check.verdict for check in found] == ["too-low", "agrees", "too-high", "cannot-tell"]
    seal = found[0].observed
    assert (seal.failures, seal.years, seal.rate) == (10, 8, 1.25)
    assert seal.bounds == pytest.approx((4.795 / 8, 18.390 / 8), abs=1e-3)  # Tabled Poisson limits for 10.
    page = session.get(at(sheet, "mode", sheet.modes.first().pk))
    assert "Fails more often" in page.text and f"/studies/new/?component={seal.component.pk}" in page.text

    # Together, two modes allow what neither would alone.
    assert [check.verdict for check in checks(session, linked(plant, ("Seal", "R"), ("Seal", "L")))] == [
        "agrees"
    ] * 2
    rates = [
        checks(session, linked(plant, ("Seal", 1), asset=number))[0].observed.rate
        for number in ("P-1", "P-2")
    ]
    assert rates == [2.5, 0]


def test_frequent_failures_are_offered_until_a_row_covers_them(session, plant, history):
    document = numeric((5, 5, 5), asset_class="Pump")
    document.lines[0].texts["item"] = "bearing"
    url = at(sheet := create_worksheet(plant=plant, user=None, document=document), "history")
    seal, bearing = (offer.observed.component for offer in session.get(url).context["offers"])
    session.post(url, {"component": bearing.pk, "link": ""})
    for _ in range(2):
        session.post(url, {"component": seal.pk})
    assert [line.component for line in document_of(sheet).lines] == ["Pump / Bearing", "Pump / Seal"]
    assert session.get(url).context["offers"] == []


@pytest.mark.parametrize(
    ("rating", "band"),
    [(1, (0, 0.2)), (3, (0.2, 1)), (3.5, (0.2, 14)), (6, (1, 14)), (10, (210, float("inf")))],
)
def test_a_number_takes_the_frequency_of_its_term_or_of_both_neighbours(rating, band):
    assert band_of(default_scales(), rating) == band


def test_an_unlinked_row_of_the_same_item_may_account_for_the_failures(session, plant, history):
    [check] = checks(session, linked(plant, ("Seal", "R"), ("", "M")))
    assert check.verdict == "cannot-tell"


def test_failures_before_the_observation_began_are_not_counted(session, plant, history):
    Asset.objects.update(observed_from=date(2019, 1, 1))
    [check] = checks(session, linked(plant, ("Seal", "R")))
    assert (check.observed.failures, check.verdict) == (0, "agrees")


def test_two_failures_in_a_week_prove_no_rate_where_no_dates_are_stated(session, plant, engineer, history):
    save_asset(plant=plant, user=None, number="F-1", asset_class="Fan")
    text = b"asset,date,component,type\nF-1,2017-03-01,Belt,failure\nF-1,2017-03-08,Belt,failure\n"
    import_file(plant=plant, user=engineer, name="fans.csv", content=text, mapping=ImportMapping())
    drain()
    ensure_fresh(plant)
    drain()
    [check] = checks(session, linked(plant, ("Belt", "L"), asset_class="Fan"))
    assert check.observed.failures and not check.contradicts
