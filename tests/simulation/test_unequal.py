"""The approximation for unequal handle times: its accuracy on hard cases, and what searches rely on."""

import numpy as np
import pytest

from queueing import Queue
from queueing.accuracy import outside_tested_range
from queueing.disciplines import REGISTRY
from queueing.simulation import System, steady
from queueing.system import System as Rows
from queueing.unequal import clock
from simulation.estimates import BATCHES, interval

WEIGHTS = {"strict": [3, 2, 1], "relative": [30, 4, 1], "accumulating": [30, 4, 1], "head-start": [90, 30, 0]}
PRIORITIES = list(WEIGHTS)
SETTINGS = [(name, None) for name in REGISTRY] + [("strict", 300.0), ("head-start", 300.0)]
SHARES, LONG_FIRST = np.array([0.35, 0.25, 0.4]), np.array([450.0, 300.0, 150.0])


def rates(load, handle_times=LONG_FIRST):
    return SHARES * load / (SHARES @ handle_times)


def figures(queue):
    return np.array([queue.service_level(20), queue.mean_wait(), queue.percentile(0.9)])


@pytest.mark.parametrize(("servers", "load"), [(3, 2.2), (30, 26.5)])
@pytest.mark.parametrize("handle_times", [LONG_FIRST, LONG_FIRST[::-1]])
@pytest.mark.parametrize("discipline", PRIORITIES)
def test_within_two_points_of_simulation(discipline, handle_times, servers, load):
    arguments = (rates(load, handle_times), handle_times, servers, discipline, WEIGHTS[discipline])
    queue = Queue(*arguments)
    thresholds = np.column_stack([queue.percentile(share) for share in (0.72, 0.85, 0.95)])
    tally = steady(System(*arguments), 3e6, thresholds, seed=3, batches=BATCHES)
    levels, noise = interval(tally.answered_within, tally.offered, 0.95)
    assert noise.max() < 0.01
    promised = np.column_stack([queue.service_level(waits) for waits in thresholds.T])
    assert promised == pytest.approx(levels, abs=0.02)
    assert queue.mean_wait() == pytest.approx(interval(tally.total_wait, tally.offered)[0], rel=0.1)


@pytest.mark.parametrize(("discipline", "patience"), SETTINGS)
def test_it_meets_the_exact_figures_as_handle_times_become_equal(discipline, patience):
    near, equal = (
        Queue(
            SHARES / 12,
            200 + np.array([gap, 0, -gap]),
            19,
            discipline,
            WEIGHTS.get(discipline),
            patience=patience,
        )
        for gap in (1e-4, 0)
    )
    assert equal.exact and not near.exact
    assert figures(near) == pytest.approx(figures(equal), rel=1e-4)


@pytest.mark.parametrize("handle_times", [LONG_FIRST, LONG_FIRST[::-1], np.array([30.0, 900.0, 200.0])])
@pytest.mark.parametrize(("discipline", "patience"), SETTINGS)
def test_service_rises_with_servers_and_with_time(discipline, patience, handle_times):
    arguments = (
        rates(20.7, handle_times),
        handle_times,
        np.arange(16, 33),
        discipline,
        WEIGHTS.get(discipline),
    )
    queue = Queue(*arguments, patience=patience)
    levels = np.array([queue.service_level(time) for time in (0, 5, 20, 60, 200)])
    assert (np.diff(levels, axis=0) >= -1e-6).all()
    assert (np.diff(levels, axis=1) >= -1e-6).all()


@pytest.mark.parametrize("discipline", REGISTRY)
def test_stable_exactly_when_the_true_load_is_below_the_servers(discipline):
    table = np.array([rates(load) for load in (10 - 1e-6, 10, 10 + 1e-6)])
    waits = Queue(table, LONG_FIRST, 10, discipline, WEIGHTS.get(discipline)).mean_wait()
    assert np.isfinite(waits[:, -1]).tolist() == [True, False, False]


@pytest.mark.parametrize("handle_times", [LONG_FIRST, LONG_FIRST[::-1]])
def test_under_overload_a_high_rank_is_stable_while_its_own_load_fits(handle_times):
    table = np.array([[4, load, 5] for load in (6 - 1e-6, 6, 6 + 1e-6)]) / handle_times
    finite = np.isfinite(Queue(table, handle_times, 10, "strict", [3, 2, 1]).mean_wait())
    assert finite.tolist() == [[True, True, False], [True, False, False], [True, False, False]]


@pytest.mark.parametrize(
    ("one", "same"),
    [
        (("relative", [30, 4, 1]), ("relative", [210, 28, 7])),
        (("accumulating", [30, 4, 1]), ("accumulating", [3, 0.4, 0.1])),
        (("head-start", [90, 30, 0]), ("head-start", [590, 530, 500])),
        (("fcfs", None), ("strict", 2)),
        (("fcfs", None), ("accumulating", 2)),
        (("fcfs", None), ("head-start", 2)),
        (("random", None), ("relative", 2)),
    ],
)
def test_rules_that_order_the_queue_alike_get_the_same_figures(one, same):
    first, second = (figures(Queue(rates(17), LONG_FIRST, 20, *rule)) for rule in (one, same))
    assert first == pytest.approx(second, rel=1e-5)


@pytest.mark.parametrize("ranks", [[3, 2, 1], [2, 3, 1]])
def test_the_last_rank_feels_the_order_of_those_above(ranks):
    """Long contacts at the top or in the middle move a small last class by 3 points."""
    shares, times = np.array([0.5, 0.47, 0.03]), np.array([1.5, 0.5, 0.5])
    arguments = (shares * 8.1 / (shares @ times), times, 10, "strict", ranks)
    tally = steady(System(*arguments), 4e6, [0.6], seed=3)
    simulated = tally.answered_within[0, :, 0] / tally.offered[0]
    assert Queue(*arguments).service_level(0.6) == pytest.approx(simulated, abs=0.02)


@pytest.mark.parametrize("discipline", ["strict", "accumulating"])
def test_a_class_with_no_demand_changes_nothing(discipline):
    three = Queue(rates(17), LONG_FIRST, 20, discipline, [30, 4, 1])
    four = Queue([*rates(17), 0], [*LONG_FIRST, 9000], 20, discipline, [30, 4, 1, 0.5])
    assert figures(four)[:, :3] == pytest.approx(figures(three), rel=1e-7)


def test_density_and_percentile_agree_with_the_tail():
    queue = Queue(rates(4.4), LONG_FIRST, 5, "strict", [3, 2, 1])
    assert queue.density(60) == pytest.approx((queue.tail(59.5) - queue.tail(60.5)), rel=1e-3)
    assert queue.tail(queue.percentile(0.8)) == pytest.approx(0.2, abs=1e-6)


@pytest.mark.parametrize("bend", [-0.6, 0.6])
def test_the_clock_never_runs_backwards(bend):
    time = np.linspace(0, 300, 30_001)
    bent, speed = clock(time, np.array(bend), np.array(1.0))
    assert speed.min() > 0.3
    assert np.gradient(bent, time) == pytest.approx(speed, abs=0.01)


@pytest.mark.parametrize(
    ("servers", "longest", "outside"),
    [
        (3, 300, False),
        (200, 300, False),
        (1, 300, False),
        (201, 300, True),
        (50, 301, True),
        (500, 100, False),
    ],
)
def test_the_tested_range(servers, longest, outside):
    times = np.array([[100.0, longest]])
    system = Rows(0.4 * servers / times, times, np.array([float(servers)]), np.ones((1, 2)), REGISTRY["fcfs"])
    assert outside_tested_range(system).tolist() == [outside]


@pytest.mark.parametrize(
    ("discipline", "patience", "load", "longest", "outside"),
    [
        ("strict", None, 10.1, 150, True),
        ("strict", 200.0, 8.9, 300, False),
        ("strict", None, 9.9, 150, True),
        ("strict", 9000.0, 9.9, 150, True),
        ("strict", 10.0, 9, 150, True),
        ("strict", 200.0, 12, 150, False),
        ("fcfs", 200.0, 12, 300, False),
        ("fcfs", 200.0, 14, 300, True),
    ],
)
def test_the_tested_range_of_loads(discipline, patience, load, longest, outside):
    times = np.array([[100.0, longest]])
    system = Rows(load / 2 / times, times, np.array([10.0]), times, REGISTRY[discipline], patience)
    assert outside_tested_range(system).tolist() == [outside]


@pytest.mark.parametrize(
    ("loads", "ranks", "outside"),
    [
        ([6, 2, 1], [3, 2, 1], True),
        ([6, 1, 2], [3, 2, 1], False),
        ([6, 2, 1], [2, 2, 1], False),
        ([8, 1, 0], [3, 2, 1], False),
    ],
)
def test_a_small_class_below_two_other_ranks_is_outside_the_tested_range(loads, ranks, outside):
    times = np.array([[300.0, 100, 100]])
    system = Rows(loads / times, times, np.array([10.0]), np.array([ranks], float), REGISTRY["strict"])
    assert outside_tested_range(system).tolist() == [outside]


def test_a_long_head_start_ends_at_the_true_moment():
    """The lowest class's service level climbs steeply once nobody overtakes it, so timing matters."""
    arguments = ([11.5, 0.9, 5.5], [1.26, 1.26, 0.42], 20, "head-start", [2.0, 1.0, 0.0])
    thresholds = [1.0, 1.5, 2.0, 2.3]
    tally = steady(System(*arguments), 4e6, thresholds, seed=3)
    promised = np.column_stack([Queue(*arguments).service_level(time) for time in thresholds])
    assert promised == pytest.approx(tally.answered_within[0] / tally.offered[0, :, None], abs=0.02)
