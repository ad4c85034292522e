"""Means for which very many splits could resolve one polytomy."""

import _thread
import threading
import time

import numpy as np
import pytest

from skbio_geodesic import frechet_mean, geodesic_distance, geodesic_path
from skbio_geodesic._mean import descent
from skbio_geodesic._mean.search import find_mean
from skbio_geodesic._splits.options import parse_options
from skbio_geodesic._splits.packing import pack
from skbio_geodesic._splits.sample import collect
from skbio_geodesic.solvers._pairs import PairSolver
from tests import simulate


def random_pair(tips, seed):
    rng = np.random.default_rng(seed)
    return [simulate.random_tree(rng, tips) for _ in range(2)]


def leave_out_all_that_can_be(monkeypatch):
    monkeypatch.setattr(descent, "_FEWEST_TOGETHER", 1)
    monkeypatch.setattr(descent, "_SMALL_PASS", 0)


@pytest.mark.parametrize(
    ("tips", "seed", "t"), [(300, 0, 0.5), (1000, 0, 0.49), (1000, 2, 0.5), (2000, 1, 0.45)]
)
def test_two_large_trees_give_the_point_on_their_geodesic(tips, seed, t):
    ends = random_pair(tips, seed)
    mean = frechet_mean(ends, [1 - t, t], seed=0)
    assert mean.converged
    assert geodesic_distance(mean.tree, geodesic_path(*ends).at(t)) < 1e-7


def test_the_splits_left_out_are_accounted_for(monkeypatch):
    leave_out_all_that_can_be(monkeypatch)
    for seed in range(6):
        ends = random_pair(60, seed)
        mean = frechet_mean(ends * 20, seed=seed)
        assert mean.converged
        assert geodesic_distance(mean.tree, geodesic_path(*ends).at(0.5)) < 1e-7


def test_a_search_that_is_cut_short_has_not_converged(monkeypatch):
    monkeypatch.setattr(descent, "_SHARES_LEFT_OUT", [0.99])
    leave_out_all_that_can_be(monkeypatch)
    options = parse_options({})
    packed = pack(collect(random_pair(300, 0), options), options)
    with pytest.warns(UserWarning, match="did not converge"):
        assert not find_mean(packed).converged
    assert not find_mean(packed, quiet=True).converged


def test_ctrl_c_stops_a_geodesic_between_large_trees(monkeypatch):
    ends, before, stopped = random_pair(1100, 0), threading.enumerate(), []

    def run_until_stopped(solver, *_):
        _thread.interrupt_main()
        for _ in range(1000):
            if solver.stop[0]:
                return stopped.append(True)
            time.sleep(0.01)
        return None

    monkeypatch.setattr(PairSolver, "run", run_until_stopped)
    with pytest.raises(KeyboardInterrupt):
        frechet_mean(ends)
    assert stopped
    assert threading.enumerate() == before
