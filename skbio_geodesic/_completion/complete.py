"""Giving every tree of a sample the same taxa."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from skbio_geodesic._compile import Flags, Floats, Ints
from skbio_geodesic._completion.grafting import find_attachment, graft
from skbio_geodesic._completion.reference import estimate_reference
from skbio_geodesic._completion.shape import NEW, Shape
from skbio_geodesic._messages import some, warn
from skbio_geodesic._splits.lengths import checked_lengths
from skbio_geodesic._splits.options import TreeOptions
from skbio_geodesic._splits.packing import check_roots, check_tip_count
from skbio_geodesic._splits.sample import Nodes, Sample
from skbio_geodesic._splits.taxa import chosen_taxa
from skbio_geodesic._trees.names import near_misses


class Completed(NamedTuple):
    """Trees that all have the same taxa."""

    sample: Sample  # with its grafted tips marked, and no length missing
    sources: Ints  # by node: its number in its tree as pruned to `taxa=`, or NEW


def complete(sample: Sample, options: TreeOptions, with_reference: bool = False) -> Completed:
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
    shapes = [_shape(sample, tree, sample.nodes.lengths, rooted) for tree in range(len(sample))]
    lacking = wanted & ~coverage[:count]
    if lacking.any():
        _check_taxa(sample, lacking, wanted & ~coverage[-1] if with_reference else None)
        names = [*sample.taxa, "the root"] if rooted else sample.taxa
        guide = shapes[-1] if with_reference else estimate_reference(shapes, names)
        _graft_all(shapes, guide, coverage, lacking, rooted)
    return _gather(sample, shapes[:count], rooted)


def _gather(sample: Sample, shapes: list[Shape], rooted: bool) -> Completed:
    """Put completed shapes end to end, without the leaf that stood for the root."""
    own = slice(1, -1) if rooted else slice(None)
    parents = np.concatenate([np.array(s.parents()[own], np.int32) - rooted for s in shapes])
    lengths, taxa, sources = (
        np.concatenate([getattr(shape, name)[own] for shape in shapes])
        for name in ("lengths", "taxa", "origins")
    )
    sources = np.where(sources == NEW, NEW, sources - rooted)
    offsets = np.append(np.flatnonzero(parents < 0), len(parents))
    starts = np.repeat(sample.nodes.offsets[: len(shapes)], np.diff(offsets))
    completed = replace(
        sample,
        nodes=Nodes(offsets, parents, lengths, taxa.astype(np.int32)),
        missing=np.zeros(len(taxa), bool),
        grafted=(taxa >= 0) & ((sources == NEW) | sample.grafted[starts + sources]),
        written=None,
    )
    return Completed(completed.take(range(len(shapes))), sources)


def _check_taxa(sample: Sample, lacking: Flags, not_in_reference: Flags | None) -> None:
    if not_in_reference is not None and not_in_reference.any():
        names = [sample.taxa[taxon] for taxon in np.flatnonzero(not_in_reference)]
        raise ValueError(
            f"The reference lacks {some(names)}. Give one with all taxa, or none, to have "
            f"it estimated.{near_misses(names, sample.taxa)}"
        )
    names = [sample.taxa[taxon] for taxon in np.flatnonzero(lacking.any(axis=0))]
    if hint := near_misses(names, sample.taxa):
        warn(f"Some grafted taxa may be misspellings of others.{hint}")


def _shape(sample: Sample, tree: int, lengths: Floats, rooted: bool) -> Shape:
    """Take a tree out of the sample. A root becomes one more leaf, under a new top."""
    span = sample.nodes.of(tree)
    parents, taxa = sample.nodes.parents[span], sample.nodes.taxa[span]
    own = lengths[span].copy()
    own[: first_fork(parents) + 1] = 0
    if not rooted:
        return Shape.of(parents.tolist(), own, taxa)
    return Shape.of(
        [-1, *(parents + 1).tolist(), 0],
        np.concatenate([[0], own, [0]]),
        np.concatenate([[-1], taxa, [len(sample.taxa)]]),
    )


def first_fork(parents: Ints | list[int]) -> int:
    """Return the node where the root edge, which counts for nothing, ends."""
    return int(np.argmax(np.bincount(parents[1:]) > 1))


def _graft_all(
    shapes: list[Shape], reference: Shape, coverage: Flags, lacking: Flags, rooted: bool
) -> None:
    """Graft the best known taxa first, as those that follow may be placed by them."""
    present = np.pad(coverage, ((0, 0), (0, 1)), constant_values=rooted)
    root = coverage.shape[1] if rooted else None
    counts = lacking.sum(axis=0)
    for taxon in np.argsort(counts, kind="stable")[(counts == 0).sum() :].tolist():
        view = reference.seen_from(taxon)
        for tree in np.flatnonzero(lacking[:, taxon]):
            graft(shapes[tree], taxon, find_attachment(view, present[tree], root), root)
            present[tree, taxon] = True
