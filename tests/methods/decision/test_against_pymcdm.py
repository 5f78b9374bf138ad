import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymcdm import weights as peer
from pymcdm.methods import VIKOR

from apps.kinds import KINDS
from apps.methods import InputError
from apps.methods.decision import critic_weights, entropy_weights, vikor, vikor_best
from tests.methods.samples import quick

SEEDS = st.integers(0, 2**32)


def check(table, higher, mixes, v):
    types = np.where(higher, 1, -1)
    best = vikor_best(table=table, mixes=mixes, higher_is_better=higher, v=v)
    for mix, row in zip(mixes, best, strict=True):
        theirs = VIKOR(v=v)(table, mix, types, validation=False)
        assert vikor(table=table, weights=mix, higher_is_better=higher, v=v).q == pytest.approx(
            theirs, abs=1e-9
        )
        assert theirs[row] == pytest.approx(theirs.min(), abs=1e-9)
    assert entropy_weights(table=table) == pytest.approx(peer.entropy_weights(table), rel=1e-8)
    # pymcdm takes every column as "more is better", so it is given them that way round.
    ours = critic_weights(table=table, higher_is_better=higher)
    assert ours == pytest.approx(peer.critic_weights(table * types), rel=1e-8)


def test_the_published_candidates():
    rows = KINDS["interval"].compute(KINDS["interval"].example())["candidates"]
    table = np.array([[row["reliability"], row["cost_rate"], row["downtime_share"]] for row in rows])
    check(table, [True, False, False], np.random.default_rng(1).dirichlet(np.ones(3), 400), 0.5)


@quick
@given(seed=SEEDS, rows=st.integers(4, 30), columns=st.integers(2, 6), v=st.floats(0, 1))
def test_random_tables(seed, rows, columns, v):
    random = np.random.default_rng(seed)
    table = random.uniform(0.1, 10, (rows, columns))
    check(table, (random.random(columns) < 0.5).tolist(), random.dirichlet(np.ones(columns), 3), v)


@quick
@given(seed=SEEDS)
def test_many_mixes_at_once_break_ties_as_one_ranking_does(seed):
    random = np.random.default_rng(seed)
    table, mixes = random.integers(0, 3, (random.integers(1, 7), 3)), random.integers(0, 3, (8, 3))
    mixes, higher = mixes[mixes.any(axis=1)], [True, False, False]
    one_by_one = [vikor(table=table, weights=mix, higher_is_better=higher).best for mix in mixes]
    assert vikor_best(table=table, mixes=mixes, higher_is_better=higher).tolist() == one_by_one


def test_a_zero_adds_nothing_to_the_entropy():
    # pymcdm gives such a column an entropy of 0, so this is by hand: 1 - ln 2 / ln 3 against 1 - 0.
    first = 1 - np.log(2) / np.log(3)
    assert entropy_weights(table=[[0, 0], [1, 0], [1, 5]]) == pytest.approx(
        np.array([first, 1]) / (first + 1)
    )


def test_a_column_that_hardly_varies_keeps_its_digits():
    weights = entropy_weights(table=[[1 - 1e-8, 1 - 2e-8], [1 + 1e-8, 1 + 2e-8]])
    assert weights == pytest.approx([0.2, 0.8], rel=1e-5)


def test_a_table_that_says_nothing_gives_no_weights():
    assert entropy_weights(table=[[1, 2]]) is None
    assert critic_weights(table=[[1, 2], [3, 1], [5, 0]], higher_is_better=[True, False]) is None
    assert critic_weights(table=[[1, 7, 1], [2, 7, 2]], higher_is_better=[True, True, False]).tolist() == [
        0.5,
        0,
        0.5,
    ]
    with pytest.raises(InputError, match="below 0"):
        entropy_weights(table=[[1], [-1]])
    with pytest.raises(InputError, match=r"mixes.*\[0.0, 0.0\]"):
        vikor_best(table=[[1, 2]], mixes=[[1, 1], [0, 0]], higher_is_better=[True, True])


def test_a_long_table_is_ranked_as_one_mix_at_a_time_ranks_it():
    random, higher = np.random.default_rng(0), [True, False, False]
    table, mixes = random.dirichlet(np.ones(3), 3000), random.random((25, 3))
    one_by_one = [vikor(table=table, weights=mix, higher_is_better=higher).best for mix in mixes]
    assert vikor_best(table=table, mixes=mixes, higher_is_better=higher).tolist() == one_by_one
