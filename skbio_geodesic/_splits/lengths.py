"""The rules for branch lengths that are missing, negative or not finite."""

import math

import numpy as np

from skbio_geodesic._compile import Flags, Floats, Ints
from skbio_geodesic._messages import Message, Option, some
from skbio_geodesic._splits.options import TreeOptions
from skbio_geodesic._splits.sample import Sample


def checked_lengths(sample: Sample, options: TreeOptions, kept: Flags) -> Floats:
    """Return every node's length, or raise about the first that cannot be used.

    Edges that count for nothing once the trees are pruned to the `kept` taxa may
    lack a length.
    """
    lengths = sample.nodes.lengths.copy()
    if options.clip_negative:
        lengths[(lengths < 0) & (lengths > -math.inf)] = 0
    unusable = ~((lengths >= 0) & (lengths < math.inf))
    suspects = np.flatnonzero(unusable | sample.missing)
    if not len(suspects):
        return lengths
    filling = options.missing_length
    if filling is None and options.transform == "unit":
        filling = 1
    for tree in np.unique(np.searchsorted(sample.nodes.offsets, suspects, "right") - 1):
        span = sample.nodes.of(tree)
        parents, taxa = sample.nodes.parents[span], sample.nodes.taxa[span]
        below = _tips_below(parents, taxa >= 0)
        on_root_edge = below == below[0]
        kept_below = _tips_below(parents, (taxa >= 0) & kept[taxa])
        pruned_away = (kept_below == 0) & np.isfinite(lengths[span])
        if (bad := unusable[span] & ~on_root_edge & ~pruned_away).any():
            raise _unusable(sample, tree, int(bad.argmax()), float(lengths[span][bad][0]))
        lengths[span][on_root_edge] = 0
        missing = sample.missing[span] & ~on_root_edge
        if filling is not None:
            lengths[span][_one_per_edge(parents, below, missing, options.rooted)] = filling
        elif (needed := missing & _counted(kept_below, options)).any():
            raise _no_length(sample, tree, int(needed.argmax()), missing, ~on_root_edge)
    return lengths


def _tips_below(parents: Ints, is_tip: Flags) -> Ints:
    counts = is_tip.astype(int).tolist()
    for node, parent in reversed(list(enumerate(parents.tolist()))[1:]):
        counts[parent] += counts[node]
    return np.array(counts)


def _counted(below: Ints, options: TreeOptions) -> Flags:
    """Mark the edges that the distance depends on."""
    fewest = 1 if options.include_tips else 2
    above = below[0] - below
    counted: Flags = (below >= fewest) & (above >= (1 if options.rooted else fewest))
    return counted


def _one_per_edge(parents: Ints, below: Ints, missing: Flags, rooted: bool) -> list[int]:
    """Pick one of the `missing` nodes on each edge.

    An edge may be written in pieces, at one-child nodes or across an unrooted tree's
    root. Filling each piece would make the distance depend on the writing.
    """
    edge = list(range(len(parents)))
    for node in range(1, len(parents)):
        if below[node] == below[parents[node]]:
            edge[node] = edge[parents[node]]
    at_fork = [n for n in range(1, len(edge)) if edge[n] == n and edge[parents[n]] == 0]
    if len(at_fork) == 2 and not rooted:
        edge = [at_fork[0] if top == at_fork[1] else top for top in edge]
    return list({edge[node]: int(node) for node in np.flatnonzero(missing)}.values())


def _no_length(
    sample: Sample, tree: int, node: int, missing: Flags, edges: Flags
) -> ValueError:
    way_out: list[str | Option] = ["."]
    if missing[edges].all():
        way_out = [". As it has no lengths at all, ", Option("transform", "unit")]
        way_out.append(" would compare topologies alone.")
    elif (sample.nodes.taxa[sample.nodes.of(tree)][missing] >= 0).all():
        way_out = [", or ", Option("include_tips", False), " to do without the tips'."]
    cause = f"In {sample.describe(tree)}, {_edge(sample, tree, node)} has no length. Pass "
    return ValueError(Message(cause, Option("missing_length"), " to supply one", *way_out))


def _unusable(sample: Sample, tree: int, node: int, length: float) -> ValueError:
    where = f"In {sample.describe(tree)}, {_edge(sample, tree, node)}"
    if math.isfinite(length):
        return ValueError(
            Message(
                f"{where} has the negative length {length!r}. Pass ",
                Option("clip_negative", True),
                " to make such lengths 0.",
            )
        )
    return ValueError(
        f"{where} has the length {length!r}. Give it a finite one, or leave the tree out."
    )


def _edge(sample: Sample, tree: int, node: int) -> str:
    """Name the edge above a node by the tips below it."""
    span = sample.nodes.of(tree)
    parents, taxa = sample.nodes.parents[span], sample.nodes.taxa[span]
    if taxa[node] >= 0:
        return f"the edge to tip {sample.taxa[taxa[node]]!r}"
    count = _tips_below(parents, taxa >= 0)[node]
    names = [sample.taxa[taxon] for taxon in taxa[node:] if taxon >= 0][:count]
    return f"the edge above {some(names, 4)}"
