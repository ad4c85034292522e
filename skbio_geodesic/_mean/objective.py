"""The mean squared distance to a sample, as a function of a tree's split lengths.

With m the weighted average of each split's length over the sample (0 where absent),

    F(x) = |x|**2 - 2 m.x + 2 sum_i w_i sum_blocks |A||B| + constant,

where the blocks are those of the geodesic from x to tree i. Half its gradient is
``x * (1 + R) - m``, in which a split's *resistance* R averages |B|/|A| over its blocks.
Nothing here needs the splits of x to be compatible with each other.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from skbio_geodesic._bits import WORD, Words, clear, lowest, toggle, words_in
from skbio_geodesic._compile import Flags, Floats, Ints, inline, kernel, routine
from skbio_geodesic._pairwise.threads import interruptibly
from skbio_geodesic._splits.forest import Forest
from skbio_geodesic.solvers._gtp.blocks import Gtp, solve
from skbio_geodesic.solvers._pairs import Method, PairSolver
from skbio_geodesic.solvers._shared.crossing import Sweep, find_crossings
from skbio_geodesic.solvers._shared.problem import NONE
from skbio_geodesic.solvers._shared.reduction import Reduction

SPLITS_AT_ONCE = 512
_UNKNOWN = -2
_NEGLIGIBLE = 1e-80  # of the longest edge; products of less could underflow
_LEAVES_PER_CALL = 2**15  # between chances to show progress and to see Ctrl-C
_BRIEF_LEAVES = 1024  # with more, a single geodesic can take seconds


class Probe(NamedTuple):
    """Some splits, to be set against some of the sample."""

    places: Ints  # for each split: a tree that has it, and its place there
    trees: Ints
    active: Flags  # by id: the sample's splits that count


class Blocks(NamedTuple):
    """For each tree and each split of x: its block in the geodesic, and |B|/|A|."""

    labels: Ints  # NONE, with ratio 0, if it crosses nothing in that tree
    ratios: Floats


class Objective:
    """A weighted sample, and what it does to any of its splits, given by id."""

    def __init__(
        self, forest: Forest, weights: Floats, advance: Callable[[int], object]
    ) -> None:
        self.forest, self.weights, self._advance = forest, weights, advance
        self.trees = np.arange(len(weights))
        used = np.arange(forest.ids.shape[1]) < forest.split_counts[:, None]
        self._ids, self._lengths = (forest.ids[used].astype(np.intp), forest.lengths[used])
        self._owners = np.nonzero(used)[0]
        self.places = np.zeros((len(forest.keys), 2), np.intp)
        self.places[self._ids] = np.argwhere(used)
        self.average = self._by_id(self._lengths)
        self.average[self.average < _NEGLIGIBLE * self._lengths.max(initial=0)] = 0
        self._everything = np.ones(len(forest.keys), bool)
        self._make_room(SPLITS_AT_ONCE)

    def _make_room(self, splits: int) -> None:
        self._room, stop = splits, np.zeros(1, bool)
        self._solver = PairSolver(self.forest, Method("gtp"), stop, True, splits)

    def _run(self, function: Callable[..., None], probe: Probe, *arguments: object) -> None:
        """Call a kernel in a way that Ctrl-C can stop, and count its geodesics."""
        if len(probe.places) > self._room:
            self._make_room(len(probe.places))
        leaves, stop = self.forest.leaves.shape[1], self._solver.stop
        work = partial(self._solver.run, function, probe, *arguments)
        if leaves <= _BRIEF_LEAVES:
            work()
        else:
            interruptibly(work, leaves, stop)
            stop[0] = False  # which that leaves set
        self._advance(len(probe.trees))

    def _by_id(self, values: Floats) -> Floats:
        weighted = self.weights[self._owners] * values
        return np.bincount(self._ids, weighted, len(self.places)).astype(float)

    def side(self, split: int) -> Ints:
        """Return the leaves of a split."""
        return self.forest.side(*self.places[split])

    def lengths_of(self, splits: Ints) -> Floats:
        """Tabulate the length of some splits in every tree."""
        column = np.full(len(self.places), NONE)
        column[splits] = np.arange(len(splits))
        table = np.zeros((len(self.trees), len(splits)))
        listed = column[self._ids] != NONE
        table[self._owners[listed], column[self._ids[listed]]] = self._lengths[listed]
        return table

    def value(self, splits: Ints, x: Floats) -> float:
        """Return F, constant included, as a sum of positive terms."""
        others = self._by_id(self._lengths**2)
        others[splits] = 0
        per_tree = ((self.lengths_of(splits) - x) ** 2).sum(axis=1)
        per_tree += 2 * self.blocks(splits, x).ratios @ x**2
        return float(self.weights @ per_tree + others.sum())

    def _probes(self, splits: Ints, trees: Ints, active: Flags | None) -> Iterator[Probe]:
        step = max(1, _LEAVES_PER_CALL // max(self.forest.leaves.shape[1], len(splits) // 8))
        active = self._everything if active is None else active
        places = self.places[splits]
        for start in range(0, len(trees), step):
            yield Probe(places, trees[start : start + step], active)

    def blocks(self, splits: Ints, x: Floats) -> Blocks:
        """Solve the geodesic from x to every tree."""
        parts = [self._solve(probe, x) for probe in self._probes(splits, self.trees, None)]
        return Blocks(*map(np.concatenate, zip(*parts, strict=True)))

    def resistance(self, splits: Ints, x: Floats, active: Flags) -> Floats:
        """Return R at x, as if the sample had only its active splits."""
        total = np.zeros(len(splits))
        for probe in self._probes(splits, self.trees, active):
            total += self.weights[probe.trees] @ self._solve(probe, x).ratios
        return total

    def _solve(self, probe: Probe, x: Floats) -> Blocks:
        shape = len(probe.trees), len(x)
        blocks = Blocks(np.empty(shape, np.int32), np.empty(shape))
        self._run(_find_blocks, probe, x, blocks)
        return blocks

    def crossed(self, splits: Ints, trees: Ints, active: Flags) -> Floats:
        """Sum, over some weighted trees, the norm of what each split crosses there."""
        sums = np.zeros((2, len(splits)))
        for probe in self._probes(splits, trees, active):
            self._run(_add_crossed_norms, probe, self.weights, sums)
        total: Floats = sums[0]
        return total

    def homes(self, splits: Ints) -> Ints:
        """For every id, say which vertex of a tree it could resolve, or NONE.

        The tree's `splits` go from small to large. A vertex is known by the place of
        the split above it, and the root by their number.
        """
        homes = np.full(len(self.places), _UNKNOWN)
        homes[splits] = NONE
        for probe in self._probes(splits, self.trees, None):
            self._run(_find_homes, probe, homes)
        return homes

    def order_by_size(self, splits: Ints) -> Ints:
        """Return the order that puts splits from small to large."""
        return np.argsort(self.forest.sizes[tuple(self.places[splits].T)], kind="stable")


@routine
def _mark_holders(sweep: Sweep, forest: Forest, places: Ints) -> int:
    """Fill `holding` with splits from any trees, and return the width of the sets."""
    width = words_in(len(places))
    for leaf in range(forest.leaves.shape[1]):
        clear(sweep.holding[leaf], width)
    for e in range(len(places)):
        tree, split = places[e, 0], places[e, 1]
        start = forest.starts[tree, split]
        for position in range(start, start + forest.sizes[tree, split]):
            toggle(sweep.holding[forest.leaves[tree, position]], e)
    return width


@routine
def _cross(reduction: Reduction, forest: Forest, tree: int, active: Flags, width: int) -> int:
    """Make a tree's active splits the added side of the problem, and count them."""
    count = 0
    for split in range(forest.split_counts[tree]):
        if active[forest.ids[tree, split]]:
            reduction.b_places[count] = split
            reduction.problem.b_squares[count] = forest.lengths[tree, split] ** 2
            count += 1
    if count:
        splits, crossings = reduction.b_places[:count], reduction.problem.crossings
        find_crossings(reduction.sweep, width, forest, tree, splits, crossings)
    return count


@kernel
def _find_blocks(
    forest: Forest, reduction: Reduction, gtp: Gtp, probe: Probe, x: Floats, out: Blocks
) -> None:
    problem, support = reduction.problem, gtp.support
    width = _mark_holders(reduction.sweep, forest, probe.places)
    for e in range(len(x)):
        problem.a_squares[e] = x[e] ** 2
    for row in range(len(probe.trees)):
        tree = probe.trees[row]
        n_added = _cross(reduction, forest, tree, probe.active, width)
        solve(gtp, problem, len(x), n_added)
        a, b = gtp.network.demand, gtp.network.supply  # free until the next solve
        _sum_by_block(a, support.size[0], support.of_dropped[: len(x)], problem.a_squares)
        _sum_by_block(b, support.size[0], support.of_added[:n_added], problem.b_squares)
        for e in range(len(x)):
            block = support.of_dropped[e]
            out.labels[row, e] = block
            out.ratios[row, e] = (
                0.0 if block == NONE else math.sqrt(b[block]) / math.sqrt(a[block])
            )


@inline
def _sum_by_block(sums: Floats, count: int, labels: Ints, weights: Floats) -> None:
    for block in range(count):
        sums[block] = 0.0
    for split in range(len(labels)):
        if labels[split] != NONE:
            sums[labels[split]] += weights[split]


@kernel
def _add_crossed_norms(
    forest: Forest, reduction: Reduction, _: Gtp, probe: Probe, weights: Floats, sums: Floats
) -> None:
    """Add to the first row of `sums`; the second is scratch."""
    problem = reduction.problem
    width = _mark_holders(reduction.sweep, forest, probe.places)
    for tree in probe.trees:
        for f in range(_cross(reduction, forest, tree, probe.active, width)):
            for w in range(width):
                crossed = problem.crossings[f, w]
                while crossed:
                    sums[1, w * WORD + lowest(crossed)] += problem.b_squares[f]
                    crossed &= crossed - 1
        for e in range(sums.shape[1]):
            sums[0, e] += weights[tree] * math.sqrt(sums[1, e])
            sums[1, e] = 0.0


@kernel
def _find_homes(
    forest: Forest, reduction: Reduction, _: Gtp, probe: Probe, homes: Ints
) -> None:
    holding, crossings = reduction.sweep.holding, reduction.problem.crossings
    width = _mark_holders(reduction.sweep, forest, probe.places)
    for tree in probe.trees:
        for f in range(_cross(reduction, forest, tree, probe.active, width)):
            if homes[forest.ids[tree, f]] == _UNKNOWN:
                start = forest.starts[tree, f]
                side = forest.leaves[tree, start : start + forest.sizes[tree, f]]
                home = _home(holding, crossings[f, :width], side, len(probe.places))
                homes[forest.ids[tree, f]] = home


@inline
def _home(holding: Words, crossed: Words, side: Ints, root: int) -> int:
    """Return the first split that holds all of a side, unless any crosses it."""
    for w in range(len(crossed)):
        if crossed[w]:
            return NONE
    for w in range(len(crossed)):
        holders = -1
        for position in range(len(side)):
            holders &= holding[side[position], w]
        if holders:
            return w * WORD + lowest(holders)
    return root
