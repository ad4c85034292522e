"""Giving every tree of a sample the same taxa."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from skbio_geodesic._compile import Flags, Ints
from skbio_geodesic._completion import checks
from skbio_geodesic._completion.grafting import graft_on_each, scratch_for
from skbio_geodesic._completion.rates import gene_rate, leaf_length
from skbio_geodesic._completion.reference import estimate_reference
from skbio_geodesic._completion.shape import FORK, NEW_FORK, Shape, seen_from, taxon_keys
from skbio_geodesic._memory import require_memory
from skbio_geodesic._progress import compile_notice, progress_bar
from skbio_geodesic._splits.lengths import checked_lengths
from skbio_geodesic._splits.options import TreeOptions
from skbio_geodesic._splits.packing import check_roots, check_tip_count
from skbio_geodesic._splits.sample import Nodes, Sample
from skbio_geodesic._splits.taxa import chosen_taxa

NEW = -1  # the source of a node that grafting made
_BYTES_PER_NODE = 150  # at the peak


class Completed(NamedTuple):
    """Trees that all have the same taxa."""

    sample: Sample  # with its grafted tips marked, and no length missing
    sources: Ints  # by node: its number in its tree as pruned to `taxa=`, or NEW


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

    nodes = _with_room(sample, 2 * lacking.sum(axis=1), rooted)
    if lacking[:count].any():
        with compile_notice(progress):
            if with_reference:
                reference = Shape.within(nodes, count)
            else:
                reference = estimate_reference(nodes, len(sample.taxa) + rooted, progress)
            _graft_all(nodes, reference, lacking[:count], rooted, progress)
    return _gather(sample, nodes, lacking, count, rooted)


def _with_room(sample: Sample, spare: Ints, rooted: bool) -> Nodes:
    """Copy the trees with spare nodes after each, and below a leaf for a root that matters."""
    old = sample.nodes
    sizes = np.diff(old.offsets)
    offsets = np.append(0, np.cumsum(rooted + sizes + spare))
    size = int(offsets[-1])
    what = f"Completing {len(sample):,} trees to {len(sample.taxa):,} taxa"
    require_memory(_BYTES_PER_NODE * size, what, "Use fewer trees or taxa.")
    nodes = Nodes(
        offsets, np.zeros(size, np.uint32), np.zeros(size), np.full(size, FORK, np.int32)
    )
    nodes.taxa[offsets[:-1]] = len(sample.taxa)
    moved = np.arange(len(old.taxa)) + np.repeat(
        offsets[:-1] + rooted - old.offsets[:-1], sizes
    )
    nodes.parents[moved], nodes.taxa[moved] = np.maximum(old.parents + rooted, 0), old.taxa
    nodes.lengths[moved] = np.where(_on_root_edge(old), 0, old.lengths)
    return nodes


def _on_root_edge(nodes: Nodes) -> Flags:
    """Mark each tree's nodes down to its first fork, whose lengths count for nothing."""
    marks = np.zeros(len(nodes.parents), bool)
    for tree in range(len(nodes.offsets) - 1):
        marks[nodes.of(tree)][: first_fork(nodes.parents[nodes.of(tree)]) + 1] = True
    return marks


def first_fork(parents: Ints | list[int]) -> int:
    """Return the node where the root edge, which counts for nothing, ends."""
    return int(np.argmax(np.bincount(parents[1:]) > 1))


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


def _gather(
    sample: Sample, nodes: Nodes, lacking: Flags, count: int, rooted: bool
) -> Completed:
    """Make a sample of the first trees, without the leaf that stood for the root."""
    own = np.flatnonzero(nodes.taxa[: nodes.offsets[count]] != len(sample.taxa))
    offsets = nodes.offsets[: count + 1] - rooted * np.arange(count + 1)
    taxa, trees = nodes.taxa[own], np.repeat(np.arange(count), np.diff(offsets))
    grafted = (taxa >= 0) & lacking[trees, taxa]
    old = ~grafted & (taxa != NEW_FORK)
    grafted[old] = sample.grafted[: sample.nodes.offsets[count]]
    sources = np.where(old, np.cumsum(old) - 1 - sample.nodes.offsets[trees], NEW)
    nodes = Nodes(
        offsets,
        nodes.parents[own].astype(np.int32) - rooted,
        nodes.lengths[own],
        np.maximum(taxa, FORK),
    )
    nodes.parents[offsets[:-1]] = -1
    nodes.lengths[_on_root_edge(nodes)] = 0
    missing = np.zeros(len(taxa), bool)
    completed = replace(sample, nodes=nodes, missing=missing, grafted=grafted, written=None)
    return Completed(completed.take(range(count)), sources)
