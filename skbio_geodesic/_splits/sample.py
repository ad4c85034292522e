"""A collection of trees held in a few arrays, with their tips matched to taxa."""

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skbio_geodesic._compile import Flags, Floats, Ints
from skbio_geodesic._ids import Origin, require_distinct
from skbio_geodesic._sources import Tree, Trees, TreeStream
from skbio_geodesic._splits.naming import TaxonNumbers
from skbio_geodesic._splits.options import Rename, TreeOptions, parse_options
from skbio_geodesic._splits.support import Contraction
from skbio_geodesic._trees.flat import FlatTree, UnusableTreeError


class Nodes(NamedTuple):
    """The nodes of all trees, end to end, each tree in preorder."""

    offsets: Ints  # where each tree starts, and where the last ends
    parents: Ints  # counted within the tree
    lengths: Floats
    taxa: Ints  # -1 at internal nodes

    def of(self, tree: int) -> slice:
        """Return the range of one tree's nodes."""
        return slice(self.offsets[tree], self.offsets[tree + 1])


@dataclass(frozen=True)
class Sample:
    """Trees as given, but renamed and contracted, with no node objects kept alive."""

    ids: list[str]
    origins: list[Origin]
    taxa: list[str]  # as first spelled; sorted, so that no tree's order matters
    nodes: Nodes
    missing: Flags  # the nodes that have no length; theirs reads 0
    grafted: Flags  # by node: the tips that completion added, which are no evidence
    written: list[FlatTree] | None = (
        None  # on request, with the input's own names, labels and supports
    )

    def __len__(self) -> int:
        return len(self.ids)

    def describe(self, tree: int) -> str:
        """Name a tree for a message."""
        return self.origins[tree].describe(f"tree {self.ids[tree]!r}")

    def coverage(self, grafts: bool = True) -> Flags:
        """Return the table of which trees have which taxa."""
        offsets, _, _, taxa = self.nodes
        table = np.zeros((len(self), len(self.taxa)), bool)
        trees = np.repeat(np.arange(len(self)), np.diff(offsets))
        table[trees[taxa >= 0], taxa[taxa >= 0]] = grafts | ~self.grafted[taxa >= 0]
        return table

    def flat(self, tree: int) -> FlatTree:
        """Return one tree, without its internal labels and root length."""
        span = self.nodes.of(tree)
        lengths: Any = self.nodes.lengths[span].astype(object)
        lengths[self.missing[span]] = lengths[0] = None
        tips = [self.taxa[taxon] for taxon in self.nodes.taxa[span] if taxon >= 0]
        return FlatTree(self.nodes.parents[span].tolist(), list(lengths), [*tips], {})

    def take(self, trees: Iterable[int]) -> "Sample":
        """Return some of the trees, and only the taxa that they have."""
        chosen = np.fromiter(trees, np.intp)
        sizes = np.diff(self.nodes.offsets)[chosen]
        offsets = np.append(0, np.cumsum(sizes))
        nodes = np.repeat(self.nodes.offsets[chosen] - offsets[:-1], sizes)
        nodes += np.arange(len(nodes))
        return replace(
            self._of_nodes(nodes, offsets, self.nodes.parents[nodes]),
            ids=[self.ids[tree] for tree in chosen],
            origins=[self.origins[tree] for tree in chosen],
            written=self.written and [self.written[tree] for tree in chosen],
        )

    def pruned(self, kept: Flags) -> "Sample":
        """Return the trees with only the tips in a table by tree and taxon, or by taxon.

        The one-child nodes that this leaves stay, as they change no tree's meaning.
        """
        offsets, parents, _, taxa = self.nodes
        trees = np.repeat(np.arange(len(self)), np.diff(offsets))
        stays = (taxa >= 0) & np.broadcast_to(kept, (len(self), len(self.taxa)))[trees, taxa]
        if (stays == (taxa >= 0)).all():
            return self
        above, rising = parents + offsets[trees], np.flatnonzero(stays)
        stays[offsets[:-1]] = True
        while len(rising := above[rising[parents[rising] >= 0]]):
            rising = np.unique(rising[~stays[rising]])
            stays[rising] = True
        before = np.append(0, np.cumsum(stays))
        renumbered = np.where(parents < 0, -1, before[above] - before[offsets[trees]])
        return self._of_nodes(np.flatnonzero(stays), before[offsets], renumbered[stays])

    def without_grafts(self) -> "Sample":
        """Return the trees as they were before any completion."""
        return self.pruned(self.coverage(grafts=False)) if self.grafted.any() else self

    def _of_nodes(self, nodes: Ints, offsets: Ints, parents: Ints) -> "Sample":
        used, taxa = np.unique(np.append(-1, self.nodes.taxa[nodes]), return_inverse=True)
        taxa = (taxa[1:] - 1).astype(np.int32)
        return replace(
            self,
            taxa=[self.taxa[taxon] for taxon in used[1:].tolist()],
            nodes=Nodes(offsets, parents.astype(np.int32), self.nodes.lengths[nodes], taxa),
            missing=self.missing[nodes],
            grafted=self.grafted[nodes],
            written=None,
        )


class SampleBuilder:
    """Gathers the trees of one or more arguments into a sample."""

    def __init__(self, options: TreeOptions, keep_written: bool = False) -> None:
        self._contraction = None
        if options.min_support is not None:
            self._contraction = Contraction(options.min_support, options.rooted)
        self._written: list[FlatTree] | None = [] if keep_written else None
        self._ids: list[str] = []
        self._origins: list[Origin] = []
        self._taxa = TaxonNumbers(options.rename)
        self._offsets = [0]
        self._parents = array("i")
        self._lengths = array("d")
        self._tip_taxa = array("i")
        self._missing = array("q")

    def add(
        self,
        trees: Trees,
        ids: Iterable[object] | None = None,
        role: str | None = None,
        contract: bool = True,
    ) -> list[str]:
        """Take in a collection, and return its ids.

        Messages call it by its `role`. Without `contract`, `min_support` passes it over.
        """
        stream = trees if isinstance(trees, TreeStream) else TreeStream(trees, role=role)
        contraction = self._contraction if contract else None
        stream.supports = bool(contraction) or self._written is not None
        for tree in stream:
            if self._written is not None:
                self._written.append(tree)
            if contraction:
                tree = tree._replace(lengths=contraction.lengths(tree, len(self._offsets) - 1))
            try:
                self._add_tree(tree)
            except UnusableTreeError as error:
                raise ValueError(error.about(stream.latest())) from error.__cause__
        names = stream.ids() if ids is None else stream.given_ids(ids)
        require_distinct(names)
        self._ids += names
        self._origins += stream.origins
        return names

    def _add_tree(self, tree: FlatTree) -> None:
        taxa = self._taxa.of(tree.tips)
        lengths: list[Any] = [0.0, *tree.lengths[1:]]
        try:
            self._lengths.fromlist(lengths)
        except TypeError:
            self._add_odd_lengths(lengths)
        self._tip_taxa.fromlist(taxa)
        self._parents.fromlist(tree.parents)
        self._offsets.append(len(self._parents))

    def _add_odd_lengths(self, lengths: Sequence[Any]) -> None:
        for length in lengths:
            if length is None:
                self._missing.append(len(self._lengths))
            try:
                self._lengths.append(0.0 if length is None else length)
            except TypeError:
                raise UnusableTreeError(f"the length {length!r}. Make it a number") from None

    def build(self) -> Sample:
        """Return the sample of all trees taken in."""
        offsets = np.array(self._offsets)
        parents = np.asarray(self._parents)
        order = [number for _, number in sorted(self._taxa.by_key.items())]
        is_tip = np.ones(len(parents), bool)
        is_tip[(parents + np.repeat(offsets[:-1], np.diff(offsets)))[parents >= 0]] = False
        taxa = np.full(len(parents), -1, np.int32)
        taxa[is_tip] = np.argsort(order)[np.asarray(self._tip_taxa)]
        missing = np.zeros(len(parents), bool)
        missing[np.asarray(self._missing)] = True
        nodes = Nodes(offsets, parents, np.asarray(self._lengths), taxa)
        names = [self._taxa.spellings[number] for number in order]
        grafted = np.zeros(len(parents), bool)
        for tree, origin in enumerate(self._origins):
            if origin.grafted:
                tips = np.flatnonzero(is_tip[nodes.of(tree)])
                grafted[nodes.of(tree)][tips[list(origin.grafted)]] = True
        sample = Sample(self._ids, self._origins, names, nodes, missing, grafted, self._written)
        if self._contraction:
            self._contraction.check(sample.describe)
        return sample


def collect(
    trees: Trees,
    options: TreeOptions,
    ids: Iterable[object] | None = None,
    keep_written: bool = False,
) -> Sample:
    """Gather one collection."""
    builder = SampleBuilder(options, keep_written)
    builder.add(trees, ids)
    return builder.build()


def collect_pair(tree1: Tree, tree2: Tree, options: TreeOptions) -> Sample:
    """Gather two trees."""
    return collect({"tree1": tree1, "tree2": tree2}, options)


def taxon_coverage(trees: Trees, *, rename: Rename | None = None) -> pd.DataFrame:
    """Tabulate which trees have which taxa.

    Parameters
    ----------
    trees : collection of trees
        As for `geodesic_dists`. They need no branch lengths.
    rename : mapping or function, optional
        From a tip's name to its taxon.

    Returns
    -------
    pandas.DataFrame
        Booleans, with a row for each tree and a column for each taxon, sorted by name.

    Examples
    --------
    >>> taxon_coverage({"gene1": "(A,B,C);", "gene2": "(B,C,D);"})
               A     B     C      D
    gene1   True  True  True  False
    gene2  False  True  True   True
    """
    sample = collect(trees, parse_options({"rename": rename}))
    return pd.DataFrame(sample.coverage(), index=sample.ids, columns=sample.taxa)
