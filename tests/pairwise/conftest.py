"""Trees and spies that the tests of long runs share."""

import numpy as np
import pytest

from skbio_geodesic import geodesic_dists
from skbio_geodesic._pairwise.job import TileSolver
from tests import simulate


@pytest.fixture(scope="package")
def trees():
    return list(simulate.relatives(np.random.default_rng(0), 150, 70, 0.2))


@pytest.fixture(scope="package")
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
