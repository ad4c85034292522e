"""The Fréchet mean and the log map."""

import itertools

import numpy as np
import pandas as pd
import pytest

from skbio_geodesic import (
    SplitSet,
    cross_dists,
    frechet_mean,
    geodesic_path,
)
from skbio_geodesic._mean import polytomy
from tests import naive, simulate

QUARTETS = ["((A:1,B:1):{},C:1,D:1);", "((A:1,C:1):{},B:1,D:1);", "((A:1,D:1):{},B:1,C:1);"]


def splits_of(mean, **options):
    assert mean.converged
    return dict(SplitSet.from_tree(mean.tree, **options).splits)


def rooted_tree(tips, **lengths):
    return simulate.from_clades(tips, {frozenset(clade): x for clade, x in lengths.items()})


# No split outweighs what it crosses, but AB and ABC share the cost of crossing AD.
ONLY_TOGETHER = [rooted_tree("ABCD", AB=1, ABC=1), rooted_tree("ABCD", AD=1.2)]


@pytest.mark.parametrize("scale", [1e-300, 1, 1e300])
def test_one_topology_gives_the_weighted_average(rng, scale):
    trees, weights = list(simulate.relatives(rng, 5, 12, swaps=0)), rng.random(5)
    edges = [naive.edges(tree) for tree in trees]
    expected = {
        side: np.average([e[side] for e in edges], weights=weights) for side in edges[0]
    }
    assert naive.edges(frechet_mean(trees, weights * scale).tree) == pytest.approx(expected)


@pytest.mark.parametrize("tips", [5, 9, 20, 70])
def test_two_trees_give_the_point_on_their_geodesic(rng, tips):
    for _ in range(12):
        ends, t = [simulate.awkward_tree(rng, tips) for _ in range(2)], rng.random()
        path, mean = geodesic_path(*ends), frechet_mean(ends, [1 - t, t], seed=0)
        assert splits_of(mean) == pytest.approx(
            dict(SplitSet.from_tree(path.at(t)).splits), abs=1e-8
        )
        assert mean.variance == pytest.approx(t * (1 - t) * path.length**2, rel=1e-12)


@pytest.mark.parametrize(("first", "expected"), [(1, []), (2, []), (5, [1])])
def test_three_resolutions_of_a_quartet(first, expected):
    trees = map(str.format, QUARTETS, [first, 1, 1])
    assert list(splits_of(frechet_mean(trees)).values()) == pytest.approx(expected)


def test_one_tree_gives_itself(rng):
    tree = simulate.random_tree(rng, 30, lambda: 10.0 ** -rng.integers(20))
    mean = frechet_mean([tree], rooted=True)
    assert SplitSet.from_tree(mean.tree, rooted=True) == SplitSet.from_tree(tree, rooted=True)
    assert mean.variance == 0


def test_two_splits_descend_where_neither_does_alone():
    for alone in (
        rooted_tree("ABCD", AB=1e-3),
        rooted_tree("ABCD", ABC=1e-3),
        rooted_tree("ABCD", AD=1e-3),
    ):
        around = cross_dists(ONLY_TOGETHER, [rooted_tree("ABCD"), alone], rooted=True) ** 2
        assert around["1"].sum() > around["0"].sum()
    each = (2**0.5 - 1.2) / 2 / 2**0.5
    found = splits_of(frechet_mean(ONLY_TOGETHER, rooted=True), rooted=True)
    assert found == pytest.approx({frozenset("AB"): each, frozenset("ABC"): each})


def best_nearby_or_on_a_grid(sample, mean):
    """Try every orthant of four tips and a root, with the naive distance.

    The variance is convex, so a tree that is not the mean has a better one close by.
    """
    variances = []
    for shape in (shape for shape in simulate.topologies("ABCD") if len(shape) == 2):
        steps = [-1e-3, 0, 3e-4, 1e-3, 0.5]
        for x in itertools.product(*([mean.get(c, 0) + s for s in steps] for c in shape)):
            point = {c: length for c, length in zip(shape, x, strict=True) if length > 0}
            variances.append(np.mean([naive.distance(point, tree) ** 2 for tree in sample]))
    return min(variances)


def test_no_orthant_holds_a_better_tree(rng):
    shapes = [shape for shape in simulate.topologies("ABCD") if shape]
    for number in range(30):
        picks = rng.integers(len(shapes), size=2 + number % 3)
        sample = [{clade: rng.uniform(0.7, 1.3) for clade in shapes[k]} for k in picks]
        mean = frechet_mean(
            [simulate.from_clades("ABCD", tree) for tree in sample], rooted=True
        )
        point = splits_of(mean, rooted=True)
        assert mean.variance == pytest.approx(
            np.mean([naive.distance(point, t) ** 2 for t in sample])
        )
        assert mean.variance <= best_nearby_or_on_a_grid(sample, point) * (1 + 1e-12)


@pytest.mark.parametrize("tips", [7, 12])
def test_the_variance_inequality_holds_toward_any_tree(rng, tips):
    # In a CAT(0) space, F(y) >= F(mean) + d(mean, y)**2, and no other point has that.
    for count in [3, 4, 5, 8] * 5:
        trees = list(simulate.relatives(rng, count, tips, 0.7))
        mean = frechet_mean(trees, seed=0)
        others = [*trees, *(simulate.random_tree(rng, tips) for _ in range(10))]
        near = [geodesic_path(mean.tree, other).at(0.01) for other in others]
        values = (cross_dists(trees, near) ** 2).mean()
        assert mean.converged
        assert (
            values - cross_dists(mean.tree, near).iloc[0] ** 2 >= mean.variance - 1e-9
        ).all()


def test_exact_ties_converge():
    for seed in (1285, 2269, 3277):  # found by search: the steepest direction has slope 0
        rng = np.random.default_rng(seed)
        tips, count = rng.choice([5, 6, 8, 12, 25, 70]), rng.choice([2, 3, 4, 6, 12, 40])
        trees = [simulate.awkward_tree(rng, int(tips)) for _ in range(count)]
        assert frechet_mean(trees).converged


def test_giving_up_is_reported(monkeypatch):
    monkeypatch.setattr(polytomy, "_MOST_PASSES", 0)
    with pytest.warns(UserWarning, match="did not converge"):
        assert not frechet_mean(ONLY_TOGETHER, rooted=True).converged


def test_a_series_of_weights_goes_by_label():
    trees, weights = list(map(str.format, QUARTETS, [8, 1, 1])), pd.Series([6, 1.5, 0.5])
    for series in (weights, weights.sort_values()):
        assert splits_of(frechet_mean(trees, series)) == {frozenset("CD"): 5.75}


def test_vanishing_weights():
    trees = [
        rooted_tree("ABCD", AB=1, CD=1),
        rooted_tree("ABCD", AB=1),
        rooted_tree("ABCD", ABC=3),
    ]
    mean = frechet_mean(trees, [1e-170, 1, 1e-170], rooted=True)
    assert splits_of(mean, rooted=True) == {frozenset("AB"): 1}


def test_weights_by_id_and_of_zero():
    trees = dict(zip("xyz", map(str.format, QUARTETS, [4, 1, 9]), strict=True))
    mean = frechet_mean(trees, {"z": 0, "y": 1, "x": 1})
    assert splits_of(mean) == {frozenset("CD"): 1.5}


@pytest.mark.parametrize(
    ("weights", "error", "message"),
    [
        ([1], ValueError, "1 weights for 2 trees"),
        ([1, -1], ValueError, "tree '1' is -1"),
        ([1, np.nan], ValueError, "tree '1' is nan"),
        ([0, 0], ValueError, "all 0"),
        ({"0": 1}, ValueError, "no entry for '1'"),
        (["1", "2"], TypeError, "numbers"),
    ],
)
def test_bad_weights(weights, error, message):
    with pytest.raises(error, match=message):
        frechet_mean(ONLY_TOGETHER, weights)


def test_an_empty_sample():
    with pytest.raises(ValueError, match="no trees"):
        frechet_mean([])
