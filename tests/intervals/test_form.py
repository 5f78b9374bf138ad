import pytest

from apps.intervals.models import Study
from apps.kinds import KINDS
from apps.runs.models import Run
from tests.intervals.conftest import TYPED, decision_of, text_of

STOPPED = {"stoppage_failure_hours": "48", "stoppage_preventive_hours": "6", "weight_downtime": "1"}


def test_the_example_gives_60_days_and_45_to_90(pages):
    study, page = pages.run({}, source="example")
    assert study.run.input == KINDS["interval"].example() | {"unit": "days"}
    assert study.run.result["compromise_set"] == list(range(45, 95, 5))
    assert decision_of(page).startswith("Replace at 60 days")
    text = text_of(page)
    # The weights, the ratio and the gains at 60 days, by the paper's formulas.
    for words in ("45 to 90 days", "78.8%", "0.0454", "2.6% higher", "30.8% lower", "24.8% lower"):
        assert words in text
    assert "rial per year" in text and "Mollaverdi" in text and "EUR" not in text


def test_the_printed_weights_give_65_days_and_50_to_95(pages):
    weights = {"weight_reliability": "0.694", "weight_cost": "0.135", "weight_downtime": "0.173"}
    _, page = pages.run({"priorities": "weights"} | weights, source="example")
    assert decision_of(page).startswith("Replace at 65 days")
    text = text_of(page)
    assert "50 to 95 days" in text and "Clear lead: no." in text
    assert "Stable: no. The weighted sum alone picks 75 days, and the least regret 60 days." in text


def test_a_changed_figure_is_no_longer_credited_to_the_example(pages):
    study, _ = pages.run({"weibull_shape": "3", "cost_failure": "9e8"}, source="example")
    origins = study.run.origins
    assert origins["life"] == origins["figures"]["cost_failure"]["from"] == "typed"
    assert origins["figures"]["cost_preventive"]["from"] == "example"


@pytest.mark.parametrize(
    "life",
    [
        {"family": "gamma", "shape": 4, "scale": 200},
        {"family": "lognormal", "mu": 6, "sigma": 0.4},
        {"family": "normal", "mean": 800, "sd": 150},
        {"family": "exponential", "rate": 0.001},
        {"family": "uniform", "low": 0, "high": 900},
    ],
    ids=lambda life: life["family"],
)
def test_every_family_can_be_typed(pages, life):
    fields = {f"{life['family']}_{name}": value for name, value in life.items()}
    study, page = pages.run(TYPED | fields | {"family": life["family"]})
    assert study.run.input["life"] == life
    assert f"{study.run.result['best']:,g} days" in decision_of(page)


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"weibull_shape": "-2"}, "weibull_shape", "got -2"),
        ({"weibull_scale": "nan"}, "weibull_scale", "finite"),
        ({"family": "uniform", "uniform_low": "9", "uniform_high": "3"}, "uniform_high", "above low (9)"),
        ({"cost_failure": ""}, "cost_failure", "required"),
        ({"cost_failure": "5,000"}, "cost_failure", "no thousands marks"),
        ({"cost_preventive": "-1"}, "cost_preventive", "0 or more, got -1"),
        (STOPPED | {"stoppage_failure_hours": "-12"}, "stoppage_failure_hours", "got -12"),
        (STOPPED | {"unit": "km", "usage_per_hour": "0"}, "usage_per_hour", "above 0"),
        (STOPPED | {"weight_downtime": ""}, "weight_downtime", "required"),
        ({"current_interval": "soon"}, "current_interval", '"soon"'),
        ({"weight_cost": "-1"}, "weight_cost", "got -1"),
        ({"weight_reliability": "0", "weight_cost": "0"}, "weight_reliability", "must not all be 0"),
        ({"priorities": "grades"}, "grade_0_0", "required"),
        (STOPPED | {"priorities": "grades", "grade_3_0": "3", "grade_3_1": "3"}, "grade_3_2", "required"),
        ({"priorities": "grades", "grade_0_0": "12"}, "grade_0_0", "12"),
        ({"grid": "range", "grid_start": "9", "grid_stop": "3", "grid_step": "1"}, "grid_stop", "got 3"),
        ({"grid": "range", "grid_start": "1", "grid_stop": "1e9", "grid_step": "1"}, "grid_step", "10,000"),
        ({"grid": "list", "grid_list": "30 0 90"}, "grid_list", "Value 2 must be above 0"),
        ({"grid": "list", "grid_list": "500 1,500"}, "grid_list", "Value 2 must be a number"),
        ({"grid": "list"}, "grid_list", "at least 1"),
        ({"vikor_v": "2"}, "vikor_v", "at most 1"),
        ({"vikor_v": ""}, "vikor_v", "required"),
    ],
)
def test_an_error_stands_at_its_field_and_keeps_what_was_typed(pages, changes, field, words):
    response = pages.submit(TYPED | changes)
    form = response.context["form"]
    assert list(form.errors) == [field]
    assert words in form.errors[field][0] and words in text_of(response)
    assert all(form[name].value() == text for name, text in changes.items())
    assert not Study.objects.exists() and not Run.objects.exists()


def test_an_empty_form_names_all_that_is_missing_and_assumes_no_figure(pages):
    assert set(pages.submit({}).context["form"].errors) == set(TYPED)


def test_fields_of_options_not_chosen_are_not_read(pages):
    study, _ = pages.run(TYPED | {"gamma_shape": "x", "grid_list": "x", "grade_0_0": "9"})
    assert {"candidates", "experts"}.isdisjoint(study.run.input)


@pytest.mark.parametrize(
    ("unit", "usage", "times"),
    [("days", "7", (2, 0.25)), ("hours", "", (48, 6)), ("km", "30", (1440, 180)), ("other", "2", (96, 12))],
)
def test_stoppages_are_put_in_the_unit_of_the_ages(pages, unit, usage, times):
    study, _ = pages.run(TYPED | STOPPED | {"unit": unit, "usage_per_hour": usage})
    assert (study.run.input["time_failure"], study.run.input["time_preventive"]) == times


def test_stoppages_that_cannot_be_converted_drop_downtime_visibly(pages):
    study, page = pages.run(TYPED | STOPPED | {"unit": "cycles"})
    assert study.run.result["criteria"] == ["reliability", "cost"]
    text = text_of(page)
    assert "downtime is left out" in text and "how much the asset runs in one hour" in text
    assert "EUR per cycle" in text and "per year" not in text


def test_without_stoppages_one_comparison_is_enough(pages):
    study, page = pages.run(TYPED | {"priorities": "grades", "grade_0_0": "-5", "grade_2_0": "1"})
    assert study.run.input["experts"] == [[-5], [1]]
    assert "Cost: more (5)" in text_of(page)


def test_change_and_run_again_fills_the_form_and_keeps_the_first_study(pages):
    first, _ = pages.run(TYPED | {"grid": "list", "grid_list": "300, 400; 500\n600"})
    second, _ = pages.run({"cost_failure": "9000"}, pages.url("change", first.pk))
    assert first.run.input["candidates"] == [300, 400, 500, 600]
    assert second.run.input == first.run.input | {"cost_failure": 9000}
    assert Study.objects.count() == 2
