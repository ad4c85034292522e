"""Running GeodeMaps on each independent part of a problem, and on plain splits."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from skbio_geodesic._bits import members, to_words, width_for
from skbio_geodesic._compile import Flags, Floats
from skbio_geodesic.solvers._paper.budget import current_budget, default_budget
from skbio_geodesic.solvers._paper.carrier import Block, Crossings, carrier, combine
from skbio_geodesic.solvers._paper.divide import divide
from skbio_geodesic.solvers._paper.dynamic import dynamic
from skbio_geodesic.solvers._paper.posets import PathSpace, Split, crosses, in_order
from skbio_geodesic.solvers._shared.problem import Problem

Algorithm = Callable[[Problem, int, Flags], list[int]]
ALGORITHMS: dict[str, Algorithm] = {"dynamic": dynamic, "divide": divide}


def find_blocks(
    algorithm: Algorithm, graph: Crossings, budget: int | None, stop: Flags
) -> Iterator[Block]:
    """Yield the blocks of the geodesic's support, in no particular order."""
    for a, b in _components(graph.rows):
        if len(a) == 1 or len(b) == 1:  # all cross all, so there is one step
            yield a, b
            continue
        number = {e: i for i, e in enumerate(a)}
        rows = [sum(1 << number[e] for e in members(graph.rows[f])) for f in b]
        problem = Problem(
            _squares([graph.dropped[e] for e in a]),
            _squares([graph.added[f] for f in b]),
            to_words(rows, width_for(len(a))),
        )
        drops = algorithm(problem, budget or default_budget(max(len(a), len(b))), stop)
        steps = [([a[i] for i in es], [b[j] for j in fs]) for es, fs in _steps(drops, rows)]
        yield from combine(graph, steps)


def _squares(lengths: Sequence[float]) -> Floats:
    """Square one side's lengths. Its scale does not affect the support."""
    return np.maximum(np.square(np.divide(lengths, max(lengths))), 1e-150)


def _components(rows: Sequence[int]) -> list[Block]:
    """Group the splits by the connected components of their crossings.

    GTP and Divide find components too, within their own compiled loops.
    """
    parts: list[tuple[int, list[int]]] = []
    for f, row in enumerate(rows):
        if not row:
            continue
        apart, added = [], [f]
        for crossed, others in parts:
            if crossed & row:
                row |= crossed
                added += others
            else:
                apart.append((crossed, others))
        parts = [*apart, (row, added)]
    return [(members(crossed), sorted(added)) for crossed, added in parts]


def _steps(drops: Sequence[int], rows: Sequence[int]) -> Iterator[Block]:
    """Complete each drop with the splits that it frees to be added."""
    kept = sum(drops)
    for dropped in drops:
        kept ^= dropped
        freed = [f for f, row in enumerate(rows) if row & dropped and not row & kept]
        yield members(dropped), freed


def _on_splits(
    algorithm: Algorithm, lengths1: Mapping[Split, float], lengths2: Mapping[Split, float]
) -> PathSpace:
    for lengths in (lengths1, lengths2):
        for split, length in lengths.items():
            if not 0 <= length < math.inf:
                raise ValueError(
                    f"The split {set(split)} has the length {length!r}; give a finite "
                    "one, 0 or more."
                )
    a, b = (in_order(s for s in tree if tree[s] > 0) for tree in (lengths1, lengths2))
    rows = [sum(crosses(e, f) << i for i, e in enumerate(a)) for f in b]
    graph = Crossings([lengths1[e] for e in a], [lengths2[f] for f in b], rows)
    blocks = find_blocks(algorithm, graph, current_budget.get(), np.zeros(1, bool))
    return PathSpace(
        tuple(
            (frozenset(a[e] for e in es), frozenset(b[f] for f in fs))
            for es, fs in carrier(graph, blocks)
        )
    )


def geodemaps_dynamic(
    lengths1: Mapping[Split, float], lengths2: Mapping[Split, float]
) -> PathSpace:
    """Find the carrier of the geodesic with GeodeMaps-Dynamic (section 5.2).

    It searches the path poset depth-first, lowest transition ratio first, and prunes
    a branch that reaches a closed set by a longer way than the best so far.

    Parameters
    ----------
    lengths1, lengths2 : mapping of frozenset to float
        The splits of each tree with their lengths, as in `SplitSet.splits`.

    Returns
    -------
    PathSpace
        The carrier, without the common splits.

    Raises
    ------
    StateBudgetError
        If the search outgrows its `state_budget`.

    Examples
    --------
    >>> first = {frozenset("ab"): 1, frozenset("abc"): 2}
    >>> second = {frozenset("bc"): 2, frozenset("bcd"): 1}
    >>> geodemaps_dynamic(first, second).ratios(first, second)
    [(1.0, 2.0), (2.0, 1.0)]
    """
    return _on_splits(dynamic, lengths1, lengths2)


def geodemaps_divide(
    lengths1: Mapping[Split, float], lengths2: Mapping[Split, float]
) -> PathSpace:
    """Find the carrier of the geodesic with GeodeMaps-Divide (section 5.3).

    It adds each minimal element in turn, divides the rest at the splits that are now
    common, and stores every subproblem that it solves. The parameters, result and
    budget are those of `geodemaps_dynamic`.
    """
    return _on_splits(divide, lengths1, lengths2)
