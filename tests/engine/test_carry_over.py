"""Queues carried over, against reference values, a full Markov chain and the steady state."""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import expm
from scipy.stats import hypergeom

from queueing import DISCIPLINES, AccuracyError, CarryOver, Queue, simulation
from queueing.carry_over.horizon import Horizon, Questions
from queueing.disciplines import REGISTRY
from queueing.system import System

REFERENCE = pd.read_csv(Path(__file__).with_name("carry_over.csv"))
HALF_HOUR = 1800


def reference_case(name):
    rows = REFERENCE[REFERENCE.case == name]
    table = {
        c: rows.pivot(index="interval", columns="class", values=c).to_numpy(float) for c in rows.columns[4:]
    }
    servers = rows.groupby("interval").servers.first().to_numpy()
    patience = None if rows.patience.isna().all() else rows.patience.iloc[0]
    rates = table["volume"] / HALF_HOUR
    return CarryOver(
        rates, table["aht"], servers, HALF_HOUR, "strict", table["weight"], patience=patience
    ), table


@pytest.mark.parametrize("name", REFERENCE.case.unique())
def test_reference_values(name):
    day, table = reference_case(name)
    assert day.exact
    assert_allclose(day.service_level(table["within"]), table["service_level"], atol=2e-6)


@pytest.mark.parametrize("name", REFERENCE.case.unique())
@pytest.mark.parametrize("share", [0.5, 0.95])
def test_a_percentile_leaves_its_share_waiting(name, share):
    day, _ = reference_case(name)
    times = day.percentile(share)
    assert (times > 0).any() or share == 0.5
    assert_allclose(day.tail(times), np.minimum(1 - share, day.tail(0)), atol=2e-5)


class FullChain:
    """Two ranks by matrix exponentials: a state is the busy servers and both lines. Intervals last 1."""

    LONGEST = 15

    def __init__(self, rates, handle_time, servers, impatience):
        self.rates = [*rates, *[(0, 0)] * 30]
        self.servers = [*servers, *[servers[-1]] * 30]
        self.service, self.impatience = 1 / handle_time, impatience
        self.lines = [pair for pair in product(range(self.LONGEST), repeat=2) if sum(pair) < self.LONGEST]

    def states(self, servers):
        return [(busy, 0, 0) for busy in range(servers)] + [(servers, *pair) for pair in self.lines]

    def generator(self, interval):
        servers, (high_rate, low_rate) = self.servers[interval], self.rates[interval]
        place = {state: index for index, state in enumerate(self.states(servers))}
        matrix = np.zeros((len(place), len(place)))
        for (busy, high, low), index in place.items():
            idle = busy < servers
            done = (busy, high - 1, low) if high else (busy, 0, low - 1) if low else (busy - 1, 0, 0)
            for state, rate in [
                ((busy + 1, 0, 0) if idle else (busy, high + 1, low), high_rate),
                ((busy + 1, 0, 0) if idle else (busy, high, low + 1), low_rate),
                (done, busy * self.service),
                ((busy, high - 1, low), high * self.impatience),
                ((busy, high, low - 1), low * self.impatience),
            ]:
                if state in place:
                    matrix[index, place[state]] += rate
        return matrix - np.diag(matrix.sum(axis=1))

    def restaffed(self, law, before, after):
        new = dict.fromkeys(self.states(after), 0.0)
        for (busy, high, low), chance in zip(self.states(before), law, strict=True):
            if after >= before:
                first = min(after - busy, high)
                second = min(after - busy - first, low)
                new[busy + first + second, high - first, low - second] += chance
            else:
                for kept in range(max(busy - before + after, 0), min(busy, after) + 1):
                    new[kept, high, low] += chance * hypergeom.pmf(kept, before, busy, after)
        return np.array(list(new.values()))

    def follow(self, ahead, rank, interval, start, wait):
        """The chances of still waiting and of having gone after `wait`, and the time waited until then."""
        count, waited = np.arange(self.LONGEST), 0.0
        while True:
            deaths = self.servers[interval] * self.service + count * self.impatience
            births = np.append(np.full(self.LONGEST - 1, self.rates[interval][0] * rank), 0)
            matrix = np.zeros((self.LONGEST + 1, self.LONGEST + 1))
            matrix[:-1, :-1] = np.diag(births[:-1], 1) + np.diag(deaths[1:], -1)
            matrix[count, count], matrix[:-1, -1] = -births - deaths - self.impatience, 1
            *ahead, waited = np.append(ahead, waited) @ expm(matrix * min(wait, 1 - start))
            if wait <= 1 - start:
                return np.array([sum(ahead), waited * self.impatience, waited])
            joining = max(self.servers[interval + 1] - self.servers[interval], 0)
            ahead = np.append(ahead[joining:], np.zeros(joining))
            interval, start, wait = interval + 1, 0, wait - (1 - start)

    def figures(self, intervals, waits):
        """[interval, rank, wait, figure], for waits whose fractional part is a half."""
        nodes, weights = np.polynomial.legendre.leggauss(6)
        found, law, before = np.zeros((intervals, 2, len(waits), 3)), np.eye(len(self.lines))[0], 0
        for interval, servers in enumerate(self.servers[:intervals]):
            law, before, matrix = self.restaffed(law, before, servers), servers, self.generator(interval)
            steps, half = [expm(matrix * (node + 1) / 4) for node in nodes], expm(matrix / 2)
            for offset in 0, 0.5:
                for node, weight, step, rank in [
                    (*n, r) for n in zip(nodes, weights, steps, strict=True) for r in (0, 1)
                ]:
                    places = [high + rank * low for high, low in self.lines]
                    ahead = np.bincount(places, (law @ step)[servers:])
                    for column, wait in enumerate(waits):
                        start = offset + (node + 1) / 4
                        found[interval, rank, column] += (
                            weight / 4 * self.follow(ahead, rank, interval, start, wait)
                        )
                law = law @ half
        return found


@pytest.mark.parametrize("impatience", [0, 0.7])
def test_a_full_markov_chain_agrees(impatience):
    rates, servers = [(0.5, 0.7), (0.3, 0.4), (0.6, 0.3), (0.2, 0.3)], [3, 0, 4, 2]
    patience = 1 / impatience if impatience else None
    day = CarryOver(rates, 1.2, servers, 1, "strict", [2, 1], patience=patience)
    found = FullChain(rates, 1.2, servers, impatience).figures(4, [0.5, 2.5, 20.5])
    for column, wait in enumerate([0.5, 2.5]):
        waiting, gone = found[:, :, column, 0], found[:, :, column, 1]
        assert_allclose(day.tail(wait), waiting, atol=1e-6)
        assert_allclose(day.service_level(wait), 1 - waiting - gone, atol=1e-6)
        assert_allclose(
            day.service_level(wait, exclude_short_abandons=True), 1 - waiting / (1 - gone), atol=1e-6
        )
    assert_allclose(day.mean_wait(), found[:, :, 2, 2], atol=1e-6)
    assert_allclose(day.abandonment(), found[:, :, 2, 1], atol=1e-6)


FLAT = [(name, [300, 300, 300], None) for name in DISCIPLINES]
FLAT += [(name, [300, 300, 300], 200) for name in ("fcfs", "strict", "head-start")]
FLAT += [("strict", [200, 300, 400], None), ("strict", [200, 300, 400], 200)]


@pytest.mark.parametrize(("discipline", "handle_times", "patience"), FLAT)
@pytest.mark.parametrize("weights", [[40, 20, 1], [5, 5, 1]])
def test_a_long_flat_day_settles_on_the_steady_figures(discipline, handle_times, patience, weights):
    rates = np.array([20, 50, 30]) / HALF_HOUR
    day = CarryOver([rates] * 30, handle_times, 21, HALF_HOUR, discipline, weights, patience=patience)
    steady = Queue(rates, handle_times, 21, discipline, weights, patience=patience)
    assert day.exact == (discipline in ("fcfs", "strict") and len(set(handle_times)) == 1)
    assert_allclose(day.service_level([15, 30, 120])[20], steady.service_level([15, 30, 120]), atol=2e-6)
    assert_allclose(day.mean_wait()[20], steady.mean_wait(), rtol=2e-5)
    assert_allclose(day.abandonment()[20], steady.abandonment(), atol=2e-6)
    assert_allclose(day.percentile(0.9)[20], steady.percentile(0.9), rtol=2e-4)


def test_all_the_work_is_done_in_hours_or_in_overtime():
    volume, servers = np.array([[60], [200], [10], [0], [0], [90], [40]]), np.array([14, 20, 0, 30, 0, 9, 5])
    starts = np.array([0, 1, 2, 3, 4, 5, 6.5]) * HALF_HOUR
    day = CarryOver(volume / HALF_HOUR, 300, servers, HALF_HOUR, starts=starts)
    assert (day.occupancy() * servers).sum() * HALF_HOUR + day.overtime().sum() == pytest.approx(
        volume.sum() * 300
    )
    assert day.queue_at_end()[2] == pytest.approx(day.queue_at_end()[1] + 10)


def test_contacts_in_hand_keep_their_handle_time():
    rates, handle_times, servers = (
        np.full((4, 1), 0.1),
        np.array([[330], [250], [320], [270]]),
        [37, 28, 36, 30],
    )
    days = 3000
    system = simulation.System(*(np.tile(part, (days, 1)) for part in (rates, handle_times)), servers * days)
    starts = (1e6 * np.arange(days)[:, None] + HALF_HOUR * np.arange(4)).ravel()
    tally = simulation.play(system, HALF_HOUR, [60], seed=1, starts=starts)
    answered, offered = (part.reshape(days, 4).sum(axis=0) for part in (tally.answered_within, tally.offered))
    day = CarryOver(rates, handle_times, servers, HALF_HOUR)
    assert_allclose(day.service_level(60).ravel(), answered / offered, atol=0.02)


def test_a_night_empties_the_pool():
    rates, servers = np.array([[100], [140]]) / HALF_HOUR, [15, 18]
    one = CarryOver(rates, 300, servers, HALF_HOUR)
    two = CarryOver(np.tile(rates, (2, 1)), 300, servers * 2, HALF_HOUR, starts=[0, 1800, 86400, 88200])
    assert_allclose(two.service_level(60), np.tile(one.service_level(60), (2, 1)), atol=1e-7)
    assert_allclose(two.overtime(), np.tile(one.overtime(), 2), rtol=1e-6)


@pytest.mark.parametrize("discipline", ["fcfs", "random"])
def test_with_no_server_to_come_waits_have_no_end(discipline):
    day = CarryOver([[0.01], [0.01]], 300, [0, 0], HALF_HOUR, discipline)
    assert_allclose(day.service_level(1e300), 0, atol=1e-6)
    assert np.isinf(day.mean_wait()).all()
    assert np.isinf(day.percentile(0.5)).all()


def test_with_no_server_everyone_impatient_gives_up():
    day = CarryOver([[0.01], [0.01]], 300, 0, HALF_HOUR, patience=100)
    assert_allclose(day.abandonment(), 1, atol=1e-6)
    assert_allclose(day.percentile(0.5), 100 * np.log(2), rtol=1e-5)


def test_ranks_that_change_are_approximate():
    rates = [[0.01, 0.01]] * 2
    assert CarryOver(rates, 300, 8, HALF_HOUR, "strict", [[2, 1], [9, 3]]).exact
    assert not CarryOver(rates, 300, 8, HALF_HOUR, "strict", [[2, 1], [1, 2]]).exact
    assert CarryOver(rates, 300, 8, HALF_HOUR, "accumulating", [3, 3]).exact


@pytest.mark.parametrize("discipline", ["strict", "accumulating"])
def test_replaying_a_change_equals_playing_afresh(discipline):
    random = np.random.default_rng(3)
    rates, ones = random.uniform(0, 0.02, (20, 2)) * (random.random((20, 1)) > 0.2), np.ones((20, 2))
    traffic = System(rates, 300 * ones, np.zeros(20), ones * [2, 1], REGISTRY[discipline])
    horizon = Horizon(traffic, HALF_HOUR, np.cumsum(random.choice([1800, 1800, 2400, 50000], 20)))
    questions = Questions(np.array([0, 1]), np.array([20.0, 4000.0]), means=True)
    course = horizon.play(np.full(20, 9.0), questions)
    for row in random.integers(20, size=15):
        servers = course.servers.copy()
        servers[row] = random.choice([0, 5, 12])
        probed, afresh = horizon.probe(course, np.array([row]), servers), horizon.play(servers, questions)
        course = horizon.play(servers, questions, like=course)
        assert_allclose(probed.missing[row], afresh.missing[row], atol=1e-5)
        assert_allclose(course.missing, afresh.missing, atol=1e-5)
        assert_allclose(course.mean_wait, afresh.mean_wait, rtol=1e-4, atol=1e-3)
        assert_allclose(course.overtime, afresh.overtime, atol=0.01)


def test_a_huge_pool_is_refused_and_huge_spare_capacity_is_not():
    with pytest.raises(AccuracyError):
        CarryOver([[1e6]], 300, 3e8, HALF_HOUR)
    assert_allclose(CarryOver([[0.1]] * 2, 300, 1e12, HALF_HOUR).service_level(20), 1)


@pytest.mark.parametrize(
    "change",
    [{"arrival_rates": [1, 2]}, {"length": 0}, {"length": [1] * 3}, {"starts": [0, 0.5]}, {"servers": 1.5}],
)
def test_bad_arguments(change):
    with pytest.raises(ValueError, match=next(iter(change))):
        CarryOver(**{"arrival_rates": [[1], [2]], "handle_times": 1, "servers": 3, "length": 1} | change)
