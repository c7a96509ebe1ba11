"""What must hold under every discipline, on seeded random queues."""

import numpy as np
import pytest

from queueing import DISCIPLINES, Queue

AHT = 240.0
IMPATIENT = [("fcfs", 150.0), ("strict", 150.0), ("head-start", 150.0)]
every_law = pytest.mark.parametrize(
    ("discipline", "patience"), [(name, None) for name in DISCIPLINES] + IMPATIENT
)
every_discipline = pytest.mark.parametrize("discipline", DISCIPLINES)


def random_traffic(discipline, count=12, classes=3, busiest=0.97, seed=5):
    rng = np.random.default_rng(seed)
    servers = rng.integers(1, 150, count)
    loads = rng.dirichlet(np.ones(classes), count) * (servers * rng.uniform(0.7, busiest, count))[:, None]
    weights = {
        "strict": rng.integers(1, classes + 1, loads.shape),
        "head-start": rng.uniform(0, 200, loads.shape),
    }
    return loads / AHT, servers, weights.get(discipline, 10 ** rng.uniform(0, 3, loads.shape))


def random_queue(discipline, patience=None, more_servers=0, **traffic):
    rates, servers, weights = random_traffic(discipline, **traffic)
    return Queue(rates, AHT, servers + more_servers, discipline, weights, patience=patience)


@every_law
def test_tails_start_at_the_chance_of_waiting_and_fall_with_time(discipline, patience):
    queue = random_queue(discipline, patience)
    tails = np.array([queue.tail(time) for time in (0, 1, 5, 20, 60, 300, 2000)])
    assert tails[0] == pytest.approx(queue.wait_probability(), abs=1e-12)
    assert (np.diff(tails, axis=0) <= 1e-7).all()
    assert (tails >= 0).all()


@every_law
def test_service_rises_with_servers(discipline, patience):
    levels = [random_queue(discipline, patience, more).service_level(20) for more in range(3)]
    assert (np.diff(levels, axis=0) >= -1e-7).all()


@every_law
def test_moments_equal_the_integrals_of_the_tail(discipline, patience):
    rates, servers, weights = (part[0] for part in random_traffic(discipline, busiest=0.85))
    one = Queue(rates, AHT, servers, discipline, weights, patience=patience)
    logs = np.linspace(-14, 4.5, 600)[:, None]
    times = np.exp(logs) * one.wait_std() / np.sqrt(one.wait_probability())
    many = Queue(np.tile(rates, (len(logs), 1)), AHT, servers, discipline, weights, patience=patience)
    area = many.tail(times) * times
    mean, square = (np.trapezoid(part, logs, axis=0) for part in (area, 2 * times * area))
    assert one.mean_wait() == pytest.approx(mean, rel=1e-4)
    assert one.wait_std() == pytest.approx(np.sqrt(square - mean**2), rel=1e-3)


@every_law
def test_the_density_is_the_slope_of_the_service_level(discipline, patience):
    queue = random_queue(discipline, patience)
    slope = (queue.service_level(9.05) - queue.service_level(8.95)) / 0.1
    assert queue.density(9) == pytest.approx(slope, rel=1e-3, abs=1e-6)


@every_law
@pytest.mark.parametrize("share", [0.5, 0.9, 0.999])
def test_percentiles_invert_the_tail(discipline, patience, share):
    queue = random_queue(discipline, patience)
    expected = np.minimum(1 - share, queue.wait_probability())
    assert queue.tail(queue.percentile(share)) == pytest.approx(expected, rel=1e-4)


@every_law
def test_load_weighted_mean_waits_are_conserved(discipline, patience):
    in_order = random_queue("fcfs", patience).mean_queue_length().sum(axis=1)
    assert random_queue(discipline, patience).mean_queue_length().sum(axis=1) == pytest.approx(
        in_order, rel=1e-8
    )


@every_law
def test_a_row_does_not_depend_on_its_batch(discipline, patience):
    rates, servers, weights = (part[4] for part in random_traffic(discipline))
    alone = Queue(rates, AHT, servers, discipline, weights, patience=patience)
    assert alone.service_level(20) == pytest.approx(
        random_queue(discipline, patience).service_level(20)[4], abs=1e-11
    )


@pytest.mark.parametrize("discipline", ["strict", "relative", "accumulating"])
def test_scaling_all_weights_changes_nothing(discipline):
    rates, servers, weights = random_traffic(discipline)
    scaled = Queue(rates, AHT, servers, discipline, weights * 37.5)
    assert scaled.tail(20) == pytest.approx(random_queue(discipline).tail(20), abs=1e-8)


@pytest.mark.parametrize(
    ("discipline", "plain"),
    [("relative", "random"), ("strict", "fcfs"), ("accumulating", "fcfs"), ("head-start", "fcfs")],
)
def test_equal_weights_are_no_priority(discipline, plain):
    rates, servers, _ = random_traffic(plain)
    equal, expected = Queue(rates, AHT, servers, discipline, 7), random_queue(plain)
    assert equal.tail(20) == pytest.approx(expected.tail(20), abs=1e-7)
    assert equal.wait_std() == pytest.approx(expected.wait_std(), rel=1e-5)


@pytest.mark.parametrize(
    ("discipline", "weights"), [("accumulating", [1e16, 1e8, 1]), ("head-start", [2e6, 1e6, 0])]
)
def test_strict_priority_is_a_limit(discipline, weights):
    rates, servers, _ = random_traffic(discipline)
    strict, steep = (
        Queue(rates, AHT, servers, "strict", [3, 2, 1]),
        Queue(rates, AHT, servers, discipline, weights),
    )
    assert steep.tail(20) == pytest.approx(strict.tail(20), abs=1e-6)
    assert steep.mean_wait() == pytest.approx(strict.mean_wait(), rel=1e-5)


@pytest.mark.parametrize("discipline", ["fcfs", "strict", "head-start"])
def test_endless_patience_is_none(discipline):
    assert random_queue(discipline, 1e12).tail(20) == pytest.approx(
        random_queue(discipline).tail(20), abs=1e-6
    )


@every_discipline
@pytest.mark.parametrize(
    ("shares", "busy", "servers"),
    [
        ([1, 2, 3], 0.999, 1),
        ([1, 2, 3], 0.999, 400),
        ([1, 2, 3], 0.99999, 10),
        ([1, 2, 3], 0.9998, 100_000),
        ([1, 2, 3], 1e-9, 1),
        ([1e-6, 1, 1], 0.95, 30),
        ([1, 1, 1e-6], 0.999, 30),
        ([0, 1, 0], 0.9, 5),
        (range(1, 13), 0.999, 60),
    ],
)
def test_extremes_give_sound_figures(discipline, shares, busy, servers):
    rates = np.array(shares) / sum(shares) * busy * servers / AHT
    weights = np.geomspace(60 if discipline == "head-start" else 1000, 1, len(rates))
    queue = Queue(rates, AHT, servers, discipline, weights)
    median, far = queue.percentile(0.5), queue.percentile(0.99)
    mean, spread = queue.mean_wait(), queue.wait_std()
    assert np.isfinite([median, far, mean, spread]).all()
    assert (median >= 0).all() and (far >= median).all() and (spread > 0).all()
    assert queue.tail(far) == pytest.approx(np.minimum(0.01, queue.wait_probability()), rel=1e-3)
    # The inequalities of Markov and Cantelli tie the percentiles to the moments.
    assert (far <= 100 * mean).all() and (np.abs(median - mean) <= spread).all()
    assert rates @ mean == pytest.approx(Queue(rates, AHT, servers).mean_queue_length().sum(), rel=1e-6)


@every_discipline
@pytest.mark.parametrize("servers", [0, 8, 10])
def test_overload_has_no_false_figures(discipline, servers):
    queue = Queue(np.array([3, 7]) / AHT, AHT, servers, discipline, [2, 1])
    levels = queue.service_level(20)
    assert ((levels >= 0) & (levels < 1)).all()
    assert queue.mean_wait()[1] == queue.wait_std()[1] == np.inf
    assert (queue.percentile(0.9) > 0).all()


def test_strict_priority_still_serves_the_top_class_under_overload():
    queue = Queue(np.array([3, 20]) / AHT, AHT, 10, "strict", [2, 1])
    assert queue.service_level(20) == pytest.approx([1 - np.exp(-7 * 20 / AHT), 0])
    assert queue.mean_wait()[0] == pytest.approx(AHT / 7)


def test_lcfs_serves_as_many_as_it_can_under_overload():
    assert Queue([20 / AHT], AHT, 10, "lcfs").service_level(1e5) == pytest.approx([0.5], abs=1e-7)


@pytest.mark.parametrize(("discipline", "patience"), IMPATIENT)
def test_with_patience_everyone_is_answered_or_gives_up(discipline, patience):
    queue = random_queue(discipline, patience, busiest=2.0)
    assert queue.service_level(1e4) + queue.abandonment() == pytest.approx(1, abs=1e-9)
    answered, waiting = queue.service_level(20), queue.tail(20)
    lenient = queue.service_level(20, exclude_short_abandons=True)
    assert lenient == pytest.approx(answered / (answered + waiting), abs=1e-8)


@pytest.mark.parametrize(
    "changes",
    [
        {"arrival_rates": [np.nan]},
        {"handle_times": 0},
        {"servers": 2.5},
        {"discipline": "fifo"},
        {"discipline": "relative", "weights": 0},
        {"discipline": "relative", "patience": 60},
        {"discipline": "strict", "arrival_cv": 2},
    ],
)
def test_bad_arguments_are_refused(changes):
    with pytest.raises(ValueError, match=list(changes)[-1]):
        Queue(**{"arrival_rates": [0.1], "handle_times": 60, "servers": 8} | changes)


@pytest.mark.parametrize(("discipline", "rows"), [("relative", 20), ("strict", 1500)])
def test_figures_do_not_depend_on_the_threads(discipline, rows, monkeypatch):
    rates, tails = np.random.default_rng(0).uniform(1, 3, (rows, 3)), []
    for threads in "13":
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        tails.append(Queue(rates, 1, 10, discipline, [9, 3, 1]).tail(0.2))
    assert np.array_equal(*tails)
