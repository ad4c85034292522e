"""Threads, progress, interruption, limits, checkpoints and Dask."""

import _thread
import errno
import itertools
import json
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from distributed import Client, LocalCluster
from skbio import DistanceMatrix

from skbio_geodesic import cross_dists, frechet_mean, geodesic_distance, geodesic_dists
from skbio_geodesic._cli import main
from skbio_geodesic._pairwise import checkpoint, threads
from skbio_geodesic._pairwise.job import TileSolver
from skbio_geodesic._pairwise.tiles import Matrix
from skbio_geodesic.solvers import StateBudgetError, state_budget
from tests import simulate

linux_only = pytest.mark.skipif(
    sys.platform != "linux", reason="needs Linux's process controls"
)


@pytest.fixture(scope="module")
def trees():
    return list(simulate.relatives(np.random.default_rng(0), 150, 70, 0.2))


@pytest.fixture(scope="module")
def expected(trees):
    return geodesic_dists(trees, n_jobs=1).data


@pytest.fixture
def solved(monkeypatch):
    """The tiles that were computed."""
    tiles, solve = [], TileSolver.__call__
    monkeypatch.setattr(
        TileSolver, "__call__", lambda self, t: tiles.append(t) or solve(self, t)
    )
    return tiles


def python(code, *arguments, **environment):
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)


@pytest.mark.parametrize("n_jobs", [2, 5, None])
def test_any_threads_and_layout_give_the_same_bits(trees, expected, n_jobs):
    assert expected[3, 140] == expected[140, 3] == geodesic_distance(trees[3], trees[140])
    assert (geodesic_dists(trees, n_jobs=n_jobs).data == expected).all()
    assert (
        geodesic_dists(trees, n_jobs=n_jobs, condensed=True).redundant_form() == expected
    ).all()
    assert (cross_dists(trees[:47], trees[47:], n_jobs=n_jobs) == expected[:47, 47:]).all(
        axis=None
    )


def test_the_default_number_of_threads(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 2, 4, 6}, raising=False)
    for setting, count in ("", 4), ("3", 3), ("2,1", 2), ("64", 4), ("many", 4):
        monkeypatch.setenv("OMP_NUM_THREADS", setting)
        assert threads.parse_n_jobs(None) == count
    with pytest.raises(ValueError, match="n_jobs must be"):
        geodesic_dists([], n_jobs=0)


def test_from_several_threads_at_once(trees, expected):
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(lambda n: geodesic_dists(trees, n_jobs=n), [1, 2, 3]))
    assert all((result.data == expected).all() for result in results)


@linux_only
def test_after_fork(trees, expected):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert (pool.apply(geodesic_dists, [trees], {"n_jobs": 2}).data == expected).all()


def test_progress(trees, capsys, monkeypatch):
    geodesic_dists(trees)
    assert capsys.readouterr().err == ""
    geodesic_dists(trees, progress=True)
    assert "100%" in capsys.readouterr().err
    frechet_mean(trees[:5], progress=True)
    assert "geodesics" in capsys.readouterr().err
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr("skbio_geodesic._progress._DELAY_SECONDS", 0)
    for progress in (None, False):
        geodesic_dists(trees, progress=progress)
        assert ("pairs" in capsys.readouterr().err) == (progress is None)


@pytest.mark.parametrize("method", ["gtp", "dynamic", "divide"])
def test_ctrl_c_stops_the_work_and_leaves_no_threads(rng, solved, method):
    many = [simulate.random_tree(rng, 300) for _ in range(10)] * 100
    before = threading.enumerate()

    def interrupt():
        for _ in range(6000):
            if solved:
                _thread.interrupt_main()
                return
            time.sleep(0.01)

    timer = threading.Thread(target=interrupt)
    timer.start()
    with state_budget(10**9), pytest.raises(KeyboardInterrupt):
        geodesic_dists(many, method=method, n_jobs=2, progress=True)
    timer.join()
    assert threading.enumerate() == before
    assert sum(tile.pairs for tile in solved) < 499_500 / 2


def test_too_many_tips():
    star = f"({':1,'.join(simulate.names(20_001))}:1);"
    with pytest.raises(ValueError, match=r"20,001 tips, and the limit is 20,000.* GB"):
        geodesic_distance(star, star)
    assert geodesic_distance(star, star, taxa=simulate.names(20_000)) == 0


@linux_only
def test_a_matrix_that_cannot_fit_is_refused():
    result = python(
        "import resource, psutil, skbio_geodesic\n"
        "cap = psutil.Process().memory_info().vms + 10**9\n"
        "resource.setrlimit(resource.RLIMIT_AS, (cap, cap))\n"
        "skbio_geodesic.geodesic_dists(['(A:1,B:1,C:1,D:1);'] * 20_000)"
    )
    assert "20,000 x 20,000 matrix needs 3.20 GB" in result.stderr
    assert "condensed=True" in result.stderr


def test_compiling_is_announced_once_and_needs_no_cache_folder():
    result = python(
        "import numba.core.caching as caching\n"
        "def refuse(self): raise PermissionError\n"
        "caching._CacheLocator.ensure_cache_path = refuse\n"
        "import sys, skbio_geodesic._progress as progress, skbio_geodesic as package\n"
        "for _ in range(2):\n"
        "    with progress.compile_notice(True):\n"
        "        print(package.SplitSet.from_tree('((A:1,B:1):1,C:1,D:1);'))"
    )
    assert result.stdout.count("4 taxa, 1 splits") == 2
    assert result.stderr.count("Compiling") == 1


@pytest.fixture
def save_each_tile(monkeypatch):
    monkeypatch.setattr(checkpoint, "_SAVE_VALUES", 0)


@linux_only
def test_resuming_after_sigkill(trees, expected, tmp_path, solved):
    (tmp_path / "trees.nwk").write_text("\n".join(trees))
    result = python(
        "import os, sys, skbio_geodesic, skbio_geodesic._pairwise.checkpoint as checkpoint\n"
        "checkpoint._SAVE_VALUES, writes = 0, iter(range(99))\n"
        "os.fsync = lambda _: next(writes) == 6 and os.kill(os.getpid(), 9)\n"
        "skbio_geodesic.geodesic_dists(sys.argv[1], checkpoint=sys.argv[2], n_jobs=1)",
        tmp_path / "trees.nwk",
        tmp_path / "saved",
    )
    assert result.returncode == -signal.SIGKILL
    assert (
        geodesic_dists(trees, checkpoint=tmp_path / "saved", n_jobs=2).data == expected
    ).all()
    assert 0 < sum(tile.pairs for tile in solved) < 150 * 149 / 2
    solved.clear()
    again = geodesic_dists(trees, checkpoint=tmp_path / "saved", condensed=True)
    assert (again.redundant_form() == expected).all()
    assert not solved


@pytest.mark.usefixtures("save_each_tile")
def test_torn_tiles_are_computed_again(rng, trees, expected, tmp_path, solved):
    geodesic_dists(trees, checkpoint=tmp_path, n_jobs=1)
    files = sorted(tmp_path.glob("*.npz"))
    for number, file in enumerate(files):
        data = bytearray(file.read_bytes())
        data[rng.integers(len(data))] ^= 0xFF
        file.write_bytes(data[: len(data) * number // 9] if number < 9 else data)
    solved.clear()
    assert (geodesic_dists(trees, checkpoint=tmp_path).data == expected).all()
    assert len(solved) >= 9


def test_another_jobs_folder_is_refused_untouched(trees, tmp_path):
    def assert_refused(message, trees, **options):
        before = {path: path.read_bytes() for path in tmp_path.iterdir()}
        with pytest.raises(ValueError, match=message):
            geodesic_dists(trees, checkpoint=tmp_path, **options)
        assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before

    geodesic_dists(trees[:5], checkpoint=tmp_path)
    assert_refused("other trees or options", trees[4::-1])
    assert_refused("other trees or options", trees[:5], rooted=True)
    manifest = tmp_path / "checkpoint.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"version": 2}))
    assert_refused("version 2", trees[:5])
    manifest.unlink()
    assert_refused("holds other files", trees[:5])


@pytest.mark.usefixtures("save_each_tile")
def test_a_full_disk_loses_nothing_saved(trees, expected, tmp_path, monkeypatch):
    writes = itertools.count()

    def fsync(_):
        if next(writes) > 3:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        with pytest.raises(OSError, match=r"No space left.*saved is intact"):
            geodesic_dists(trees, checkpoint=tmp_path, n_jobs=1)
    assert len(list(tmp_path.iterdir())) == 4
    assert (geodesic_dists(trees, checkpoint=tmp_path).data == expected).all()


def test_a_checkpoint_of_format_1_still_resumes(tmp_path, solved):
    stored = shutil.copytree(
        Path(__file__).parents[1] / "stored/checkpoint_v1", tmp_path / "saved"
    )
    trees = ["((A:1,B:1):3,C:1,D:1);", "((A:1,C:1):4,B:1,D:1);", "(A:1,B:1,C:1,D);"]
    dm = geodesic_dists(trees, missing_length=1, checkpoint=stored)
    assert dm.condensed_form().tolist() == [7, 3, 4]
    assert not solved


@pytest.fixture(scope="module")
def client(expected):
    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            silence_logs=50,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
            **options,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_dask_gives_the_same_bits_and_errors(client, trees, expected, solved, capsys):
    assert (
        cross_dists(trees[:9], trees[9:], client=client, progress=True) == expected[:9, 9:]
    ).all(axis=None)
    assert "100%" in capsys.readouterr().err
    assert not solved
    with state_budget(1), pytest.raises(StateBudgetError, match="Between tree '0' and"):
        geodesic_dists(trees[:3], method="dynamic", client=client)
    plugins = client.run(lambda dask_worker: list(dask_worker.plugins))
    assert not any("geodesic" in name for names in plugins.values() for name in names)


@linux_only
def test_dask_survives_a_killed_worker(client, trees, expected, tmp_path, monkeypatch, solved):
    victims, in_flight, put = [min(client.run(os.getpid).values())], [], Matrix.put

    def kill_then_put(self, tile, values):
        in_flight.append(len(client.futures))
        if victims:
            os.kill(victims.pop(), signal.SIGKILL)
        put(self, tile, values)

    monkeypatch.setattr(Matrix, "put", kill_then_put)
    assert (geodesic_dists(trees, client=client, checkpoint=tmp_path).data == expected).all()
    assert not victims
    assert max(in_flight) <= 8 < len(in_flight)
    assert (geodesic_dists(trees, checkpoint=tmp_path).data == expected).all()
    assert not solved


def test_the_command_line_uses_a_scheduler(client, trees, expected, tmp_path, solved):
    source, output = tmp_path / "trees.nwk", tmp_path / "out.tsv"
    source.write_text("\n".join(trees[:20]))
    arguments = [str(source), "-o", str(output), "--scheduler", client.scheduler.address]
    assert main(["dists", *arguments]) == 0
    assert (DistanceMatrix.read(str(output)).data == expected[:20, :20]).all()
    assert not solved
