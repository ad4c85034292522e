"""The splits of many trees as arrays, and the compiled code that finds them.

Leaf 0 is the root of a rooted tree, and the first taxon of an unrooted one. A split is
known by its side without leaf 0. Each tree lists its leaves in an order that starts
with leaf 0 and makes every such side a run, so a split takes O(1) memory.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from skbio_geodesic._bits import WORD, Words
from skbio_geodesic._compile import Floats, Ints, bundle, inline, kernel, routine
from skbio_geodesic._splits.options import TreeOptions
from skbio_geodesic._splits.sample import Nodes
from skbio_geodesic._splits.transform import POWERS, TRANSFORMS, reshape

MAX_TIPS = 20_000


@bundle
class Forest(NamedTuple):
    """Trees on the same leaves, one row each; a tree's splits go from small to large."""

    leaf_counts: Ints
    leaves: Ints  # in the tree's order
    tip_lengths: Floats  # by leaf
    split_counts: Ints
    starts: Ints  # of each split's run of leaves
    sizes: Ints
    lengths: Floats  # all positive
    ids: Ints  # the same for the same split in any tree
    keys: Words  # by id: the sum of the leaves' keys

    def side(self, tree: int, split: int) -> Ints:
        """Return the leaves on a split's side without leaf 0."""
        start = int(self.starts[tree, split])
        return self.leaves[tree, start : start + int(self.sizes[tree, split])]


@bundle
class Encoder(NamedTuple):
    """How to turn nodes into a row of a forest, with scratch space."""

    rooted: bool
    include_tips: bool
    transform: int
    power: int  # scale each tree so that this power of its lengths sums to 1; 0 to not
    leaf_of_taxon: Ints  # -1 for a pruned taxon
    leaf_keys: Words
    written: Ints  # the leaves in the order in which they were written
    first: Ints  # by node: where its run of leaves starts; then, where its side does
    below: Ints  # by node: its leaves
    of_size: Ints  # by size: a node with a split of that size, or 0
    same_size: Ints  # by node: the next such node, or 0
    latest: Ints  # by start: the latest split there, or -1
    place_of_id: Ints  # when pruning by mask: where the id may be in this row
    key_sums: Words  # by position: the sum of the keys before it
    table: Ints  # a hash table of split ids, or -1


def empty_forest(trees: int, leaves: int) -> Forest:
    """Make room for some trees."""
    shape = (trees, max(leaves - 3, 1))
    return Forest(
        leaf_counts=np.zeros(trees, np.int32),
        leaves=np.zeros((trees, leaves), np.uint16),
        tip_lengths=np.zeros((trees, leaves)),
        split_counts=np.zeros(trees, np.int32),
        starts=np.zeros(shape, np.uint16),
        sizes=np.zeros(shape, np.uint16),
        lengths=np.zeros(shape),
        ids=np.zeros(shape, np.uint32),
        keys=np.zeros((math.prod(shape), 2), np.int64),
    )


def encoder_for(forest: Forest, nodes: Nodes, taxa: int, options: TreeOptions) -> Encoder:
    """Make an encoder that fills `forest`; its `leaf_of_taxon` is left to set."""
    leaves = forest.leaves.shape[1]
    most_nodes = (nodes.offsets[1:] - nodes.offsets[:-1]).max()
    return Encoder(
        rooted=options.rooted,
        include_tips=options.include_tips,
        transform=TRANSFORMS[options.transform],
        power=POWERS[options.normalize],
        leaf_of_taxon=np.full(taxa, -1, np.int32),
        leaf_keys=_leaf_keys(),
        written=np.zeros(leaves, np.int32),
        first=np.zeros(most_nodes, np.int32),
        below=np.zeros(most_nodes, np.int32),
        of_size=np.zeros(leaves, np.int32),
        same_size=np.zeros(most_nodes, np.int32),
        latest=np.zeros(leaves, np.int32),
        place_of_id=np.zeros(2 * WORD, np.int32),
        key_sums=np.zeros((leaves + 1, 2), np.int64),
        table=np.full(2 << forest.ids.size.bit_length(), -1, np.int32),
    )


@functools.cache
def _leaf_keys() -> Words:
    """Give each leaf two words, whose sums over a side identify the split.

    On up to 64 leaves the first sum is the side itself, as a bit set. On more, two
    given splits share both sums with a chance of at most 2**-128.
    """
    keys = np.random.PCG64(0).random_raw((MAX_TIPS + 1, 2)).view(np.int64)
    keys[:WORD, 0] = 1 << np.arange(WORD)
    return keys


@kernel
def encode_all(nodes: Nodes, encoder: Encoder, forest: Forest) -> int:
    """Fill a forest with all trees, and return the number of distinct splits."""
    distinct = 0
    for tree in range(len(forest.leaves)):
        encode_tree(nodes, tree, encoder, forest, tree)
        distinct = identify_splits(encoder, forest, tree, distinct)
    return distinct


@routine
def encode_tree(nodes: Nodes, tree: int, encoder: Encoder, forest: Forest, row: int) -> None:
    """Prune a tree to the encoder's leaves, and put it in a row of the forest."""
    begin, end = nodes.offsets[tree], nodes.offsets[tree + 1]
    leaf_count, anchor = _count_leaves(nodes.parents[begin:end], nodes.taxa[begin:end], encoder)
    forest.leaf_counts[row] = leaf_count
    for position in range(leaf_count):
        written = encoder.written[_wrap(position + anchor, leaf_count)]
        forest.leaves[row, position] = written
        forest.tip_lengths[row, position] = 0.0
        encoder.of_size[position] = 0
        encoder.latest[position] = -1
    _sort_edges(nodes.lengths[begin:end], anchor, encoder, forest, row)
    _merge_edges(nodes.lengths[begin:end], encoder, forest, row)
    splits, tips = forest.lengths[row, : forest.split_counts[row]], forest.tip_lengths[row]
    reshape(splits, tips[:leaf_count], leaf_count, encoder.transform, encoder.power)


@inline
def _wrap(position: int, count: int) -> int:
    return position - count if position >= count else position


@inline
def _count_leaves(parents: Ints, taxa: Ints, encoder: Encoder) -> tuple[int, int]:
    """Find each node's run of leaves; return their number and where leaf 0 is."""
    position, anchor = 0, 0
    if encoder.rooted:
        encoder.written[0] = 0
        position = 1
    for node in range(len(parents)):
        leaf = encoder.leaf_of_taxon[taxa[node]] if taxa[node] >= 0 else -1
        encoder.first[node] = position
        encoder.below[node] = leaf >= 0
        if leaf >= 0:
            if leaf == 0:
                anchor = position
            encoder.written[position] = leaf
            position += 1
    for node in range(len(parents) - 1, 0, -1):
        encoder.below[parents[node]] += encoder.below[node]
    return position, anchor


@inline
def _sort_edges(
    lengths: Floats, anchor: int, encoder: Encoder, forest: Forest, row: int
) -> None:
    """Add up the leaf edges, and list the others by the size of their side."""
    leaf_count = forest.leaf_counts[row]
    for node in range(1, len(lengths)):
        size = encoder.below[node]
        if size == 0 or size == encoder.below[0] or lengths[node] == 0:
            continue
        start = _wrap(encoder.first[node] - anchor + leaf_count, leaf_count)
        if start == 0 or start + size > leaf_count:  # this side holds leaf 0
            start, size = _wrap(start + size, leaf_count), leaf_count - size
        if 1 < size < leaf_count - 1:
            encoder.first[node] = start
            encoder.same_size[node] = encoder.of_size[size]
            encoder.of_size[size] = node
        elif encoder.include_tips:
            position = start if size == 1 else 0
            forest.tip_lengths[row, forest.leaves[row, position]] += lengths[node]


@inline
def _merge_edges(lengths: Floats, encoder: Encoder, forest: Forest, row: int) -> None:
    """Write the splits from small to large; edges of one split become one edge."""
    count = 0
    for size in range(2, forest.leaf_counts[row] - 1):
        node = encoder.of_size[size]
        while node:
            start = encoder.first[node]
            twin = encoder.latest[start]
            if twin >= 0 and forest.sizes[row, twin] == size:
                forest.lengths[row, twin] += lengths[node]
            else:
                encoder.latest[start] = count
                forest.starts[row, count] = start
                forest.sizes[row, count] = size
                forest.lengths[row, count] = lengths[node]
                count += 1
            node = encoder.same_size[node]
    forest.split_counts[row] = count


@routine
def identify_splits(encoder: Encoder, forest: Forest, row: int, distinct: int) -> int:
    """Give a row's splits their ids, and return how many ids there now are."""
    sums = encoder.key_sums
    for position in range(forest.leaf_counts[row]):
        leaf = forest.leaves[row, position]
        sums[position + 1, 0] = sums[position, 0] + encoder.leaf_keys[leaf, 0]
        sums[position + 1, 1] = sums[position, 1] + encoder.leaf_keys[leaf, 1]
    for split in range(forest.split_counts[row]):
        start = forest.starts[row, split]
        stop = start + forest.sizes[row, split]
        key = sums[stop, 0] - sums[start, 0], sums[stop, 1] - sums[start, 1]
        found = identify(encoder.table, forest.keys, key, distinct)
        forest.ids[row, split] = found
        distinct += found == distinct
    return distinct


@inline
def identify(table: Ints, keys: Words, key: tuple[int, int], unused: int) -> int:
    """Return the id of a key, giving it the `unused` one if it is new."""
    slot = key[1] & (len(table) - 1)
    while table[slot] >= 0 and (keys[table[slot], 0], keys[table[slot], 1]) != key:
        slot = (slot + 1) & (len(table) - 1)
    if table[slot] < 0:
        table[slot] = unused
        keys[unused, 0], keys[unused, 1] = key
    found: int = table[slot]
    return found
