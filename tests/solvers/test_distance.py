"""The distance against its definition, and the properties that it must have."""

import itertools
import math

import numpy as np
import pytest
from scipy.optimize import linprog
from skbio.tree import wrf_dists

from skbio_geodesic import (
    SplitSet,
    cross_dists,
    geodesic_distance,
    geodesic_dists,
    geodesic_path,
    read_trees,
)
from skbio_geodesic.solvers import _pairs
from tests import naive, simulate

# With or without a root, these put 63, 64, 65, 128 and 129 leaves or splits in play.
WORD_EDGES = [62, 63, 64, 65, 66, 67, 68, 127, 128, 129, 130, 131, 132]


@pytest.mark.parametrize("lengths", ["random", "equal", "tied"])
def test_all_pairs_of_small_topologies(rng, lengths):
    draw = {"random": rng.exponential, "equal": lambda: 1, "tied": lambda: rng.integers(1, 3)}
    shapes = simulate.topologies("ABCDE")
    assert len(shapes) == 236
    edges = [{clade: draw[lengths]() for clade in shape} for shape in shapes]
    matrix = geodesic_dists([simulate.from_clades("ABCDE", e) for e in edges], rooted=True)
    expected = [naive.distance(*pair) for pair in itertools.combinations(edges, 2)]
    np.testing.assert_allclose(matrix.condensed_form(), expected, rtol=1e-13)


@pytest.mark.parametrize("rooted", [False, True])
def test_awkward_trees_against_the_definition(rng, rooted):
    trees = [simulate.awkward_tree(rng, 8 - rooted) for _ in range(25)]
    edges = [naive.edges(tree, rooted) for tree in trees]
    expected = [naive.distance(*pair) for pair in itertools.combinations(edges, 2)]
    found = geodesic_dists(trees, rooted=rooted).condensed_form()
    np.testing.assert_allclose(found, expected, rtol=1e-13)


def assert_is_geodesic(trees, rooted):
    """Check the three conditions of Owen and Provan, the last by linear programming."""
    first, second = (naive.edges(tree, rooted) for tree in trees)
    support = geodesic_path(*trees, rooted=rooted).support
    ratios = [(naive.norm(first, a), naive.norm(second, b)) for a, b in support]
    assert all(p / q < r / s for (p, q), (r, s) in itertools.pairwise(ratios))
    drops = {e: step for step, (a, _) in enumerate(support) for e in a}
    adds = {f: step for step, (_, b) in enumerate(support) for f in b}
    crossings = [(e, f) for e in first for f in second if naive.crosses(e, f)]
    assert all(drops[e] <= adds[f] for e, f in crossings)
    for (a, b), (norm_a, norm_b) in zip(support, ratios, strict=True):
        column = {split: k for k, split in enumerate([*a, *b])}
        weights = [(first[e] / norm_a) ** 2 for e in a] + [(second[f] / norm_b) ** 2 for f in b]
        inside = [(column[e], column[f]) for e, f in crossings if e in a and f in b]
        covers = np.zeros((len(inside), len(column)))
        np.put_along_axis(covers, np.array(inside), -1, axis=1)
        cover = linprog(weights, covers, -np.ones(len(inside)))
        assert cover.success, cover.message
        assert cover.fun > 1 - 1e-6
    steady = [first.get(e, 0) - second.get(e, 0) for e in {*first, *second} - {*drops, *adds}]
    expected = math.hypot(*steady, *map(sum, ratios))
    assert geodesic_distance(*trees, rooted=rooted) == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize("rooted", [False, True])
@pytest.mark.parametrize("tips", [*WORD_EDGES, 300])
def test_large_trees_meet_the_conditions_of_a_geodesic(rng, tips, rooted):
    rng = np.random.default_rng(tips)
    assert_is_geodesic([simulate.random_tree(rng, tips) for _ in range(2)], rooted)
    assert_is_geodesic(list(simulate.relatives(rng, 2, tips, 0.6)), rooted)


@pytest.mark.parametrize("make", [simulate.awkward_tree, simulate.shuffled_ladder])
def test_large_ladders_ties_and_polytomies(rng, make):
    for _ in range(4):
        assert_is_geodesic([make(rng, 100) for _ in range(2)], rooted=True)


@pytest.mark.parametrize("polytomies", [0, 0.3])
@pytest.mark.parametrize("size", [65, 66, 67, 90])
def test_regions_on_both_sides_of_a_word_in_one_pair(rng, size, polytomies):
    """A common clade of 66 tips holds 64 splits. Each clade here is a tip of the next."""

    def nested():
        inner = []
        for clade, tips in enumerate([5, size, 3, 20, size, 8]):
            names = [f"c{clade}t{tip}" for tip in range(tips - len(inner))] + inner
            tree = simulate.random_tree(rng, names, polytomies=polytomies)
            inner = [tree.rstrip(";")]
        return tree

    assert_is_geodesic([nested(), nested()], rooted=True)


def test_the_network_joins_in_the_middle_of_a_tile(rng, monkeypatch):
    trees = [*simulate.relatives(rng, 3, 100, 0.3), simulate.random_tree(rng, 100)]
    monkeypatch.setattr(_pairs.PairSolver, "_network_was_needed", False)
    geodesic_dists(trees[:3])
    assert not _pairs.PairSolver._network_was_needed
    found = geodesic_dists(trees, n_jobs=1)
    assert _pairs.PairSolver._network_was_needed
    for (i, first), (j, second) in itertools.combinations(enumerate(trees), 2):
        assert found[i, j] == geodesic_distance(first, second)
        assert found[i, j] == pytest.approx(geodesic_path(first, second).length, rel=1e-13)


def test_a_flow_that_runs_out_of_arcs_gets_more(rng, monkeypatch):
    monkeypatch.setattr(_pairs, "_ARCS_PER_SPLIT", 1)
    assert_is_geodesic([simulate.random_tree(rng, 200) for _ in range(2)], rooted=True)


@pytest.mark.parametrize("tips", [5, 20, *WORD_EDGES])
def test_metric_and_bounds(rng, tips):
    trees = [simulate.awkward_tree(rng, tips) for _ in range(6)]
    d = cross_dists(trees, trees, include_tips=False).to_numpy()
    np.testing.assert_allclose(d, d.T, rtol=1e-13)
    assert not d.diagonal().any()
    assert (d[:, None, :] <= (d[:, :, None] + d) * (1 + 1e-13)).all()
    edges = [
        {side: x for side, x in naive.edges(tree).items() if 1 < len(side) < tips - 1}
        for tree in trees
    ]
    for (i, first), (j, second) in itertools.combinations(enumerate(edges), 2):
        cone = naive.norm(first, first) + naive.norm(second, second)
        assert naive.branch_score(first, second) * (1 - 1e-13) <= d[i, j] <= cone * (1 + 1e-13)


@pytest.mark.parametrize("factor", [1e-300, 1e-100, 3, 1e100, 1e300])
@pytest.mark.parametrize("method", ["gtp", "dynamic", "divide"])
def test_scaling(rng, factor, method):
    trees = [naive.node(simulate.random_tree(rng, 12)) for _ in range(2)]
    expected = factor * geodesic_distance(*trees)
    for tree in trees:
        for node in tree.traverse(include_self=False):
            node.length *= factor
    assert geodesic_distance(*trees, method=method) == pytest.approx(expected, rel=1e-13, abs=0)
    assert geodesic_path(*trees, method=method).length == pytest.approx(
        expected, rel=1e-13, abs=0
    )


def test_a_tiny_difference_between_ordinary_trees():
    trees = "((A:1,B:1):1e-200,C:1,D:1);", "((A:1,C:1):2e-200,B:1,D:1);"
    assert geodesic_distance(*trees) == pytest.approx(3e-200, rel=1e-13, abs=0)


@pytest.mark.parametrize("tips", [9, 70])
def test_child_order_names_and_root_position_do_not_matter(rng, tips):
    trees = [naive.node(simulate.random_tree(rng, tips, polytomies=0.1)) for _ in range(5)]
    expected = geodesic_dists(trees).data
    renamed = dict(
        zip(simulate.names(tips), rng.permutation(simulate.names(tips)), strict=True)
    )
    for number, tree in enumerate(trees):
        for node in list(tree.traverse()):
            rng.shuffle(order := np.arange(len(node.children)))
            node.children = [node.children[k] for k in order]
            node.name = renamed.get(node.name)
        nodes = list(tree.traverse(include_self=False))
        trees[number] = tree.root_at(nodes[rng.integers(len(nodes))], above=True)
    np.testing.assert_allclose(geodesic_dists(trees).data, expected, rtol=1e-13)


@pytest.mark.parametrize("include_tips", [False, True])
def test_compatible_trees_give_the_branch_score(rng, include_tips):
    trees = list(read_trees(simulate.relatives(rng, 6, 20, swaps=0)).values())
    for tree in trees:
        tree.unpack_by_func(lambda node: rng.random() < 0.3)
    options = {"rooted": True, "include_tips": include_tips}
    expected = wrf_dists(trees, metric="euclidean", **options)
    found = geodesic_dists(trees, **options)
    np.testing.assert_allclose(found.data, expected.data, rtol=1e-13)
    assert found.ids == expected.ids


def test_deep_ladders_need_no_recursion():
    tips = simulate.names(5000)
    first = SplitSet.from_tree(simulate.ladder(tips, itertools.repeat(1)), rooted=True)
    tips[1], tips[2] = tips[2], tips[1]  # one edge is swapped for another
    second = SplitSet.from_tree(simulate.ladder(tips, itertools.repeat(1)), rooted=True)
    assert geodesic_distance(first.to_skbio(), second.to_dendropy(), rooted=True) == 2
    halfway = geodesic_path(first, second, rooted=True).at(0.5)
    assert geodesic_distance(first, halfway, rooted=True) == 1
