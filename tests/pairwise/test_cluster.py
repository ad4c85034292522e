"""Dask, on local clusters."""

import logging
import os
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster
from skbio import DistanceMatrix

from skbio_geodesic import cross_dists, geodesic_dists
from skbio_geodesic._cli import main
from skbio_geodesic._pairwise.job import TileSolver
from skbio_geodesic._pairwise.tiles import Matrix
from skbio_geodesic.solvers import StateBudgetError, state_budget
from tests import simulate
from tests.pairwise.processes import linux_only


def local_cluster(**options):
    return LocalCluster(
        threads_per_worker=1,
        silence_logs=50,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        **options,
    )


@pytest.fixture(scope="module")
def client(expected):
    with local_cluster(n_workers=2) as cluster, Client(cluster, set_as_default=False) as client:
        yield client


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def assert_left_as_found(client):
    scheduler = client.cluster.scheduler
    assert not [name for name in scheduler.worker_plugins if "geodesic" in name]
    eventually(lambda: not scheduler.tasks)
    eventually(
        lambda: not any(client.run(lambda dask_worker: len(dask_worker.active_keys)).values())
    )


def before_the_first_tile(monkeypatch, action):
    actions, put = [action], Matrix.put

    def act_then_put(self, tile, values):
        if actions:
            actions.pop()()
        put(self, tile, values)

    monkeypatch.setattr(Matrix, "put", act_then_put)


def test_dask_gives_the_same_bits_and_errors(client, trees, expected, solved, capsys):
    assert (
        cross_dists(trees[:9], trees[9:], client=client, progress=True) == expected[:9, 9:]
    ).all(axis=None)
    assert "100%" in capsys.readouterr().err
    assert not solved
    with state_budget(1), pytest.raises(StateBudgetError, match="Between tree '0' and"):
        geodesic_dists(trees[:3], method="dynamic", client=client)
    assert_left_as_found(client)


def test_workers_without_the_package_come_to_no_harm(client, trees):
    def hide(dask_worker):
        names = [name for name in sys.modules if name.startswith("skbio_geodesic")]
        dask_worker.hidden = {name: sys.modules.pop(name) for name in names}
        sys.modules["skbio_geodesic"] = None

    def restore(dask_worker):
        del sys.modules["skbio_geodesic"]
        sys.modules.update(dask_worker.hidden)

    workers = client.run(os.getpid)
    for lacking in (list(workers), list(workers)[:1]):
        client.run(hide, workers=lacking)
        try:
            with pytest.raises(ValueError, match="Install that version on every worker"):
                geodesic_dists(trees, client=client)
            assert_left_as_found(client)
        finally:
            client.run(restore, workers=lacking)
        assert client.run(os.getpid) == workers


def test_a_caller_that_vanishes_leaves_nothing_running(client, rng):
    endless = [simulate.random_tree(rng, 300) for _ in range(3)]
    with Client(client.scheduler.address, set_as_default=False) as caller:

        def vanish():
            eventually(
                lambda: "tiles" in str(client.run(lambda dask_worker: dask_worker.active_keys))
            )
            caller.close()

        with ThreadPoolExecutor(1) as pool, state_budget(10**12):
            pool.submit(vanish)
            with pytest.raises(ConnectionError):
                geodesic_dists(endless, method="dynamic", client=caller)
    assert_left_as_found(client)


@linux_only
def test_dask_survives_a_killed_worker(client, trees, expected, tmp_path, monkeypatch, solved):
    def kill_the_holder_of_the_trees():
        [holder, *_] = next(w for key, w in client.who_has().items() if "trees" in key)
        os.kill(client.run(os.getpid)[holder], signal.SIGKILL)

    before_the_first_tile(monkeypatch, kill_the_holder_of_the_trees)
    assert (geodesic_dists(trees, client=client, checkpoint=tmp_path).data == expected).all()
    assert (geodesic_dists(trees, checkpoint=tmp_path).data == expected).all()
    assert not solved


def test_the_command_line_uses_a_scheduler(client, trees, expected, tmp_path, solved):
    source, output = tmp_path / "trees.nwk", tmp_path / "out.tsv"
    source.write_text("\n".join(trees[:20]))
    arguments = [str(source), "-o", str(output), "--scheduler", client.scheduler.address]
    assert main(["dists", *arguments]) == 0
    assert (DistanceMatrix.read(str(output)).data == expected[:20, :20]).all()
    assert not solved


@pytest.fixture
def small_cluster(monkeypatch):
    """One worker in this process, with tasks that seem to take half a second."""
    monkeypatch.setattr("skbio_geodesic._pairwise.cluster._MOST_TILES_PER_TASK", 1)
    monkeypatch.setattr("skbio_geodesic._pairwise.tiles.Grid.side_for", lambda *_, **__: 4)
    with local_cluster(n_workers=1, processes=False, protocol="tcp") as cluster:
        yield cluster


def test_an_adaptive_cluster_sees_enough_work_to_grow(small_cluster, trees, monkeypatch):
    scheduler, wanted = small_cluster.scheduler, []

    def half_a_second(self, tile):
        time.sleep(0.5)
        return np.zeros((tile.height, tile.width))

    def look_and_stop():
        wanted.append((small_cluster.sync(target), len(scheduler.tasks)))
        raise KeyboardInterrupt

    async def target():
        return scheduler.adaptive_target()

    monkeypatch.setattr(TileSolver, "__call__", half_a_second)
    before_the_first_tile(monkeypatch, look_and_stop)
    with (
        Client(small_cluster, set_as_default=False) as client,
        pytest.raises(KeyboardInterrupt),
    ):
        geodesic_dists(trees, client=client)
    [(workers, tasks)] = wanted
    assert workers > 10
    assert tasks < 300  # of 741


@pytest.mark.parametrize("event", ["restart", "close"])
def test_a_lost_scheduler_is_an_error_that_keeps_the_checkpoint(
    small_cluster, run, trees, expected, monkeypatch, solved, caplog, event
):
    scheduler = small_cluster.scheduler

    def lose():
        logging.getLogger("as.dask.does").error("Traceback")
        if event == "close":
            small_cluster.close()
        else:
            options = {"client": "test", "wait_for_workers": False, "stimulus_id": "test"}
            small_cluster.sync(scheduler.restart, **options)

    before_the_first_tile(monkeypatch, lose)
    command = "dists genes -o out --checkpoint saved"
    status, _, said = run(f"{command} --scheduler {scheduler.address}", genes=trees)
    assert status == 1
    assert "scheduler was lost" in said.splitlines()[-1]
    assert "Traceback" not in said + caplog.text
    solved.clear()
    assert run(command)[0] == 0
    assert 0 < len(solved) < 741
    assert (DistanceMatrix.read("out").data == expected).all()
