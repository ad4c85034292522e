"""What is left of a tree when tips are removed."""

import pytest

from skbio_geodesic._analysis.outliers.pruning import pruned
from skbio_geodesic._splits.options import TreeOptions
from skbio_geodesic._splits.sample import collect
from skbio_geodesic._trees.newick import to_newick
from tests import naive, simulate


def without(newick, names):
    (tree,) = collect([newick], TreeOptions(), keep_written=True).written
    return to_newick(pruned(tree, [name not in names for name in tree.tips]))


@pytest.mark.parametrize(
    ("newick", "left"),
    [
        ("(((A,B)90,X)40,C,D);", "((A,B)90,C,D);"),
        ("(((A,B)9,X)40,C,D);", "((A,B)40,C,D);"),
        ("(((A,B),X)40,C,D);", "((A,B)40,C,D);"),
        ("(((A,B)99/70,X)80/95,C,D);", "((A,B)80/95,C,D);"),
        ("(((A,B):1[30],X):2[60],C,D);", "((A,B)60:3.0,C,D);"),
        ("((A:1,X:1)90:2,B:1,C:1);", "(A:3.0,B:1.0,C:1.0);"),
        ("(((A,B)Apes,X)Primates,C,D)All;", "((A,B)Apes,C,D)All;"),
        ("(X:1,((A:1,B:1)80:1,C:1)100:2);", "((A:1.0,B:1.0)80:1.0,C:1.0);"),
        ("(X,((A,B),C)Apes:2)All:5;", "((A,B),C)Apes:5.0;"),
        ("((A,B)70:1,X:1,(C,D)80:2):0;", "((A,B)70:1.0,(C,D)80:2.0):0.0;"),
    ],
)
def test_lengths_labels_and_supports(newick, left):
    assert without(newick, "X") == left


@pytest.mark.parametrize("rooted", [False, True])
def test_the_edges_are_those_of_the_pruned_tree(rng, rooted):
    for _ in range(20):
        newick = simulate.awkward_tree(rng, 9)
        names = rng.permutation(sorted(naive.node(newick).subset())).tolist()
        expected = naive.edges(newick, rooted, names[4:])
        assert naive.edges(without(newick, names[:4]), rooted) == pytest.approx(expected)
