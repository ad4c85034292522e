"""GTP for at most 64 splits a side, where every set of splits is one machine word.

See `blocks` for the algorithm. Here ``a`` and ``b`` are a block's sets A and B. A cut is
known by its late e, as the late f are those that cross them.
"""

import math
from typing import Any, TypeAlias

import numpy as np

from skbio_geodesic._bits import (
    WORD,
    Words,
    highest,
    lowest,
    meeting,
    popcount,
    total,
    unsigned,
)
from skbio_geodesic._compile import inline, routine
from skbio_geodesic._compile.lanes import greatest, lane, nonzero, only
from skbio_geodesic.solvers._shared.problem import WordProblem

# Keeps a supply positive where it would underflow.
_LEAST_SUPPLY = 1e-307
# Lane i stands for the subset of four splits whose bits are i. These have each split.
_SUBSETS_WITH = 0xAAAA, 0xCCCC, 0xF0F0, 0xFF00

WordSolver: TypeAlias = Any  # a record of this type
WORD_SOLVER = np.dtype(
    [
        ("blocks", np.int64, (WORD, 2)),  # the solution: rows of (a, b)
        ("pending", np.int64, (WORD, 2)),  # rows of (a, b)
        ("supply", np.float64, WORD),  # by f: what it has yet to send
        ("demand", np.float64, WORD),  # by e: what it still lacks
        ("senders", np.int64, WORD),  # by e: the f that send to it
        ("layers", np.int64, (WORD, 2)),  # rows of (e, f), by their distance from a hungry e
        ("flow", np.float64, (WORD, WORD)),  # by f and e; valid only for the senders
    ],
    align=True,
)


@routine
def solve_word(
    solver: WordSolver, problem: WordProblem, all_a: int, all_b: int
) -> tuple[float, int]:
    """Return the sum of |A||B| over the blocks, and how many there are."""
    cost, found, waiting = 0.0, 0, 0
    while all_b or waiting:
        if not all_b:
            waiting -= 1
            all_a, all_b = _row(solver.pending, waiting)
        a, b = _component(problem.crossings, all_a, all_b)
        all_b ^= b
        if not a:
            continue
        if not (a & (a - 1) and b & (b - 1)):  # a star cannot be cut
            late_a, squares = 0, (total(problem.a_squares, a), total(problem.b_squares, b))
        elif popcount(a) <= len(_SUBSETS_WITH):
            late_a, squares = _cut_by_trial(problem, a, b)
        else:
            late_a, squares = _cut_by_flow(solver, problem, a, b)
        late_b = meeting(problem.crossings, b, late_a) if late_a else b
        if late_b != b:
            waiting = _push(solver.pending, waiting, a ^ late_a, b ^ late_b)
            waiting = _push(solver.pending, waiting, late_a, late_b)
        else:
            cost += math.sqrt(squares[0]) * math.sqrt(squares[1])
            found = _push(solver.blocks, found, a, b)
    return cost, found


@inline
def _row(stack: Words, row: int) -> tuple[int, int]:
    return stack[unsigned(row), 0], stack[unsigned(row), 1]


@inline
def _push(stack: Words, count: int, a: int, b: int) -> int:
    stack[unsigned(count), 0], stack[unsigned(count), 1] = a, b
    return count + 1


@inline
def _component(crossings: Words, all_a: int, all_b: int) -> tuple[int, int]:
    """Return the component of the crossing graph around the largest f."""
    seed = highest(all_b)
    a, b, before = crossings[seed] & all_a, 1 << seed, 0
    while a != before and b != all_b:
        before = a
        rest = all_b & ~b
        while rest:
            f = lowest(rest)
            rest &= rest - 1
            joins = -1 if crossings[f] & a else 0
            a |= crossings[f] & all_a & joins
            b |= (1 << f) & joins
    return a, b


@inline
def _cut_by_trial(problem: WordProblem, a: int, b: int) -> tuple[int, tuple[float, float]]:
    """Try each subset of A as the early part; return the rest of the best, and the squares."""
    late, dropped, added = only(0, 0), only(0, 0.0), only(0, 0.0)
    a_squared, b_squared, rest = 0.0, 0.0, a
    for i in range(len(_SUBSETS_WITH)):
        square = problem.a_squares[lowest(rest if rest else a)] * (rest != 0)
        a_squared += square
        dropped = dropped + only(_SUBSETS_WITH[i], square)
        late = late | only(~_SUBSETS_WITH[i], rest & -rest)
        rest &= rest - 1
    while b:
        f = lowest(b)
        b &= b - 1
        b_squared += problem.b_squares[f]
        added = added + only(~nonzero(late & problem.crossings[f]), problem.b_squares[f])
    gains = only(nonzero(late), added - dropped * (1 / a_squared) * b_squared)
    return lane(late, lowest(greatest(gains))), (a_squared, b_squared)


@inline
def _cut_by_flow(
    solver: WordSolver, problem: WordProblem, a: int, b: int
) -> tuple[int, tuple[float, float]]:
    """Send a maximum flow; return the e that lead to a hungry one, and the squares."""
    squares = _set_demands(solver, problem, a), total(problem.b_squares, b)
    hungry, unemptied = _send_greedily(solver, problem, a, b, squares[0], squares[1])
    while unemptied and hungry:
        reached, level = _search(solver, problem.crossings, a, b, hungry, unemptied)
        if level < 0:
            return reached, squares
        source = lowest(solver.layers[unsigned(level), 1] & unemptied)
        sink = _augment(solver, problem.crossings, source, level)
        hungry ^= (solver.demand[sink] == 0) << sink
        unemptied ^= (solver.supply[source] == 0) << source
    return 0, squares


@inline
def _set_demands(solver: WordSolver, problem: WordProblem, a: int) -> float:
    """Start with no flow, each e demanding its squared length; return their sum."""
    a_squared = 0.0
    while a:
        e = lowest(a)
        a &= a - 1
        solver.demand[e], solver.senders[e] = problem.a_squares[e], 0
        a_squared += problem.a_squares[e]
    return a_squared


@inline
def _send_greedily(
    solver: WordSolver, problem: WordProblem, a: int, b: int, a_squared: float, b_squared: float
) -> tuple[int, int]:
    """Start the flow, small splits first; return the hungry e and the unemptied f."""
    hungry, unemptied, share = a, 0, 1 / b_squared
    while b:
        f = lowest(b)
        b &= b - 1
        supply = problem.b_squares[f] * share * a_squared + _LEAST_SUPPLY
        targets = problem.crossings[f] & hungry
        while targets:
            e = lowest(targets)
            demand = solver.demand[e]
            solver.senders[e] |= 1 << f
            if supply <= demand:
                solver.flow[f, e], solver.demand[e] = supply, demand - supply
                hungry ^= (supply == demand) << e
                break
            solver.flow[f, e] = demand
            supply -= demand
            hungry ^= 1 << e
            targets &= targets - 1
        else:
            solver.supply[f] = supply
            unemptied |= 1 << f
    return hungry, unemptied


@inline
def _search(
    solver: WordSolver, crossings: Words, a: int, b: int, hungry: int, unemptied: int
) -> tuple[int, int]:
    """Go back from the hungry e; return the e reached, and an unemptied f's level or -1."""
    level, layer_a, seen_a, seen_b = 0, hungry, hungry, 0
    while layer_a:
        layer_b = meeting(crossings, b, layer_a) & ~seen_b
        solver.layers[unsigned(level), 0], solver.layers[unsigned(level), 1] = layer_a, layer_b
        if layer_b & unemptied:
            return seen_a, level
        layer_a = meeting(solver.senders, a, layer_b) & ~seen_a
        seen_a |= layer_a
        seen_b |= layer_b
        level += 1
    return seen_a, -1


@inline
def _augment(solver: WordSolver, crossings: Words, source: int, level: int) -> int:
    """Move all that a path down the layers can carry, and return the e at its end."""
    f, amount = source, solver.supply[source]
    for step in range(level, 0, -1):
        e = lowest(crossings[f] & solver.layers[unsigned(step), 0])
        f = lowest(solver.senders[e] & solver.layers[unsigned(step - 1), 1])
        amount = min(amount, solver.flow[f, e])
    sink = lowest(crossings[f] & solver.layers[0, 0])
    amount = min(amount, solver.demand[sink])
    solver.supply[source] -= amount
    solver.demand[sink] -= amount
    f = source
    while True:
        e = lowest(crossings[f] & solver.layers[unsigned(level), 0])
        senders = solver.senders[e]
        solver.flow[f, e] = amount + (solver.flow[f, e] if senders >> f & 1 else 0.0)
        solver.senders[e] = senders | 1 << f
        if level == 0:
            return sink
        level -= 1
        f = lowest(senders & solver.layers[unsigned(level), 1])
        solver.flow[f, e] -= amount
        solver.senders[e] ^= (solver.flow[f, e] == 0) << f
