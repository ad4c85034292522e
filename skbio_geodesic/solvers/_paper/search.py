"""What the two GeodeMaps share: stored states, minimal elements and carriers.

A state is known by the splits of the first tree that it has yet to drop: a closed set
is the f that cross none of them, and a subproblem has the f that cross some. A search
keeps all that it knows in arrays and returns to Python now and then, where it is given
more room, held to its budget, or interrupted.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from skbio_geodesic._bits import Words, copy, equal, meet, popcount, weigh, within
from skbio_geodesic._compile import Flags, Floats, Ints, inline, kernel
from skbio_geodesic._memory import require_memory
from skbio_geodesic._messages import Message, Option
from skbio_geodesic.solvers._paper.budget import StateBudgetError
from skbio_geodesic.solvers._shared.problem import NONE, Problem, StoppedError

# The columns of `Search.carriers`, and the rows of `Search.counts`.
A_SQUARED, B_SQUARED, COST, REST = range(4)
DEPTH, STATES, STORES, CARRIERS, STEPS = range(5)
EMPTY = 0  # the carrier of no steps

_WORDS_PER_TURN = 2**24


class Steps(NamedTuple):
    """A stack of steps that are yet to be tried."""

    kept: Words  # the e that are left after the step
    weights: Floats  # rows of (|A|**2, |B|**2)
    state: Ints  # what it leads to, for Divide


class Search(NamedTuple):
    """A depth-first search in progress."""

    counts: Ints
    slots: Ints  # a hash table of states, or NONE
    keys: Words  # by state
    costs: Floats  # by state: the sum of |A||B| over its best carrier
    notes: Ints  # by state: two numbers that are the solver's own
    carriers: Floats  # linked lists of ratios, which share their tails
    frames: Ints  # by depth: four numbers that are the solver's own
    steps: Steps
    residues: Words  # scratch: crossing sets within the e that are left
    owners: Ints  # scratch: rows of (size, f) of those


def start_search(problem: Problem) -> Search:
    """Make a search whose first step, not yet taken, keeps all of the first tree."""
    dropped, (added, width) = len(problem.a_squares), problem.crossings.shape
    depth = 2 * min(dropped, added) + 2
    states = 4 * added + 16
    room = min(depth * added, 2**14) + added + 2
    search = Search(
        counts=np.array([0, 0, 0, 1, 0]),
        slots=np.full(2 << states.bit_length(), NONE, np.int32),
        keys=np.empty((states, width), np.int64),
        costs=np.empty(states),
        notes=np.empty((states, 2), np.int32),
        carriers=np.zeros((2 * states, 4)),
        frames=np.zeros((depth, 4), np.int64),
        steps=Steps(
            np.empty((room, width), np.int64), np.zeros((room, 2)), np.empty(room, np.int32)
        ),
        residues=np.empty((added + 1, width), np.int64),
        owners=np.empty((added, 2), np.int64),
    )
    search.steps.kept[0] = np.bitwise_or.reduce(problem.crossings)
    return search


def run(
    advance: Callable[[Search, int], bool], search: Search, budget: int, stop: Flags
) -> Search:
    """Call ``advance(search, stores)``, which stops at that many stores, until it ends."""
    turn = max(1, _WORDS_PER_TURN // search.residues.size)
    while not advance(search, min(search.counts[STORES] + turn, budget + 1)):
        if stop[0]:
            raise StoppedError
        if search.counts[STORES] > budget:
            raise StateBudgetError(
                Message(
                    f"GeodeMaps passed its budget of {budget:,} stored states. Use ",
                    Option("method", "gtp"),
                    ", which gives the same result in polynomial time, or "
                    "raise the budget with ",
                    Option("max_states", python="solvers.state_budget()"),
                    ".",
                )
            )
        search = _with_room(search)
    return search


@inline
def has_room(search: Search, stores: int, steps_in_use: int) -> bool:
    """Tell whether the search can visit one more state before it returns to Python."""
    counts, most = search.counts, len(search.owners) + 1
    counts[STEPS] = steps_in_use
    return (
        counts[STORES] < stores
        and counts[STATES] < len(search.keys)
        and counts[CARRIERS] + most <= len(search.carriers)
        and steps_in_use + most <= len(search.steps.kept)
    )


def _with_room(search: Search) -> Search:
    counts, most = search.counts, len(search.owners) + 1
    if counts[CARRIERS] + most > len(search.carriers):
        search = search._replace(carriers=_doubled(search.carriers))
    if counts[STEPS] + most > len(search.steps.kept):
        search = search._replace(steps=Steps(*map(_doubled, search.steps)))
    if counts[STATES] == len(search.keys):
        search = search._replace(
            slots=np.full(2 * len(search.slots), NONE, np.int32),
            keys=_doubled(search.keys),
            costs=_doubled(search.costs),
            notes=_doubled(search.notes),
        )
        _rehash(search)
    return search


def _doubled(array: NDArray[Any]) -> NDArray[Any]:
    require_memory(2 * array.nbytes, "GeodeMaps", Message("Use ", Option("method", "gtp"), "."))
    larger = np.empty_like(array, shape=(2 * len(array), *array.shape[1:]))
    larger[: len(array)] = array
    return larger


@kernel
def _rehash(search: Search) -> None:
    for state in range(search.counts[STATES]):
        search.slots[slot_of(search, search.keys[state])] = state


@inline
def slot_of(search: Search, key: Words) -> int:
    """Return the slot that holds a state, or the free one where it belongs."""
    mixed = 0
    for word in key:
        mixed = (mixed ^ word ^ (word >> 29)) * 0x2545F4914F6CDD1D
    slot = (mixed >> 32) & (len(search.slots) - 1)
    while search.slots[slot] != NONE and not equal(search.keys[search.slots[slot]], key):
        slot = (slot + 1) & (len(search.slots) - 1)
    return slot


@inline
def new_state(search: Search, slot: int, key: Words) -> int:
    """Store a state in its free slot."""
    state: int = search.counts[STATES]
    search.counts[STATES] += 1
    search.slots[slot] = state
    copy(search.keys[state], key)
    return state


@inline
def find_residues(search: Search, problem: Problem, kept: Words) -> int:
    """List the f that still cross some `kept` e, with what they cross; count them."""
    count = 0
    for f in range(len(problem.b_squares)):
        size = 0
        for w in range(len(kept)):
            residue = problem.crossings[f, w] & kept[w]
            search.residues[count, w] = residue
            size += popcount(residue)
        search.owners[count, 0], search.owners[count, 1] = size, f
        count += size > 0
    return count


@inline
def push_minimal_elements(
    search: Search, problem: Problem, kept: Words, count: int, top: int
) -> int:
    """Push a step for each minimal element of the incompatibility poset of the rest.

    These are the covers in the path poset (Theorem 3.6). `count` is the answer of
    `find_residues`. Return the new top of the stack.
    """
    crossed, weights, first = search.steps.kept, search.steps.weights, top
    for i in range(_sort_candidates(search, count)):
        residue, f = search.residues[i], search.owners[i, 1]
        step = first
        while step < top and not within(crossed[step], residue):
            step += 1
        if step == top:
            copy(crossed[top], residue)
            weights[top, 0], weights[top, 1] = weigh(problem.a_squares, residue), 0.0
            top += 1
        if equal(crossed[step], residue):
            weights[step, 1] += problem.b_squares[f]
    for step in range(first, top):  # from what each step drops to what it keeps
        for w in range(len(kept)):
            crossed[step, w] ^= kept[w]
    return top


@inline
def _sort_candidates(search: Search, count: int) -> int:
    """Keep the residues that may be minimal, smallest first, and count them."""
    residues, owners = search.residues, search.owners
    alone = residues[len(owners)]  # the e that are all that some f crosses
    for w in range(len(alone)):
        bits = 0
        for i in range(count):
            bits |= residues[i, w] if owners[i, 0] == 1 else 0
        alone[w] = bits
    left = 0
    for i in range(count):
        size = owners[i, 0]
        may_be_minimal = (size == 1) | (not meet(residues[i], alone))
        copy(residues[left], residues[i])
        owners[left, 0], owners[left, 1] = size, owners[i, 1]
        left += may_be_minimal
    for i in range(1, left):
        while i and owners[i - 1, 0] > owners[i, 0]:
            swap(owners, i - 1, i)
            swap(residues, i - 1, i)
            i -= 1
    return left


@inline
def swap(table: NDArray[Any], first: int, second: int) -> None:
    """Exchange two rows."""
    for k in range(table.shape[1]):
        table[first, k], table[second, k] = table[second, k], table[first, k]


@inline
def extend(carriers: Floats, carrier: int, a: float, b: float, into: int) -> float:
    """Do one turn of PathSpaceGeo: append the ratio of squares a/b to a carrier.

    The new carrier is written at `into`, and its cost is returned.
    """
    while carrier != EMPTY and a / b <= ratio(carriers, carrier):
        a += carriers[carrier, A_SQUARED]
        b += carriers[carrier, B_SQUARED]
        carrier = int(carriers[carrier, REST])
    cost: float = carriers[carrier, COST] + math.sqrt(a) * math.sqrt(b)
    carriers[into, A_SQUARED], carriers[into, B_SQUARED] = a, b
    carriers[into, COST], carriers[into, REST] = cost, carrier
    return cost


@inline
def ratio(carriers: Floats, carrier: int) -> float:
    """Return the square of a carrier's last ratio."""
    result: float = carriers[carrier, A_SQUARED] / carriers[carrier, B_SQUARED]
    return result
