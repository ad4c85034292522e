"""The trees along a geodesic."""

import itertools

import numpy as np
import pytest

from skbio_geodesic import SplitSet, cross_dists, geodesic_distance, geodesic_path
from skbio_geodesic.solvers._paper.carrier import Crossings, carrier
from tests import naive, simulate


@pytest.mark.parametrize(
    "options", [{}, {"rooted": True}, {"include_tips": False}, {"normalize": "norm"}]
)
def test_the_path_has_constant_speed(rng, options):
    for tips in [6, 12, 30, 80] * 5:
        ends = [simulate.awkward_tree(rng, tips) for _ in range(2)]
        path = geodesic_path(*ends, **options)
        assert path.length == pytest.approx(geodesic_distance(*ends, **options), rel=1e-13)
        times = np.array([0, 1, *rng.random(3), *path.times])
        points = [SplitSet.from_tree(end, **options) for end in ends]
        found = cross_dists(points, map(path.at, times), **options | {"normalize": None})
        expected = path.length * np.array([times, 1 - times])
        np.testing.assert_allclose(found, expected, rtol=1e-12, atol=1e-13)


def test_through_the_star_tree():
    path = geodesic_path(
        "(((A:1,B:1):4,C:1):3,D:1);", "(A:1,((B:1,C:1):9,D:1):12);", rooted=True
    )
    assert (path.length, path.times) == (20, (0.25,))
    assert str(path.at(0.25)) == "(A:1.0,B:1.0,C:1.0,D:1.0);\n"


def test_support_and_common_splits_in_taxon_names():
    first, second = (
        "((a_1:1,B:1):3,C:1,(D:1,E:1,F:1):2);",
        "(('a 1':1,C:1):1,B:1,((D:1,E:1):5,F:1):4);",
    )
    path = geodesic_path(first, second, rooted=True)
    assert path.support == (({frozenset(["a_1", "B"])}, {frozenset(["C", "a_1"])}),)
    assert path.common == {frozenset("DEF"): (2, 4), frozenset("DE"): (0, 5)}
    assert "t=0.750  drop (B,a_1)  add (C,a_1)" in repr(path)
    for t in (-0.1, 1.1, float("nan"), "0.5"):
        with pytest.raises(ValueError, match="from 0 to 1"):
            path.at(t)


def test_the_limits_of_floating_point():
    first, second = "((A:1,B:1):{},C:1,D:1);", "((A:1,C:1):{},B:1,D:1);"
    path = geodesic_path(first.format(1e-170), second.format(0), normalize="norm")
    assert path.length < 1e-140
    with pytest.raises(ValueError, match="too large for a float"):
        geodesic_path(first.format(1e308), second.format(1e308))


def test_midpoints_satisfy_the_cat0_inequality(rng):
    for _ in range(100):
        x, y, z = (simulate.awkward_tree(rng, 10) for _ in range(3))
        path = geodesic_path(x, y)
        to_x, to_y, to_middle = cross_dists(z, [x, y, path.at(0.5)]).iloc[0] ** 2
        assert to_middle <= ((to_x + to_y) / 2 - path.length**2 / 4) * (1 + 1e-12)


def test_lengths_far_apart_in_scale_still_give_a_path_of_trees(rng):
    for _ in range(300):
        ends = [
            simulate.random_tree(rng, 14, lambda: 10.0 ** -rng.choice([0, 0.3, 9, 10, 19]))
            for _ in range(2)
        ]
        path = geodesic_path(*ends)
        assert path.length == pytest.approx(
            geodesic_distance(*ends, method="divide"), rel=1e-12
        )
        for (_, added), (dropped, _) in itertools.combinations(path.support, 2):
            assert not any(naive.crosses(e, f) for e in dropped for f in added)
        assert naive.edges(path.at(1)) == pytest.approx(naive.edges(ends[1]), rel=1e-13, abs=0)


def test_a_misplaced_light_block_does_not_join_two_heavy_ones():
    """Block 0 has the earliest ratio, but must follow the blocks whose splits it crosses."""
    graph = Crossings(
        dropped=[1e-20, 2.0, 1.0], added=[1e-10, 1.0, 2.0], rows=[0b111, 0b10, 0b100]
    )
    blocks = carrier(graph, [([k], [k]) for k in range(3)])
    assert blocks == [([2], [2]), ([0, 1], [0, 1])]
