"""GTP for at most 64 splits a side, where every set of splits is one machine word.

See `blocks` for the algorithm. Here ``a`` and ``b`` are a block's sets A and B.
"""

import math
from typing import NamedTuple

import numpy as np

from skbio_geodesic._bits import WORD, Words, highest, lowest, total
from skbio_geodesic._compile import Floats, Ints, bundle, inline, routine

# Keeps a share positive where it would underflow.
LEAST_SHARE = 1e-300


@bundle
class WordSolver(NamedTuple):
    """A small problem, its solution, and scratch space."""

    a_squares: Floats  # by e: its squared length
    b_squares: Floats  # by f
    crossings: Words
    blocks: Words  # the solution: rows of (a, b)
    pending: Words  # rows of (a, b)
    supply: Floats  # by f: what it has yet to send
    demand: Floats  # by e: what it still lacks
    flow: Floats  # by f and e; valid only for the senders
    senders: Words  # by e: the f that send to it
    queue: Ints
    reached_by: Ints  # by e: the f from which the search came to it
    reached_from: Ints  # by f: the e from which the search came to it


def word_solver() -> WordSolver:
    """Make the scratch space."""
    floats, words = np.zeros((4, WORD)), np.zeros((5, WORD), np.int64)
    return WordSolver(
        a_squares=floats[0],
        b_squares=floats[1],
        crossings=words[0],
        blocks=np.zeros((WORD, 2), np.int64),
        pending=np.zeros((WORD, 2), np.int64),
        supply=floats[2],
        demand=floats[3],
        flow=np.zeros((WORD, WORD)),
        senders=words[1],
        queue=words[2],
        reached_by=words[3],
        reached_from=words[4],
    )


@routine
def solve_word(solver: WordSolver, all_a: int, all_b: int) -> tuple[float, int]:
    """Return the sum of |A||B| over the blocks, and how many there are."""
    cost, found, waiting = 0.0, 0, 0
    while all_b or waiting:
        if not all_b:
            waiting -= 1
            all_a, all_b = solver.pending[waiting, 0], solver.pending[waiting, 1]
        a, b = _component(solver.crossings, all_a, all_b)
        all_b ^= b
        if not a:
            continue
        a_squared, b_squared = total(solver.a_squares, a), total(solver.b_squares, b)
        if a & (a - 1) and b & (b - 1):
            early_a, early_b = _minimum_cut(solver, a, b, a_squared, b_squared)
            if early_b and early_a != a and early_b != b:
                waiting = _push(solver.pending, waiting, early_a, early_b)
                waiting = _push(solver.pending, waiting, a ^ early_a, b ^ early_b)
                continue
        cost += math.sqrt(a_squared) * math.sqrt(b_squared)
        found = _push(solver.blocks, found, a, b)
    return cost, found


@inline
def _push(stack: Words, count: int, a: int, b: int) -> int:
    stack[count, 0], stack[count, 1] = a, b
    return count + 1


@inline
def _component(crossings: Words, all_a: int, all_b: int) -> tuple[int, int]:
    """Return the component of the crossing graph around the largest f."""
    seed = highest(all_b)
    a, b, before = crossings[seed] & all_a, 1 << seed, 0
    while a != before:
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
def _minimum_cut(
    solver: WordSolver, a: int, b: int, a_squared: float, b_squared: float
) -> tuple[int, int]:
    """Send a maximum flow from B to A; return what the unemptied f still reach."""
    rest, share = a, 1 / a_squared
    while rest:
        e = lowest(rest)
        rest &= rest - 1
        solver.demand[e] = solver.a_squares[e] * share + LEAST_SHARE
        solver.senders[e] = 0
    hungry, unemptied = _send_greedily(solver, a, b, 1 / b_squared)
    stuck_a, stuck_b = 0, 0
    while unemptied and hungry:
        source = lowest(unemptied)
        # What a failed search reached is closed, so later searches can leave it out.
        last, seen_a, seen_b = _search(solver, source, hungry, stuck_a | ~a, stuck_b)
        if last < 0:
            stuck_a, stuck_b = seen_a & a, seen_b
            unemptied &= ~stuck_b
            continue
        sink = lowest(solver.crossings[last] & hungry)
        _augment(solver, source, last, sink)
        if solver.demand[sink] == 0:
            hungry ^= 1 << sink
        if solver.supply[source] == 0:
            unemptied ^= 1 << source
    return stuck_a, stuck_b


@inline
def _send_greedily(solver: WordSolver, a: int, b: int, share: float) -> tuple[int, int]:
    """Start the flow, small splits first; return the hungry e and the unemptied f."""
    hungry, unemptied = a, 0
    while b:
        f = lowest(b)
        b &= b - 1
        supply = solver.b_squares[f] * share + LEAST_SHARE
        targets = solver.crossings[f] & hungry
        while targets and supply > 0:
            e = lowest(targets)
            targets &= targets - 1
            amount = min(supply, solver.demand[e])
            supply -= amount
            solver.demand[e] -= amount
            solver.flow[f, e] = amount
            solver.senders[e] |= 1 << f
            hungry ^= (solver.demand[e] == 0) << e
        solver.supply[f] = supply
        unemptied |= (supply > 0) << f
    return hungry, unemptied


@inline
def _search(
    solver: WordSolver, source: int, hungry: int, seen_a: int, seen_b: int
) -> tuple[int, int, int]:
    """Search breadth-first for an f that crosses a hungry e; -1 if there is none."""
    seen_b |= 1 << source
    solver.queue[0] = source
    head, tail = 0, 1
    while head < tail:
        f = solver.queue[head]
        head += 1
        crossed = solver.crossings[f] & ~seen_a
        seen_a |= crossed
        while crossed:
            e = lowest(crossed)
            crossed &= crossed - 1
            solver.reached_by[e] = f
            senders = solver.senders[e] & ~seen_b
            seen_b |= senders
            while senders:
                sender = lowest(senders)
                senders &= senders - 1
                solver.reached_from[sender] = e
                if solver.crossings[sender] & hungry:
                    return sender, seen_a, seen_b
                solver.queue[tail] = sender
                tail += 1
    return -1, seen_a, seen_b


@inline
def _augment(solver: WordSolver, source: int, last: int, sink: int) -> None:
    """Move as much as the path from `source` through `last` to `sink` can carry."""
    amount = min(solver.supply[source], solver.demand[sink])
    f = last
    while f != source:
        e = solver.reached_from[f]
        amount = min(amount, solver.flow[f, e])
        f = solver.reached_by[e]
    solver.supply[source] -= amount
    solver.demand[sink] -= amount
    f, e = last, sink
    while True:
        held = solver.flow[f, e] if solver.senders[e] >> f & 1 else 0.0
        solver.flow[f, e] = held + amount
        solver.senders[e] |= 1 << f
        if f == source:
            return
        e = solver.reached_from[f]
        solver.flow[f, e] -= amount
        solver.senders[e] ^= (solver.flow[f, e] == 0) << f
        f = solver.reached_by[e]
