"""GeodeMaps-Divide (section 5.3): divide and conquer, with stored subproblems.

Adding a minimal element makes its splits common, and what is left divides at them into
independent subproblems (Theorem 2.1), whose ratio sequences merge in ascending order.
The geodesic is the best of these, with the minimal element's ratio put in front.

Carriers grow at the front here, so they are held as seen from the second tree: with
each ratio inverted, putting one in front is appending it.
"""

import math

from skbio_geodesic._bits import Words, copy, equal, meet, to_int
from skbio_geodesic._compile import Flags, Ints, inline, kernel
from skbio_geodesic.solvers._paper.search import (
    A_SQUARED,
    B_SQUARED,
    CARRIERS,
    DEPTH,
    EMPTY,
    REST,
    STORES,
    Search,
    extend,
    find_residues,
    has_room,
    new_state,
    push_minimal_elements,
    ratio,
    run,
    slot_of,
    start_search,
)
from skbio_geodesic.solvers._shared.problem import NONE, Problem

# A frame is a subproblem being solved. Its steps lead to smaller ones: its parts if it
# divides (these have no weight), or else what each minimal element leaves.
_NEXT, _END, _FIRST, _STATE = range(4)

# A solved subproblem notes its carrier, and what its best minimal element leaves.
_CARRIER, _LEFT = range(2)


def divide(problem: Problem, budget: int, stop: Flags) -> list[int]:
    """Return what each step of a path space that holds the geodesic drops."""
    search = start_search(problem)
    search.frames[0] = 0, 1, 0, NONE  # a frame whose one step is the whole problem
    search = run(lambda search, stores: _advance(search, problem, stores), search, budget, stop)
    steps = []
    pending = [(0, math.inf)]
    while pending:
        state, bound = pending.pop()
        carrier, left = search.notes[state]
        if left == NONE:
            count = _look_up_parts(search, problem, state)
            pending += [(part, bound) for part in search.steps.state[:count].tolist()]
        elif carrier != EMPTY:
            # A step cannot come before the step that left its subproblem.
            inverse = search.carriers[carrier, A_SQUARED] / search.carriers[carrier, B_SQUARED]
            bound = min(bound, inverse)
            steps.append((bound, to_int(search.keys[state] ^ search.keys[left])))
            pending.append((left, bound))
    return [dropped for _, dropped in sorted(steps, key=lambda step: -step[0])]


@kernel
def _advance(search: Search, problem: Problem, stores: int) -> bool:
    """Solve more subproblems, and tell whether the whole problem is solved."""
    frames, steps = search.frames, search.steps
    depth = search.counts[DEPTH]
    while has_room(search, stores, frames[depth, _END]):
        step = frames[depth, _NEXT]
        if step == frames[depth, _END]:
            if depth == 0:
                return True
            _conquer(search, frames[depth, _STATE], frames[depth, _FIRST], step)
            depth -= 1
            continue
        frames[depth, _NEXT] += 1
        slot = slot_of(search, steps.kept[step])
        if search.slots[slot] == NONE:
            state = new_state(search, slot, steps.kept[step])
            search.counts[STORES] += 1
            top = frames[depth, _END]
            depth += 1
            frames[depth, _STATE], frames[depth, _FIRST] = state, top
            frames[depth, _NEXT], frames[depth, _END] = (
                top,
                _divide(search, problem, state, top),
            )
        steps.state[step] = search.slots[slot]
    search.counts[DEPTH] = depth
    return False


@inline
def _divide(search: Search, problem: Problem, state: int, top: int) -> int:
    """Push the steps to a subproblem's smaller ones, and return where they end."""
    kept = search.keys[state]
    count = find_residues(search, problem, kept)
    end = _push_parts(search, kept, count, top)
    return end if end > top + 1 else push_minimal_elements(search, problem, kept, count, top)


@inline
def _push_parts(search: Search, kept: Words, count: int, top: int) -> int:
    """Push the connected components of the crossings that `find_residues` listed."""
    unplaced = search.residues[len(search.owners)]
    copy(unplaced, kept)
    for seed in range(count - 1, -1, -1):
        if meet(search.residues[seed], unplaced):
            part = search.steps.kept[top]
            copy(part, search.residues[seed])
            while not equal(part, unplaced) and _absorb(part, search.residues[:seed]):
                pass
            search.steps.weights[top, 0] = search.steps.weights[top, 1] = 0.0
            top += 1
            if equal(part, unplaced):
                break
            for w in range(len(part)):
                unplaced[w] ^= part[w]
    return top


@inline
def _absorb(part: Words, residues: Words) -> bool:
    """Add to a part each crossing set that meets it, and tell whether it grew."""
    gained = 0
    for i in range(len(residues) - 1, -1, -1):
        joins = -1 if meet(residues[i], part) else 0
        for w in range(len(part)):
            gained |= residues[i, w] & ~part[w] & joins
            part[w] |= residues[i, w] & joins
    return gained != 0


@kernel
def _look_up_parts(search: Search, problem: Problem, state: int) -> int:
    """Put the parts of a solved subproblem in the first steps, and count them."""
    count = _divide(search, problem, state, 0)
    for step in range(count):
        search.steps.state[step] = search.slots[slot_of(search, search.steps.kept[step])]
    return count


@inline
def _conquer(search: Search, state: int, first: int, end: int) -> None:
    """Solve a subproblem from the solutions that its steps lead to."""
    steps, notes = search.steps, search.notes
    if first == end:
        notes[state, _CARRIER], notes[state, _LEFT] = EMPTY, state
    elif steps.weights[first, 0] == 0:
        notes[state, _CARRIER], notes[state, _LEFT] = _merge(search, first, end), NONE
    else:
        into = search.counts[CARRIERS]
        search.counts[CARRIERS] += 1
        best, least = first, math.inf
        for step in range(first, end):
            cost = _put_in_front(search, step, into)
            if cost < least:
                best, least = step, cost
        _put_in_front(search, best, into)
        notes[state, _CARRIER], notes[state, _LEFT] = into, steps.state[best]


@inline
def _put_in_front(search: Search, step: int, into: int) -> float:
    rest, weights = (search.notes[search.steps.state[step], _CARRIER], search.steps.weights)
    return extend(search.carriers, rest, weights[step, 1], weights[step, 0], into)


@inline
def _merge(search: Search, first: int, end: int) -> int:
    """Merge the ratio sequences of independent parts, in order, into a new carrier."""
    carriers, heads = search.carriers, search.steps.state[first:end]
    for part in range(len(heads)):
        heads[part] = search.notes[heads[part], _CARRIER]
    start = into = search.counts[CARRIERS]
    part = _earliest(search, heads)
    while part != NONE:
        carriers[into, A_SQUARED] = carriers[heads[part], A_SQUARED]
        carriers[into, B_SQUARED] = carriers[heads[part], B_SQUARED]
        heads[part] = carriers[heads[part], REST]
        into += 1
        part = _earliest(search, heads)
    search.counts[CARRIERS] = into
    merged = EMPTY
    for row in range(into - 1, start - 1, -1):
        extend(carriers, merged, carriers[row, A_SQUARED], carriers[row, B_SQUARED], row)
        merged = row
    return merged


@inline
def _earliest(search: Search, heads: Ints) -> int:
    earliest, greatest = NONE, -1.0
    for part, head in enumerate(heads):
        if head != EMPTY and ratio(search.carriers, head) > greatest:
            earliest, greatest = part, ratio(search.carriers, head)
    return earliest
