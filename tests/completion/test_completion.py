"""Completing trees."""

import gc
import warnings

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from skbio import DistanceMatrix, TreeNode
from skbio.tree import nj

from skbio_geodesic import (
    SplitSet,
    complete_trees,
    geodesic_distance,
)
from skbio_geodesic._completion.joining import join_neighbours
from tests import naive, simulate

pytestmark = pytest.mark.filterwarnings("ignore:.*says next to nothing")


def some_of(rng, tips, keep):
    return rng.choice(simulate.names(tips), keep, replace=False).tolist()


def names(tree):
    return {tip.name for tip in tree.tips()}


@pytest.mark.parametrize("rooted", [False, True])
@pytest.mark.parametrize("given", [False, True])
def test_pruning_grafts_gives_back_the_tree(rng, rooted, given):
    texts = [
        simulate.awkward_tree(rng, some_of(rng, 12, rng.integers(2, 13))) for _ in range(60)
    ]
    texts = [f"({text[:-1]}:7):8;" if k % 5 == 0 else text for k, text in enumerate(texts)]
    guide = simulate.random_tree(rng, 14, polytomies=0.3) if given else None
    completed = complete_trees(texts, guide, rooted=rooted)
    for text, tree in zip(texts, completed.values(), strict=True):
        own = names(naive.node(text))
        assert sorted(tip.name for tip in tree.tips()) == simulate.names(12)
        assert {tip.name for tip in tree.tips() if not tip.grafted} == own
        assert naive.edges(tree, rooted, own) == pytest.approx(naive.edges(text, rooted))
        assert min(naive.edges(tree).values(), default=0) >= 0
    again = complete_trees(texts, guide, rooted=rooted)
    assert list(map(str, again.values())) == list(map(str, completed.values()))


def test_complete_trees_come_back_as_they_were():
    whole = "((D:1.0,(C:0.0)x:1.0)95:0.0,B:2.0,A:1.0)top:3.0;"
    for rooted in (False, True):
        assert (
            str(complete_trees([whole, "(A:1,B:1,C:1);"], rooted=rooted)["0"]).strip() == whole
        )


@pytest.mark.parametrize("rooted", [False, True])
def test_a_scaled_part_of_the_reference_is_restored(rng, rooted):
    for _ in range(30):
        guide = naive.node(simulate.random_tree(rng, 12, polytomies=0.1))
        doubled = guide.copy()
        for node in doubled.traverse(include_self=False):
            node.length *= 2
        [tree] = complete_trees(
            [doubled.shear(some_of(rng, 12, 5))], guide, rooted=rooted
        ).values()
        assert geodesic_distance(tree, doubled, rooted=rooted) < 1e-12


def test_taxa_never_seen_together():
    truth = naive.node("(((X:1,A:2):3,B:1):1,(C:2,F:1):2,((Y:2,D:1):2,E:3):1);")
    genes = [truth.shear(names(truth) - {absent}) for absent in "XY" * 20]
    for tree in complete_trees(genes).values():
        assert geodesic_distance(tree, truth) < 1e-12


def test_what_completion_refuses():
    genes = ["(A:1,B:1,C:1);", "(D:1,E:1,F:1);"]
    with pytest.raises(ValueError, match=r"No chain of shared taxa.*reference="):
        complete_trees(genes)
    with pytest.raises(ValueError, match=r"named by gene.*rename="):
        complete_trees(genes)
    with pytest.raises(ValueError, match=r"reference lacks 'F'.*'F' and 'f'"):
        complete_trees(genes, "(A:1,B:1,C:1,D:1,E:1,f:1);")
    with pytest.raises(ValueError, match="'reference', the edge"):
        complete_trees(genes, "(A,B,C,D,E,F);")
    with pytest.raises(ValueError, match="lost its root"):
        complete_trees([SplitSet.from_tree(genes[0])], rooted=True)
    with pytest.warns(UserWarning, match="misspellings.*'C' and 'c'"):
        complete_trees([genes[0], "(A:1,B:1,c:1);"])


@pytest.mark.parametrize("rooted", [False, True])
@pytest.mark.parametrize("long", ["O:10", "(O:1,N:1):10", "((O:1,N:1):0.1,M:1):1000"])
@pytest.mark.parametrize(
    "gene",
    [
        "(({},A:1):0.1,(P:1,Q:1):0.1,B:1);",
        "({},(A:1,P:1):0.1,(B:1,Q:1):0.1);",
        "(B:1,(({},A:1):0.1,(P:1,Q:1):0.1):0.1);",
    ],
)
def test_a_gene_in_conflict_keeps_a_long_edge_whole(gene, long, rooted):
    guide = f"({long},(P:1,Q:1):0.1,(X:1,(A:1,B:1):0.1):0.1);"
    [tree] = complete_trees([gene.format(long)], guide, rooted=rooted).values()
    assert geodesic_distance(tree, guide, rooted=rooted) < 1


@pytest.mark.parametrize("rooted", [False, True])
def test_an_edge_that_is_long_only_in_the_gene_stays_one_edge(rng, rooted):
    for _ in range(60):
        guide = naive.node(simulate.random_tree(rng, 9, lambda: rng.uniform(0.5, 1)))
        gene = guide.shear(some_of(rng, 9, 8))
        edges = list(gene.traverse(include_self=False))
        edges[rng.integers(len(edges))].length += 100
        [tree] = complete_trees([gene], guide, rooted=rooted).values()
        *others, longest = sorted(naive.edges(tree, rooted).values())
        assert longest > 97
        assert max(others) < 4


def test_a_long_tip_stays_a_tip():
    guide = "((A:1,X:1):1,B:1,(C:1,D:1):1);"
    [tree] = complete_trees(["(A:50,B:1,(C:1,D:1):1);"], guide).values()
    assert tree.find("A").length >= 48


def rewritten(rng, text, factor, rooted):
    """Scale a tree, and write it from another root, with its children in another order."""
    tree = naive.node(text)
    if not rooted:
        tips = list(tree.tips())
        tip = tips[rng.integers(len(tips))]
        node = [tip, *tip.ancestors()][rng.integers(len(tip.ancestors()))]
        tree = tree.root_at(node, above=node.length * rng.random() or True, branch_attrs=[])
    for node in list(tree.traverse()):
        node.length = factor * (node.length or 0)
        node.children = [node.children[k] for k in rng.permutation(len(node.children))]
    return str(tree)


@pytest.mark.parametrize("rooted", [False, True])
@pytest.mark.parametrize("given", [False, True])
@pytest.mark.parametrize("lengths", [[1], [0, 1, 1, 2], np.geomspace(0.01, 10, 999)])
def test_the_way_of_writing_does_not_matter(rng, lengths, given, rooted):
    def draw(tips):
        return simulate.random_tree(rng, tips, lambda: rng.choice(lengths), 0.15)

    for factor in 0.3, 1e-9 / 7, 1e11 / 3:
        genes = {f"g{k}": draw(some_of(rng, 12, rng.integers(6, 12))) for k in range(8)}
        guide = draw(12) if given else None
        first = complete_trees(genes, guide, rooted=rooted)
        genes = {k: rewritten(rng, genes[k], factor, rooted) for k in reversed(genes)}
        guide = guide and rewritten(rng, guide, 1 / 7, rooted)
        for name, tree in complete_trees(genes, guide, rooted=rooted).items():
            here, there = naive.edges(first[name], rooted), naive.edges(tree, rooted)
            for split in here.keys() | there.keys():
                assert there.get(split, 0) / factor == pytest.approx(
                    here.get(split, 0), abs=1e-9
                )


def test_small_trees_get_a_warning(rng):
    sizes = {"all": 20, "five": 5, "four": 4}
    genes = {name: simulate.random_tree(rng, size) for name, size in sizes.items()}
    with pytest.warns(UserWarning, match="1 tree has fewer than 5 of the 20 taxa: 'four'"):
        complete_trees(genes)
    genes = ["((A:1,B:1):1,C:1,D:1);", "((A:1,B:1):1,C:1);"]
    with pytest.warns(UserWarning, match="fewer than 4 of the 4 taxa: '1'"):
        complete_trees(genes)
    with warnings.catch_warnings(action="error"):  # with a root, three taxa have a split
        complete_trees(genes, rooted=True)


def test_taxa_linked_only_through_a_chain():
    genes = [f"(({a}:1,{b}:1):1,{c}:1,{d}:1);" for a, b, c, d in ("ABCD", "DEFG", "GHIJ")]
    for tree in complete_trees(genes).values():
        assert names(tree) == set("ABCDEFGHIJ")
        assert np.isfinite(list(naive.edges(tree).values())).all()


@pytest.mark.parametrize("count", [3, 4, 5, 60])
def test_neighbours_are_joined_as_by_scikit_bio(rng, count):
    points = rng.random((count, 4))
    distances = cdist(points, points)
    joined = join_neighbours(distances.copy(), lambda _: None)
    nodes = [TreeNode(str(taxon), length) for _, length, taxon in zip(*joined, strict=True)]
    for node, parent in zip(nodes[1:], joined.parents[1:], strict=True):
        nodes[parent].append(node)
    expected = nj(DistanceMatrix(distances), neg_as_zero=True)
    assert naive.edges(nodes[0]) == pytest.approx(naive.edges(expected))


def test_renaming_and_contracting():
    guide = "((A_r:1,B_r:1)10:1,C_r:1,(D_r:1,E_r:1)10:1);"
    genes = ["((A_1:1,B_1:1)20:1,C_1:1,(D_1:1,E_1:1)99:1);", "((A_2:1,B_2:1)99:1,C_2:1,D_2:2);"]
    weak, short = complete_trees(genes, guide, rename=lambda n: n[0], min_support=50).values()
    assert str(weak).strip() == "((A:1.0,B:1.0)20:0.0,C:1.0,(D:1.0,E:1.0)99:1.0);"
    assert str(short).strip() == "((A:1.0,B:1.0)99:1.0,C:1.0,(D:1.0,E:1.0):1.0);"


def test_supports_spellings_and_earlier_grafts_are_kept():
    gene = naive.node("(('a b':1,B:1):1,C:1,D:2);")
    gene.children[0].support = 0.9
    once = complete_trees([gene], "((a_b:1,B:1):1,C:1,(D:1,E:1):1);")
    twice = complete_trees(["((a_b:1,B:1):1,C:1,((D:1,F:1):1,E:1):1);", once["0"]])["1"]
    assert twice.find("a b").parent.support == 0.9
    assert {tip.name for tip in twice.tips() if tip.grafted} == {"E", "F"}


def test_progress_and_an_interruption(capsys, monkeypatch):
    genes = ["((A:1,B:1):2,C:1,(D:1,E:1):2);", "((A:1,B:1):2,C:1,D:3);"]
    complete_trees(genes, progress=False)
    assert capsys.readouterr().err == ""
    complete_trees(genes, progress=True)
    assert " grafts" in capsys.readouterr().err

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(TreeNode, "__init__", interrupt)
    with pytest.raises(KeyboardInterrupt):
        complete_trees(genes)
    assert gc.isenabled()
