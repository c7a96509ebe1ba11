import os
import subprocess
import sys

import numpy as np
import psutil
import pytest

import planner
from planner.parallel.execution import Execution, run_tasks
from scale import pools
from tables import SLAS, demand_table

TWO = Execution(workers=2)
posix = pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")


@pytest.mark.parametrize(
    "options", [{}, {"discipline": "relative", "weights": "premium=8,standard=3,callback=1"}]
)
def test_pools_on_workers_equal_serial_byte_for_byte(options):
    demand, settings = pools.many_pools(3), planner.Settings(SLAS, **options)
    spread = planner.plan(demand, settings, execution=TWO)
    assert pools.written(spread) == pools.written(planner.plan(demand, settings))


def test_a_long_horizon_is_split_and_equals_serial():
    demand = demand_table(np.random.default_rng(1).uniform(5, 300, 21_000))
    settings, shares = planner.Settings("80/20"), []
    execution = Execution(workers=2, progress=lambda _, share: shares.append(share))
    spread = planner.plan(demand, settings, execution=execution)
    assert any(0 < share < 1 for share in shares)
    assert pools.written(spread) == pools.written(planner.plan(demand, settings))


def test_workers_are_other_processes_with_one_thread_each_and_no_more_than_the_cores():
    many = Execution(workers=500)
    processes = set(run_tasks(many, "", os.getpid, [()] * 600))
    assert os.getpid() not in processes
    assert len(processes) <= max(2, os.cpu_count())
    names = [("OPENBLAS_NUM_THREADS",), ("OMP_NUM_THREADS",), ("NUMBA_NUM_THREADS",)]
    assert run_tasks(TWO, "", os.getenv, names) == ["1"] * 3


@posix
def test_a_killed_worker_costs_no_result(tmp_path):
    tasks = [(number, tmp_path / "died") for number in range(8)]
    assert run_tasks(TWO, "", pools.square_or_die_once, tasks) == [number**2 for number in range(8)]
    assert (tmp_path / "died").exists()


@posix
def test_workers_that_keep_dying_end_in_a_message():
    with pytest.raises(planner.InputError, match="killed 3 times"):
        run_tasks(TWO, "", pools.die, [(), ()])


def test_the_error_raised_is_the_one_a_serial_run_meets_first():
    with pytest.raises(planner.InputError, match="first"):
        run_tasks(TWO, "", pools.refuse_after, [(0.5, "first"), (0, "second")])


@posix
def test_a_killed_parent_leaves_no_process_behind(tmp_path):
    script = (
        "import pathlib, sys; from scale.pools import sign_in_and_sleep;"
        "from planner.parallel.execution import *;"
        "run_tasks(Execution(2), '', sign_in_and_sleep, [(pathlib.Path(sys.argv[1]),)] * 2)"
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    parent = subprocess.Popen([sys.executable, "-c", script, tmp_path], env=environment)
    try:
        pools.wait_until(lambda: len(list(tmp_path.iterdir())) == 2)
        children = psutil.Process(parent.pid).children(recursive=True)
    finally:
        parent.kill()
        parent.wait()
    assert len(children) >= 2
    pools.wait_until(lambda: not any(map(is_alive, children)), seconds=20)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"workers": 0}, "--workers"),
        ({"scheduler": " "}, "not an address"),
        ({"workers": 2, "scheduler": "tcp://127.0.0.1:1"}, "Leave one out"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(planner.InputError, match=message):
        Execution(**options)


def test_a_scheduler_without_dask_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(planner.InputError, match=r"dask\[distributed\]"):
        Execution(scheduler="tcp://127.0.0.1:1")
