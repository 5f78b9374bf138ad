import numpy as np
import pytest
from scipy import stats

from apps.methods.life import Weibull, probability_plot
from tests.methods.samples import records, simulated


def johnson_positions(ages, failed):
    """Johnson's rank increments, one life at a time."""
    rows = sorted(zip(ages, failed, strict=True), key=lambda row: (row[0], not row[1]))
    rank, positions = 0.0, []
    for before, (_, is_failure) in enumerate(rows):
        if is_failure:
            rank += (len(rows) + 1 - rank) / (len(rows) - before + 1)
            positions.append((rank - 0.3) / (len(rows) + 0.4))
    return positions


def test_complete_data_get_benards_median_ranks_and_their_rows():
    plot = probability_plot(ages=[30, 10, 20])
    assert plot.indexes.tolist() == [1, 2, 0]
    assert plot.probabilities == pytest.approx([0.7 / 3.4, 1.7 / 3.4, 2.7 / 3.4])


def test_suspensions_and_ties_adjust_the_ranks():
    data = simulated(1)
    ages = np.ceil(data["ages"] / 100)
    plot = probability_plot(ages=ages, failed=data["failed"])
    assert plot.probabilities == pytest.approx(johnson_positions(ages, data["failed"]))


def test_a_grouped_row_stands_at_its_last_member():
    plot = probability_plot(ages=[10, 15, 20], failed=[True, False, True], counts=[2, 4, 3])
    each = johnson_positions(**records([10, 10, 20, 20, 20], [15] * 4))
    assert plot.probabilities == pytest.approx([each[1], each[4]])


def test_the_line_regresses_log_age_on_the_rank():
    plot = probability_plot(**simulated(2))
    line = stats.linregress(np.log(-np.log(1 - plot.probabilities)), np.log(plot.ages))
    assert vars(plot.rank_regression) == pytest.approx(
        {"shape": 1 / line.slope, "scale": np.exp(line.intercept), "r_squared": line.rvalue**2}
    )


@pytest.mark.parametrize("data", [records([], [5]), records([5], [9]), records([5, 5], [9])])
def test_there_is_no_line_without_two_failure_ages(data):
    assert probability_plot(**data).rank_regression is None


def test_late_entry_counts_only_the_lives_being_watched():
    plot = probability_plot(ages=[10, 20, 30], entries=[0, 0, 10])
    assert plot.probabilities == pytest.approx([1 - 2 / 3, 1 - 4 / 9, 1 - 2 / 9])
    assert plot.rank_regression is None


def test_points_follow_the_true_law_when_no_life_was_watched_from_new():
    life = Weibull(shape=2.5, scale=1000)
    ages = life.quantile(np.linspace(life.failure_probability(800), 1, 502)[1:-1])
    plot = probability_plot(ages=ages, entries=[800] * 500, life=life)
    assert plot.probabilities == pytest.approx(life.failure_probability(ages))
