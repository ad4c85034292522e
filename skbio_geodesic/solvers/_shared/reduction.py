"""From two trees to the essential problem (section 2.3), for every solver.

Common splits (Theorem 2.1) and leaf edges change linearly along the geodesic, so

    d**2 = (squared branch score) + 2 * sum of |A||B| over the blocks of the support.

A split that crosses nothing in the other tree is in no block: it is common, with
length 0 there.
"""

from typing import NamedTuple

import numpy as np

from skbio_geodesic._bits import WORD, Words
from skbio_geodesic._compile import Floats, Ints, bundle, inline
from skbio_geodesic._splits.forest import Forest
from skbio_geodesic.solvers._shared.crossing import (
    Sweep,
    empty_sweep,
    find_crossings,
    mark_holders,
)
from skbio_geodesic.solvers._shared.problem import Problem, empty_problem


@bundle
class Reduction(NamedTuple):
    """The essential problem of a pair, with scratch space."""

    problem: Problem
    a_places: Ints  # the place of each e among the first tree's splits
    b_places: Ints  # the place of each f among the second's
    place: Ints  # by id: 1 + the split's place in the first tree, or 0
    partner: Floats  # by that number: its length in the second tree
    sides: Words  # by e, on up to 64 leaves
    sweep: Sweep


def reduction_for(forest: Forest, splits: int) -> Reduction:
    """Make room for a forest's trees, and this many splits on each side."""
    leaves = forest.leaves.shape[1]
    return Reduction(
        problem=empty_problem(splits, splits),
        a_places=np.zeros(splits + 1, np.uint16),
        b_places=np.zeros(splits + 1, np.uint16),
        place=np.zeros(len(forest.keys), np.uint16),
        partner=np.zeros(splits + 1),
        sides=np.zeros(WORD, np.int64),
        sweep=empty_sweep(leaves, splits),
    )


@inline
def hold(reduction: Reduction, forest: Forest, first: int) -> None:
    """Make a tree the first of the pairs to come."""
    for split in range(forest.split_counts[first]):
        reduction.place[forest.ids[first, split]] = split + 1


@inline
def release(reduction: Reduction, forest: Forest, first: int) -> None:
    """Undo `hold`."""
    for split in range(forest.split_counts[first]):
        reduction.place[forest.ids[first, split]] = 0


@inline
def reduce_pair(
    reduction: Reduction, forest: Forest, first: int, second: int
) -> tuple[float, int, int]:
    """Fill in the problem; return the squared branch score and the problem's sizes."""
    score, n_dropped, n_added = _match_splits(reduction, forest, first, second)
    problem = reduction.problem
    for e in range(n_dropped):
        problem.a_squares[e] = forest.lengths[first, reduction.a_places[e]] ** 2
    for f in range(n_added):
        problem.b_squares[f] = forest.lengths[second, reduction.b_places[f]] ** 2
        score += problem.b_squares[f]
    score += _leaf_edge_score(forest, first, second)
    if n_dropped == 0 or n_added == 0:
        return score, 0, 0
    a, b = reduction.a_places[:n_dropped], reduction.b_places[:n_added]
    if forest.leaf_counts[first] <= WORD:
        for e in range(n_dropped):
            reduction.sides[e] = forest.keys[forest.ids[first, a[e]], 0]
        for f in range(n_added):
            side = forest.keys[forest.ids[second, b[f]], 0]
            problem.crossings[f, 0] = _crossing_set(side, reduction.sides, n_dropped)
    else:
        width = mark_holders(reduction.sweep, forest, first, a)
        find_crossings(reduction.sweep, width, forest, second, b, problem.crossings)
    return score, n_dropped, n_added


@inline
def _match_splits(
    reduction: Reduction, forest: Forest, first: int, second: int
) -> tuple[float, int, int]:
    """List the splits not in common, and score all of the first tree's."""
    score, n_dropped, n_added = 0.0, 0, 0
    for split in range(forest.split_counts[second]):
        place = reduction.place[forest.ids[second, split]]
        reduction.partner[place] = forest.lengths[second, split]
        reduction.b_places[n_added] = split
        n_added += place == 0
    for split in range(forest.split_counts[first]):
        partner = reduction.partner[split + 1]
        reduction.partner[split + 1] = 0.0
        score += (forest.lengths[first, split] - partner) ** 2
        reduction.a_places[n_dropped] = split
        n_dropped += partner == 0  # a forest's lengths are positive
    return score, n_dropped, n_added


@inline
def _leaf_edge_score(forest: Forest, first: int, second: int) -> float:
    score = 0.0
    for leaf in range(forest.leaf_counts[first]):
        score += (forest.tip_lengths[first, leaf] - forest.tip_lengths[second, leaf]) ** 2
    return score


@inline
def _crossing_set(side: int, sides: Words, count: int) -> int:
    """Two sides cross if they overlap and neither holds the other."""
    row = 0
    for e in range(count):
        both = side & sides[e]
        row |= ((both != 0) & (both != side) & (both != sides[e])) << e
    return row
