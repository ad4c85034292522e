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

from skbio_geodesic._bits import WORD, Words, below, unsigned
from skbio_geodesic._compile import Floats, Ints, bundle, inline, routine
from skbio_geodesic._splits.forest import Forest
from skbio_geodesic.solvers._gtp.word import WordProblem, WordSolver, solve_word
from skbio_geodesic.solvers._shared.reduction import Difference, Reduction

_TOP = WORD - 1
_ROW = WORD + 8  # rows of a power of two would fight over a few lines of the CPU's cache


@bundle
class Regions(NamedTuple):
    """The regions of a pair, with scratch space."""

    # By region. Splits come from large to small, and fill a word from its top.
    n_dropped: Ints
    n_added: Ints
    a_squares: Floats
    b_squares: Floats
    crossings: Words
    listed: Ints  # the regions with an e
    # By leaf or node of the first tree.
    leaf_parent: Ints
    a_parent: Ints
    a_region: Ints  # that of its children
    holders: Words  # the e of that region that hold it
    # By node of the second tree. The sets are of the e in its children's region.
    b_parent: Ints
    b_region: Ints
    meet_one: Words  # those that meet a child
    meet_two: Words  # those that meet two children
    cutting: Words  # those that hold some of its leaves, and not all
    outside: Words  # those that hold a leaf outside it
    # By position: the largest node so far whose run of leaves starts here.
    node_at: Ints  # 0 for a leaf
    run_end: Ints
    hold_any: Words  # the e, of its parent's region, that hold any of its leaves
    hold_all: Words


def empty_regions(splits: int) -> Regions:
    """Make room for trees of up to this many splits."""
    size = splits + 4  # enough for the leaves, and for the nodes
    ints, words = np.zeros((10, size), np.uint32), np.zeros((7, size), np.int64)
    return Regions(
        n_dropped=ints[0],
        n_added=ints[1],
        a_squares=np.empty((size, _ROW)),
        b_squares=np.empty((size, _ROW)),
        crossings=np.empty((size, _ROW), np.int64),
        listed=ints[2],
        leaf_parent=ints[3],
        a_parent=ints[4],
        a_region=ints[5],
        holders=words[0],
        b_parent=ints[6],
        b_region=ints[7],
        meet_one=words[1],
        meet_two=words[2],
        cutting=words[3],
        outside=words[4],
        node_at=ints[8],
        run_end=ints[9],
        hold_any=words[5],
        hold_all=words[6],
    )


@inline
def _run_of(forest: Forest, tree: int, node: int) -> tuple[int, int]:
    """Return where a node's leaves start and stop."""
    if node > forest.split_counts[tree]:
        return unsigned(0), unsigned(forest.leaf_counts[tree])
    start = forest.starts[tree, node - 1]
    return unsigned(start), unsigned(start + forest.sizes[tree, node - 1])


@inline
def _start_runs(regions: Regions, leaves: int) -> None:
    for position in range(leaves):
        regions.node_at[position], regions.run_end[position] = 0, position + 1


@routine
def nest(regions: Regions, forest: Forest, first: int) -> None:
    """Find the parents in the first tree of the pairs to come."""
    _start_runs(regions, forest.leaf_counts[first])
    for node in range(1, forest.split_counts[first] + 2):
        start, stop = _run_of(forest, first, node)
        position = start
        while position < stop:
            child = regions.node_at[position]
            if child:
                regions.a_parent[child] = node
            else:
                regions.leaf_parent[forest.leaves[first, position]] = node
            position = regions.run_end[position]
        regions.node_at[start], regions.run_end[start] = node, stop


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
    a, b = reduction.a_places[:n_dropped], reduction.b_places[:n_added]
    root = forest.split_counts[first] + 1
    count = _number_dropped(regions, root, a, forest.lengths[first])
    if count == 1 and n_dropped > WORD:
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
    n_dropped = _keep_large(regions, regions.a_region, a)
    return cost, Difference(first, second, n_dropped, _keep_large(regions, regions.b_region, b))


@inline
def _solve_region(regions: Regions, solver: WordSolver, region: int) -> float:
    n_dropped, n_added = regions.n_dropped[region], regions.n_added[region]
    a_squares, b_squares = regions.a_squares[region], regions.b_squares[region]
    problem = WordProblem(a_squares, b_squares, regions.crossings[region])
    if n_dropped == n_added == 1 and problem.crossings[_TOP]:  # most are one swap
        return math.sqrt(a_squares[_TOP]) * math.sqrt(b_squares[_TOP])
    return solve_word(solver, problem, ~below(WORD - n_dropped), ~below(WORD - n_added))[0]


@inline
def _number_dropped(regions: Regions, root: int, a: Ints, lengths: Floats) -> int:
    """Give each e its region and its bit; list the regions, and count them."""
    for node in range(root + 1):
        regions.a_region[node] = node
    for node in range(root + 1):
        regions.holders[node] = regions.n_dropped[node] = regions.n_added[node] = 0
    count = 0
    for e in range(len(a) - 1, -1, -1):
        node = a[e] + 1
        parent = regions.a_parent[node]
        region = regions.a_region[node] = regions.a_region[parent]
        larger = regions.n_dropped[region]
        regions.n_dropped[region] = larger + 1
        regions.listed[unsigned(count)] = region
        count += larger == 0
        bit = (_TOP - larger) % WORD  # a region that does not fit wraps round
        regions.a_squares[region, bit] = lengths[a[e]] ** 2
        regions.holders[node] = regions.holders[parent] | 1 << bit
    return count


@inline
def _gather_holders(
    regions: Regions, place: Ints, forest: Forest, second: int, a_root: int
) -> None:
    """Go up the second tree, and find which e meet and cut each node."""
    _start_runs(regions, forest.leaf_counts[second])
    for i in range(forest.leaf_counts[second]):
        holders = regions.holders[regions.leaf_parent[forest.leaves[second, i]]]
        regions.hold_any[i] = regions.hold_all[i] = holders
    root = forest.split_counts[second] + 1
    for node in range(1, root + 1):
        start, stop = _run_of(forest, second, node)
        meet_one, meet_two, hold_all, position = 0, 0, -1, start
        while position < stop:
            regions.b_parent[regions.node_at[position]] = node
            meet_two |= meet_one & regions.hold_any[position]
            meet_one |= regions.hold_any[position]
            hold_all &= regions.hold_all[position]
            position = regions.run_end[position]
        regions.meet_one[node], regions.meet_two[node] = meet_one, meet_two
        regions.cutting[node], regions.outside[node] = meet_one & ~hold_all, 0
        # To the region above it, a common split is as good as a leaf.
        twin = (
            unsigned(a_root) if node == root else unsigned(place[forest.ids[second, node - 1]])
        )
        holders, differs = regions.holders[regions.a_parent[twin]], -np.int64(twin == 0)
        regions.hold_any[start] = holders | meet_one & differs
        regions.hold_all[start] = holders | hold_all & differs
        regions.node_at[start], regions.run_end[start] = node, stop
        regions.b_region[node] = twin


@inline
def _number_added(regions: Regions, b: Ints, lengths: Floats) -> None:
    """Go down the second tree, and give each f its region and its crossing set."""
    for f in range(len(b) - 1, -1, -1):
        node = b[f] + 1
        parent = regions.b_parent[node]
        region = regions.b_region[node] = regions.b_region[parent]
        larger = regions.n_added[region]
        regions.n_added[region] = larger + 1
        siblings = regions.meet_two[parent] | regions.meet_one[parent] & ~regions.meet_one[node]
        regions.outside[node] = regions.outside[parent] | siblings
        bit = (_TOP - larger) % WORD
        regions.b_squares[region, bit] = lengths[b[f]] ** 2
        regions.crossings[region, bit] = regions.cutting[node] & regions.outside[node]


@inline
def _fits(regions: Regions, region: int) -> bool:
    return bool(regions.n_dropped[region] <= WORD and regions.n_added[region] <= WORD)


@inline
def _keep_large(regions: Regions, region_of: Ints, splits: Ints) -> int:
    """Move the splits of the regions that do not fit to the front, and count them."""
    kept = 0
    for split in splits:
        splits[kept] = split
        kept += not _fits(regions, region_of[split + 1])
    return kept
