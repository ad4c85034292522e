"""One gene tree, in a form that does not depend on how it was written."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from skbio_geodesic._compile import Floats, Ints
from skbio_geodesic._trees.flat import preorder

FEWEST_TIPS = 4


@dataclass(frozen=True)
class Gene:
    """An unrooted tree in preorder, from the fork next to its first taxon.

    Every internal node has three or more edges, and every internal edge has a length.
    """

    parents: Ints
    lengths: Floats
    taxa: Ints  # -1 at internal nodes

    @classmethod
    def of(cls, parents: Ints, lengths: Floats, taxa: Ints) -> Self:
        """Tidy a tree of three or more taxa. Any tip without a taxon is pruned."""
        names = taxa.tolist()
        edges = _tidy_edges(parents.tolist(), lengths.tolist(), names)
        (top,) = edges[names.index(taxa[taxa >= 0].min())]
        order, length = [top], {top: 0.0}
        for node in order:
            for child, length[child] in edges[node].items():
                del edges[child][node]
                order.append(child)
        first_taxon, children = names.copy(), [list(ends) for ends in edges]
        for node in reversed(order):
            if children[node]:
                children[node].sort(key=first_taxon.__getitem__)
                first_taxon[node] = first_taxon[children[node][0]]
        nodes, above = preorder(children, top)
        return cls(np.array(above), np.array([length[node] for node in nodes]), taxa[nodes])

    @property
    def tip_count(self) -> int:
        """The number of taxa."""
        return int((self.taxa >= 0).sum())

    def without(self, taxa: Ints) -> "Gene":
        """Return the tree with some taxa pruned."""
        left = np.where(np.isin(self.taxa, taxa), -1, self.taxa)
        return Gene.of(self.parents, self.lengths, left)


def _tidy_edges(
    parents: list[int], lengths: list[float], taxa: list[int]
) -> list[dict[int, float]]:
    """List each node's neighbours, less dead ends, joints of two edges and empty edges."""
    edges: list[dict[int, float]] = [{} for _ in parents]
    for node in range(1, len(parents)):
        edges[node][parents[node]] = edges[parents[node]][node] = lengths[node]
    pending = [node for node, taxon in enumerate(taxa) if taxon < 0]
    inner = pending.copy()
    while pending:
        node = pending.pop()
        if taxa[node] < 0 and len(edges[node]) < 3:
            ends, edges[node] = edges[node], {}
            for end in ends:
                del edges[end][node]
            if len(ends) == 2:
                one, other = ends
                edges[one][other] = edges[other][one] = ends[one] + ends[other]
            else:
                pending += ends
    for node in inner:
        while empty := [end for end, x in edges[node].items() if x == 0 and taxa[end] < 0]:
            ends, edges[empty[0]] = edges[empty[0]], {}
            del ends[node], edges[node][empty[0]]
            for end in ends:
                edges[end][node] = edges[node][end] = edges[end].pop(empty[0])
    return edges
