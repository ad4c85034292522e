"""From a sample and the tree options to points of one tree space."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from skbio_geodesic._compile import Flags, Floats, Ints
from skbio_geodesic._messages import Message, Option
from skbio_geodesic._splits.forest import (
    MAX_TIPS,
    Forest,
    empty_forest,
    encode_all,
    encoder_for,
)
from skbio_geodesic._splits.lengths import checked_lengths
from skbio_geodesic._splits.options import TreeOptions
from skbio_geodesic._splits.sample import Nodes, Sample
from skbio_geodesic._splits.taxa import shared_taxa
from skbio_geodesic._splits.transform import SAFE_EXPONENT
from skbio_geodesic._trees.flat import FlatTree, preorder
from skbio_geodesic._trees.newick import quote

TOO_LONG = "The distance is too large for a float. Scale the lengths down."


@dataclass(frozen=True)
class Space:
    """A tree space: which taxon each leaf is."""

    taxa: tuple[str, ...]
    rooted: bool  # if so, leaf 0 is the root and the taxa are leaves 1 to n

    @property
    def leaf_count(self) -> int:
        """The number of leaves, a root included."""
        return len(self.taxa) + self.rooted

    def names(self, leaves: Ints) -> list[str]:
        """Return the taxa that some leaves are."""
        return [self.taxa[leaf - self.rooted] for leaf in leaves.tolist()]

    def label(self, side: Ints) -> str:
        """Write a split as a Newick clade: its smaller side, if there is no root."""
        if not self.rooted and 2 * len(side) > self.leaf_count:
            side = np.setdiff1d(np.arange(self.leaf_count), side)
        return f"({','.join(map(quote, self.names(np.sort(side))))})"

    def tree(self, splits: Iterable[tuple[Ints, float]], tip_lengths: Floats) -> FlatTree:
        """Assemble compatible splits, each given as its side and its length."""
        root = self.leaf_count
        lengths: list[float | None] = [*tip_lengths.tolist(), None]
        children: list[list[int]] = [[] for _ in lengths]
        first_leaf = list(range(root + 1))
        innermost = np.full(root, root)
        for side, length in sorted(splits, key=lambda split: -len(split[0])):
            children[innermost[side[0]]].append(len(children))
            innermost[side] = len(children)
            children.append([])
            lengths.append(float(length))
            first_leaf.append(int(side.min()))
        for leaf in range(self.rooted, root):
            children[innermost[leaf]].append(leaf)
        for siblings in children:
            siblings.sort(key=first_leaf.__getitem__)
        nodes, parents = preorder(children, root)
        tips = self.names(np.array([node for node in nodes if node < root]))
        return FlatTree(parents, [lengths[node] for node in nodes], [*tips], {})


@dataclass(frozen=True)
class Packed:
    """A sample's trees as points of one space."""

    space: Space
    forest: Forest
    unit: float  # the length that 1 in the forest stands for

    def splits(self, tree: int) -> list[tuple[Ints, float]]:
        """Return one tree's splits, each as its side and its true length."""
        lengths = self.forest.lengths[tree, : self.forest.split_counts[tree]] * self.unit
        return [(self.forest.side(tree, k), x) for k, x in enumerate(lengths.tolist())]

    def tip_lengths(self, tree: int) -> Floats:
        """Return the true lengths of one tree's leaf edges."""
        lengths: Floats = self.forest.tip_lengths[tree] * self.unit
        return lengths

    def take(self, trees: Ints) -> "Packed":
        """Return some of the trees; their splits keep their ids."""
        *by_tree, keys = self.forest
        rows: list[Any] = [array[trees] for array in by_tree]
        return Packed(self.space, Forest._make([*rows, keys]), self.unit)


def pack(sample: Sample, options: TreeOptions) -> Packed:
    """Prune the trees to the taxa that they all have, and find their splits."""
    kept = shared_taxa(sample, options)
    names = tuple(sample.taxa[taxon] for taxon in np.flatnonzero(kept).tolist())
    check_tip_count(sample, 0, len(names))
    space = Space(names, options.rooted)
    nodes, unit = usable_nodes(sample, options, kept)
    forest = empty_forest(len(sample), space.leaf_count)
    encoder = encoder_for(forest, nodes, len(kept), options)
    encoder.leaf_of_taxon[kept] = np.arange(options.rooted, space.leaf_count)
    distinct = encode_all(nodes, encoder, forest)
    if (unscaled := np.isnan(forest.tip_lengths[:, 0])).any():
        raise ValueError(
            Message(
                f"The {sample.describe(int(unscaled.argmax()))} has no length to scale, as the "
                "edges that count are all 0. Leave it out, or drop ",
                Option("normalize"),
                ".",
            )
        )
    return Packed(space, forest._replace(keys=forest.keys[:distinct].copy()), unit)


def scratch_bytes(leaves: int) -> int:
    """Return the most that one thread needs: seven tables of a bit per pair of leaves."""
    return 7 * leaves**2 // 8


def check_tip_count(sample: Sample, tree: int, tips: int) -> None:
    """Raise unless a tree of this many tips can be compared."""
    if tips < 2:
        raise ValueError(
            f"The {sample.describe(tree)} is a single tip; pass the root of a tree with "
            "at least two taxa."
        )
    if tips > MAX_TIPS:
        raise ValueError(
            Message(
                f"The {sample.describe(tree)} has {tips:,} tips, and the limit is "
                f"{MAX_TIPS:,}: a pair would need {scratch_bytes(tips) / 1e9:,.2f} GB "
                "per thread. Choose fewer with ",
                Option("taxa"),
                ".",
            )
        )


def check_roots(sample: Sample, options: TreeOptions) -> None:
    """Raise if a root is to count where it is not known."""
    if options.rooted:
        for tree, origin in enumerate(sample.origins):
            if not origin.root_known:
                raise ValueError(
                    f"The {sample.describe(tree)} is an unrooted SplitSet, which has "
                    "lost its root. Make it with rooted=True, or compare it unrooted."
                )


def usable_nodes(sample: Sample, options: TreeOptions, kept: Flags) -> tuple[Nodes, float]:
    """Return nodes with checked lengths, and the unit of distances between them.

    The lengths are scaled by a power of two, which is exact, so that their squares
    neither overflow nor vanish.
    """
    check_roots(sample, options)
    lengths = checked_lengths(sample, options, kept)
    if options.transform == "unit":
        return sample.nodes._replace(lengths=np.sign(lengths)), 1.0
    longest = lengths.max()
    high = math.frexp(longest)[1]
    low = math.frexp(lengths.min(where=lengths > 0, initial=longest))[1]
    exponent = min(max((high + low) // 2, high - SAFE_EXPONENT), 1023)
    np.ldexp(lengths, -exponent, out=lengths)
    if low - exponent < -SAFE_EXPONENT:
        lengths[lengths < 2.0**-SAFE_EXPONENT] = 0  # under 1e-288 of the longest
    unit = math.ldexp(1.0, exponent)
    if options.normalize or options.transform == "saturate":
        unit = 1.0
    elif options.transform == "sqrt":
        unit = math.sqrt(unit)
    return sample.nodes._replace(lengths=lengths), unit
