"""From two trees to the essential problem (section 2.3), for every solver.

Common splits (Theorem 2.1) and leaf edges change linearly along the geodesic, so

    d**2 = (squared branch score) + 2 * sum of |A||B| over the blocks of the support.

A split that crosses nothing in the other tree is in no block: it is common, with
length 0 there.
"""

from typing import NamedTuple

import numpy as np

from skbio_geodesic._bits import WORD, Words, below, lowest, unsigned
from skbio_geodesic._compile import (
    Floats,
    Ints,
    Records,
    aligned_records,
    bundle,
    inline,
    routine,
)
from skbio_geodesic._compile.lanes import LANES, add_up, load, nonzero, only
from skbio_geodesic._splits.forest import Forest
from skbio_geodesic.solvers._shared.crossing import (
    Sweep,
    empty_sweep,
    find_crossings,
    mark_holders,
)
from skbio_geodesic.solvers._shared.problem import WORD_PROBLEM, Problem, empty_problem

SMALL_TREE_SPLITS = WORD - 3  # the most on 64 leaves


class Difference(NamedTuple):
    """Two trees, and how many of each one's splits a `Reduction` lists as not in common."""

    first: int
    second: int
    n_dropped: int
    n_added: int


@bundle
class Reduction(NamedTuple):
    """The essential problem of a pair, with scratch space."""

    problem: Problem
    small: Records  # or one WORD_PROBLEM
    a_places: Ints  # the place of each e among the first tree's splits
    b_places: Ints  # the place of each f among the second's
    place: Ints  # by id: 1 + the split's place in the first tree, or 0
    held_lengths: Floats  # by that number: its length there, or 0
    is_dropped: Ints  # by that number: 1, until the second tree is seen to have it
    sides: Words  # by e, on up to 64 leaves
    sweep: Sweep


def reduction_for(forest: Forest, splits: int) -> Reduction:
    """Make room for a forest's trees, and this many splits on each side."""
    leaves = forest.leaves.shape[1]
    return Reduction(
        problem=empty_problem(splits, splits),
        small=aligned_records(1, WORD_PROBLEM),
        a_places=np.zeros(splits + 1, np.uint16),
        b_places=np.zeros(splits + 1, np.uint16),
        place=np.zeros(len(forest.keys), np.uint16),
        held_lengths=np.zeros(splits + 1),
        is_dropped=np.ones(splits + 1, np.uint8),
        sides=aligned_records(WORD, np.dtype(np.int64)),
        sweep=empty_sweep(leaves, splits),
    )


@inline
def hold(reduction: Reduction, forest: Forest, first: int) -> None:
    """Make a tree the first of the pairs to come."""
    for split in range(forest.split_counts[first]):
        reduction.place[forest.ids[first, split]] = split + 1
        reduction.held_lengths[split + 1] = forest.lengths[first, split]


@inline
def release(reduction: Reduction, forest: Forest, first: int) -> None:
    """Undo `hold`."""
    for split in range(forest.split_counts[first]):
        reduction.place[forest.ids[first, split]] = 0


@inline
def match_splits(
    reduction: Reduction, forest: Forest, first: int, second: int
) -> tuple[float, Difference]:
    """List the splits that are not in common, and find the squared branch score."""
    score, n_dropped, n_added = _leaf_edge_score(forest, first, second), 0, 0
    for split in range(forest.split_counts[second]):
        place = reduction.place[forest.ids[second, split]]
        score += (reduction.held_lengths[place] - forest.lengths[second, split]) ** 2
        reduction.is_dropped[place] = 0
        reduction.b_places[unsigned(n_added)] = split
        n_added += place == 0
    for split in range(forest.split_counts[first]):
        reduction.a_places[unsigned(n_dropped)] = split
        n_dropped += reduction.is_dropped[split + 1]
        reduction.is_dropped[split + 1] = 1
    for e in range(n_dropped):
        score += forest.lengths[first, reduction.a_places[e]] ** 2
    return score, Difference(first, second, n_dropped, n_added)


@routine
def pose_problem(reduction: Reduction, forest: Forest, difference: Difference) -> None:
    """Fill in the problem of the listed splits, while the first tree is held."""
    problem, (first, second, n_dropped, n_added) = reduction.problem, difference
    a, b = reduction.a_places[:n_dropped], reduction.b_places[:n_added]
    for e in range(n_dropped):
        problem.a_squares[e] = forest.lengths[first, a[e]] ** 2
    for f in range(n_added):
        problem.b_squares[f] = forest.lengths[second, b[f]] ** 2
    if forest.leaf_counts[first] <= WORD:
        reduce_small_pair(reduction, forest, first, second)
        for f in range(n_added):
            problem.crossings[f, 0] = reduction.small[0].crossings[f]
    else:
        width = mark_holders(reduction.sweep, forest, first, a)
        find_crossings(reduction.sweep, width, forest, second, b, problem.crossings)


@inline
def reduce_small_pair(
    reduction: Reduction, forest: Forest, first: int, second: int
) -> tuple[float, Difference]:
    """Do as `match_splits`, and fill in `small`. On up to 64 leaves, a key is a side."""
    problem, score = reduction.small[0], _leaf_edge_score(forest, first, second)
    common, n_dropped, n_added = 0, 0, 0
    for split in range(forest.split_counts[second]):
        place = reduction.place[forest.ids[second, split]]
        score += (reduction.held_lengths[place] - forest.lengths[second, split]) ** 2
        common |= 1 << place
        reduction.b_places[unsigned(n_added)] = split
        n_added += place == 0
    dropped = below(forest.split_counts[first]) & ~(common >> 1)
    while dropped:
        e, split = unsigned(n_dropped), lowest(dropped)
        reduction.sides[e] = forest.keys[forest.ids[first, split], 0]
        problem.a_squares[e] = square = forest.lengths[first, split] ** 2
        score += square
        dropped, n_dropped = dropped & (dropped - 1), n_dropped + 1
    for f in range(n_added):
        split = reduction.b_places[f]
        side = forest.keys[forest.ids[second, split], 0]
        problem.crossings[f] = _crossing_set(side, reduction.sides, n_dropped)
        problem.b_squares[f] = forest.lengths[second, split] ** 2
    return score, Difference(first, second, n_dropped, n_added)


@inline
def _leaf_edge_score(forest: Forest, first: int, second: int) -> float:
    ours, theirs = forest.tip_lengths[first], forest.tip_lengths[second]
    in_lanes, sums, rest = forest.leaf_counts[first] & -LANES, only(0, 0.0), 0.0
    for start in range(0, in_lanes, LANES):
        change = load(ours, start) - load(theirs, start)
        sums = sums + change * change
    for leaf in range(in_lanes, forest.leaf_counts[first]):
        rest += (ours[unsigned(leaf)] - theirs[unsigned(leaf)]) ** 2
    score: float = add_up(sums) + rest
    return score


@inline
def _crossing_set(side: int, sides: Words, count: int) -> int:
    """Return those of `count` sides that overlap this one, while neither holds the other."""
    row = 0
    for start in range(0, count, LANES):
        others = load(sides, start)
        both = others & side
        row |= (nonzero(both) & nonzero(both ^ side) & nonzero(both ^ others)) << start
    return row & below(count)
