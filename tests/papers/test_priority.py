"""Strict priority: the transform, the moments, the series and the density, each against the others."""

import math

import mpmath
import numpy as np
import pytest
from scipy.integrate import simpson

from queueing import mmc, priority
from queueing.arrays import AccuracyError

POOLS = [
    ([0.2, 0.6, 1.2], 1 / 3, 1),
    ([0.1, 0.15, 0.02], 300, 85),
    ([1e-6, 0.9, 0, 0.099], 1, 1),
]


def inverted(pool, k, time, of):
    """Talbot's inversion, in 40 digits, of `of(W(s) given a wait, s)` with W from equation 2 as printed."""
    rates, handle_time, servers = pool
    with mpmath.workdps(40):
        rho = [mpmath.mpf(rate) * handle_time / servers for rate in rates]
        above = sum(rho[:k])

        def transform(s):
            total, root = 1 + above + s, 2 * mpmath.sqrt(above)
            busy = 2 / (total + mpmath.sqrt(total - root) * mpmath.sqrt(total + root))
            return of((1 - above - rho[k]) * (1 - busy) / (s - rho[k] + rho[k] * busy), s)

        return float(mpmath.invertlaplace(transform, time * servers / handle_time))


@pytest.mark.parametrize(
    ("servers", "published"), [(1, [0.23809, 0.32467, 0.90909]), (2, [0.02874, 0.03316, 0.04808])]
)
def test_county_hospital(servers, published):
    rates = [0.2, 0.6, 1.2]
    assert priority.mean_wait(rates, 1 / 3, servers) == pytest.approx(published, abs=1e-5)


@pytest.mark.parametrize("pool", POOLS)
def test_both_forms_of_the_transform_match_the_printed_equations(pool):
    rates, capacity = np.array(pool[0]), pool[2] / pool[1]
    s = capacity * np.array([0.01, 1, 0.2 + 3j, -5j])
    busy, column = priority.busy_period_transform(s, *pool), s[:, None]
    above = np.cumsum(rates) - rates
    np.testing.assert_allclose(busy, capacity / (column + above - above * busy + capacity), rtol=1e-13)
    assert (abs(busy) < 1).all()
    waits = mmc.wait_probability(rates.sum(), *pool[1:])
    printed = 1 - waits + waits * (capacity - above - rates) * (1 - busy) / (column - rates + rates * busy)
    for form in (priority.wait_transform, priority.wait_transform_by_vacations):
        np.testing.assert_allclose(form(s, *pool), printed, rtol=1e-10)
        np.testing.assert_allclose(form([0, 1e-30], *pool), 1, rtol=1e-10)


@pytest.mark.parametrize("pool", POOLS)
@pytest.mark.parametrize("completions", [0.05, 4, 900])
def test_series_and_density_match_inversion(pool, completions):
    time, capacity = completions * pool[1] / pool[2], pool[2] / pool[1]
    waits = mmc.wait_probability(sum(pool[0]), *pool[1:])
    series, density = priority.lattice_path_distribution(time, *pool), priority.bessel_density(time, *pool)
    assert (series.error_bound <= 1e-10).all()
    for k in range(len(pool[0])):
        exact = 1 - waits + waits * inverted(pool, k, time, lambda w, s: w / s)
        assert -1e-11 <= exact - series.value[k] <= series.error_bound[k] + 1e-11
        exact = waits * inverted(pool, k, time, lambda w, s: w)
        assert density[k] / capacity == pytest.approx(exact, rel=1e-10, abs=1e-30)


@pytest.mark.parametrize("tolerance", [0.1, 1e-3, 1e-6])
def test_the_truncation_bound_holds_and_is_close(tolerance):
    time = [0, 0.5, 3]
    rough = priority.lattice_path_distribution(time, *POOLS[0], tolerance=tolerance)
    fine = priority.lattice_path_distribution(time, *POOLS[0], tolerance=1e-15)
    missing = fine.value - rough.value
    assert (missing >= -1e-15).all() and (missing <= rough.error_bound + 1e-15).all()
    assert (rough.error_bound <= tolerance).all() and (rough.error_bound[-1] < 30 * missing[-1]).all()
    assert all(few < many for few, many in zip(rough.transitions, fine.transitions, strict=True))


def test_the_density_has_the_two_moments():
    pool, time = POOLS[0], np.expm1(np.linspace(0, 7, 4001)) / 10
    density = priority.bessel_density(time, *pool).T
    np.testing.assert_allclose(simpson(density, x=time), 2 / 3, rtol=1e-9)
    np.testing.assert_allclose(simpson(density * time, x=time), priority.mean_wait(*pool), rtol=1e-9)
    np.testing.assert_allclose(
        simpson(density * time**2, x=time), priority.wait_second_moment(*pool), rtol=1e-9
    )


def test_one_class_is_fcfs_and_an_empty_last_class_waits_longer_than_any():
    time, pool = [0, 10, 200], ([0.05, 0], 180, 10)
    series = priority.lattice_path_distribution(time, *pool).value
    np.testing.assert_allclose(1 - series[:, 0], mmc.fcfs_tail(time, 0.05, 180, 10), atol=1e-10)
    np.testing.assert_allclose(
        priority.bessel_density(time, *pool)[:, 0], mmc.fcfs_density(time, 0.05, 180, 10)
    )
    assert (series[1:, 1] < series[1:, 0]).all()


def test_with_no_arrivals_nobody_waits():
    np.testing.assert_array_equal(priority.lattice_path_distribution(1, [0, 0], 1, 1).value, [1, 1])
    np.testing.assert_array_equal(priority.bessel_density(1, [0, 0], 1, 1), [0, 0])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: priority.mean_wait([1, 1], 1, 2), "unstable"),
        (lambda: priority.mean_wait([1, math.nan], 1, 3), "arrival_rates"),
        (lambda: priority.mean_wait([], 1, 3), "each class"),
        (lambda: priority.wait_transform(-1, [1], 1, 3), "real part"),
        (lambda: priority.wait_transform_by_vacations(math.nan, [1], 1, 3), "finite"),
        (lambda: priority.bessel_density(math.nan, [1], 1, 3), "time"),
        (lambda: priority.lattice_path_distribution(1, [1], 1, 3, tolerance=math.nan), "tolerance"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_series_that_is_too_long_is_refused(monkeypatch):
    monkeypatch.setattr(priority, "_MOST_TRANSITIONS", 100)
    with pytest.raises(AccuracyError, match="transitions"):
        priority.lattice_path_distribution(500, [0.5, 0.49], 1, 1)
