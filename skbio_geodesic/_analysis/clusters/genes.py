"""Every gene on its own taxa, in arrays that let NumPy walk all genes at once."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from skbio import DistanceMatrix
from skbio.tree import nj

from skbio_geodesic._compile import Flags, Floats, Ints
from skbio_geodesic._splits.forest import empty_forest, encode_all, encoder_for
from skbio_geodesic._splits.options import TreeOptions
from skbio_geodesic._splits.packing import usable_nodes
from skbio_geodesic._splits.sample import Sample

Singles = NDArray[np.float32]

VALUES_AT_ONCE = 2**23
_STEEPNESS = 2.0  # a gene's median internal edge has a firmness of 1 - exp(-2)
_DECAY = 1.2  # of the log of nearness, across a wholly firm edge
_FIRMNESS_OF_A_BARE_EDGE = 0.55  # without lengths, a doubtful edge looks like any other
_KEY_BITS = 44  # sums of keys are exact as floats, and leave room for a gene's number


@dataclass(frozen=True)
class Genes:
    """Trees whose nodes are the leaves, then the splits from small to large, then a top."""

    present: Flags  # by gene and leaf
    parents: Ints  # by gene and node
    lengths: Floats  # by gene and node; 0 where there is no edge
    bare: bool  # whether all edges count as 1

    def __len__(self) -> int:
        return len(self.present)

    @property
    def leaves(self) -> int:
        """The number of leaves in all genes together."""
        return int(self.present.shape[1])

    def take(self, genes: Ints | slice) -> "Genes":
        """Return some of the genes."""
        return Genes(self.present[genes], self.parents[genes], self.lengths[genes], self.bare)

    def without(self, leaves: Flags) -> "Genes":
        """Prune some leaves. An edge that is left in pieces goes to its first node."""
        pruned = replace(self, present=self.present & ~leaves)
        keys, first, edge = np.unique(pruned._node_keys().ravel(), True, True)
        lengths = np.zeros(self.lengths.size)
        lengths[first] = np.bincount(edge, self.lengths.ravel()) * (keys > 0)
        return replace(pruned, lengths=lengths.reshape(self.lengths.shape))

    def firmness(self) -> Floats:
        """By gene and node: near 0 for a doubtful or a leaf edge, and near 1 for a long one."""
        inner = self.lengths[:, self.leaves :]
        if self.bare:
            firm = np.sign(inner) * _FIRMNESS_OF_A_BARE_EDGE
        else:
            usual = medians(np.where(inner > 0, inner, np.nan), 1)[:, None]
            firm = -np.expm1(-_STEEPNESS * inner / np.where(usual > 0, usual, 1))
        return np.pad(firm, ((0, 0), (self.leaves, 0)))

    def keys_of(self, sides: Flags) -> Ints:
        """By gene and side: a number for the split that it makes of the gene's taxa.

        It is 0 if they all lie on one side, and else unique to that gene and split.
        """
        return self._keyed(self._leaf_keys() @ sides.T)

    def lengths_of(self, sides: Flags) -> Floats:
        """By gene and side: the length of the edge that makes its split, or 0."""
        own, wanted = self._node_keys().ravel(), self.keys_of(sides)
        edges = np.flatnonzero((self.lengths.ravel() > 0) & (own > 0))
        if not len(edges):
            return np.zeros(wanted.shape)
        edges = edges[np.argsort(own[edges])]
        found = edges[np.searchsorted(own[edges[:-1]], wanted)]
        return np.where(own[found] == wanted, self.lengths.ravel()[found], 0)

    def marks(self, rng: np.random.Generator) -> Floats:
        """Return a number for each gene that depends on nothing but its shape."""
        splits = np.sin((self._node_keys() % 2**_KEY_BITS % 10_007) * rng.uniform(1, 2))
        sizes = self.lengths.sum(axis=1)
        return np.asarray((splits * self.lengths).sum(axis=1) / np.where(sizes > 0, sizes, 1))

    def sides(self, gene: int) -> Flags:
        """By node: the leaves below it in one gene."""
        below: Flags = (
            np.eye(self.parents.shape[1], self.leaves, dtype=bool) & self.present[gene]
        )
        for node, parent in enumerate(self.parents[gene, :-1].tolist()):
            below[parent] |= below[node]
        return below

    def _leaf_keys(self) -> Floats:
        keys = np.random.default_rng(0).integers(1, 2**_KEY_BITS // self.leaves, self.leaves)
        return np.where(self.present, keys, 0.0)

    def _node_keys(self) -> Ints:
        rows, sums = np.arange(len(self)), np.zeros(self.parents.shape)
        sums[:, : self.leaves] = self._leaf_keys()
        for node in range(self.parents.shape[1] - 1):
            sums[rows, self.parents[:, node]] += sums[:, node]
        return self._keyed(sums)

    def _keyed(self, sums: Floats) -> Ints:
        others = self._leaf_keys().sum(axis=1, keepdims=True) - sums
        keys = np.minimum(sums, others).astype(np.int64)
        return np.where(keys > 0, keys + (np.arange(len(self))[:, None] << _KEY_BITS), 0)

    def nearness(self, clades: Flags) -> Singles:
        """By clade, gene and leaf: sum over the clade how near its leaves are to that one."""
        out = np.empty((len(clades), len(self), self.leaves), np.float32)
        step = max(1, VALUES_AT_ONCE // (len(clades) * self.parents.shape[1]))
        for start in range(0, len(self), step):
            part = slice(start, start + step)
            out[:, part] = self.take(part)._spread(clades).transpose(2, 0, 1)
        return out

    def _spread(self, clades: Flags) -> Singles:
        """Pass each clade's weight up every gene and down again, fading at each edge."""
        rows, nodes = np.arange(len(self)), range(self.parents.shape[1] - 1)
        fades = np.exp(-_DECAY * self.firmness()).astype(np.float32)[:, :, None]
        sums = np.zeros((*self.parents.shape, len(clades)), np.float32)
        sums[:, : self.leaves] = self.present[:, :, None] & clades.T
        for node in nodes:
            sums[rows, self.parents[:, node]] += sums[:, node] * fades[:, node]
        for node in reversed(nodes):
            own, fade = sums[:, node], fades[:, node]
            own += fade * (sums[rows, self.parents[:, node]] - fade * own)
        return np.maximum(sums[:, : self.leaves], 0) * self.present[:, :, None]


def genes_of(sample: Sample, options: TreeOptions) -> tuple[Genes, float]:
    """Find each tree's edges, on the taxa that it has. A root that counts is leaf 0.

    Also returns the length that 1 stands for.
    """
    bare = options.transform == "unit"
    options = replace(options, transform="unit" if bare else None, normalize=None)
    taxa, rooted = len(sample.taxa), options.rooted
    leaves, count = taxa + rooted, len(sample)
    nodes, unit = usable_nodes(sample, options, np.ones(taxa, bool))
    forest = empty_forest(count, leaves)
    encoder = encoder_for(forest, nodes, taxa, replace(options, transform=None))
    encoder.leaf_of_taxon[:] = np.arange(rooted, leaves)
    encode_all(nodes, encoder, forest)
    lengths = np.hstack([forest.tip_lengths, forest.lengths, np.zeros((count, 1))])
    rows, positions, top = np.arange(count), np.arange(leaves), lengths.shape[1] - 1
    parents, innermost = np.full(lengths.shape, top), np.full((count, leaves), top)
    for split in reversed(range(forest.ids.shape[1])):
        start, size = forest.starts[:, split, None], forest.sizes[:, split, None]
        parents[:, leaves + split] = innermost[rows, start[:, 0]]
        innermost[(start <= positions) & (positions < start + size)] = leaves + split
    gene, position = np.nonzero(positions < forest.leaf_counts[:, None])
    parents[gene, forest.leaves[gene, position]] = innermost[gene, position]
    present = np.pad(sample.coverage(), ((0, 0), (rooted, 0)), constant_values=True)
    return Genes(present, parents, np.sign(lengths) if bare else lengths, bare), unit


def usual_sides(genes: Genes) -> Flags:
    """Join neighbours on the mean number of firm edges between leaves.

    Returns one side of each edge of that tree, the leaves' own edges first.
    """
    alone = np.eye(genes.leaves, dtype=bool)
    if genes.leaves < 4:
        return alone
    total, seen = np.zeros((2, *alone.shape))
    step = max(1, VALUES_AT_ONCE // alone.size)
    for start in range(0, len(genes), step):
        some = genes.take(slice(start, start + step))
        both = some.present.T[:, :, None] & some.present
        total -= (np.log(some.nearness(alone) + 1e-36) * both).sum(axis=1, dtype=float)
        seen += both.sum(axis=1)
    apart = total / np.maximum(seen, 1)
    apart = (np.where(seen > 0, apart + apart.T, 2 * apart.max()) + 4) * ~alone
    joined = nj(DistanceMatrix(apart.round(4), validate=False))
    sides = [alone[[int(tip.name) for tip in node.tips()]].any(0) for node in joined.non_tips()]
    return np.vstack([alone, *sides])


def medians(values: Floats, axis: int) -> Floats:
    """Take medians without NaN, and 0 where there is nothing else."""
    ordered, count = np.sort(values, axis), np.isfinite(values).sum(axis, keepdims=True)
    middle = np.concatenate([np.maximum(count - 1, 0) // 2, count // 2], axis)
    return np.asarray(np.nan_to_num(np.take_along_axis(ordered, middle, axis).mean(axis)))
