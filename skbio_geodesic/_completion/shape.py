"""The form in which completion holds a tree, and the walks over it."""

from typing import NamedTuple

import numpy as np

from skbio_geodesic._compile import Floats, Ints, inline, kernel, routine
from skbio_geodesic._splits.sample import Nodes

FORK, NEW_FORK = -1, -2  # in place of a taxon


class Shape(NamedTuple):
    """An unrooted tree, parents first. A root that matters is a leaf like any other.

    An edge may be written in several pieces, and a node may have no leaf below it.
    """

    parents: Ints  # unsigned, which Numba indexes with faster; the top's is 0
    lengths: Floats
    taxa: Ints

    @classmethod
    def within(cls, nodes: Nodes, tree: int) -> "Shape":
        """Return a view of one of many trees."""
        own = nodes.of(tree)
        return cls(nodes.parents[own], nodes.lengths[own], nodes.taxa[own])


def by_taxon(count: int) -> Ints:
    """Make a 0 for each taxon, and two that stay 0, which `FORK` and `NEW_FORK` index."""
    return np.zeros(count + 2, np.int64)


def taxon_keys(count: int) -> Ints:
    """Give each taxon an arbitrary number, so that a sum of them names a set of taxa."""
    keys = by_taxon(count)
    keys[:count] = 1 + (np.random.PCG64(0).random_raw(count) >> 32)
    return keys


@inline
def shape_in(nodes: Nodes, tree: int) -> Shape:
    """Do as `Shape.within`, for compiled code."""
    own = slice(nodes.offsets[tree], nodes.offsets[tree + 1])
    return Shape(nodes.parents[own], nodes.lengths[own], nodes.taxa[own])


@kernel
def sum_below(tree: Shape, values: Ints, sums: Ints) -> None:
    """Sum a value of the taxa over each node's subtree."""
    parents, _, taxa = tree
    for node in range(len(parents)):
        sums[node] = values[taxa[node]]
    for node in range(len(parents) - 1, 0, -1):
        sums[parents[node]] += sums[node]


def sums_below(tree: Shape, values: Ints) -> Ints:
    """Return the sums of `sum_below` in a new array."""
    sums = np.empty(len(tree.parents), np.int64)
    sum_below(tree, values, sums)
    return sums


@routine
def measure_from(tree: Shape, start: int | np.intp, distances: Floats) -> None:
    """Find the length of the path from one node to each."""
    parents, lengths, _ = tree
    for node in range(len(parents)):
        distances[node] = -1
    distances[start] = 0
    while start > 0:
        distances[parents[start]] = distances[start] + lengths[start]
        start = parents[start]
    for node in range(len(parents)):
        if distances[node] < 0:
            distances[node] = distances[parents[node]] + lengths[node]


@routine
def subtree_end(parents: Ints, node: int) -> int:
    """Return the first node after a subtree, in a preorder that ends in spare nodes."""
    end = node + 1
    while parents[end] >= node:
        end += 1
    return end


def seen_from(tree: Shape, taxon: int) -> Shape:
    """Return the same tree with a taxon's leaf at the top."""
    path = [int(np.argmax(tree.taxa == taxon))]
    while path[-1] > 0:
        path.append(int(tree.parents[path[-1]]))
    parents, lengths = tree.parents.copy(), tree.lengths.copy()
    parents[path[1:]], lengths[path[1:]] = path[:-1], tree.lengths[path[:-1]]
    order = np.concatenate([path, np.delete(np.arange(len(parents)), path)])
    renumbered = np.empty_like(parents)
    renumbered[order] = np.arange(len(order))
    view = Shape(renumbered[parents[order]], lengths[order], tree.taxa[order])
    view.parents[0], view.lengths[0] = 0, 0
    return view
