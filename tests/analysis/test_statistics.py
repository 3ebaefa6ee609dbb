import itertools

import numpy as np
import pytest
from scipy import stats

from solver_core.statistics import rank_tests, shift
from tests.support import DATA, read_csv


def wilcoxon(table):
    return rank_tests.pairwise_wilcoxon(table.shape[1], lambda first, second: table[:, second] - table[:, first])


def test_the_table_that_pspp_and_scipy_agree_on():
    table = np.array([list(row.values())[1:] for row in read_csv(DATA / "deviations.csv")], dtype=float)
    test = rank_tests.friedman(table)
    assert (test.mean_ranks, test.n, test.df) == ([2.125, 3.375, 2.0, 4.3125, 3.1875], 8, 4)
    assert (test.chi_square, test.p) == pytest.approx((14.212121, 0.006648), abs=1e-6)
    deviations = [rank_tests.descriptives(column).sd for column in table.T]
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
    (pair,) = wilcoxon(np.column_stack([0 * with_zeros, with_zeros]))
    assert (pair.differing, pair.p) == (len(ranks), pytest.approx(lopsided.mean(), rel=1e-12))


def test_wilcoxon_beyond_its_exact_size_is_scipys_approximation():
    table = np.random.default_rng(0).integers(0, 9, (2 * rank_tests.EXACT_BLOCKS, 2))
    (pair,), expected = wilcoxon(table), stats.wilcoxon(*table.T)
    assert (pair.statistic, pair.p) == pytest.approx((expected.statistic, expected.pvalue))


def test_five_differences_decide_nothing_however_many_ties_come_with_them():
    table = np.array([[0, k] for k in range(1, 6)] + [[0, 0]] * 9)
    assert wilcoxon(table)[0].p == 0.0625
    assert rank_tests.friedman(table).p < 0.05 and rank_tests.friedman_p(table) == pytest.approx(0.0625, abs=0.006)


def test_two_operators():
    table = np.array([[1.0, 2 + k] for k in range(9)] + [[2, 1.5]])
    assert rank_tests.friedman(table)[:4] == ([1.1, 1.9], 10, pytest.approx((9 - 1) ** 2 / 10), 1)
    (pair,) = wilcoxon(table)
    assert (pair.statistic, pair.p, pair.holm_p, pair.effect) == pytest.approx((1, 4 / 1024, 4 / 1024, 53 / 55))


def test_all_tied():
    assert rank_tests.friedman(np.ones((4, 3))) == ([2, 2, 2], 4, 0, 2, 1)
    assert {(pair.holm_p, pair.effect) for pair in wilcoxon(np.ones((4, 3)))} == {(1, 0)}


def test_holm():
    assert rank_tests.holm([0.04, 0.01, 0.03, 0.9]) == pytest.approx([0.09, 0.04, 0.09, 0.9])


@pytest.mark.parametrize("seed", range(30))
def test_a_diagram_joins_exactly_the_pairs_that_do_not_differ(seed):
    rng = np.random.default_rng(seed)
    order, pairs = rng.permutation(6).tolist(), list(itertools.combinations(range(6), 2))
    differing = {frozenset(pair) for pair in pairs if rng.random() < 0.4}
    spans, extra = rank_tests.alike_groups(order, lambda a, b: {a, b} in differing)
    joined = {*extra, *(pair for span in spans for pair in itertools.combinations(span, 2))}
    assert joined == {(a, b) for a, b in pairs if {order[a], order[b]} not in differing}


def test_the_shift_and_its_intervals_are_those_of_r():
    differences = np.array([0.31, -0.12, 0.55, 0.9, 1.37, -0.41, 0.08, 0.73, 1.9, 0.22, 0.66, -0.05])
    assert shift.hodges_lehmann(differences) == pytest.approx(0.4575)
    assert shift.interval(differences, 0.95) == pytest.approx((0.08, 0.96))
    assert shift.interval(differences, 0.9) == pytest.approx((0.13, 0.84))
    assert shift.interval(differences[:5], 0.95) is None and shift.interval(differences[:6], 0.95) == (-0.41, 1.37)
    assert [shift.fewest_blocks(tests) for tests in (1, 3, 10)] == [6, 7, 9]


def test_many_blocks_give_the_same_without_listing_their_pairs(monkeypatch):
    differences = np.random.default_rng(0).integers(-40, 50, 301) / 4
    listed = shift.hodges_lehmann(differences), *shift.interval(differences, 0.95)
    monkeypatch.setattr(shift, "_LISTED_BLOCKS", 0)
    monkeypatch.setattr(shift, "EXACT_BLOCKS", 400)
    shift._beyond_each_end.cache_clear()
    assert (shift.hodges_lehmann(differences), *shift.interval(differences, 0.95)) == pytest.approx(listed)
