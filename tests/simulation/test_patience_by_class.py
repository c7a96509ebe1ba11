"""Patience that differs by class, against exact results and the simulator."""

import numpy as np
import pytest
from scipy.integrate import quad

from queueing import Queue, erlang_b
from queueing.accuracy import outside_tested_range, usual_error
from queueing.disciplines import REGISTRY
from queueing.simulation import System, steady
from queueing.system import System as Rows

RULES = [("fcfs", None), ("strict", [3, 2, 1]), ("head-start", [90, 30, 0])]
SHARES, PATIENCE = np.array([0.35, 0.25, 0.4]), np.array([120.0, 300, 600])


def figures(queue):
    return np.array([queue.service_level(20), queue.mean_wait(), queue.abandonment(), queue.percentile(0.9)])


@pytest.mark.parametrize("patience", [PATIENCE, PATIENCE[::-1]])
@pytest.mark.parametrize(("handle_times", "bound"), [([300] * 3, 0.01), ([400, 200, 300], 0.02)])
@pytest.mark.parametrize("rule", RULES)
def test_service_is_close_to_simulation(rule, handle_times, bound, patience):
    arguments = (SHARES * 19.5 / (SHARES @ handle_times), handle_times, 20, *rule)
    tally = steady(System(*arguments, patience=patience), 2e6, [60, 120], seed=2)
    queue = Queue(*arguments, patience=patience)
    promised = np.column_stack([queue.service_level(60), queue.service_level(120)])
    assert promised == pytest.approx(tally.answered_within[0] / tally.offered[0, :, None], abs=bound)
    assert queue.abandonment() == pytest.approx(tally.abandoned[0] / tally.offered[0], abs=bound)
    assert not queue.exact


@pytest.mark.parametrize(("servers", "load"), [(1, 0.6), (10, 9), (100, 112)])
def test_fcfs_is_close_to_the_exact_offered_wait(servers, load):
    """Baccelli and Hebuterne's density for M/M/c+G, with a mixture of exponentials as G."""
    rates = SHARES * load / 300

    def density(wait, patience=np.inf):
        return np.exp(
            rates @ (-PATIENCE * np.expm1(-wait / PATIENCE)) - wait * (servers / 300 + 1 / patience)
        )

    free = (1 / erlang_b(servers, load) - 1) * 300 / servers
    total = free + quad(density, 0, 9000, points=[30, 100, 500])[0]
    exact = [(free + quad(density, 0, 60, args=(mean,))[0]) / total for mean in PATIENCE]
    assert Queue(rates, 300, servers, patience=PATIENCE).service_level(60) == pytest.approx(exact, abs=0.01)


@pytest.mark.parametrize("rule", RULES)
def test_equal_patience_is_exact_and_is_met_without_a_jump(rule):
    one, equal, near = (
        Queue(SHARES / 15, 300, 20, *rule, patience=given) for given in (200, [200] * 3, [200, 200.001, 200])
    )
    assert equal.exact and not near.exact
    assert np.array_equal(figures(equal), figures(one))
    assert figures(near) == pytest.approx(figures(one), rel=1e-4)


@pytest.mark.parametrize("rule", RULES)
def test_a_class_with_no_demand_changes_nothing(rule):
    rates = np.array([[0.03, 0.03, 0], [0, 0, 0], [0.02, 0.02, 0.02]])
    mixed, one = (Queue(rates, 300, 20, *rule, patience=given) for given in ([200, 200, 9], 200))
    assert mixed.exact.tolist() == [True, True, False]
    assert np.array_equal(figures(mixed)[:, :2, :2], figures(one)[:, :2, :2])


@pytest.mark.parametrize("patience", [PATIENCE, PATIENCE[::-1], [20, 7200, 300]])
@pytest.mark.parametrize("handle_times", [300, [450, 300, 150]])
@pytest.mark.parametrize("rule", RULES)
def test_service_rises_with_servers_from_none(rule, handle_times, patience):
    queue = Queue(SHARES / 15, handle_times, np.arange(36), *rule, patience=patience)
    levels = queue.service_level(20)
    assert (levels[0] == 0).all() and (levels[-1] > 0.99).all()
    assert (np.diff(levels, axis=0) >= -1e-6).all()


@pytest.mark.parametrize("patience", [[100, 200], [100, 0, 200], [[100, 200, 300]]])
def test_a_patience_that_does_not_fit_is_refused(patience):
    with pytest.raises(ValueError, match="patience must be"):
        Queue(SHARES, 1, 2, patience=patience)


@pytest.mark.parametrize(
    ("patience", "load", "outside"),
    [([1, 5], 11, False), ([1, 6], 9, True), ([1, 5], 12, True), ([9, 9], 30, False)],
)
def test_the_tested_range(patience, load, outside):
    ones = np.ones((1, 2))
    system = Rows(ones * load / 2, ones, np.array([10.0]), ones, REGISTRY["fcfs"], np.array(patience, float))
    assert outside_tested_range(system).tolist() == [outside]
    assert usual_error(system).tolist() == [0.01 * (patience[0] != patience[1])]
