"""Contracting the edges that have little support."""

from collections.abc import Callable, Sequence
from decimal import Decimal

from skbio_geodesic._messages import Message, Option, warn
from skbio_geodesic._trees.annotations import supports_of
from skbio_geodesic._trees.flat import FlatTree


class Contraction:
    """Applies `min_support` tree by tree, and then checks that it made sense."""

    def __init__(self, threshold: float, rooted: bool) -> None:
        self._threshold, self._rooted = threshold, rooted
        self._highest: dict[int, float] = {}  # by tree
        self._unsupported: list[int] = []

    def lengths(self, tree: FlatTree, number: int) -> list[float | None]:
        """Return a tree's lengths, with 0 for every piece of each weak edge."""
        edges, written = _internal_edges(tree.parents, self._rooted), supports_of(tree)
        lengths = tree.lengths.copy()
        supports = []
        for pieces in edges:
            # A split is at least as frequent as either of the clades that it parts.
            if known := [written[node] for node in pieces if node in written]:
                supports.append(max(known))
                if supports[-1] < self._threshold:
                    for node in pieces:
                        lengths[node] = 0.0
        if supports:
            self._highest[number] = max(supports)
        elif edges:
            self._unsupported.append(number)
        return lengths

    def check(self, describe: Callable[[int], str]) -> None:
        """Raise or warn if the threshold and the supports are on different scales."""
        option = self._scaled(0)
        fractions = [tree for tree, highest in self._highest.items() if highest <= 1]
        percentages = [tree for tree, highest in self._highest.items() if highest > 1]
        if self._threshold > 1 and fractions and not percentages:
            raise ValueError(
                Message(
                    option,
                    " would contract every edge that has a support, as these are all 1 or "
                    "less. Use ",
                    self._scaled(-2),
                    ".",
                )
            )
        if self._threshold > 1 and fractions:
            warn(
                Message(
                    f"The supports are all 1 or less in {_trees(fractions, describe)}, so ",
                    option,
                    " contracts all their edges. Put the trees' supports on one scale.",
                )
            )
        if 0 < self._threshold <= 1 and percentages:
            warn(
                Message(
                    f"The supports go above 1 in {_trees(percentages, describe)}, where ",
                    option,
                    " contracts next to nothing. For percentages, use ",
                    self._scaled(2),
                    ".",
                )
            )
        if self._unsupported:
            warn(
                Message(
                    f"No edge has a support in {_trees(self._unsupported, describe)}, so ",
                    option,
                    " contracts nothing there.",
                )
            )

    def _scaled(self, digits: int) -> Option:
        value = float(Decimal(repr(self._threshold)).scaleb(digits))
        return Option("min_support", int(value) if value.is_integer() else value)


def _trees(numbers: Sequence[int], describe: Callable[[int], str]) -> str:
    others = f" and {len(numbers) - 1:,} more" if numbers[1:] else ""
    return describe(numbers[0]) + others


def _internal_edges(parents: Sequence[int], rooted: bool) -> list[list[int]]:
    """List the nodes along each edge, across one-child nodes and an unrooted tree's root."""
    children: list[list[int]] = [[] for _ in parents]
    for node in range(1, len(parents)):
        children[parents[node]].append(node)
    edges: dict[int, list[int]] = {}  # by their lowest node
    for node, parent in enumerate(parents):
        continued = node > 0 and len(children[parent]) == 1
        edges[node] = edges.pop(parent) if continued else []
        edges[node].append(node)
    fork = next(iter(edges))
    del edges[fork]
    internal = {pieces[0]: pieces for end, pieces in edges.items() if children[end]}
    if len(children[fork]) == 2 and not rooted:
        left, right = (internal.pop(child, None) for child in children[fork])
        if left and right:  # else it is a tip's edge
            internal[left[0]] = left + right
    return list(internal.values())
