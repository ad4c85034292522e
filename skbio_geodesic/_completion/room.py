"""From a sample to trees with room for their grafts, and back."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from skbio_geodesic._compile import Flags, Ints
from skbio_geodesic._completion.shape import FORK, NEW_FORK
from skbio_geodesic._memory import require_memory
from skbio_geodesic._splits.sample import Nodes, Sample

NEW = -1  # the source of a node that grafting made
_BYTES_PER_NODE = 150  # at the peak


class Completed(NamedTuple):
    """Trees that all have the same taxa."""

    sample: Sample  # with its grafted tips marked, and no length missing
    sources: Ints  # by node: its number in its tree as pruned to `taxa=`, or NEW


def with_room(sample: Sample, spare: Ints, rooted: bool) -> Nodes:
    """Copy the trees as shapes, each followed by spare nodes that hang from its top.

    A root that matters becomes the leaf of one more taxon, at the top.
    """
    old, sizes = sample.nodes, np.diff(sample.nodes.offsets)
    offsets = np.append(0, np.cumsum(rooted + sizes + spare))
    size = int(offsets[-1])
    what = f"Completing {len(sample):,} trees to {len(sample.taxa):,} taxa"
    require_memory(_BYTES_PER_NODE * size, what, "Use fewer trees or taxa.")
    parents, lengths = np.zeros(size, np.uint32), np.zeros(size)
    taxa = np.full(size, FORK, np.int32)
    shifts = offsets[:-1] + rooted - old.offsets[:-1]
    moved = np.arange(len(old.taxa)) + np.repeat(shifts, sizes)
    parents[moved], taxa[moved] = np.maximum(old.parents + rooted, 0), old.taxa
    lengths[moved] = np.where(_on_root_edge(old), 0, old.lengths)
    if rooted:
        taxa[offsets[:-1]] = len(sample.taxa)
    return Nodes(offsets, parents, lengths, taxa)


def gather(sample: Sample, shapes: Nodes, lacked: Flags, rooted: bool) -> Completed:
    """Make a sample of the first shapes, one for each row of the taxa that they `lacked`."""
    count = len(lacked)
    own = np.flatnonzero(shapes.taxa[: shapes.offsets[count]] != len(sample.taxa))
    offsets = shapes.offsets[: count + 1] - rooted * np.arange(count + 1)
    parents, taxa = shapes.parents[own].astype(np.int32) - rooted, shapes.taxa[own]
    parents[offsets[:-1]] = -1
    nodes = Nodes(offsets, parents, shapes.lengths[own], np.maximum(taxa, FORK))
    nodes.lengths[_on_root_edge(nodes)] = 0

    trees = np.repeat(np.arange(count), np.diff(offsets))
    grafted = (taxa >= 0) & lacked[trees, taxa]
    old = ~grafted & (taxa != NEW_FORK)  # these are still in their order
    grafted[old] = sample.grafted[: sample.nodes.offsets[count]]
    sources = np.where(old, np.cumsum(old) - 1 - sample.nodes.offsets[trees], NEW)
    missing = np.zeros(len(taxa), bool)
    completed = replace(sample, nodes=nodes, missing=missing, grafted=grafted, written=None)
    return Completed(completed.take(range(count)), sources)


def first_fork(parents: Ints) -> int:
    """Return the node where the root edge, which counts for nothing, ends."""
    return int(np.argmax(np.bincount(parents[1:]) > 1))


def _on_root_edge(nodes: Nodes) -> Flags:
    marks = np.zeros(len(nodes.parents), bool)
    for own in map(nodes.of, range(len(nodes.offsets) - 1)):
        marks[own][: first_fork(nodes.parents[own]) + 1] = True
    return marks
