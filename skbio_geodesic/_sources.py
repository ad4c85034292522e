"""Everything that may be given as a tree or as trees."""

import contextlib
import gc
import os
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeAlias

import pandas as pd
from skbio import TreeNode

from skbio_geodesic._ids import (
    Origin,
    ids_in_files,
    labels_or_positions,
    one_per_tree,
    require_distinct,
)
from skbio_geodesic._messages import InPython, Message, message_of, some, warn
from skbio_geodesic._reading import Record, read_file, read_text
from skbio_geodesic._trees.adapters import from_skbio, grafted_tips, to_skbio
from skbio_geodesic._trees.flat import FlatTree, HoldsFlatTree, UnusableTreeError
from skbio_geodesic._trees.libraries import adapter_for, is_of, weight_of
from skbio_geodesic._trees.networks import hybrid_node, not_a_tree

if TYPE_CHECKING:
    import dendropy

# Any stands for the trees of the libraries that need not be installed.
Tree: TypeAlias = "TreeNode | dendropy.Tree | HoldsFlatTree | str | os.PathLike[str] | Any"
Trees: TypeAlias = "Tree | Iterable[Tree] | Mapping[Any, Tree] | IO[Any]"


class TreeStream:
    """The trees of a caller's argument, read once, one at a time.

    Whoever needs no supports but those in labels may turn `supports` off, to save time.
    """

    def __init__(
        self, trees: Trees, burnin: float = 0, thin: int = 1, role: str | None = None
    ) -> None:
        self._trees: Any = trees
        self._role = role
        self._selection: dict[str, Any] = {"burnin": burnin, "thin": thin}
        self._keyed = isinstance(trees, Mapping | pd.Series)
        self.origins: list[Origin] = []
        self.supports = True

    def __iter__(self) -> Iterator[FlatTree]:
        for number, label, item in self._items():
            for tree, origin in self._trees_of(item, number, label):
                self.origins.append(origin._replace(role=self._role) if self._role else origin)
                yield tree
        if not self.origins:
            raise ValueError(
                f"There are no trees in {self._role or 'the collection'}; pass at least one."
            )

    def latest(self) -> str:
        """Name the tree that was just read, before the ids are known."""
        origin = self.origins[-1]
        position = origin.position if origin.file else len(self.origins) - 1
        return origin.describe(f"tree {origin.label or str(position)!r}")

    def given_ids(self, ids: Iterable[object]) -> list[str]:
        """Check the ids that a caller gives in place of the trees' own."""
        of_files = _is_readable(self._trees) or all(origin.file for origin in self.origins)
        if self._keyed or not of_files:
            self._require_one_tree_per_item()
        return list(map(str, one_per_tree(ids, len(self.origins), "ids")))

    def ids(self) -> list[str]:
        """Return the id of each tree, once all are read."""
        origins = self.origins
        if self._keyed:
            self._require_one_tree_per_item()
            return [str(origin.label) for origin in origins]
        if all(origin.file for origin in origins):
            return ids_in_files(origins)
        if _is_readable(self._trees) or is_of(self._trees, "dendropy", "TreeList"):
            return labels_or_positions(origins)
        self._require_one_tree_per_item()
        return [str(origin.item) for origin in origins]

    def _items(self) -> Iterable[tuple[int, str | None, Any]]:
        """Return the number, label and content of each part of the argument."""
        trees = self._trees
        if self._keyed:
            return ((n, str(key), tree) for n, (key, tree) in enumerate(trees.items()))
        if is_of(trees, "dendropy", "TreeList"):
            return ((n, tree.label, tree) for n, tree in enumerate(trees))
        if is_of(trees, "tskit", "TreeSequence"):
            return ((tree.index, None, tree) for tree in _local_trees(trees))
        if is_tree_object(trees) or _is_readable(trees):
            return [(0, None, trees)]
        if isinstance(trees, bytes) or not isinstance(trees, Iterable):
            raise TypeError(
                f"Expected trees, but got {type(trees).__name__}. Pass an iterable or "
                "a mapping of trees, Newick text, or a path."
            )
        return ((n, None, tree) for n, tree in enumerate(trees))

    def _trees_of(
        self, item: Any, number: int, label: str | None
    ) -> Iterator[tuple[FlatTree, Origin]]:
        if isinstance(item, HoldsFlatTree):
            yield item._tree, Origin(number, number, label, root_known=item.rooted)
        elif isinstance(item, FlatTree):
            yield item, Origin(number, number, label)
        elif is_tree_object(item):
            grafted = grafted_tips(item) if isinstance(item, TreeNode) else ()
            origin = Origin(number, number, label, grafted=grafted, weight=weight_of(item))
            try:
                tree = _flattened(item, self.supports)
            except UnusableTreeError as error:
                name = f"tree {label or str(number)!r}"
                raise ValueError(
                    error.about(origin._replace(role=self._role).describe(name))
                ) from None
            yield tree, origin
        elif _is_readable(item):
            file, records = self._records(item, label or str(number))
            for tree, own_label, position, line, weight in records:
                known_as = own_label if label is None else label
                yield tree, Origin(number, position, known_as, file, line, weight=weight)
        else:
            raise TypeError(
                f"Tree {label or str(number)!r} is of type {type(item).__name__}. Pass Newick "
                "text, a path, a SplitSet, or one tree of scikit-bio, DendroPy, Biopython, "
                "ETE, toytree, cogent3, TreeSwift or tskit."
            )

    def _records(self, item: Any, name: str) -> tuple[str | None, Iterable[Record]]:
        selection = self._selection | {"supports": self.supports}
        if isinstance(item, str) and not item.strip():
            raise ValueError(f"Tree {name!r} is an empty string; give Newick text or a path.")
        if isinstance(item, str) and is_text(item):
            records = read_text(item, **selection)
            return None, records if item is self._trees else _blame(name, records)
        if isinstance(item, str | os.PathLike):
            path = str(Path(item).expanduser())
            return path, read_file(path, **selection)
        file = getattr(item, "name", None)
        return file if isinstance(file, str) else None, read_file(item, **selection)

    def _require_one_tree_per_item(self) -> None:
        for item, origins in groupby(self.origins, lambda origin: origin.item):
            first, *others = origins
            if others:
                name = repr(first.label) if self._keyed else str(item)
                raise ValueError(
                    Message(
                        f"Item {first.describe(name)} holds {len(others) + 1:,} trees where "
                        "one is expected. ",
                        InPython(
                            "Take them apart with read_trees().", "Give a file with one tree."
                        ),
                    )
                )


def _flattened(item: Any, supports: bool) -> FlatTree:
    """Flatten a library's tree, unless it is a network that the library took for one."""
    adapter = adapter_for(item.__class__)
    tree = adapter(item, supports) if adapter else from_skbio(item)
    if hybrid := hybrid_node(tree.tips, tree.labels.values()):
        raise UnusableTreeError(not_a_tree(hybrid))
    return tree


def _local_trees(sequence: Any) -> Iterator[Any]:
    """Yield the trees of a tree sequence, but for the stretches of genome that have none."""
    gaps = []
    for tree in sequence.trees():
        if tree.num_edges:
            yield tree
        else:
            gaps.append(str(tree.index))
    if gaps:
        warn(
            f"The tree sequence has no edges at position {some(gaps)}. The other trees keep "
            "their positions."
        )


def _blame(name: str, records: Iterator[Record]) -> Iterator[Record]:
    """Say which of several texts a reading error is in."""
    try:
        yield from records
    except ValueError as error:
        raise ValueError(Message(f"Tree {name!r}: ", message_of(error))) from None


def is_tree_object(value: Any) -> bool:
    """Tell a lone tree, which may be iterable, from a collection."""
    return (
        isinstance(value, TreeNode | HoldsFlatTree) or adapter_for(value.__class__) is not None
    )


def is_text(value: str) -> bool:
    """Tell trees written out from the path of a file."""
    text = value.strip()
    if text.endswith(";"):
        return True
    looks_like_trees = text.startswith("(") or "\n" in text
    return looks_like_trees and not os.path.exists(value)  # noqa: PTH110 (never raises)


def _is_readable(value: object) -> bool:
    return isinstance(value, str | os.PathLike) or hasattr(value, "readline")


@contextlib.contextmanager
def collector_paused() -> Iterator[None]:
    """Hold off garbage collection: scanning new nodes takes longer than making them."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


def read_trees(source: Trees, *, burnin: float = 0, thin: int = 1) -> dict[str, TreeNode]:
    """Read the trees of Newick, NEXUS or NeXML files, as real programs write them.

    The format, compression and text encoding are found from the content. Names are
    kept as they are written, underscores included.

    Parameters
    ----------
    source : path, list of paths, text or open file
        What to read. A ``str`` that ends in ``;`` is text.
    burnin : int or float, default 0
        How many trees to skip at the start of each file: a count, or a fraction
        below 1. Skipped trees are not parsed.
    thin : int, default 1
        After the burn-in, keep the first of every `thin` trees.

    Returns
    -------
    dict of str to skbio.TreeNode
        The trees in order. Their ids are their labels if all have distinct ones, else
        their positions before burn-in; with several files, ``stem`` or ``stem:id``.
        A support in a comment becomes its node's ``support``, and ``[&W]`` the root's
        ``weight``.

    Examples
    --------
    >>> trees = read_trees("(A:1,B:1,C:1); (A:2,B:1,C:1); (A:3,B:1,C:1);", burnin=1)
    >>> {name: tree.find("A").length for name, tree in trees.items()}
    {'1': 2.0, '2': 3.0}
    """
    stream = TreeStream(source, burnin, thin)
    with collector_paused():
        trees = [to_skbio(tree) for tree in stream]
    for tree, origin in zip(trees, stream.origins, strict=True):
        if origin.weight is not None:
            tree.weight = origin.weight
    ids = stream.ids()
    require_distinct(ids)
    return dict(zip(ids, trees, strict=True))
