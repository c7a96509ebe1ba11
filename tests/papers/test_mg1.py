"""Kim's M/G/1 against his examples, two Markov chains, and the classical one-class formulas."""

import math
from itertools import product

import numpy as np
import pytest
from scipy import sparse, stats
from scipy.sparse.linalg import spsolve
from scipy.special import binom, factorial

from queueing import mg1
from queueing.arrays import AccuracyError
from queueing.service import Deterministic, Exponential, Gamma, Moments

EXAMPLES = {
    1: ([0.35, 0.35], [Exponential(1), Exponential(1)]),
    2: ([0.35, 1.4], [Exponential(1), Exponential(0.25)]),
}
MIXED = ([0.1, 0.3], [Deterministic(2), Gamma(0.5, cv=1.2)], [1, 3])
THREE = ([0.1, 0.3, 0.05], [Deterministic(2), Gamma(0.5, cv=2), Exponential(8)], [1, 30, 4])
ORDERS = [(0, 0), (1, 0), (0, 1), (1, 1), (0, 2), (2, 1), (1, 3), (4, 0)]


def falling(states, orders):
    return np.prod(binom(states, orders) * factorial(orders), axis=1)


@pytest.fixture(scope="module")
def departure_chain():
    """Equation 1 for MIXED, iterated to its stationary law."""
    size, rates, weights = 44, np.array(MIXED[0]), np.array(MIXED[2])
    states = np.array(list(product(range(size), repeat=2)))
    total, shape = states.sum(axis=1), 1 / 1.2**2
    split = stats.binom.pmf(states[:, 0], total, 0.25)
    counts = [stats.poisson.pmf(total, 0.8), stats.nbinom.pmf(total, shape, shape / (shape + 0.2))]
    step = np.zeros((size, size, size, size))
    for state, i in product(states, range(2)):
        chance = state[i] * weights[i] / (state @ weights) if state.any() else rates[i] / rates.sum()
        a, b = np.maximum(state - np.eye(2, dtype=int)[i], 0)
        step[*state, a:, b:] += chance * (split * counts[i]).reshape(size, size)[: size - a, : size - b]
    law = np.eye(1, size**2)[0]
    for _ in range(300):
        law = law @ step.reshape(size**2, -1)
    return states, law


@pytest.mark.parametrize(
    ("example", "ratio", "means", "variances"),
    [
        (1, 1, [1.166667, 1.166667], [2.527778, 2.527778]),
        (1, 4, [1.543590, 0.789744], [4.303357, 1.360347]),
        (2, 1, [0.650417, 2.601667], [1.256290, 12.295636]),
        (2, 4, [0.928397, 1.828974], [2.111383, 5.749475]),
    ],
)
def test_kims_examples(example, ratio, means, variances):
    moments = mg1.departure_moments(*EXAMPLES[example], [1, ratio])
    assert moments.mean == pytest.approx(means, abs=5e-7)
    assert moments.variance == pytest.approx(variances, abs=5e-7)
    assert moments.squared_cv == pytest.approx(np.array(variances) / np.square(means), rel=1e-5)


def test_time_averages_are_not_what_departures_leave():
    assert mg1.time_average_moments(*EXAMPLES[1], [1, 4]).mean == pytest.approx(
        [1.430513, 0.902821], abs=5e-7
    )


def test_departure_moments_match_the_embedded_chain(departure_chain):
    states, law = departure_chain
    for orders in ORDERS:
        expected = law @ falling(states, orders)
        assert mg1.departure_factorial_moment(orders, *MIXED) == pytest.approx(expected, rel=1e-9)
    covariance = np.cov(states.T, aweights=law, ddof=0)
    np.testing.assert_allclose(mg1.departure_moments(*MIXED).covariance, covariance, rtol=1e-9)


@pytest.mark.parametrize("z", [(0, 0), (1, 1), (0, 1), (0.3, 0.9), (-1, 0.5), (1j, 0.6 - 0.8j)])
def test_generating_function_matches_the_embedded_chain(departure_chain, z):
    states, law = departure_chain
    expected = law @ np.prod(np.array(z) ** states, axis=1)
    assert mg1.departure_generating_function(z, *MIXED) == pytest.approx(expected, abs=1e-9)


def test_time_averages_match_the_continuous_time_chain():
    rates, means, weights, size = [0.2, 0.8], [1, 0.25], [1, 4], 70
    # A state is who waits and which class is in service; None is the empty system.
    states = [None, *product(range(size), range(size), range(2))]
    index, flow = {state: n for n, state in enumerate(states)}, sparse.dok_array((len(states),) * 2)
    for i in range(2):
        flow[0, index[0, 0, i]] = rates[i]
        flow[index[0, 0, i], 0] = 1 / means[i]
    for (a, b, busy), i in product(states[1:], range(2)):
        here, pulls = index[a, b, busy], (a * weights[0], b * weights[1])
        if (a + 1 - i, b + i, busy) in index:
            flow[here, index[a + 1 - i, b + i, busy]] = rates[i]
        if pulls[i]:
            flow[here, index[a - 1 + i, b - i, i]] = pulls[i] / sum(pulls) / means[busy]
    balance = (flow.tocsr() - sparse.diags_array(flow.tocsr().sum(axis=1))).T.tocsc()
    law = spsolve(balance[1:, 1:], -balance[1:, [0]].toarray().ravel())
    in_system = np.array([(a + 1 - busy, b + busy) for a, b, busy in states[1:]])
    for orders in ORDERS[1:]:
        found = mg1.time_average_factorial_moment(orders, rates, [Exponential(m) for m in means], weights)
        assert found == pytest.approx(law @ falling(in_system, orders) / (1 + law.sum()), rel=1e-9)


@pytest.mark.parametrize("rho", [0.01, 0.7, 0.999])
@pytest.mark.parametrize("weights", [(1, 1, 1), (1e6, 30, 1)])
def test_the_total_follows_pollaczek_and_khinchine_whatever_the_weights(rho, weights):
    service, rates = Gamma(1, cv=0.5), rho * np.array([0.2, 0.5, 0.3])
    for z in (0.4, 0.999, 1j):
        b = service.transform(rho * (1 - z))
        found = mg1.departure_generating_function([z] * 3, rates, [service] * 3, weights)
        assert found == pytest.approx((1 - rho) * (1 - z) * b / (b - z), abs=1e-8)
    assert mg1.departure_generating_function([1] * 3, rates, [service] * 3, weights) == pytest.approx(
        1, abs=1e-8
    )


@pytest.mark.parametrize("order", [1, 5, 20])
def test_high_orders_of_one_exponential_class_are_geometric(order):
    for moment in (mg1.departure_factorial_moment, mg1.time_average_factorial_moment):
        assert moment([order], [0.4], [Exponential(2)], [7]) == pytest.approx(
            factorial(order) * 4**order, rel=1e-11
        )


@pytest.mark.parametrize(
    "model",
    [THREE, ([1e-7, 0, *[0.0999] * 10], [Gamma(1, cv=k / 4) for k in range(12)], 3.0 ** np.arange(12))],
    ids=["three", "twelve"],
)
def test_mean_waits_obey_littles_law_and_conserve_work(model):
    rates, waits = np.array(model[0]), mg1.mean_wait(*model)
    first, second = (np.array([service.moment(k) for service in model[1]]) for k in (1, 2))
    np.testing.assert_allclose(mg1.time_average_moments(*model).mean, rates * (waits + first), rtol=1e-10)
    rho = rates @ first
    assert rates * first @ waits == pytest.approx(rho * (rates @ second) / 2 / (1 - rho), rel=1e-10)


def test_far_apart_weights_give_cobhams_strict_priority():
    rates, services, _ = THREE
    through = np.cumsum([rate * service.moment(1) for rate, service in zip(rates, services, strict=True)])
    residual = np.dot(rates, [service.moment(2) for service in services]) / 2
    cobham = residual / (1 - through) / (1 - np.array([0, *through[:-1]]))
    np.testing.assert_allclose(mg1.mean_wait(rates, services, [1e20, 1e10, 1]), cobham, rtol=1e-8)


def test_a_service_given_by_its_moments_serves_as_far_as_they_go():
    given = (
        MIXED[0],
        [Moments([2, 4, 8]), Moments([stats.gamma(1 / 1.44, scale=0.72).moment(k) for k in (1, 2, 3)])],
        MIXED[2],
    )
    np.testing.assert_allclose(
        mg1.departure_moments(*given).covariance, mg1.departure_moments(*MIXED).covariance
    )
    with pytest.raises(ValueError, match="needs moment 4"):
        mg1.departure_factorial_moment((2, 1), *given)
    with pytest.raises(ValueError, match="do not fix a transform"):
        mg1.departure_generating_function((0.5, 0.5), *given)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mg1.mean_wait([1], [Exponential(1)], [1]), "unstable"),
        (lambda: mg1.mean_wait([math.nan], [Exponential(1)], [1]), "arrival_rates"),
        (lambda: mg1.mean_wait([0], [Exponential(1)], [1]), "must have arrivals"),
        (lambda: mg1.mean_wait([0.1], [Exponential(1)], [0]), "weights"),
        (lambda: mg1.mean_wait([0.1, 0.1], [Exponential(1)], [1, 1]), "each class"),
        (lambda: mg1.mean_wait([0.1], Exponential(1), [1]), "each class"),
        (lambda: mg1.departure_factorial_moment([1], *MIXED), "each class"),
        (lambda: mg1.departure_factorial_moment([1, 0.5], *MIXED), "whole"),
        (lambda: mg1.departure_generating_function([1, math.nan], *MIXED), "at most 1"),
        (lambda: Exponential(math.nan), "mean"),
        (lambda: Exponential(1).transform(math.nan), "finite"),
        (lambda: Exponential(1).transform(-2), "converges"),
        (lambda: Deterministic(0), "mean"),
        (lambda: Gamma(1, -1), "cv"),
        (lambda: Moments([2, 1]), "no service time"),
        (lambda: Moments([1, 2, 3]), "no service time"),
        (lambda: Moments([1, math.nan]), "moments"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_figures_beyond_reach_are_refused():
    with pytest.raises(AccuracyError, match="load above"):
        mg1.departure_generating_function([0.5], [0.999999], [Exponential(1)], [1])
    with pytest.raises(AccuracyError, match="equations"):
        mg1.departure_factorial_moment([1] * 12, [0.01] * 12, [Exponential(1)] * 12, [1] * 12)
    with pytest.raises(AccuracyError, match="too large"):
        mg1.departure_factorial_moment([100], [0.999], [Exponential(1)], [1])
