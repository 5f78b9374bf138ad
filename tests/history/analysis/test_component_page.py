import math

import pytest
from scipy.stats import weibull_min

from apps.equipment.services import save_component, set_task
from apps.history.analysis.trials import trials
from tests.history.analysis.support import (
    HEADER,
    assessed,
    chart_options,
    part,
    price,
    renew,
    replacements,
    words,
)
from tests.history.intake.support import load, page
from tests.runs.inline import drain

LIVES = [80, 90, 100, 110, 120, 130]


@pytest.fixture
def url(plant, fleet):
    return page("component", plant, part(plant).pk)


def plotted(response):
    series = (series for option in chart_options(response) for series in option["series"])
    return next(series["data"] for series in series if series["type"] == "scatter")


def test_every_family_is_shown_with_its_curves_lowest_aic_first(url, browser):
    response = browser.get(url)
    fits = {family: fit for family, _label, fit in response.context["fits"]}
    assert fits.keys() == {"weibull", "lognormal", "gamma", "exponential"}
    assert [fit["aic"] for fit in fits.values()] == sorted(fit["aic"] for fit in fits.values())
    shape, _location, _scale = weibull_min.fit(LIVES, floc=0)
    assert fits["weibull"]["shape"] == pytest.approx(shape, rel=1e-4)
    assert f"Weibull shape {shape:.3g} 95% bounds:" in words(response)
    plot, *curves = chart_options(response)
    assert [line["name"] for line in plot["series"]] == ["Failures", "Maximum likelihood", "Rank regression"]
    assert [len(option["series"]) for option in curves] == [4, 4, 4]
    assert "Asset Failures A 3 B 3" in words(response)


def test_each_plotted_point_leads_to_the_order_that_ended_its_life(url, browser):
    points = plotted(browser.get(url))
    assert [math.exp(point["value"][0]) for point in points] == pytest.approx(LIVES)
    numbers = [browser.get(point["url"]).context["orders"][0].number for point in points]
    assert numbers == ["A-1", "B-1", "A-2", "B-2", "A-3", "B-3"]


def test_a_point_from_a_table_leads_to_its_line_on_the_right_page(plant, browser):
    table = "hours,status\n" + "".join(f"{100 + row},F\n" for row in range(30))
    load(plant, table, component="Fan", clock="hours")
    last = plotted(browser.get(page("component", plant, part(plant, "Fan").pk)))[-1]
    address, anchor = last["url"].split("#")
    assert last["tip"].endswith("export.csv, line 31")
    assert f'id="{anchor}"' in browser.get(address).text


def test_without_costs_the_ages_at_three_ratios_stand_in(url, browser):
    response = browser.get(url)
    text = words(response)
    assert "It wears out. Whether replacing it early pays depends on its costs" in text
    assert all(f"{ratio} times as much" in text for ratio in (2, 5, 10))
    assert response.context["cost_form"].initial == {"cost_failure": None, "cost_preventive": None}
    assert "pooled as if the assets were alike" in text


def test_saved_costs_bring_the_advice_without_a_reload(plant, url, browser):
    costs = {"action": "costs", "cost_failure": 5000, "cost_preventive": 1000}
    waiting = browser.post(url, costs, follow=True)
    progress = f"{waiting.context['status'].run.get_absolute_url()}progress/"
    assert f'hx-get="{progress}"' in waiting.text
    drain()
    assert 'hx-target="#main"' in browser.get(progress).text
    assert f"Replace it at {assessed(plant).age:.3g} days" in words(browser.get(url))


def test_a_bad_cost_is_refused_at_its_field_and_kept(plant, url, browser):
    response = browser.post(url, {"action": "costs", "cost_failure": -5, "cost_preventive": ""})
    assert response.context["cost_form"].errors.keys() == {"cost_failure", "cost_preventive"}
    assert 'value="-5"' in response.text
    assert part(plant).cost_failure is None


def test_the_advice_is_set_against_todays_task(plant, url, browser):
    price(plant)
    renew(plant)
    for interval, clock, expected in (
        (10, "days", "is too short"),
        (assessed(plant).age, "days", "nearly as good"),
        (300, "days", "is too long"),
        (300, "hours", "cannot be compared"),
        (None, "days", "Today it runs to failure"),
    ):
        set_task(plant=plant, user=None, component=part(plant), interval=interval, clock=clock)
        assert expected in browser.get(url).context["against_today"]


def test_stopping_a_task_comes_with_a_word_on_safety(plant, url, browser):
    price(plant, 1000, 1000)
    set_task(plant=plant, user=None, component=part(plant), interval=90)
    renew(plant)
    text = words(browser.get(url))
    assert "Run it to failure" in text
    assert "safety, law and warranty" in text


def test_what_can_overturn_the_verdict_stands_beside_it(plant, browser):
    others = replacements("B", [95]) + replacements("C", [105]) + "X,C,2020-02-02,ZB,replace battery,1\n"
    load(plant, HEADER + replacements("A", LIVES) + others)
    context = browser.get(page("component", plant, part(plant).pk)).context
    for caution in ("6 of the 8 failures are on one asset", "of unknown type"):
        assert caution in " ".join(context["cautions"])
        assert caution not in " ".join(context["notes"])


def test_doubtful_failures_stand_beside_the_verdict(plant, browser):
    both = replacements("A", [200, 220, 240, 10], text="replace both boom cylinders")
    load(plant, HEADER + both + "P,A,2020-07-20,preventive,replace lh boom cylinder,1\n")
    context = browser.get(page("component", plant, part(plant, "Boom cylinder").pk)).context
    for caution in ("Counted as failed", "share asset and day", "Failed very soon"):
        assert caution in " ".join(context["cautions"])


def test_a_fit_of_whole_assets_says_what_it_hides(plant, browser):
    load(plant, HEADER + replacements("A", LIVES, text=""))
    context = browser.get(page("component", plant, part(plant, "Whole asset").pk)).context
    assert "look like random failures" in " ".join(context["cautions"])


def test_like_parts_get_a_rate_and_no_fit(plant, browser):
    load(plant, HEADER + replacements("A", LIVES, text="replace bucket tooth"))
    url = page("component", plant, part(plant, "Bucket teeth").pk)
    response = browser.get(url)
    assert "per asset and year" in words(response)
    assert chart_options(response) == []
    browser.post(url, {"action": "shape", "shape": 2})
    assert not trials(plant).exists()


def test_a_component_that_no_event_names_says_so(plant, browser):
    unused = save_component(plant=plant, user=None, name="Spare")
    assert "No event names this component" in words(browser.get(page("component", plant, unused.pk)))
    assert browser.get(page("lives_export", plant, unused.pk)).status_code == 404


def test_an_assumed_shape_is_fitted_apart_from_the_advice(plant, url, browser):
    before = assessed(plant).result
    trial = browser.post(url, {"action": "shape", "shape": 5}).url
    assert 'data-run-state="queued"' in browser.get(trial).text
    drain()
    response = browser.get(trial)
    # With a known shape and no suspensions, the scale is the power mean of the lives.
    scale = (sum(age**5 for age in LIVES) / 6) ** (1 / 5)
    assert response.context["result"]["fits"]["weibull"]["scale"] == pytest.approx(scale, rel=1e-9)
    assert "If the assumed shape is right" in words(response)
    assert not response.context["outdated"]
    assert assessed(plant).result == before


def test_an_assumed_fit_says_when_costs_or_lives_have_changed(plant, url, browser):
    for change in (lambda: price(plant), lambda: load(plant, HEADER + replacements("C", [95]))):
        trial = browser.post(url, {"action": "shape", "shape": 5}).url
        drain()
        assert "have changed since" not in words(browser.get(trial))
        change()
        renew(plant)
        assert "have changed since" in words(browser.get(trial))


def test_an_impossible_shape_starts_no_run(plant, url, browser):
    for shape in ("0", "nan", "1e9", ""):
        assert "shape" in browser.post(url, {"action": "shape", "shape": shape}).context["shape_form"].errors
    assert not trials(plant).exists()
