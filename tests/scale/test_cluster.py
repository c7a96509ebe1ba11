import socket
import threading

import pytest

import planner
from planner.parallel.execution import Execution, run_tasks
from scale import pools
from tables import SLAS

dask = pytest.importorskip("dask")


def impatient():
    return dask.config.set({"distributed.comm.timeouts.connect": "2s"})


def test_a_cluster_that_loses_its_workers_one_by_one(cluster, monkeypatch):
    first, second = cluster.add_workers(2)
    demand, settings = pools.many_pools(24), planner.Settings(SLAS)
    killed_at = []

    def kill_a_worker(_, share):
        if share >= 0.25 and not killed_at:
            first.kill()
            killed_at.append(share)

    execution = Execution(scheduler=cluster.address, progress=kill_a_worker)
    spread = planner.plan(demand, settings, execution=execution)
    assert killed_at[0] < 1
    assert first.wait() != 0
    assert pools.written(spread) == pools.written(planner.plan(demand, settings))

    execution = Execution(scheduler=cluster.address)
    with pytest.raises(planner.InputError, match="first"):
        run_tasks(execution, "", pools.refuse_after, [(0.2, "first"), (0, "second")])
    with monkeypatch.context() as patch:
        patch.setattr("planner.parallel.cluster.__version__", "99")
        with pytest.raises(planner.InputError, match=f"a worker has sla-planner {planner.__version__}"):
            run_tasks(execution, "", abs, [(-1,)])
    with impatient(), pytest.raises(planner.InputError, match="no workers"):
        run_tasks(execution, "", pools.die, [()])
    assert second.wait() != 0


def test_a_scheduler_that_dies_mid_run_ends_in_a_message(cluster, tmp_path):
    cluster.add_workers(1)
    signed_in = tmp_path / "signed in"
    signed_in.mkdir()

    def kill_the_scheduler():
        pools.wait_until(lambda: any(signed_in.iterdir()))
        cluster.scheduler.kill()

    threading.Thread(target=kill_the_scheduler, daemon=True).start()
    with impatient(), pytest.raises(planner.InputError, match="stopped answering"):
        run_tasks(Execution(scheduler=cluster.address), "", pools.sign_in_and_sleep, [(signed_in,)])


@pytest.mark.parametrize("listens", [False, True], ids=["refused", "silent"])
def test_an_address_where_no_scheduler_answers(listens):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        if listens:
            ours.listen()
        execution = Execution(scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")
        with impatient(), pytest.raises(planner.InputError, match="no Dask scheduler answered within 2 s"):
            run_tasks(execution, "", abs, [(-1,)])


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:port", "pigeon://127.0.0.1:1"])
def test_a_malformed_address(address):
    with impatient(), pytest.raises(planner.InputError, match="Write it like tcp://HOST:8786"):
        run_tasks(Execution(scheduler=address), "", abs, [(-1,)])
