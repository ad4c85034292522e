"""GeodeMaps-Dynamic (section 5.2): depth-first over the path poset.

By Theorem 5.2, only the shortest way to a closed set can begin the geodesic. So each
closed set stores the best cost found so far, and a worse arrival is pruned.
"""

import numpy as np

from skbio_geodesic._bits import Words, copy, to_int
from skbio_geodesic._compile import Flags, inline, kernel
from skbio_geodesic.solvers._paper.search import (
    DEPTH,
    STORES,
    Search,
    Steps,
    extend,
    find_residues,
    has_room,
    new_state,
    push_minimal_elements,
    run,
    slot_of,
    start_search,
    swap,
)
from skbio_geodesic.solvers._shared.problem import NONE, Problem

# A frame is a closed set on the current chain: its next step, and where its steps end.
# The carrier at depth d is row d of the search's carriers.
_NEXT, _END = range(2)

# Many chains hold one geodesic. Rounding must not make each seem an improvement.
_IMPROVEMENT = 1 - 4e-15


def dynamic(problem: Problem, budget: int, stop: Flags) -> list[int]:
    """Return what each step of the geodesic's maximal chain drops, as bit sets."""
    search = start_search(problem)
    best = np.zeros((len(search.frames), problem.crossings.shape[1]), np.int64)
    _enter_bottom(search, problem)
    run(lambda search, stores: _advance(search, problem, best, stores), search, budget, stop)
    kept = [to_int(row) for row in best]
    return [kept[depth] ^ kept[depth + 1] for depth in range(kept.index(0))]


@kernel
def _enter_bottom(search: Search, problem: Problem) -> None:
    _enter(search, problem, 0, 0, 1)


@kernel
def _advance(search: Search, problem: Problem, best: Words, stores: int) -> bool:
    """Search on, keeping the best chain in `best`; tell whether the search is over."""
    frames, steps = search.frames, search.steps
    depth = search.counts[DEPTH]
    while depth >= 0 and has_room(search, stores, frames[depth, _END]):
        step = frames[depth, _NEXT]
        if step == frames[depth, _END]:
            depth -= 1
            continue
        frames[depth, _NEXT] += 1
        a, b = steps.weights[step, 0], steps.weights[step, 1]
        cost = extend(search.carriers, depth, a, b, depth + 1)
        if _store_if_better(search, steps.kept[step], cost):
            depth += 1
            _enter(search, problem, depth, step, frames[depth - 1, _END])
            if frames[depth, _NEXT] == frames[depth, _END]:  # the top of the poset
                copy(best[0], steps.kept[0])
                for level in range(depth):
                    copy(best[level + 1], steps.kept[frames[level, _NEXT] - 1])
    search.counts[DEPTH] = depth
    return bool(depth < 0)


@inline
def _store_if_better(search: Search, kept: Words, cost: float) -> bool:
    slot = slot_of(search, kept)
    state = search.slots[slot]
    if state == NONE:
        state = new_state(search, slot, kept)
    elif cost >= search.costs[state] * _IMPROVEMENT:
        return False
    search.costs[state] = cost
    search.counts[STORES] += 1
    return True


@inline
def _enter(search: Search, problem: Problem, depth: int, step: int, top: int) -> None:
    """Make a frame of the closed set that a step leads to."""
    kept = search.steps.kept[step]
    count = find_residues(search, problem, kept)
    end = push_minimal_elements(search, problem, kept, count, top)
    _sort_by_ratio(search.steps, top, end)
    search.frames[depth, _NEXT], search.frames[depth, _END] = top, end


@inline
def _sort_by_ratio(steps: Steps, start: int, end: int) -> None:
    """Put the lowest transition ratio first, as it tends to find the best way first."""
    weights = steps.weights
    for step in range(start + 1, end):
        here = weights[step, 0] / weights[step, 1]
        while step > start and weights[step - 1, 0] > here * weights[step - 1, 1]:
            swap(weights, step - 1, step)
            swap(steps.kept, step - 1, step)
            step -= 1
