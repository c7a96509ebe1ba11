"""The intervals and tests, on made-up replications whose truth is known."""

import numpy as np
import pytest
from scipy import stats

from planner.evaluators.simulated.estimates import Ratios, beyond_chance, worth_repairing

CASES = 2000


def summed(tops, bottoms):
    halves = [Ratios.of(tops[part::2] * 1.0, bottoms[part::2] * 1.0) for part in (0, 1)]
    return halves[0] + halves[1]


def bursty_shares(truth, replications, seed=1):
    """Each replication has a share of its own, mostly near 1 and sometimes far below, as a queue's has."""
    rng = np.random.default_rng(seed)
    offered = rng.poisson(60, (replications, CASES))
    return summed(rng.binomial(offered, rng.beta(3 * truth, 3 * (1 - truth), offered.shape)), offered)


@pytest.mark.parametrize(
    ("truth", "replications"), [(0.5, 20), (0.8, 40), (0.8, 400), (0.99, 40), (0.999, 40)]
)
def test_a_share_lies_in_its_interval_about_nineteen_times_in_twenty(truth, replications):
    estimate = bursty_shares(truth, replications).estimate(False)
    assert ((estimate.low <= truth) & (truth <= estimate.high)).mean() >= 0.935
    assert (estimate.low >= 0).all() and (estimate.high <= 1).all()


def test_intervals_are_no_wider_than_they_need_be():
    estimate = bursty_shares(0.8, 400).estimate(False)
    assert (estimate.high - estimate.low).mean() == pytest.approx(2 * 1.96 * estimate.value.std(), rel=0.06)


def test_a_mean_wait_lies_in_its_interval():
    rng = np.random.default_rng(2)
    offered = rng.poisson(60, (100, CASES))
    estimate = summed(offered * rng.gamma(0.4, 30 / 0.4, offered.shape), offered).estimate(True)
    assert 0.935 <= ((estimate.low <= 30) & (estimate.high >= 30)).mean() <= 0.975


def test_one_contact_a_replication_gives_the_exact_binomial_interval():
    estimate = summed((np.arange(1000) < 800)[:, None], np.ones((1000, 1))).estimate(False)
    exact = stats.binomtest(800, 1000).proportion_ci()
    assert (estimate.low[0], estimate.high[0]) == pytest.approx((exact.low, exact.high), abs=1e-4)


def test_a_replication_counts_by_its_contacts():
    assert summed(np.array([[1], [0]]), np.array([[1], [9]])).value[0] == 0.1


def test_seeing_no_miss_is_not_certainty_and_seeing_nobody_is_no_figure():
    counts = np.tile([5, 0], (40, 1))
    estimate = summed(counts, counts).estimate(False)
    assert estimate.value[0] == estimate.high[0] == 1 and estimate.low[0] < 0.95
    assert np.isnan([estimate.value[1], estimate.low[1], estimate.high[1]]).all()


@pytest.mark.parametrize("replications", [5, 40])
def test_a_target_just_met_is_rarely_called_a_miss(replications):
    chances = bursty_shares(0.8, replications).p_value(np.array(0.8), np.array(True), np.array(False))
    assert (chances < 0.05).mean() <= 0.05
    assert (chances < beyond_chance(CASES)).sum() == 0


def test_repairing_grows_more_sensitive_only_when_there_are_real_misses():
    unremarkable = np.linspace(0.004, 1, 80)
    assert worth_repairing(unremarkable) == 0
    assert 0.004 < worth_repairing(np.append(unremarkable, np.zeros(20))) < 0.02


def test_targets_that_are_met_with_ease_do_not_hide_one_that_is_not():
    assert worth_repairing(np.append(np.ones(1000), [0.002, 0.3])) >= 0.002


def test_with_every_target_just_met_one_run_in_twenty_repairs_anything():
    runs = np.random.default_rng(3).random((4000, 50))
    assert np.mean([worth_repairing(chances) > 0 for chances in runs]) == pytest.approx(0.05, abs=0.01)
