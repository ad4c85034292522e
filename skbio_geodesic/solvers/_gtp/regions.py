"""Solving a pair of large trees between their common splits (Theorem 2.1).

The splits that differ under one common split, and under no smaller one, are a *region*.
Nothing crosses between regions, so each numbers its own splits, and most need one word.
Then a single pass over the second tree finds the crossing sets of all regions at once.

A *node* is 1 + the place of a split in its tree, as in `Reduction.place`, and the root
comes after them. A region is known by the first tree's node above it.
"""

import math
from typing import NamedTuple

import numpy as np

from skbio_geodesic._bits import WORD, below, unsigned
from skbio_geodesic._compile import (
    Floats,
    Ints,
    Records,
    aligned_records,
    bundle,
    inline,
    routine,
)
from skbio_geodesic._splits.forest import Forest
from skbio_geodesic.solvers._gtp.word import WordSolver, solve_word
from skbio_geodesic.solvers._shared.problem import WORD_PROBLEM
from skbio_geodesic.solvers._shared.reduction import Difference, Reduction

_TOP = WORD - 1

_A_NODE = np.dtype(
    [
        ("holders", np.int64),  # the e of its own region that hold it
        ("parent", np.uint16),
        ("region", np.uint16),  # that of its children
        ("n_dropped", np.uint16),  # in the region that it names
        ("n_added", np.uint16),
    ],
    align=True,
)
# The sets of a node of the second tree are of the e in its children's region.
_B_NODE = np.dtype(
    [
        ("meet_one", np.int64),  # those that meet a child
        ("meet_two", np.int64),  # those that meet two children
        ("cutting", np.int64),  # those that hold some of its leaves, and not all
        ("outside", np.int64),  # those that hold a leaf outside it
        ("parent", np.uint16),
        ("region", np.uint16),
    ],
    align=True,
)
# The largest node so far whose leaves start at some position in a tree's order.
_RUN = np.dtype(
    [
        ("hold_any", np.int64),  # the e, of its parent's region, that hold any of its leaves
        ("hold_all", np.int64),
        ("node", np.uint32),  # 0 for a leaf
        ("stop", np.uint32),
    ],
    align=True,
)


@bundle
class Regions(NamedTuple):
    """The regions of a pair, with scratch space."""

    problems: Records  # by region. Splits come large to small, and fill a word from its top.
    listed: Ints  # the regions that have an e
    leaf_parent: Ints  # in the first tree
    a_nodes: Records
    b_nodes: Records
    runs: Records  # by position


def empty_regions(splits: int) -> Regions:
    """Make room for trees of up to this many splits."""
    size = splits + 3  # enough for the leaves, and for the nodes
    return Regions(
        problems=aligned_records(size, WORD_PROBLEM),
        listed=np.zeros(size, np.uint16),
        leaf_parent=np.zeros(size, np.uint16),
        a_nodes=np.zeros(size, _A_NODE),
        b_nodes=np.zeros(size, _B_NODE),
        runs=np.zeros(size, _RUN),
    )


@inline
def _run_of(forest: Forest, tree: int, node: int) -> tuple[int, int]:
    """Return where a node's leaves start and stop."""
    if node > forest.split_counts[tree]:
        return unsigned(0), unsigned(forest.leaf_counts[tree])
    start = forest.starts[tree, node - 1]
    return unsigned(start), unsigned(start + forest.sizes[tree, node - 1])


@routine
def nest(regions: Regions, forest: Forest, first: int) -> None:
    """Find the parents in the first tree of the pairs to come."""
    runs = regions.runs
    for i in range(forest.leaf_counts[first]):
        runs[i].node, runs[i].stop = 0, i + 1
    for node in range(1, forest.split_counts[first] + 2):
        start, stop = _run_of(forest, first, node)
        position = start
        while position < stop:
            child = runs[position]
            if child.node:
                regions.a_nodes[child.node].parent = node
            else:
                regions.leaf_parent[forest.leaves[first, position]] = node
            position = child.stop
        runs[start].node, runs[start].stop = node, stop


@routine
def solve_small_regions(
    regions: Regions,
    solver: WordSolver,
    reduction: Reduction,
    forest: Forest,
    difference: Difference,
) -> tuple[float, Difference]:
    """Return the sum of |A||B| in the regions that fit a word, and list the other splits."""
    first, second, n_dropped, n_added = difference
    if n_dropped == 0 or n_added == 0:
        return 0.0, difference
    a, b = reduction.a_places[:n_dropped], reduction.b_places[:n_added]
    root = forest.split_counts[first] + 1
    count = _number_dropped(regions, root, a, forest.lengths[first])
    if count == 1 and n_dropped > WORD:  # as in unrelated trees
        return 0.0, difference
    _gather_holders(regions, reduction.place, forest, second, root)
    _number_added(regions, b, forest.lengths[second])
    cost, all_fit = 0.0, True
    for region in regions.listed[:count]:
        if _fits(regions, region):
            cost += _solve_region(regions, solver, region)
        else:
            all_fit = False
    if all_fit:
        return cost, Difference(first, second, 0, 0)
    n_dropped = _keep_large(regions, regions.a_nodes, a)
    return cost, Difference(first, second, n_dropped, _keep_large(regions, regions.b_nodes, b))


@inline
def _solve_region(regions: Regions, solver: WordSolver, region: int) -> float:
    top, problem = regions.a_nodes[region], regions.problems[region]
    if top.n_dropped == top.n_added == 1 and problem.crossings[_TOP]:  # most are one swap
        return math.sqrt(problem.a_squares[_TOP]) * math.sqrt(problem.b_squares[_TOP])
    all_a, all_b = ~below(WORD - top.n_dropped), ~below(WORD - top.n_added)
    return solve_word(solver, problem, all_a, all_b)[0]


@inline
def _number_dropped(regions: Regions, root: int, a: Ints, lengths: Floats) -> int:
    """Give each e its region and its bit; list the regions, and count them."""
    nodes, count = regions.a_nodes, 0
    for i in range(root + 1):
        nodes[i].holders, nodes[i].region, nodes[i].n_dropped, nodes[i].n_added = 0, i, 0, 0
    for e in range(len(a) - 1, -1, -1):
        node = nodes[a[e] + 1]
        parent = nodes[node.parent]
        region = node.region = parent.region
        larger = nodes[region].n_dropped
        nodes[region].n_dropped = larger + 1
        regions.listed[unsigned(count)] = region
        count += larger == 0
        bit = (_TOP - larger) % WORD  # a region that does not fit wraps round
        regions.problems[region].a_squares[bit] = lengths[a[e]] ** 2
        node.holders = parent.holders | 1 << bit
    return count


@inline
def _gather_holders(
    regions: Regions, place: Ints, forest: Forest, second: int, a_root: int
) -> None:
    """Go up the second tree, and find which e meet and cut each node."""
    a_nodes, runs = regions.a_nodes, regions.runs
    for i in range(forest.leaf_counts[second]):
        leaf = runs[i]
        leaf.hold_any = leaf.hold_all = a_nodes[
            regions.leaf_parent[forest.leaves[second, i]]
        ].holders
        leaf.node, leaf.stop = 0, i + 1
    root = forest.split_counts[second] + 1
    for number in range(1, root + 1):
        start, stop = _run_of(forest, second, number)
        meet_one, meet_two, hold_all, position = 0, 0, -1, start
        while position < stop:
            child = runs[position]
            regions.b_nodes[child.node].parent = number
            meet_two |= meet_one & child.hold_any
            meet_one |= child.hold_any
            hold_all &= child.hold_all
            position = child.stop
        node, run = regions.b_nodes[number], runs[start]
        node.meet_one, node.meet_two = meet_one, meet_two
        node.cutting, node.outside = meet_one & ~hold_all, 0
        twin = unsigned(a_root if number == root else place[forest.ids[second, number - 1]])
        node.region = twin
        # To the region above it, a common split is as good as a leaf.
        holders, differs = a_nodes[a_nodes[twin].parent].holders, -np.int64(twin == 0)
        run.hold_any, run.hold_all = holders | meet_one & differs, holders | hold_all & differs
        run.node, run.stop = number, stop


@inline
def _number_added(regions: Regions, b: Ints, lengths: Floats) -> None:
    """Go down the second tree, and give each f its region and its crossing set."""
    for f in range(len(b) - 1, -1, -1):
        node = regions.b_nodes[b[f] + 1]
        parent = regions.b_nodes[node.parent]
        region = node.region = parent.region
        larger = regions.a_nodes[region].n_added
        regions.a_nodes[region].n_added = larger + 1
        node.outside = parent.outside | parent.meet_two | parent.meet_one & ~node.meet_one
        problem, bit = regions.problems[region], (_TOP - larger) % WORD
        problem.b_squares[bit] = lengths[b[f]] ** 2
        problem.crossings[bit] = node.cutting & node.outside


@inline
def _fits(regions: Regions, region: int) -> bool:
    top = regions.a_nodes[region]
    return bool(top.n_dropped <= WORD and top.n_added <= WORD)


@inline
def _keep_large(regions: Regions, nodes: Records, splits: Ints) -> int:
    """Move the splits of the regions that do not fit to the front, and count them."""
    kept = 0
    for split in splits:
        splits[kept] = split
        kept += not _fits(regions, nodes[split + 1].region)
    return kept
