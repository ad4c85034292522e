"""Pruning pair by pair."""

import itertools

import numpy as np
import pytest

from skbio_geodesic import (
    cross_dists,
    geodesic_distance,
    geodesic_dists,
    taxon_coverage,
)
from tests import naive, simulate


def some_of(rng, tips, keep):
    return rng.choice(simulate.names(tips), keep, replace=False).tolist()


def names(tree):
    return {tip.name for tip in tree.tips()}


@pytest.mark.parametrize("rooted", [False, True])
@pytest.mark.parametrize("method", ["gtp", "divide"])
def test_pair_by_pair_against_the_definition(rng, rooted, method):
    trees = [naive.node(simulate.awkward_tree(rng, some_of(rng, 8, 6))) for _ in range(14)]
    with pytest.warns(UserWarning, match="need not be a metric"):
        dm = geodesic_dists(trees, shared_by_all=False, rooted=rooted, method=method)
    expected = [
        naive.distance(*(naive.edges(tree, rooted, names(a) & names(b)) for tree in (a, b)))
        for a, b in itertools.combinations(trees, 2)
    ]
    np.testing.assert_allclose(dm.condensed_form(), expected, rtol=1e-13)


@pytest.mark.parametrize("tips", [63, 64, 65, 90])
@pytest.mark.parametrize(
    "options",
    [{}, {"rooted": True, "normalize": "length"}, {"include_tips": False, "normalize": "norm"}],
)
def test_pair_by_pair_equals_pruning_beforehand(rng, tips, options):
    trees = [
        naive.node(simulate.awkward_tree(rng, some_of(rng, tips, tips - 5))) for _ in range(5)
    ]
    with pytest.warns(UserWarning, match="each pair is pruned"):
        found = cross_dists(trees[:2], trees[2:], shared_by_all=False, **options)
    expected = [
        [geodesic_distance(a, b, taxa=names(a) & names(b), **options) for b in trees[2:]]
        for a in trees[:2]
    ]
    np.testing.assert_allclose(found, expected, rtol=1e-13)


def test_pairs_that_cannot_be_compared():
    trees = {
        "x": "(A:1,B:1,C:1,D:1,E:1);",
        "y": "(A:0,B:0,C:0,D:0,F:1);",
        "z": "(A:1,B:1,C:1,E:1);",
    }
    with pytest.raises(
        ValueError, match=r"In 1 of the pairs.*'y' and tree 'z' share 3.*complete_trees"
    ):
        geodesic_dists(trees, shared_by_all=False)
    del trees["z"]
    with (
        pytest.warns(UserWarning, match="each pair is pruned"),
        pytest.raises(ValueError, match=r"'x' and tree 'y'.*no length to scale"),
    ):
        geodesic_dists(trees, shared_by_all=False, normalize="norm")


def test_coverage():
    table = taxon_coverage(["(B,A_1,C);", "('A 1',D);"])
    assert table.columns.tolist() == ["A_1", "B", "C", "D"]
    assert table.to_numpy().tolist() == [[True, True, True, False], [True, False, False, True]]
