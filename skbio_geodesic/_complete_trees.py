"""Giving every tree of a collection the same taxa."""

from skbio import TreeNode

from skbio_geodesic._completion.complete import NEW, Completed, complete, first_fork
from skbio_geodesic._sources import Tree, Trees
from skbio_geodesic._splits.options import parse_options
from skbio_geodesic._splits.sample import SampleBuilder
from skbio_geodesic._trees.adapters import to_skbio
from skbio_geodesic._trees.flat import FlatTree


def complete_trees(
    trees: Trees,
    reference: "Tree | None" = None,
    *,
    rooted: bool = False,
    missing_length: float | None = None,
    clip_negative: bool = False,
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

    Returns
    -------
    dict of str to skbio.TreeNode
        New trees, by id. Every tip has the attribute ``grafted``, and pruning those
        where it is True gives back the original tree. The result is deterministic.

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
        {"rooted": rooted, "missing_length": missing_length, "clip_negative": clip_negative}
    )
    builder = SampleBuilder(options, keep_written=True)
    ids = builder.add(trees)
    if reference is not None:
        builder.add({"reference": reference})
    sample = builder.build()
    completed = complete(sample, options, with_reference=reference is not None)
    return {
        name: _as_skbio(completed, tree, original)
        for tree, (name, original) in enumerate(zip(ids, sample.written or [], strict=False))
    }


def _as_skbio(completed: Completed, number: int, original: FlatTree) -> TreeNode:
    """Build a completed tree, with the original's own names, labels and root edge."""
    sample, span = completed.sample, completed.sample.nodes.of(number)
    flat, names = sample.flat(number), original.names()
    root_edge = first_fork(flat.parents) + 1
    flat.lengths[:root_edge] = original.lengths[:root_edge]
    tree = to_skbio(flat)
    marks = zip(completed.sources[span].tolist(), sample.grafted[span].tolist(), strict=True)
    for node, (source, grafted) in zip(tree.preorder(), marks, strict=True):
        if source != NEW:
            node.name = names[source]
        if node.is_tip():
            node.grafted = grafted
    return tree
