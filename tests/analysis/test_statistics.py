import itertools

import numpy as np
import pytest
from scipy import stats

from solver_core.analysis.statistics import rank_tests
from tests.support import DATA, read_csv


def test_the_table_that_pspp_and_scipy_agree_on():
    table = np.array([list(row.values())[1:] for row in read_csv(DATA / "deviations.csv")], dtype=float)
    test = rank_tests.friedman(table)
    assert (test.mean_ranks, test.n, test.df) == ([2.125, 3.375, 2.0, 4.3125, 3.1875], 8, 4)
    assert (test.chi_square, test.p) == pytest.approx((14.212121, 0.006648), abs=1e-6)
    deviations = [rank_tests.summary(column).deviation for column in table.T]
    assert deviations == pytest.approx([3.981026, 10.916990, 3.462220, 12.129561, 11.396835], abs=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_random_tables_with_ties_agree_with_scipy(seed):
    rng = np.random.default_rng(seed)
    table = rng.integers(0, 5, (rng.choice([6, 7, 15, 30, 60]), rng.integers(3, 5))).astype(float)
    ours, theirs = rank_tests.friedman(table), stats.friedmanchisquare(*table.T)
    assert (ours.chi_square, ours.p) == pytest.approx((theirs.statistic, theirs.pvalue))


@pytest.mark.parametrize("seed", range(30))
def test_wilcoxon_counts_every_way_to_give_the_signs(seed):
    rng = np.random.default_rng(seed)
    differences = rng.choice([-3, -2, -1, 1, 1, 2, 3, 7], rng.integers(1, 15))
    ranks = stats.rankdata(abs(differences))
    sums = np.array(list(itertools.product((0, 1), repeat=len(ranks)))) @ ranks
    lopsided = abs(sums - ranks.sum() / 2) >= abs(ranks[differences > 0].sum() - ranks.sum() / 2)
    with_zeros = np.append(differences, np.zeros(rng.integers(0, 400), int))
    (pair,) = rank_tests.pairwise_wilcoxon(np.column_stack([0 * with_zeros, with_zeros]))
    assert (pair.differing, pair.p) == (len(ranks), pytest.approx(lopsided.mean(), rel=1e-12))


def test_wilcoxon_beyond_its_exact_size_is_scipys_approximation():
    table = np.random.default_rng(0).integers(0, 9, (2 * rank_tests.EXACT_BLOCKS, 2))
    (pair,), expected = rank_tests.pairwise_wilcoxon(table), stats.wilcoxon(*table.T)
    assert (pair.statistic, pair.p) == pytest.approx((expected.statistic, expected.pvalue))


def test_five_differences_decide_nothing_however_many_ties_come_with_them():
    table = np.array([[0, k] for k in range(1, 6)] + [[0, 0]] * 9)
    assert rank_tests.pairwise_wilcoxon(table)[0].p == 0.0625
    assert rank_tests.friedman(table).p < 0.05 and rank_tests.friedman_p(table) == pytest.approx(0.0625, abs=0.006)


def test_two_operators():
    table = np.array([[1.0, 2 + k] for k in range(9)] + [[2, 1.5]])
    assert rank_tests.friedman(table)[:4] == ([1.1, 1.9], 10, pytest.approx((9 - 1) ** 2 / 10), 1)
    (pair,) = rank_tests.pairwise_wilcoxon(table)
    assert (pair.statistic, pair.p, pair.holm_p, pair.effect) == pytest.approx((1, 4 / 1024, 4 / 1024, 53 / 55))


def test_all_tied():
    assert rank_tests.friedman(np.ones((4, 3))) == ([2, 2, 2], 4, 0, 2, 1)
    assert {(pair.holm_p, pair.effect) for pair in rank_tests.pairwise_wilcoxon(np.ones((4, 3)))} == {(1, 0)}


def test_holm():
    assert rank_tests.holm([0.04, 0.01, 0.03, 0.9]) == pytest.approx([0.09, 0.04, 0.09, 0.9])


def test_the_critical_difference_of_two_is_the_normal_bound():
    assert rank_tests.critical_difference(25, 2) == pytest.approx(1.959964 / 5)
