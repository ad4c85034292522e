"""Threads, progress and Ctrl-C."""

import _thread
import multiprocessing
import os
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from skbio_geodesic import cross_dists, frechet_mean, geodesic_distance, geodesic_dists
from skbio_geodesic._pairwise import threads
from skbio_geodesic.solvers import state_budget
from tests import simulate
from tests.pairwise.processes import linux_only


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
    monkeypatch.setattr(threads, "cpu_quotas", list)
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
