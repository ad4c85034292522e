"""One tree as the paper sees it."""

from collections.abc import Mapping
from functools import cached_property, partial
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NoReturn, Self, Unpack

from skbio import TreeNode

from skbio_geodesic._sources import Tree
from skbio_geodesic._splits.options import (
    TreeKeywords,
    parse_options,
    takes_tree_options,
)
from skbio_geodesic._splits.packing import Packed, pack
from skbio_geodesic._splits.sample import collect
from skbio_geodesic._trees.adapters import to_dendropy, to_skbio
from skbio_geodesic._trees.flat import FlatTree, HoldsFlatTree
from skbio_geodesic._trees.names import taxon_key
from skbio_geodesic._trees.newick import to_newick

if TYPE_CHECKING:
    import dendropy


class SplitSet(HoldsFlatTree):
    """A tree as a point of tree space: its splits and their lengths.

    Make one with `from_tree`. It is immutable and hashable, and is accepted wherever
    a tree is. Two are equal when they are the same point of the same space.

    Attributes
    ----------
    taxa : tuple of str
        The names of the tips, sorted.
    rooted : bool
        Whether the root counts as a leaf.

    Examples
    --------
    >>> tree = SplitSet.from_tree("((A:1,B:1):2,(C:1,D:1):3);")
    >>> [(sorted(split), length) for split, length in tree.splits.items()]
    [(['C', 'D'], 5.0)]
    >>> print(tree.to_skbio(), end="")
    (A:1.0,B:1.0,(C:1.0,D:1.0):5.0);
    """

    taxa: tuple[str, ...]
    _packed: Packed
    _include_tips: bool

    def __init__(self) -> None:
        raise TypeError("Make a SplitSet with SplitSet.from_tree(tree).")

    @classmethod
    @takes_tree_options
    def from_tree(
        cls,
        tree: Tree,
        **options: Unpack[TreeKeywords],
    ) -> Self:
        """Find the splits of a tree.

        Parameters
        ----------
        tree : tree
            As for `geodesic_distance`.
        **options
            As for `geodesic_dists`.

        Returns
        -------
        SplitSet
        """
        parsed = parse_options(options)
        packed = pack(collect({"tree": tree}, parsed), parsed)
        split_set = object.__new__(cls)
        vars(split_set).update(
            taxa=packed.space.taxa,
            rooted=parsed.rooted,
            _packed=packed,
            _include_tips=parsed.include_tips,
        )
        return split_set

    @cached_property
    def _tree(self) -> FlatTree:
        packed = self._packed
        tree = packed.space.tree(packed.splits(0), packed.tip_lengths(0))
        if not self._include_tips:
            for tip in tree.tip_nodes():
                tree.lengths[tip] = None
        return tree

    @property
    def splits(self) -> Mapping[frozenset[str], float]:
        """The length of each internal edge, by the taxa on one side of it.

        That is the side without the root or, if unrooted, without the first taxon.
        """
        return MappingProxyType(self._splits)

    @cached_property
    def _splits(self) -> dict[frozenset[str], float]:
        names = self._packed.space.names
        splits = self._packed.splits(0)
        return {frozenset(names(side)): float(length) for side, length in splits}

    @property
    def tip_lengths(self) -> Mapping[str, float]:
        """The length of each taxon's edge; empty with ``include_tips=False``."""
        lengths = self._packed.tip_lengths(0)[self.rooted :].tolist()
        pairs = zip(self.taxa, lengths, strict=True) if self._include_tips else ()
        return MappingProxyType(dict(pairs))

    def to_skbio(self) -> TreeNode:
        """Return the tree as a new scikit-bio `TreeNode`."""
        return to_skbio(self._tree)

    def to_dendropy(
        self, taxon_namespace: "dendropy.TaxonNamespace | None" = None
    ) -> "dendropy.Tree":
        """Return the tree as a new `dendropy.Tree`.

        Parameters
        ----------
        taxon_namespace : dendropy.TaxonNamespace, optional
            That of the trees with which DendroPy is to compare it. Its taxa are reused,
            with ``_`` matching a space, and those that it lacks are added. By default,
            a new one.

        Returns
        -------
        dendropy.Tree
        """
        return to_dendropy(self._tree, rooted=self.rooted, namespace=taxon_namespace)

    def _identity(self) -> tuple[Any, ...]:
        parents, lengths, tips, *_ = self._tree
        keys = tuple(taxon_key(str(name)) for name in tips)
        return self.rooted, tuple(parents), tuple(lengths), keys

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SplitSet):
            return NotImplemented
        return self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError("A SplitSet cannot be changed.")

    __delattr__ = __setattr__

    def __reduce__(self) -> tuple[Any, ...]:
        # Newick outlives any change in how the splits are held.
        read = partial(self.from_tree, rooted=self.rooted, include_tips=self._include_tips)
        return read, (to_newick(self._tree),)

    def __repr__(self) -> str:
        kind = "rooted" if self.rooted else "unrooted"
        count = self._packed.forest.split_counts[0]
        return f"<SplitSet: {kind}, {len(self.taxa)} taxa, {count} splits>"
