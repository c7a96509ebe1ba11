"""M/M/c against published figures, the balance equations, quadrature and a matrix exponential."""

import math

import numpy as np
import pytest
from scipy.integrate import quad, simpson
from scipy.linalg import expm

from queueing import mmc
from queueing.arrays import AccuracyError

POOLS = [(0.7, 1, 1), (1 / 60, 180, 4), (1.6, 180, 300)]
LAWS = [
    (mmc.fcfs_tail, mmc.fcfs_density),
    (mmc.lcfs_tail, mmc.lcfs_density),
    (mmc.random_tail, mmc.random_density),
]


@pytest.mark.parametrize(
    ("servers", "waits", "percent"),
    [(11, 0.6821, 39.0), (12, 0.4494, 64.0), (13, 0.2853, 79.6), (14, 0.1741, 88.8)],
)
def test_call_centre_helpers_worked_example(servers, waits, percent):
    pool = (100 / 1800, 180, servers)
    assert mmc.wait_probability(*pool) == pytest.approx(waits, abs=5e-5)
    assert 100 * (1 - mmc.fcfs_tail(20, *pool)) == pytest.approx(percent, abs=0.05)


@pytest.mark.parametrize("pool", [*POOLS, (4950, 1, 5000)])
def test_states_balance_and_give_the_means(pool):
    rate, handle_time, servers = pool
    k = np.arange(servers + 5000)
    p = mmc.state_probability(k, *pool)
    assert p.sum() == pytest.approx(1, abs=1e-10)
    down = p[1:] * np.minimum(k[1:], servers) / handle_time
    np.testing.assert_allclose(p[:-1] * rate, down, rtol=1e-9, atol=1e-290)
    waiting = p @ np.maximum(k - servers, 0)
    assert mmc.wait_probability(*pool) == pytest.approx(p[servers:].sum(), rel=1e-9)
    assert mmc.mean_queue_length(*pool) == pytest.approx(waiting, rel=1e-9)
    assert mmc.mean_in_system(*pool) == pytest.approx(p @ k, rel=1e-9)
    assert mmc.mean_wait(*pool) == pytest.approx(waiting / rate, rel=1e-9)
    assert mmc.mean_time_in_system(*pool) == pytest.approx(p @ k / rate, rel=1e-9)


@pytest.mark.parametrize("pool", POOLS)
def test_waits_given_each_state_mix_to_the_fcfs_law(pool):
    k, time = np.arange(2000), np.array([0, 0.1, 1]) * pool[1]
    p = mmc.state_probability(k, *pool)
    given = (time[:, None], k, *pool[1:])
    np.testing.assert_allclose(mmc.fcfs_tail_given(*given) @ p, mmc.fcfs_tail(time, *pool), rtol=1e-10)
    np.testing.assert_allclose(mmc.fcfs_density_given(*given) @ p, mmc.fcfs_density(time, *pool), rtol=1e-10)


@pytest.mark.parametrize(("tail", "density"), LAWS)
def test_every_order_has_the_same_mean_and_a_density_that_fits_its_tail(tail, density):
    pool, time = (0.04, 60, 4), 15 * np.expm1(np.linspace(0, 6.5, 801))
    tails, densities = tail(time, *pool), density(time, *pool)
    assert tails[0] == pytest.approx(mmc.wait_probability(*pool), rel=1e-12)
    assert simpson(tails, x=time) == pytest.approx(mmc.mean_wait(*pool), rel=1e-8)
    assert simpson(densities[200:], x=time[200:]) == pytest.approx(tails[200], rel=1e-8)


@pytest.mark.parametrize("rho", [1e-9, 0.3, 0.95, 0.9999])
@pytest.mark.parametrize("time", [0.01, 3, 200, 50_000])
def test_lcfs_tail_is_the_integral_of_the_bessel_density(rho, time):
    edges = [0, *np.geomspace(time / 1e5, time, 6)]
    within = sum(quad(mmc.lcfs_density, *edges[i : i + 2], (rho, 1, 1), epsabs=1e-13)[0] for i in range(6))
    assert mmc.lcfs_tail(time, rho, 1, 1) / rho == pytest.approx(1 - within / rho, abs=1e-10)


@pytest.mark.parametrize("time", [0, 0.3, 8])
def test_random_order_solves_equation_7_6_as_printed(time):
    load, c, s = 3.0, 4, np.arange(200)
    system = np.diag(np.full(199, load), 1) - (load + c) * np.eye(200) + np.diag(c * s[1:] / (s[1:] + 1), -1)
    tails = expm(system * time).sum(axis=1)
    for others in (0, 1, 20):
        assert mmc.random_tail_given(time, c + others, load, 1, c) == pytest.approx(tails[others], abs=1e-12)
    assert mmc.random_tail_given(time, c - 1, load, 1, c) == 0
    mixed = mmc.state_probability(c + s, load, 1, c) @ tails
    assert mmc.random_tail(time, load, 1, c) == pytest.approx(mixed, abs=1e-12)


def test_the_far_tail_is_shortest_under_fcfs_and_longest_under_lcfs():
    fcfs, lcfs, random = (tail(60, 0.8, 1, 1) for tail, _ in LAWS)
    assert fcfs < random < lcfs


@pytest.mark.parametrize("law", [law for pair in LAWS for law in pair])
def test_laws_keep_the_shape_of_time_and_check_their_arguments(law):
    np.testing.assert_array_equal(law([[0, 1, 2]], 0, 1, 2), [[0, 0, 0]])
    assert law([], 1, 1, 2).shape == (0,)
    assert law(1e6, 1, 1, 2) == pytest.approx(0, abs=1e-15)
    for arguments, message in [
        ((1, 2, 1, 2), "unstable"),
        ((math.nan, 1, 1, 2), "time"),
        ((-1, 1, 1, 2), "time"),
        ((1, math.nan, 1, 2), "arrival_rate"),
        ((1, 1, 0, 2), "handle_time"),
        ((1, 1, 1, 2.5), "servers"),
        ((1, [1, 1], 1, 2), "scalars"),
    ]:
        with pytest.raises(ValueError, match=message):
            law(*arguments)


@pytest.mark.parametrize("tail", [mmc.lcfs_tail, mmc.random_tail])
def test_a_sum_that_would_take_too_long_is_refused(tail):
    with pytest.raises(AccuracyError):
        tail(1e12, 0.999999, 1, 1)
