import pytest

from apps.methods.figures import figure, figure_beside, percent


@pytest.mark.parametrize(
    ("value", "text"),
    [(41.1428, "41.1"), (5983.6, "5,980"), (999.7, "1,000"), (0.0123456, "0.0123"), (6e21, "6e+21")],
)
def test_figures_have_three_digits(value, text):
    assert figure(value) == text


def test_rounding_never_hides_which_side_of_a_threshold_a_value_is_on():
    assert [figure_beside(value, 1) for value in (1.002, 0.9998)] == ["1.002", "0.9998"]
    assert [percent(share) for share in (0.04999, 0.05, 0.999)] == ["just under 5%", "5.0%", "over 99%"]
