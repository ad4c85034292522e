"""Wrong tips and genes, planted in trees where the answer is known."""

import itertools
import re

import numpy as np
import pandas as pd
import pytest
from skbio import TreeNode

from skbio_geodesic import complete_trees, find_outliers, read_trees
from skbio_geodesic._analysis.outliers import TooFewGenesError, long, moved, panel
from skbio_geodesic._analysis.outliers.gene import Gene
from skbio_geodesic._analysis.outliers.view import View
from skbio_geodesic._splits.options import TreeOptions
from skbio_geodesic._splits.sample import collect
from tests import challenges, naive, simulate

SPECIES = (
    "((((A:1,B:1):1,C:2):1,((D:1,E:1):1,F:2):1):1,"
    "(((G:1,H:1):1,I:2):1,((J:1,K:1):1,L:2):1):1,((M:2,N:2):2,Out:20):1);"
)


def noisy_genes(count=20, seed=0):
    """Copies of one tree, with unequal rates and noisy lengths."""
    rng, genes = np.random.default_rng(seed), []
    for rate in rng.lognormal(0, 0.3, count):
        genes.append(naive.node(SPECIES))
        for node in genes[-1].traverse(include_self=False):
            node.length *= rate * rng.lognormal(0, 0.1)
    return genes


def move(tree, names, host):
    """Put a tip or a clade halfway along another tip's edge."""
    clade, edge = tree.lca(list(names)), tree.find(host)
    clade.parent.remove(clade)
    tree.prune()
    edge.length /= 2
    fork = TreeNode(length=edge.length)
    edge.parent.append(fork)
    fork.extend([edge, clade])


def flagged(outliers):
    return {tuple(row) for row in outliers.tips[["id", "taxon", "reason"]].to_numpy()}


@pytest.fixture(scope="module")
def faulty():
    genes = noisy_genes()
    move(genes[1], "A", "K")
    move(genes[2], "DE", "H")
    move(genes[3], "ABC", "J")
    genes[4].find("H").length += 15
    genes[5].lca(["J", "K"]).length += 15
    move(genes[6], "G", "B")
    genes[6].find("M").length += 15
    return genes


FAULTS = {
    (gene, taxon, reason)
    for gene, taxa, reason in [
        *[("1", "A", "moved"), ("2", "DE", "moved"), ("3", "ABC", "moved")],
        *[("4", "H", "long"), ("5", "JK", "long"), ("6", "G", "moved"), ("6", "M", "long")],
    ]
    for taxon in taxa
}


def test_tips_and_small_clades_are_found_and_the_outgroup_is_not(faulty):
    outliers = find_outliers(faulty)
    assert flagged(outliers) == FAULTS
    assert outliers.tips["score"].is_monotonic_decreasing
    assert not outliers.trees["outlier"].any()
    assert list(outliers.trees["flagged"][:8]) == [0, 1, 2, 3, 1, 2, 2, 0]
    assert outliers.taxa.loc["A"].to_dict() == {
        "trees": 20,
        "flagged": 2,
        "moved": 2,
        "long": 0,
    }
    places = outliers.tips.set_index(["id", "taxon"])[["sits_with", "usually_with"]]
    assert list(places.loc["1", "A"]) == ["K", "B"]
    assert list(places.loc["2", "E"]) == ["H", "F"]
    assert list(places.loc["3", "C"]) == ["J", "F, D, E"]
    assert str(outliers).startswith(
        "Flagged 11 of the 300 tips in 20 trees (3.67%): 7 moved and"
    )


def test_neither_order_nor_root_nor_unit_matters(faulty, rng, monkeypatch):
    monkeypatch.setattr(panel, "_MOST_GENES", 14)
    rewritten = {}
    for number in rng.permutation(len(faulty)):
        tree = faulty[number].root_at(str(rng.choice(list("ACGM"))), above=True)
        for node in tree.traverse():
            node.length = node.length and node.length * 1e-7 / 3
            node.children.reverse()
        rewritten[str(number)] = tree
    first, second = find_outliers(faulty), find_outliers(rewritten)
    assert flagged(first) == FAULTS
    pd.testing.assert_frame_equal(first.tips, second.tips)
    pd.testing.assert_frame_equal(first.trees, second.trees.loc[first.trees.index])


def test_protected_taxa_are_not_flagged_and_their_neighbours_not_blamed(faulty):
    outliers = find_outliers(faulty, keep=["A", "H"])
    assert flagged(outliers) == {fault for fault in FAULTS if fault[1] not in "AH"}
    assert not outliers.trees["outlier"].any()
    assert "A" in outliers.pruned()["1"].subset()


def test_a_threshold_keeps_the_worst(faulty):
    everything = find_outliers(faulty).tips
    worst = find_outliers(faulty, threshold=everything["score"].median() * 1.001).tips
    assert 0 < len(worst) < len(everything)
    pd.testing.assert_frame_equal(worst, everything[: len(worst)])


def test_the_tree_options_apply(faulty):
    moves = {fault for fault in FAULTS if fault[2] == "moved"}
    bare = [re.sub(r":[\d.e-]+", "", str(tree)) for tree in faulty]
    assert flagged(find_outliers(bare, transform="unit")) == moves
    assert flagged(find_outliers(faulty, rooted=True)) == FAULTS
    without_tips = flagged(find_outliers(faulty, include_tips=False))
    assert without_tips == moves | {("5", "J", "long"), ("5", "K", "long")}
    some = find_outliers(faulty, taxa=list("ABCDEFGIJKLMN"))
    assert flagged(some) == {fault for fault in FAULTS if fault[1] != "H"}
    assert some.pruned()["0"].subset() == set(some.taxa.index) == set("ABCDEFGIJKLMN")


def test_what_many_genes_share_is_no_error():
    genes = noisy_genes(30)
    for gene in genes[:6]:
        move(gene, "A", "K")
    for gene in genes[6:12]:
        gene.find("H").length += 15
    for gene in genes[12:16]:
        gene.lca(["A", "F"]).length += 40
    move(genes[20], "A", "N")
    outliers = find_outliers(genes)
    assert flagged(outliers) == {("20", "A", "moved")}
    assert not outliers.trees["outlier"].any()


def test_whole_genes_are_outliers_by_shape_or_by_rate(rng):
    genes = noisy_genes(30)
    tips = list(genes[0].tips())
    for tip, name in zip(tips, rng.permutation([tip.name for tip in tips]), strict=True):
        tip.name = str(name)
    genes[1].lca(["A", "F"]).length += 60
    genes[2].find("A").length += 200
    for gene, rate in (genes[3], 20), (genes[4], 1 / 20), (genes[5], 0):
        for node in gene.traverse(include_self=False):
            node.length *= rate
    outliers = find_outliers(genes)
    reasons = outliers.trees.loc[outliers.trees["outlier"], "reason"]
    assert reasons.to_dict() == dict(zip("012345", ["shape"] * 3 + ["rate"] * 3, strict=True))
    assert list(outliers.pruned()) == [str(number) for number in range(6, 30)]
    assert not {"3", "4", "5"} & set(outliers.tips["id"])
    assert "rate" not in set(find_outliers(genes, normalize="length").trees["reason"])


def test_a_grafted_tip_is_never_flagged():
    genes = noisy_genes(8)
    genes[0] = genes[0].shear(genes[0].subset() - {"A"})
    completed = complete_trees(genes)
    completed["0"].find("A").length += 15
    completed["1"].find("A").length += 15
    outliers = find_outliers(completed)
    assert flagged(outliers) == {("1", "A", "long")}
    assert outliers.taxa.loc["A", "trees"] == 7
    assert outliers.pruned()["0"].find("A").grafted


def test_simulated_genes_with_missing_taxa():
    texts, _ = challenges.simulated_groups(50, groups=1, genes=60, missing=0.2)
    assert len(find_outliers(texts).tips) <= 0.005 * 60 * 24
    genes = list(read_trees(texts).values())
    for kind in "moved", "long":
        trees, truth = challenges.planted_errors(genes, 50, kind, share=0.2)
        found = {fault[:2] for fault in flagged(find_outliers(trees)) if fault[2] == kind}
        assert len(found & truth) >= 0.7 * len(truth)
        assert len(found - truth) <= 0.005 * 60 * 24


def test_the_published_outliers_of_prevotella(data):
    outliers = find_outliers(data / "sets" / "prevotella_genes.nwk")
    assert list(outliers.trees.index[outliers.trees["outlier"]]) == ["5", "16", "33"]
    assert len(outliers.tips) <= 0.015 * 63 * 78


@pytest.mark.parametrize(
    "tree",
    [
        SPECIES,
        "(A:1,B:1,C:1,D:1);",
        "((A:0,B:0):0,C:0,(D:0,E:0):0);",
        "((((A:0,B:0):1):1,C:0,(D:0,E:0):0):2);",
        "((A:1e300,B:1e300):1e300,C:1e-300,(D:1,E:1):1);",
    ],
)
def test_identical_trees_have_no_outlier(tree):
    outliers = find_outliers([tree] * 5 + ["(A:1,B:1,C:1);"])
    assert outliers.tips.empty
    assert list(outliers.trees["score"]) == pytest.approx([0] * 6)
    assert list(outliers.pruned()) == list("01234")
    assert str(outliers).endswith("is an outlier.\nLeft with fewer than four tips: '5'.")


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        (
            {"keep": ["out"]},
            ValueError,
            "keep= names 'out', which no tree has.*'Out' and 'out'",
        ),
        ({"keep": "Out"}, TypeError, "keep must be a list of names"),
        ({"threshold": 0}, ValueError, "threshold= must be above 0"),
        ({"threshold": float("nan")}, ValueError, "threshold= must be above 0"),
        ({"threshold": "1"}, TypeError, "threshold must be a number"),
    ],
)
def test_bad_arguments(options, error, words):
    with pytest.raises(error, match=words):
        find_outliers([SPECIES] * 5, **options)


def test_too_few_genes():
    with pytest.raises(TooFewGenesError, match=r"at least 5 trees .* there are 4"):
        find_outliers([SPECIES] * 4 + ["(A:1,B:1,C:1);"])
    named_by_gene = [re.sub(r"([A-Za-z]+)", rf"\1@{gene}", SPECIES) for gene in range(6)]
    with pytest.raises(TooFewGenesError, match="rename="):
        find_outliers(named_by_gene)


def test_a_notebook_shows_names_as_text(faulty):
    page = find_outliers(faulty, rename={"A": "<b>A"})._repr_html_()
    assert "&lt;b&gt;A" in page
    assert "<b>" not in page


def view_of(newick):
    sample = collect([newick], TreeOptions())
    return View(Gene.of(*sample.nodes[1:]), TreeOptions()), np.array(sample.taxa)


@pytest.mark.parametrize("polytomies", [0, 0.4])
def test_a_trees_own_distances_give_its_lengths_and_move_nothing(rng, polytomies):
    newick = simulate.random_tree(rng, 12, polytomies=polytomies)
    view, names = view_of(newick)
    paths = naive.node(newick).cophenet().filter(names[view.taxa]).data
    np.testing.assert_allclose(view.paths, paths, atol=1e-12)
    np.testing.assert_allclose(long.fitted_lengths(view, paths), view.lengths[1:], atol=1e-12)
    np.testing.assert_allclose(moved.regrafting_gains(view, paths)[0], 0, atol=1e-8)


def test_regrafting_gains_against_their_definition(rng):
    view, _ = view_of(simulate.random_tree(rng, 11, polytomies=0.2))
    usual = rng.random((11, 11))
    usual = (usual + usual.T) * (1 - np.eye(11))
    gains, homes = moved.regrafting_gains(view, usual)
    for side, gain, home in zip(view.small_sides, gains, homes, strict=True):
        reach, here = {}, []
        for edge in range(view.edge_count):
            walks = view.walks[[edge, edge + view.edge_count]] * ~view.members[side]
            if walks.any(axis=1).all():
                ends = [*(walks / walks.sum(axis=1, keepdims=True)), view.walks[side]]
                ab, ac, bc = (x @ usual @ y for x, y in itertools.combinations(ends, 2))
                reach[edge] = (ac + bc - ab) / 2
                if view.joints[side] in (edge + 1, view.gene.parents[edge + 1]):
                    here.append(reach[edge])
        assert reach[home] == pytest.approx(min(reach.values()))
        assert gain == pytest.approx(min(here) - reach[home], abs=1e-8)
