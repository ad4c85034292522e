"""Pruning two trees to the taxa that they share, inside the compiled loop."""

from typing import NamedTuple

import numpy as np

from skbio_geodesic._bits import WORD, Words, lowest, popcount
from skbio_geodesic._compile import Flags, Floats, bundle, inline, kernel, routine
from skbio_geodesic._splits.forest import (
    Encoder,
    Forest,
    encode_tree,
    identify,
    identify_splits,
)
from skbio_geodesic._splits.sample import Nodes
from skbio_geodesic._splits.transform import reshape

_MIXER = 0x2545F4914F6CDD1D  # spreads a side over the hash table


@bundle
class Unpruned(NamedTuple):
    """Trees that are encoded anew for each pair."""

    nodes: Nodes
    present: Flags  # by tree and taxon
    leaves: int  # at most, in any pair
    # If all leaves fit in a word, pruning is a mask. Else these two are empty.
    sides: Words  # each tree's edges from small to large; the last has all its tips
    lengths: Floats


def unpruned(nodes: Nodes, present: Flags, rooted: bool) -> Unpruned:
    """Prepare trees, of whose taxa only the `present` ones count."""
    anywhere = present.any(axis=0)
    leaves = int(anywhere.sum()) + rooted
    if leaves > WORD:
        leaves = int(present.sum(axis=1).max()) + rooted
        return Unpruned(nodes, present, leaves, np.zeros(0, np.int64), np.zeros(0))
    bits = np.zeros(present.shape[1] + 1, np.int64)  # the last is for internal nodes
    bits[:-1][anywhere] = 1 << np.arange(rooted, leaves)
    sides = bits[nodes.taxa]
    _gather_sides(nodes, sides)
    trees = np.repeat(np.arange(len(present)), np.diff(nodes.offsets))
    order = np.lexsort((np.bitwise_count(sides.view(np.uint64)), trees))
    return Unpruned(nodes, present, leaves, sides[order], nodes.lengths[order])


@kernel
def _gather_sides(nodes: Nodes, sides: Words) -> None:
    for tree in range(len(nodes.offsets) - 1):
        root = nodes.offsets[tree]
        for node in range(nodes.offsets[tree + 1] - 1, root, -1):
            sides[root + nodes.parents[node]] |= sides[node]


@routine
def encode_pair(
    trees: Unpruned, encoder: Encoder, forest: Forest, first: int, second: int
) -> None:
    """Put two trees, pruned to the taxa that they share, in rows 0 and 1."""
    table, ends = encoder.table, trees.nodes.offsets[1:]
    for slot in range(len(table)):
        table[slot] = -1
    distinct = 0
    if len(trees.sides):
        shared = trees.sides[ends[first] - 1] & trees.sides[ends[second] - 1]
        for row in range(2):
            tree = second if row else first
            span = slice(trees.nodes.offsets[tree], ends[tree])
            edges = trees.sides[span], trees.lengths[span]
            distinct = _mask_edges(edges, shared, encoder, forest, row, distinct)
        return
    leaf = int(encoder.rooted)
    for taxon in range(trees.present.shape[1]):
        is_shared = trees.present[first, taxon] & trees.present[second, taxon]
        encoder.leaf_of_taxon[taxon] = leaf if is_shared else -1
        leaf += is_shared
    for row in range(2):
        encode_tree(trees.nodes, second if row else first, encoder, forest, row)
        distinct = identify_splits(encoder, forest, row, distinct)


@inline
def _mask_edges(
    edges: tuple[Words, Floats],
    shared: int,
    encoder: Encoder,
    forest: Forest,
    row: int,
    distinct: int,
) -> int:
    """Fill in what the solvers read of a row on up to 64 leaves; count the ids."""
    (sides, lengths), tips = edges, forest.tip_lengths[row]
    anchor = 0 if encoder.rooted else shared & -shared  # it stands in for leaf 0
    for leaf in range(len(tips)):
        tips[leaf] = 0.0
    count, place_of_id = 0, encoder.place_of_id
    for edge in range(len(sides)):
        side = sides[edge] & shared
        if side == 0 or side == shared or lengths[edge] == 0:
            continue
        side = side ^ shared if side & anchor else side
        leaf_edge = anchor if side == shared ^ anchor else side
        if not leaf_edge & (leaf_edge - 1):
            tips[lowest(leaf_edge)] += lengths[edge] * encoder.include_tips
            continue
        split = identify(encoder.table, forest.keys, (side, side * _MIXER >> 32), distinct)
        distinct += split == distinct
        place = place_of_id[split]
        if not (place < count and forest.ids[row, place] == split):
            place = place_of_id[split] = count
            forest.ids[row, place], forest.lengths[row, place] = split, 0.0
            count += 1
        forest.lengths[row, place] += lengths[edge]
    forest.leaf_counts[row], forest.split_counts[row] = len(tips), count
    leaves = popcount(shared) + encoder.rooted
    reshape(forest.lengths[row, :count], tips, leaves, encoder.transform, encoder.power)
    return distinct
