"""Solving a pair of trees of up to 64 leaves, where a split's side is one word."""

import math

from skbio_geodesic._bits import below, lowest, meeting, total
from skbio_geodesic._compile import inline
from skbio_geodesic._splits.forest import Forest
from skbio_geodesic.solvers._gtp.word import WordProblem, WordSolver, solve_word
from skbio_geodesic.solvers._shared.reduction import (
    Difference,
    Reduction,
    crossing_set,
    list_sides,
)


@inline
def solve_small_trees(
    solver: WordSolver,
    problem: WordProblem,
    reduction: Reduction,
    forest: Forest,
    difference: Difference,
) -> float:
    """Return the sum of |A||B| over the blocks."""
    first, second, n_dropped, n_added = difference
    list_sides(reduction, forest, first, problem.a_squares[:n_dropped])
    crossed, crossed_twice = 0, 0
    for f in range(n_added):
        split = reduction.b_places[f]
        side = forest.keys[forest.ids[second, split], 0]
        row = crossing_set(side, reduction.sides, n_dropped)
        problem.b_squares[f], problem.crossings[f] = forest.lengths[second, split] ** 2, row
        crossed_twice |= crossed & row
        crossed |= row
    # An f that shares no e is a block as it stands. In similar trees, most are.
    entangled = meeting(problem.crossings, below(n_added), crossed_twice)
    cost, alone = 0.0, below(n_added) ^ entangled
    while alone:
        f = lowest(alone)
        alone &= alone - 1
        a_squared = total(problem.a_squares, problem.crossings[f])
        cost += math.sqrt(a_squared) * math.sqrt(problem.b_squares[f])
    if entangled:
        cost += solve_word(solver, problem, crossed, entangled)[0]
    return cost
