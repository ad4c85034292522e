"""Geodesics between the trees of a forest, by any method."""

import math
from collections.abc import Callable
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

import numpy as np

from skbio_geodesic._bits import WORD, below, to_int, width_for
from skbio_geodesic._compile import Flags, Floats, inline, kernel, routine
from skbio_geodesic._splits.forest import Forest
from skbio_geodesic.solvers._gtp.blocks import Gtp, gtp_solver, solve
from skbio_geodesic.solvers._gtp.flow import Network, OutOfArcsError
from skbio_geodesic.solvers._gtp.regions import Regions, nest, solve_small_regions
from skbio_geodesic.solvers._gtp.word import solve_word
from skbio_geodesic.solvers._paper.budget import current_budget
from skbio_geodesic.solvers._paper.carrier import Block, Crossings, carrier, norms
from skbio_geodesic.solvers._paper.geodemaps import ALGORITHMS, find_blocks
from skbio_geodesic.solvers._shared.problem import StoppedError
from skbio_geodesic.solvers._shared.reduction import (
    SMALL_TREE_SPLITS,
    Difference,
    Reduction,
    hold,
    match_splits,
    pose_problem,
    reduce_small_pair,
    reduction_for,
    release,
)

MethodName: TypeAlias = Literal["gtp", "dynamic", "divide"]
_Result = TypeVar("_Result")
_ARCS_PER_SPLIT = 16
_MANY_SPLITS = 4 * WORD  # beyond this, some region is likely to outgrow a word


class Method(NamedTuple):
    """A solver, and its budget of states if the caller set one."""

    name: MethodName
    budget: int | None = None


def parse_method(method: MethodName) -> Method:
    """Check the choice of solver at the boundary."""
    if method not in ("gtp", *ALGORITHMS):
        raise ValueError(f"method must be 'gtp', 'dynamic' or 'divide', not {method!r}.")
    return Method(method, current_budget.get())


class PairSolver:
    """One thread's scratch space for the pairs of a forest."""

    # Few samples need the network, whose code is a third of all. So it waits until one has.
    _network_was_needed = False

    def __init__(
        self,
        forest: Forest,
        method: Method,
        stop: Flags,
        support: bool = False,
        splits: int = 0,
    ) -> None:
        """Make room for a tree's splits, or for `splits` if that is more."""
        self.forest, self.method, self.stop = forest, method, stop
        self._support, self._splits = support, max(splits, forest.ids.shape[1])
        most = SMALL_TREE_SPLITS if self._network_was_needed else _MANY_SPLITS
        self._allocate(_ARCS_PER_SPLIT if support or self._splits > most else 0)

    def _allocate(self, arcs_per_split: int) -> None:
        self._arcs_per_split = arcs_per_split
        self._reduction = reduction_for(self.forest, self._splits)
        self._gtp = gtp_solver(self._splits, self._support, arcs_per_split, self.stop)

    def run(self, function: Callable[..., _Result], *arguments: Any) -> _Result:
        """Call a kernel of (forest, reduction, gtp, ...), with more room if it asks."""
        while True:
            try:
                return function(self.forest, self._reduction, self._gtp, *arguments)
            except OutOfArcsError:
                PairSolver._network_was_needed = True
                self._allocate(4 * self._arcs_per_split or _ARCS_PER_SPLIT)

    def distance(self, first: int, second: int) -> float:
        """Return the distance of one pair, by way of its blocks."""
        score, graph, blocks = self._solve(first, second)
        return math.sqrt(score + 2 * sum(math.prod(norms(graph, b)) for b in blocks))

    def support(self, first: int, second: int) -> list[Block]:
        """Return the ascending support, with splits by their places in the two trees."""
        _, graph, blocks = self._solve(first, second)
        dropped, added = (self._reduction.a_places.tolist(), self._reduction.b_places.tolist())
        return [
            ([dropped[e] for e in a], [added[f] for f in b]) for a, b in carrier(graph, blocks)
        ]

    def _solve(self, first: int, second: int) -> tuple[float, Crossings, list[Block]]:
        if self.stop[0]:
            raise StoppedError
        score, n_dropped, n_added = _reduce(self.forest, self._reduction, first, second)
        problem = self._reduction.problem
        graph = Crossings(
            np.sqrt(problem.a_squares[:n_dropped]).tolist(),
            np.sqrt(problem.b_squares[:n_added]).tolist(),
            [to_int(row) for row in problem.crossings[:n_added, : width_for(n_dropped)]],
        )
        if self.method.name in ALGORITHMS:
            algorithm = ALGORITHMS[self.method.name]
            return (
                score,
                graph,
                list(find_blocks(algorithm, graph, self.method.budget, self.stop)),
            )
        # A tile of one pair leaves its support behind, and needs no kernel of its own.
        self.run(fill_distances, first, second, np.empty((1, 1)))
        support = self._gtp.support
        blocks: list[Block] = [([], []) for _ in range(support.size[0])]
        for side, labels in enumerate(
            (support.of_dropped[:n_dropped], support.of_added[:n_added])
        ):
            for split, block in enumerate(labels.tolist()):
                if block >= 0:
                    blocks[block][side].append(split)
        return score, graph, blocks


@kernel
def _reduce(
    forest: Forest, reduction: Reduction, first: int, second: int
) -> tuple[float, int, int]:
    """Pose a pair's problem; return the squared branch score and the problem's sizes."""
    hold(reduction, forest, first)
    score, difference = match_splits(reduction, forest, first, second)
    sizes = 0, 0
    if difference.n_dropped and difference.n_added:
        pose_problem(reduction, forest, difference)
        sizes = difference.n_dropped, difference.n_added
    release(reduction, forest, first)
    return score, sizes[0], sizes[1]


@kernel
def fill_distances(
    forest: Forest, reduction: Reduction, gtp: Gtp, row: int, column: int, out: Floats
) -> None:
    """Fill the part above the diagonal of a tile whose corner is (row, column), by GTP."""
    for first in range(row, row + out.shape[0]):
        start = max(column, first + 1)
        if start < column + out.shape[1]:
            fill_row(forest, reduction, gtp, first, start, out[first - row, start - column :])


@inline
def fill_row(
    forest: Forest, reduction: Reduction, gtp: Gtp, first: int, start: int, out: Floats
) -> None:
    """Find the distances from one tree to those from `start` on, by GTP."""
    _fill_row(forest, reduction, gtp, gtp.regions, gtp.network, first, start, out)


@routine
def _fill_row(
    forest: Forest,
    reduction: Reduction,
    gtp: Gtp,
    regions: Regions | None,  # Numba drops the branches that test an argument against None
    network: Network | None,
    first: int,
    start: int,
    out: Floats,
) -> None:
    hold(reduction, forest, first)
    if regions is not None:
        nest(regions, forest, first)
    for i in range(len(out)):
        if gtp.stop[0]:
            raise StoppedError
        if regions is None and network is None:
            score, difference = reduce_small_pair(reduction, forest, first, start + i)
            a, b = below(difference.n_dropped), below(difference.n_added)
            cost = solve_word(gtp.word[0], reduction.small[0], a, b)[0]
        else:
            score, difference = match_splits(reduction, forest, first, start + i)
            cost = _sum_over_blocks(forest, reduction, gtp, regions, network, difference)
        out[i] = math.sqrt(score + 2 * cost)
    release(reduction, forest, first)


@inline
def _sum_over_blocks(
    forest: Forest,
    reduction: Reduction,
    gtp: Gtp,
    regions: Regions | None,
    network: Network | None,
    difference: Difference,
) -> float:
    """Return the sum of |A||B|: by regions if there are any, and the rest by the network."""
    cost, rest, gtp.support.size[0] = 0.0, difference, 0
    if regions is not None:
        cost, rest = solve_small_regions(regions, gtp.word[0], reduction, forest, difference)
    if rest.n_dropped == 0 or rest.n_added == 0:
        return cost
    if network is None:
        raise OutOfArcsError
    pose_problem(reduction, forest, rest)
    return cost + solve(gtp, reduction.problem, rest.n_dropped, rest.n_added)
