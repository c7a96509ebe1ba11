"""Hours of patience under overload, where hundreds of thousands wait."""

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import expm_multiply

from queueing import AccuracyError, Queue

DAY = 86_400


def test_a_huge_overload_is_answered_and_nears_the_fluid_limit():
    queue = Queue([5000 / 300], 300, 4000, patience=DAY)
    assert queue.abandonment() == pytest.approx(0.2)
    assert queue.percentile(0.6) == pytest.approx(DAY * np.log(5000 / 4000), rel=2e-3)


def test_head_starts_under_a_huge_overload_shift_the_waits_by_their_length():
    waits = Queue([2500 / 300] * 2, 300, 4000, "head-start", [600, 0], patience=DAY).percentile(0.6)
    assert waits[1] - waits[0] == pytest.approx(600, abs=2)


def test_what_would_take_minutes_is_refused():
    with pytest.raises(AccuracyError, match="too long to follow"):
        Queue([3900 / 300, 1100 / 300], 300, 4000, "strict", [2, 1], patience=DAY).service_level(3 * DAY)


@pytest.mark.parametrize(("lead", "time"), [(300.0, 1500.0), (1800.0, 800.0)])
def test_the_shortcuts_agree_with_the_matrix_exponential(lead, time):
    loads, rate, n = np.array([0.7, 1.1]), 1 / 2000.5, np.arange(2300)
    deaths = 1 + n * rate
    logs = np.cumsum(np.log(loads.sum() / deaths))
    start = np.exp(logs - logs.max()) / np.exp(logs - logs.max()).sum()

    def moved(law, births, duration, arrived):
        leaving = births + deaths * ((n > 0) | arrived) + rate * arrived
        moves = sparse.diags_array([births + 0.0 * n[1:], -leaving, deaths[1:]], offsets=[-1, 0, 1])
        return expm_multiply(moves.tocsc() * duration, law)

    first = moved(moved(start, loads[0], lead, False), 0, time, True)
    last = moved(moved(start, loads[0], min(lead, time), True), 0, max(time - lead, 0), True)
    queue = Queue(loads, 1, 1, "head-start", [lead, 0], patience=1 / rate)
    assert queue.tail(time) == pytest.approx([first.sum(), last.sum()], abs=1e-9)
    assert queue.density(time) == pytest.approx([first[0], last[0]], abs=1e-9)
