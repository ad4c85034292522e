"""Giving every tree of a collection the same taxa."""

import numpy as np
from skbio import TreeNode

from skbio_geodesic._completion.complete import complete
from skbio_geodesic._completion.room import NEW, Completed, first_fork
from skbio_geodesic._completion.shape import Shape
from skbio_geodesic._progress import progress_bar
from skbio_geodesic._sources import Tree, Trees, collector_paused
from skbio_geodesic._splits.options import Rename, parse_options
from skbio_geodesic._splits.sample import SampleBuilder
from skbio_geodesic._trees.flat import FlatTree


def complete_trees(
    trees: Trees,
    reference: "Tree | None" = None,
    *,
    rooted: bool = False,
    missing_length: float | None = None,
    clip_negative: bool = False,
    min_support: float | None = None,
    rename: Rename | None = None,
    progress: bool | None = None,
) -> dict[str, TreeNode]:
    """Graft on each tree the taxa that it lacks, so that all lie in one space.

    Distances between the completed trees are a true metric. But grafted tips are
    estimates, not data, and they pull the trees toward the reference.

    Parameters
    ----------
    trees : collection of trees
        As for `geodesic_dists`. Each gets the taxa that any of the others has; a
        single tree gets those of the reference.
    reference : tree, optional
        A tree with branch lengths that has all these taxa, such as a species tree. By
        default it is estimated from `trees`.
    rooted, missing_length, clip_negative
        As for `geodesic_dists`. Lengths that these supply appear in the result.
    min_support : float, optional
        Give the internal edges with less support length 0, in all trees but the reference.
    rename : mapping or function, optional
        From a tip's name to its taxon, in the reference too. The results have the new names.
    progress : bool, optional
        As for `geodesic_dists`.

    Returns
    -------
    dict of str to skbio.TreeNode
        New trees, by id. Every tip has the attribute ``grafted``, and pruning those
        where it is True gives back the original tree. The result does not depend on the
        order of trees or children, an unrooted tree's written root, or the unit of length.

    Warns
    -----
    UserWarning
        If a tree has too few taxa for a split, or under a quarter of them all.

    Examples
    --------
    >>> genes = {"slow": "((A:1,B:1):1,C:1,(D:1,E:1):1);", "fast": "(A:4,C:2,(D:2,E:2):2);"}
    >>> fast = complete_trees(genes, reference=genes["slow"])["fast"]
    >>> print(fast, end="")
    ((A:2.0,B:2.0):2.0,C:2.0,(D:2.0,E:2.0):2.0);
    >>> [tip.name for tip in fast.tips() if tip.grafted]
    ['B']
    """
    options = parse_options(
        {
            "rooted": rooted,
            "missing_length": missing_length,
            "clip_negative": clip_negative,
            "min_support": min_support,
            "rename": rename,
        }
    )
    builder = SampleBuilder(options, keep_written=True)
    ids = builder.add(trees)
    if reference is not None:
        builder.add({"reference": reference}, contract=False)
    sample = builder.build()
    completed = complete(sample, options, reference is not None, progress)
    results = {}
    with progress_bar(progress, len(ids), "trees") as advance, collector_paused():
        for tree, (name, original) in enumerate(zip(ids, sample.written or [], strict=False)):
            results[name] = _as_skbio(completed, tree, original, renamed=rename is not None)
            advance(1)
    return results


def _as_skbio(completed: Completed, number: int, original: FlatTree, renamed: bool) -> TreeNode:
    """Build a completed tree, with the original's own names, supports and root edge."""
    sample, span = completed.sample, completed.sample.nodes.of(number)
    parents, lengths, taxa = Shape.within(sample.nodes, number)
    names = np.array([*sample.taxa, None], object)[taxa]
    old = np.flatnonzero(completed.sources[span] != NEW)
    names[old[list(original.labels)]] = list(original.labels.values())
    if not renamed:
        names[old[taxa[old] >= 0]] = original.tips
    root_edge = original.lengths[: first_fork(parents) + 1]
    nodes = list(map(TreeNode, names, root_edge + lengths[len(root_edge) :].tolist()))
    for child, parent in zip(nodes[1:], parents[1:].tolist(), strict=True):
        child.parent = nodes[parent]
        child.parent.children.append(child)
    for node, support in original.supports.items():
        nodes[old[node]].support = support
    tips = np.flatnonzero(taxa >= 0)
    for tip, grafted in zip(tips.tolist(), sample.grafted[span][tips].tolist(), strict=True):
        nodes[tip].grafted = grafted
    return nodes[0]
