"""From trees to clusters."""

from dataclasses import replace
from numbers import Integral
from typing import Unpack

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import cut_tree, linkage

from skbio_geodesic._analysis.clusters.contrast import View
from skbio_geodesic._analysis.clusters.differences import Explainer
from skbio_geodesic._analysis.clusters.genes import genes_of, usual_sides
from skbio_geodesic._analysis.clusters.placements import Placements, varied_clades
from skbio_geodesic._analysis.clusters.rates import Rates
from skbio_geodesic._analysis.clusters.result import TreeClusters
from skbio_geodesic._analysis.clusters.search import (
    MOST_CLUSTERS,
    compare,
    divide,
    fewest_in_a_cluster,
    settle,
)
from skbio_geodesic._analysis.clusters.space import Space
from skbio_geodesic._analysis.loading import Loaded, MissingTaxa, load
from skbio_geodesic._compile import Ints
from skbio_geodesic._distances import distance_matrix
from skbio_geodesic._mean.search import Seed
from skbio_geodesic._messages import Message, Option, counted
from skbio_geodesic._pairwise.run import Run
from skbio_geodesic._progress import compile_notice, progress_bar
from skbio_geodesic._sources import Tree, Trees
from skbio_geodesic._splits.options import TreeKeywords, parse_options, takes_tree_options
from skbio_geodesic._splits.packing import check_tip_count
from skbio_geodesic._splits.sample import Sample
from skbio_geodesic._splits.taxa import chosen_taxa, shared_taxa
from skbio_geodesic.solvers._pairs import Method

_GENES_SCREENED = 400


@takes_tree_options
def cluster_trees(
    trees: Trees,
    k: int | None = None,
    *,
    missing_taxa: MissingTaxa = "complete",
    reference: "Tree | None" = None,
    seed: Seed = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
    **options: Unpack[TreeKeywords],
) -> TreeClusters:
    """Find groups of trees that share a history or a shift in rate, and say what differs.

    Parameters
    ----------
    trees : collection of trees
        As for `geodesic_dists`.
    k : int, optional
        The number of clusters. By default as many as are distinct, from 1 to 8.
    missing_taxa : {"complete", "pairwise", "prune"}, default "complete"
        With "prune", use only the taxa that all trees have. Otherwise each tree is judged
        on the taxa that it has, and this says how the result's distances treat the others.
        A grafted tip is never evidence.
    reference : tree, optional
        As for `complete_trees`.
    seed : int, default 0
        Breaks ties, and picks the 400 trees that are screened if there are more.
    n_jobs, progress, **options
        As for `geodesic_dists`. The search scales and transforms lengths in its own way.
        With ``transform="unit"`` or ``"saturate"`` it looks at topology alone.

    Returns
    -------
    TreeClusters

    Notes
    -----
    The trees are cut in two, again and again. A cut goes by where some taxon or clade
    sits, or by how long some edges are for their gene's rate, and is kept if the gap
    between the parts is large beside the spread within them. The limits were set on
    simulated genes of one history. They are no test of significance.

    Examples
    --------
    >>> usual, other = "((A:1,B:1):1,C:1,(D:1,E:1):1);", "(B:2,C:1,(D:1,(A:1,E:1):1):1);"
    >>> clusters = cluster_trees([usual] * 7 + [other] * 5)
    >>> clusters
    2 clusters among 12 trees.
    Cluster 1, 7 trees: A sits next to B (7 of 7, against 0 of 5 in cluster 2).
    Cluster 2, 5 trees: A sits next to E (5 of 5, against 0 of 7 in cluster 1).
    >>> clusters.labels.tolist()
    [1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2]
    """
    if k is not None and (isinstance(k, bool) or not isinstance(k, Integral) or k < 1):
        raise ValueError(f"k must be a whole number, 1 or more, or None, not {k!r}.")
    loaded = load(trees, parse_options(options), missing_taxa, reference, progress=progress)
    return clusters_of(loaded, k and int(k), seed, n_jobs, progress)


def clusters_of(
    loaded: Loaded,
    k: int | None = None,
    seed: Seed = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> TreeClusters:
    """Cluster a collection that has been read."""
    count, options = len(loaded.given), replace(loaded.options, taxa=None, rename=None)
    if k and k > count:
        cause = f"There are {counted(count, 'tree')}; give no fewer than "
        raise ValueError(Message(cause, Option("k", k), "."))
    run = Run(options, Method("gtp"), loaded.missing_taxa != "pairwise", n_jobs, progress)
    observed, compared = _on_chosen_taxa(loaded)
    with compile_notice(progress), progress_bar(progress, None, "groups") as advance:
        genes, unit = genes_of(observed, options)
        # Sorted by content, so that the order of the input decides nothing.
        order = np.argsort(genes.marks(np.random.default_rng(seed)), kind="stable")
        genes, back = genes.take(order), np.argsort(order)
        few = genes.take(slice(None, None, -(-count // _GENES_SCREENED)))
        sides = usual_sides(few)
        placements = Placements(genes, varied_clades(sides, few, count))
        rates = None if options.transform in ("unit", "saturate") else Rates(genes, sides)
        views: list[View] = [placements] if rates is None else [placements, rates]
        groups = settle(views, divide(views, count, k, advance), fixed=k is not None)
        if k and len(groups) < k:
            groups = _halve_until(k, groups, compared.take(order), run)
        groups.sort(key=lambda group: (-len(group), group[0]))
        beliefs, places, clarities, _ = compare(views, groups)
        names = ["the root"] * options.rooted + observed.taxa
        explainer = Explainer(genes, groups, placements.clades, sides, rates, names)
        differences = explainer.table(unit)
    labels = np.zeros(count, int)
    for label, group in enumerate(groups):
        labels[group] = label
    confidence = (beliefs / beliefs.sum(axis=0))[labels, range(count)]
    directions = places.T.clip(-1, 1) * np.sqrt(2 / len(groups))
    ids = pd.Index(observed.ids, name="id")
    return TreeClusters(
        pd.Series(labels[back] + 1, ids, name="cluster"),
        pd.Series(confidence[back], ids, name="confidence"),
        differences,
        _headline(count, len(groups), k, min(clarities.values(), default=1)),
        Space(compared, run, directions[back], has_lengths=not loaded.given.missing.any()),
    )


def _on_chosen_taxa(loaded: Loaded) -> tuple[Sample, Sample]:
    """Return the trees without any grafts, and as they are to be compared."""
    choose = shared_taxa if loaded.missing_taxa == "prune" else chosen_taxa
    given = loaded.given.pruned(choose(loaded.given, loaded.options))
    tips = given.coverage().sum(axis=1)
    for tree in (tips.argmin(), tips.argmax()):
        check_tip_count(given, int(tree), int(tips[tree]))
    compared = loaded.sample if loaded.missing_taxa == "complete" else given
    return given.without_grafts(), replace(compared, written=None)


def _halve_until(k: int, groups: list[Ints], sample: Sample, run: Run) -> list[Ints]:
    """Meet a `k` that no view supports, by Ward's method on the largest groups."""
    uniform: list[Ints] = []
    while groups and len(groups) + len(uniform) < k:
        *groups, group = sorted(groups, key=len)
        distances = distance_matrix(sample.take(group), run, condensed=True).condensed_form()
        if not distances.any():
            uniform.append(group)
            continue
        upper = cut_tree(linkage(distances / distances.max(), "ward"), [2]).ravel() > 0
        groups += [group[upper], group[~upper]]
    return groups + uniform


def _headline(trees: int, found: int, asked: int | None, clarity: float) -> str:
    among = f"{counted(found, 'cluster')} among {counted(trees, 'tree')}"
    if asked and found < asked:
        return f"Only {among}, not {asked:,}, as the trees in each are identical."
    if asked:
        return f"{among}, as asked" + ("." if clarity >= 1 else "; not all are distinct.")
    if found == 1 and trees < 2 * fewest_in_a_cluster(trees):
        return f"One cluster of {counted(trees, 'tree')}: it takes 6 trees to find more."
    if found == 1:
        return f"One cluster: no distinct groups among the {trees:,} trees."
    if found == MOST_CLUSTERS:
        return Message(f"{among}; to look for more, give ", Option("k"), ".")
    return f"{among}."
