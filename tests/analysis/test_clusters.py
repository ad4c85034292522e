"""Clusters of genes with a known answer, and what is said of them."""

import itertools
import pickle
import re

import numpy as np
import pytest
from scipy.cluster.hierarchy import fcluster, linkage
from skbio.stats.ordination import pcoa

from skbio_geodesic import (
    cluster_trees,
    complete_trees,
    frechet_mean,
    geodesic_distance,
    geodesic_dists,
    read_trees,
)
from skbio_geodesic._analysis.clusters import genes as gene_arrays
from skbio_geodesic._splits.options import TreeOptions
from skbio_geodesic._splits.sample import collect
from tests import challenges, naive, simulate

AB, AC = "((A:1,B:1):3,C:1,D:1);", "((A:1,C:1):4,B:1,D:1);"


@pytest.fixture(scope="module")
def one_history():
    return challenges.simulated_groups(7, 1, genes=80, taxa=24)[0]


@pytest.fixture(scope="module")
def three_histories():
    return challenges.simulated_groups(8, 3, genes=100, taxa=24, missing=0.1)


def test_nearness_fades_along_each_path_also_after_pruning(rng):
    names = simulate.names(9)
    trees = [simulate.awkward_tree(rng, rng.permutation(names)[:8]) for _ in range(12)]
    genes, _ = gene_arrays.genes_of(collect(trees, TreeOptions()), TreeOptions())
    found = genes.without(np.arange(9) == 2).nearness(np.eye(9, dtype=bool))
    for gene, tree in enumerate(trees):
        own = {tip.name for tip in naive.node(tree).tips()} - {names[2]}
        edges = {
            s: x for s, x in naive.edges(tree, taxa=own).items() if 1 < len(s) < len(own) - 1
        }
        usual = np.median([*edges.values()] or [1])
        for a, b in itertools.product(own, names):
            path = [x for side, x in edges.items() if (a in side) != (b in side)]
            expected = np.exp(1.2 * np.expm1(-2 * np.array(path) / usual).sum()) * (b in own)
            assert found[names.index(a), gene, names.index(b)] == pytest.approx(
                expected, abs=1e-6
            )


def test_histories_are_found_among_wild_trees(three_histories):
    trees, truth = three_histories
    found = cluster_trees(challenges.with_wild_trees(trees, 0))
    assert found.labels.value_counts().index.tolist() == [1, 2, 3]
    assert challenges.agreement(found.labels[list(trees)], truth) > 0.9
    assert found.confidence.between(0, 1).all()
    assert found.confidence[list(trees)].mean() > found.confidence.drop(list(trees)).mean()


def test_order_writing_and_unit_do_not_matter(three_histories, rng):
    trees, _ = three_histories
    other = {}
    for name in rng.permutation(list(trees)).tolist():
        tree = naive.node(trees[name])
        for node in tree.traverse(include_self=False):
            node.length *= 3e-5
            node.children.reverse()
        other[name] = tree.root_at(next(tree.non_tips()), reset=True, branch_attrs=[])
    first, second = cluster_trees(trees), cluster_trees(other)
    assert first.labels.equals(second.labels[list(trees)])
    assert repr(first) == repr(second)
    np.testing.assert_allclose(first.differences.length_1 * 3e-5, second.differences.length_1)


@pytest.mark.parametrize("seed", [0, 1])
def test_one_history_is_one_cluster_whatever_is_missing_or_wild(one_history, seed):
    gappy = challenges.with_a_gap(one_history, seed)
    wild = challenges.with_wild_trees(one_history, seed)
    for trees in (one_history, gappy, complete_trees(gappy), wild):
        found = cluster_trees(trees)
        assert str(found).startswith("One cluster")
        assert set(found.labels) == {1}
        assert found.differences.empty


def test_a_moved_taxon_is_named_and_counted(one_history):
    genes = list(read_trees(one_history).values())
    trees, truth = challenges.planted_groups(genes, 3)
    found = cluster_trees(trees)
    assert challenges.agreement(found.labels, truth) > 0.9
    row = found.differences.iloc[0]
    counts = []
    for label in (row.cluster, 1):
        members = [
            naive.edges(trees[name]) for name in found.labels.index[found.labels == label]
        ]
        everyone, side = frozenset().union(*members[0]) | {"t0"}, frozenset(row.taxa)
        lengths = [x for edges in members if (x := edges.get(side, edges.get(everyone - side)))]
        counts += [len(lengths), len(members)]
        assert row[f"frequency_{label}"] == len(lengths) / len(members)
        if lengths:
            assert row[f"length_{label}"] == pytest.approx(np.median(lengths))
    assert "({} of {}, against {} of {} in cluster 1)".format(*counts) in row.description
    assert counts[0] > counts[1] / 2
    [mover] = row.moved
    others = {tip.name for tip in genes[0].tips()} - {mover}
    assert cluster_trees(trees, taxa=others).labels.max() == 1


def test_a_shift_in_rate_is_named_and_measured(one_history, rng):
    trees, fast = read_trees(one_history), {"t1", "t5", "t9", "t12", "t20"}
    for tree in list(trees.values())[:25]:
        for name in fast:
            tree.find(name).length *= 4
    found = cluster_trees(trees)
    assert challenges.agreement(found.labels, [1] * 25 + [0] * 55) > 0.85
    row = found.differences.iloc[0]
    assert (row.kind, len(set(row.taxa) - fast), len(row.taxa) >= 4) == ("rate", 0, True)
    assert 3 < float(re.search(r"evolve (\S+) times as fast", row.description)[1]) < 5.3
    assert cluster_trees(trees, include_tips=False).labels.max() == 1


def test_a_gene_without_the_moved_taxon_is_no_evidence():
    usual = "(((A:1,B:1):1,C:1):1,D:1,(E:1,(F:1,G:1):1):1);"
    moved = "((B:2,C:1):1,D:1,(E:1,(F:1,(G:1,A:1):1):1):1);"
    lacking = "((B:2,C:1):1,D:1,(E:1,(F:1,G:1):1):1);"
    found = cluster_trees(complete_trees([usual] * 12 + [moved] * 8 + [lacking] * 6))
    assert found.labels.tolist() == [1] * 12 + [2] * 8 + [1] * 6
    assert "A sits next to G (8 of 8, against 0 of 12 in cluster 1)" in str(found)
    assert found.confidence.iloc[20:].max() < found.confidence.iloc[:20].min()


@pytest.mark.filterwarnings("ignore:Some trees lack")
@pytest.mark.parametrize("missing_taxa", ["complete", "pairwise"])
def test_the_distances_show_the_clusters(three_histories, missing_taxa):
    found = cluster_trees(three_histories[0], missing_taxa=missing_taxa)
    assert found.distances.ids == tuple(found.labels.index)
    points = pcoa(found.distances, dimensions=2, warn_neg_eigval=False).samples
    seen = fcluster(linkage(points, "ward"), 3, "maxclust")
    assert challenges.agreement(seen, three_histories[1]) > 0.85
    assert {mean.count(tips=True) for mean in found.means.values()} == {24}


def test_means_are_in_the_inputs_lengths_without_wild_trees(rng):
    trees = [tree.replace("D:1", f"D:{rng.normal(1, 0.05)}") for tree in [AB] * 30 + [AC] * 10]
    found = cluster_trees([*trees, AB.replace("C:1", "C:1e6")], transform="saturate")
    for label, members in (1, trees[:30]), (2, trees[30:]):
        assert geodesic_distance(found.means[label], frechet_mean(members).tree) < 1e-12
    assert repr(pickle.loads(pickle.dumps(found))) == repr(found)


def test_with_one_cluster_the_distances_are_saturated_geodesics(one_history):
    expected = geodesic_dists(one_history, transform="saturate", include_tips=False)
    assert cluster_trees(one_history).distances == expected


def test_trees_without_lengths():
    trees = ["((A,B),C,D);"] * 8 + ["((A,C),B,D);"] * 7
    with pytest.raises(ValueError, match='transform="unit"'):
        cluster_trees(trees)
    found = cluster_trees(trees, transform="unit")
    assert found.labels.tolist() == [1] * 8 + [2] * 7
    assert geodesic_distance(found.means[2], trees[-1], transform="unit") == 0


@pytest.mark.parametrize(
    ("trees", "k", "count", "words"),
    [
        ([AB], None, 1, "it takes 6 trees"),
        ([AB] * 10, None, 1, "no distinct groups"),
        (["(A:0,B:0,C:0);"] * 7, None, 1, "no distinct groups"),
        ([AB, AC] * 5, 3, 2, "identical"),
        ([AB, AC] * 5, 1, 1, "as asked"),
        ([AB, AC, AB.replace("3", "5")], 3, 3, "not all are distinct"),
    ],
)
def test_few_or_identical_trees_get_a_plain_answer(trees, k, count, words):
    found = cluster_trees(trees, k)
    assert (found.labels.max(), len(found.means)) == (count, count)
    assert words in str(found)


@pytest.mark.parametrize(
    "usual", ["((A,B),(C,(D,E)));", "(A,(B,(C,(D,E))));", "(A,B,(C,(D,E)));"]
)
def test_means_of_bare_topologies_have_unit_edges_wherever_the_root_is_written(usual):
    (mean,) = cluster_trees([usual] * 6 + ["((A,B),(D,E));"], transform="unit").means.values()
    lengths = [node.length for node in mean.unrooted_copy().traverse(include_self=False)]
    assert lengths == pytest.approx([1] * 7)


def test_a_given_k_is_met(one_history):
    found = cluster_trees(one_history, 4)
    assert sorted(set(found.labels)) == [1, 2, 3, 4]
    assert "not all are distinct" in str(found)


@pytest.mark.parametrize("k", [0, 2.5, True, "2", 4])
def test_an_impossible_k(k):
    with pytest.raises(ValueError, match=r"k must be|3 trees; give no fewer than k=4"):
        cluster_trees([AB, AC, AB], k)


def test_names_stay_text_in_a_notebook():
    found = cluster_trees([tree.replace("A", "'<b>'") for tree in [AB, AC] * 5])
    assert "&lt;b&gt; sits" in found._repr_html_()


def test_the_salamander_runs_are_three_genes(data):
    trees = read_trees(sorted(data.glob("chains/salamander*")), burnin=50, thin=3)
    labels = cluster_trees(trees).labels
    genes = labels.index.str.extract(r"_(\w+)", expand=False)
    assert (labels.max(), labels.groupby(genes).nunique().tolist()) == (3, [1, 1, 1])
    assert labels.nunique() == 3
