"""Giving every tree of a sample the same taxa."""

from dataclasses import replace

import numpy as np

from skbio_geodesic._compile import Flags
from skbio_geodesic._completion import checks
from skbio_geodesic._completion.grafting import graft_on_each, scratch_for
from skbio_geodesic._completion.rates import gene_rate, leaf_length
from skbio_geodesic._completion.reference import estimate_reference
from skbio_geodesic._completion.room import Completed, gather, with_room
from skbio_geodesic._completion.shape import Shape, seen_from, taxon_keys
from skbio_geodesic._progress import compile_notice, progress_bar
from skbio_geodesic._splits.lengths import checked_lengths
from skbio_geodesic._splits.options import TreeOptions
from skbio_geodesic._splits.packing import check_roots, check_tip_count
from skbio_geodesic._splits.sample import Nodes, Sample
from skbio_geodesic._splits.taxa import chosen_taxa


def complete(
    sample: Sample,
    options: TreeOptions,
    with_reference: bool = False,
    progress: bool | None = None,
) -> Completed:
    """Graft on each tree the chosen taxa that it lacks. The last may be the reference."""
    check_roots(sample, options)
    count, rooted = len(sample) - with_reference, options.rooted
    chosen = chosen_taxa(sample, options)
    nodes = sample.nodes._replace(lengths=checked_lengths(sample, options, chosen))
    sample = replace(sample, nodes=nodes).pruned(chosen)
    coverage = sample.coverage()
    for tree, tips in enumerate(coverage.sum(axis=1).tolist()):
        check_tip_count(sample, tree, tips)
    wanted = coverage[: count if count > 1 else None].any(axis=0)
    lacking = wanted & ~coverage
    if with_reference and lacking[:count].any():
        checks.check_reference(sample, lacking[-1])
    elif not with_reference and not rooted:  # a root is in every tree
        checks.check_linked(sample, coverage)
    checks.warn_of_misspellings(sample, lacking[:count])
    checks.warn_of_small_trees(sample, lacking[:count], int(wanted.sum()), options)

    nodes = with_room(sample, 2 * lacking.sum(axis=1), rooted)
    if lacking[:count].any():
        with compile_notice(progress):
            if with_reference:
                reference = Shape.within(nodes, count)
            else:
                reference = estimate_reference(nodes, len(sample.taxa) + rooted, progress)
            _graft_all(nodes, reference, lacking[:count], rooted, progress)
    return gather(sample, nodes, lacking[:count], rooted)


def _graft_all(
    nodes: Nodes, reference: Shape, lacking: Flags, rooted: bool, progress: bool | None
) -> None:
    """Graft the best known taxa first, as those that follow may be placed by them."""
    root = lacking.shape[1]
    all_keys = taxon_keys(root + 1)
    scratch = scratch_for(root + 1, max(np.diff(nodes.offsets).max(), len(reference.parents)))
    keys, rates = np.zeros((len(lacking), len(all_keys)), np.int64), np.ones(len(lacking))
    for tree in np.flatnonzero(lacking.any(axis=1)).tolist():
        gene = Shape.within(nodes, tree)
        keys[tree, gene.taxa] = all_keys[gene.taxa]
        rates[tree] = gene_rate(gene, keys[tree], reference)
        if rooted:  # an outgroup needs an edge to be grafted on
            gene.lengths[1] = rates[tree] * leaf_length(reference, keys[tree], root)
    counts = lacking.sum(axis=0)
    with progress_bar(progress, int(counts.sum()), "grafts") as advance:
        for taxon in np.argsort(counts, kind="stable")[(counts == 0).sum() :].tolist():
            trees = np.flatnonzero(lacking[:, taxon])
            graft_on_each(nodes, trees, keys, rates, seen_from(reference, taxon), scratch)
            keys[trees, taxon] = all_keys[taxon]
            advance(len(trees))
