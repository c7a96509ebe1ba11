"""Playing a horizon through, on cases that can be followed by hand."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from queueing.simulation import System, play
from queueing.simulation.run import WHO_LEAVES, contacts
from queueing.simulation.system import RULES
from simulation.estimates import assert_inside

REFERENCE = pd.read_csv(Path(__file__).parents[1] / "engine" / "carry_over.csv")
CLOCKWORK = {"distribution": "gamma", "handle_cv": 0, "arrival_cv": 0}


def rush(servers, **when):
    """Three customers arrive within the first microsecond, and take 10 each."""
    rates = [[3e6]] + [[0]] * (len(servers) - 1)
    lengths = [1e-6] + [5] * (len(servers) - 1)
    return play(System(rates, 10, servers, **CLOCKWORK), lengths, [0, 11, 21], seed=1, **when)


def test_the_last_shift_clears_the_queue():
    tally = rush([1, 1])
    assert tally.answered_within[0, 0].tolist() == [1, 2, 3]
    assert tally.total_wait[:, 0] == pytest.approx([0 + 10 + 20, 0], abs=1e-4)
    assert (tally.busy[1], tally.overtime[1]) == pytest.approx((5, 25), abs=1e-4)


def test_new_servers_start_on_the_queue_at_once():
    assert rush([1, 1, 3]).total_wait[0, 0] == pytest.approx(5 + 5, abs=1e-4)


def test_a_leaving_server_finishes_but_takes_nobody_new():
    system = System([[4e6], [0]], 10, [2, 1], **CLOCKWORK)
    tally = play(system, [1e-6, 100], seed=1)
    assert tally.total_wait[0, 0] == pytest.approx(10 + 20, abs=1e-4)
    assert (tally.busy[1], tally.overtime[1]) == pytest.approx((30, 10), abs=1e-4)


def test_those_who_stay_keep_answering_unless_the_first_free_must_go():
    """Two contacts end at 10 and 11, and a third waits from 2. One of the two servers leaves at 3."""
    system = System([[1e6], [1e6], [1e6], [0]], 10, [2, 2, 2, 1], **CLOCKWORK)

    def waits(rule):
        runs = [play(system, 1e-6, seed=s, starts=[0, 1, 2, 3], who_leaves=rule) for s in range(200)]
        return np.round([tally.total_wait[2, 0] for tally in runs], 3)

    assert set(waits("first-free")) == {9}
    assert set(waits("scheduled")) == {8, 9} and waits("scheduled").mean() == pytest.approx(8.5, abs=0.1)


@pytest.mark.parametrize("case", REFERENCE["case"].unique())
def test_a_day_agrees_with_the_exact_chain(case):
    table = REFERENCE[REFERENCE["case"] == case].pivot(index="interval", columns="class")
    volume, aht, servers, weight, patience, within, level = (
        table[name].to_numpy(float)
        for name in ("volume", "aht", "servers", "weight", "patience", "within", "service_level")
    )
    patience = np.nan_to_num(patience[0], nan=np.inf)
    system = System(volume / 1800, aht, servers[:, 0], "strict", weight, patience=patience)
    runs = [play(system, 1800, within[0][:, None], seed=seed) for seed in range(4000)]
    answered = np.array([tally.answered_within[..., 0] for tally in runs])
    # Where a miss is too rare to be seen, the runs have no spread to judge by.
    seen = level < 0.999
    assert_inside(level[seen], answered[:, seen], np.array([t.offered[seen] for t in runs]), 0.025)


@pytest.mark.parametrize("discipline", ["strict", "random"])
def test_the_log_holds_the_contacts_that_were_counted(discipline):
    system = System([[900, 600], [1, 3]], [1, 2], [9, 4], discipline, [2, 1], patience=[3, 20])
    log, tally = contacts(system, 10, seed=3), play(system, 10, [1], seed=3)
    cell = ((log.arrival // 10).astype(int), log.classes)
    for expected, each in [
        (tally.answered, log.answered),
        (tally.answered_within[..., 0], log.answered & (log.wait <= 1)),
        (tally.total_wait, log.wait),
        (tally.work, log.handle_time),
    ]:
        total = np.zeros((2, 2))
        np.add.at(total, cell, each)
        assert total == pytest.approx(expected)
    assert (np.diff(log.arrival) > 0).all()


def test_a_gap_and_an_empty_interval_both_close_the_pool():
    with_gap, with_empty = rush([1, 2], starts=[50, 1000]), rush([1, 0, 0, 0, 0, 0, 0, 2])
    for tally in (with_gap, with_empty):
        assert tally.total_wait[0, 0] == pytest.approx(30, abs=1e-4)
        assert tally.overtime.sum() == pytest.approx(30, abs=1e-4)


def test_demand_with_no_servers_waits_for_the_next_shift():
    assert rush([0, 3], starts=[0, 100]).total_wait[0, 0] == pytest.approx(300, abs=1e-4)


def test_those_whom_nobody_will_serve_are_counted():
    tally = rush([0, 0])
    assert (tally.offered[0], tally.unserved[0], tally.waited[0], tally.answered[0]) == (3, 3, 3, 0)
    impatient = play(System([5000], 1, 0, patience=7), 1, seed=1)
    assert impatient.abandoned == impatient.offered
    assert impatient.total_wait / impatient.offered == pytest.approx(7, rel=0.05)


@pytest.mark.parametrize(
    ("discipline", "weights", "first"),
    [
        ("fcfs", [1, 9], 0),
        ("lcfs", [9, 1], 1),
        ("strict", [1, 2], 1),
        ("strict", [[1, 2], [1, 2], [2, 1]], 0),
        ("relative", [1, 1e12], 1),
        ("accumulating", [1, 2.4], 0),
        ("accumulating", [1, 2.6], 1),
        ("head-start", [0, 5.9], 0),
        ("head-start", [0, 6.1], 1),
    ],
)
def test_who_goes_first_after_waits_of_ten_and_four(discipline, weights, first):
    system = System([[1e6, 0], [0, 1e6], [0, 0]], 100, [0, 0, 1], discipline, weights, **CLOCKWORK)
    tally = play(system, 1e-6, [11], seed=1, starts=[0, 6, 10])
    assert tally.answered_within.sum(axis=(0, 2)).tolist() == [first == 0, first == 1]


@pytest.mark.parametrize("arrival_cv", [0.3, 1, 3])
def test_each_interval_is_offered_its_forecast(arrival_cv):
    rates = np.array([[2.0, 1.0], [0.5, 6.0], [3.0, 0.2]])
    system = System(rates, 0.1, 3, arrival_cv=arrival_cv)
    offered = np.array([play(system, 2, seed=seed).offered for seed in range(2000)])
    assert_inside(2 * rates, offered, np.ones(len(offered)), 0.9)


def test_one_seed_brings_the_same_customers_whatever_is_done_with_them():
    one = play(System([[3, 1], [5, 2]], 1, [2, 3], "random", patience=2), 500, seed=5)
    other = play(System([[3, 1], [5, 2]], 1, [9, 0], "strict", [1, 2], patience=2), 500, seed=5)
    assert (one.offered == other.offered).all()
    assert (one.work == other.work).all()


def test_a_queue_of_any_length_keeps_its_order():
    tally = play(System([[20_000e6], [0]], 1, 1, **CLOCKWORK), 1e-6, [99.5], seed=1)
    assert tally.answered_within[0, 0, 0] == 100
    assert tally.total_wait[0, 0] == pytest.approx(20_000 * 19_999 / 2)


@settings(derandomize=True, deadline=None, database=None)
@given(
    st.lists(
        st.tuples(st.sampled_from([0, 1, 400]), st.integers(0, 4), st.booleans()), min_size=1, max_size=6
    ),
    st.sampled_from(list(RULES)),
    st.sampled_from([None, 0.1, 50]),
    st.sampled_from(WHO_LEAVES),
)
def test_nobody_and_no_work_is_lost(intervals, discipline, patience, who_leaves):
    rates, servers, gaps = np.array(intervals, dtype=float).T
    system = System(np.outer(rates, [1, 0, 2]), [1, 2, 3], servers, discipline, [3, 2, 1], patience=patience)
    tally = play(system, 5, [0, np.inf], seed=2, starts=np.cumsum(5 + 20 * gaps), who_leaves=who_leaves)
    assert (tally.offered == tally.answered + tally.abandoned + tally.unserved).all()
    assert (tally.offered == tally.waited + tally.answered_within[..., 0]).all()
    assert (tally.answered == tally.answered_within[..., 1]).all()
    assert (tally.busy <= 5 * servers + 1e-9).all()
    if (tally.answered == tally.offered).all():
        assert (tally.busy + tally.overtime).sum() == pytest.approx(tally.work.sum())


def test_overlapping_intervals_are_refused():
    with pytest.raises(ValueError, match="overlap"):
        play(System([[1], [1]], 1, 2), 10, seed=1, starts=[0, 9])
