"""Renaming, support values and weights."""

import warnings

import dendropy
import pandas as pd
import pytest
from skbio import TreeNode

from skbio_geodesic import (
    SplitSet,
    frechet_mean,
    geodesic_distance,
    geodesic_dists,
    log_map,
    read_trees,
    taxon_coverage,
)
from skbio_geodesic._splits.options import TreeOptions
from skbio_geodesic._splits.sample import collect
from skbio_geodesic._trees.newick import to_newick
from tests import naive, simulate

AB, AC = "((A:1,B:1):3,C:1,D:1);", "((A:1,C:1):1,B:1,D:1);"
GENE = "((A_g1:1,C@7:1):1,B:1,D:1);"


@pytest.mark.parametrize(
    "rename",
    [
        {"A_g1": "A", "C@7": "C", "unused": "A"},
        {"A g1": "A", "C@7": "C"},
        pd.Series({"A_g1": "A", "C@7": "C"}),
        lambda name: name[0],
    ],
)
def test_rename(rename):
    assert geodesic_distance(AB, GENE, rename=rename, taxa=[*"ABCD"]) == 4
    assert list(taxon_coverage([AB, GENE], rename=rename)) == [*"ABCD"]


def test_names_are_renamed_once():
    assert geodesic_distance(AB, AC, rename={"A": "B", "B": "A"}) == 4


@pytest.mark.parametrize(
    ("rename", "words"),
    [
        ({"A_g1": "B"}, "'tree2' has the tips 'A_g1' and 'B', which are both renamed to 'B'"),
        ({"A_g1": float("nan")}, "'A_g1', for which rename= gives nan"),
        ({}.get, "'A', for which rename= gives None"),
        (lambda name: name.split("_")[1], "'A', for which rename= fails with IndexError"),
    ],
)
def test_bad_renaming(rename, words):
    with pytest.raises(ValueError, match=words):
        geodesic_distance(AB, GENE, rename=rename)


@pytest.mark.parametrize(
    "edge",
    [
        "{}:2",
        "'{}':2",
        "{}%:2",
        "50.1/{}:2",
        "Node3/99/0.5/{}:2",
        "'{}:Hominidae':2",
        "'[q1=0.9;pp1={};pp2=0.9]':2",
        ":2[{}]",
        "[&height_95%_HPD={{1,2}},posterior={},rate=99]:2",
        '[&prob={}e+00,prob_stddev=99,prob(percent)="99"]:2[&length_mean=99]',
        "99:[&index=99,posterior={}]2",
        ":2[&&NHX:S=x:B={}]",
        '[&label="{}"]:2',
    ],
)
def test_support_in_many_spellings(edge):
    text = f"(((A[&prob=1]:1,B:1){edge.format(20)},'C)':1){edge.format(70)},D:1,E:1)[5];"
    written = to_newick(collect(text, TreeOptions(), keep_written=True).written[0])
    for tree in (text, read_trees(text)["0"], written):
        assert SplitSet.from_tree(tree, min_support=70).splits == {frozenset("DE"): 2}
        assert len(SplitSet.from_tree(tree, min_support=20).splits) == 2


@pytest.mark.parametrize(
    ("tree", "rooted", "contracted"),
    [
        ("((A:1,B:1)20:1,(C:1,D:1):2);", False, "(A:1,B:1,C:1,D:1);"),
        ("(((A:1,B:1):1,(C:1,D:1)20:2):7);", False, "(A:1,B:1,C:1,D:1);"),
        ("((A:1,B:1)20:1,(C:1,D:1)90:2);", False, "(A:1,B:1,(C:1,D:1):3);"),
        ("((A:1,B:1)20:1,(C:1,D:1):2);", True, "(A:1,B:1,(C:1,D:1):2);"),
        ("(A:1,(B:1,(C:1,D:1)90:1)20:2);", False, "(A:3,B:1,(C:1,D:1):1);"),
        ("(A:1,(B:1,(C:1,D:1)90:1)20:2);", True, "(A:1,B:1,(C:1,D:1):1);"),
        ("((((A:1,B:1):1)20:1):1,C:1,(D:1)20:1);", False, "(A:1,B:1,C:1,D:2);"),
        ("((A:1,B:1)20,(C:1,D:1)x:2,E:1)20;", False, "(A:1,B:1,(C:1,D:1):2,E:1);"),
    ],
)
def test_support_belongs_to_the_edge(tree, rooted, contracted):
    for transform in (None, "unit"):
        options = {"rooted": rooted, "transform": transform}
        found = SplitSet.from_tree(tree, min_support=50, **options)
        assert found == SplitSet.from_tree(contracted, **options)


def test_contraction_agrees_with_dropping_splits(rng):
    for text in simulate.relatives(rng, 10, 9, 0.3):
        tree = naive.node(text)
        for node in tree.non_tips():
            node.support = int(rng.integers(2, 100))
        strong = {node.subset() for node in tree.non_tips() if node.support >= 50}
        whole = SplitSet.from_tree(tree, rooted=True).splits
        found = SplitSet.from_tree(tree, rooted=True, min_support=50).splits
        assert found == {side: x for side, x in whole.items() if side in strong}


def test_contraction_comes_before_pruning():
    tree = "(((A:1,B:1)20:1,X:1)90:2,C:1,D:1);"
    found = SplitSet.from_tree(tree, min_support=50, taxa=[*"ABCD"])
    assert found.splits == {frozenset("CD"): 2}


@pytest.mark.parametrize(
    ("supports", "threshold", "words", "distance"),
    [
        ((95, 20), 0.7, "above 1 in tree 'tree1' and 1 more.*min_support=70", 4),
        ((95, 0.9), 50, "1 or less in tree 'tree2'", 3),
        ((95, ""), 50, "No edge has a support in tree 'tree2'", 4),
    ],
)
def test_doubtful_thresholds(supports, threshold, words, distance):
    trees = [tree.replace("):", f"){x}:") for tree, x in zip((AB, AC), supports, strict=True)]
    with pytest.warns(UserWarning, match=words):
        assert geodesic_distance(*trees, min_support=threshold) == distance


def test_written_trees_are_as_given():
    options = TreeOptions(min_support=50, rename=str.lower)
    sample = collect("((A:1,B:1)x:3[20],C:1,D:1);", options, keep_written=True)
    assert sample.taxa == [*"abcd"]
    assert sample.written[0][1:] == ([None, 3, 1, 1, 1, 1], [*"ABCD"], {1: "x"}, {1: 20})


@pytest.mark.parametrize(
    "text",
    [
        f"[&W 0.75] {AB}\n[&w 1/4]{AC}",
        f"[&R][&W 3]\n{AB}\n[&W=1e0] [&U] {AC}",
        f"#NEXUS begin trees; tree a [p = 0.1] = [&W .6] {AB} tree b [&W 0.2] = [&U] {AC}",
    ],
)
def test_weights_of_a_file(text):
    for trees in (text, read_trees(text)):
        mean = frechet_mean(trees, weights="file")
        assert geodesic_distance(mean.tree, AB) == pytest.approx(1)
        assert log_map(trees, weights="file").iloc[0, 0] == pytest.approx(1)
        with pytest.warns(UserWarning, match='unequal.*weights="file"'):
            assert geodesic_distance(frechet_mean(trees).tree, AB) == pytest.approx(2)
    with warnings.catch_warnings(action="error"):
        assert log_map(text, base=AB).shape == (2, 5)
        assert geodesic_dists(text)[0, 1] == 4


@pytest.mark.parametrize("store", [False, True])
def test_weights_that_dendropy_read(store):
    text = f"[&W 3/4] {AB}\n[&W 1/4] {AC}"
    trees = dendropy.TreeList.get(data=text, schema="newick", store_tree_weights=store)
    assert geodesic_distance(frechet_mean(trees, "file").tree, AB) == pytest.approx(1)


def test_odd_weights():
    assert frechet_mean(f"[&W 2]{AB}[&W 2]{AC}").variance == pytest.approx(4)
    with pytest.warns(UserWarning, match="get the weight 1: '1'"):
        assert frechet_mean(f"[&W 3]{AB}{AC}", "file").variance == pytest.approx(3)
    with pytest.raises(ValueError, match="No tree has a weight"):
        frechet_mean([TreeNode.read([AB]), AC], "file")
    for bad in ("1/0", "x", "-1"):
        with pytest.raises(ValueError, match="weight of tree '1'"):
            frechet_mean(f"[&W 1]{AB}[&W {bad}]{AC}", "file")
    with pytest.raises(TypeError, match='"file"'):
        frechet_mean([AB, AC], "File")
