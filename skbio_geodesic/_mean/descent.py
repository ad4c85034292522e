"""Looking for a way down from a tree that is the best of its own orthant.

F is convex along geodesics, so such a tree is the mean unless F descends as some of its
polytomies are resolved. To first order each polytomy is a problem of its own, in which
only the sample's splits that could resolve it count: the *candidates*. F descends along
lengths u for compatible candidates if ``u . (m - u R(u)) > 0``.
"""

from collections.abc import Iterator

import numpy as np

from skbio_geodesic._compile import Flags, Floats, Ints
from skbio_geodesic._mean.objective import SPLITS_AT_ONCE, Objective
from skbio_geodesic._mean.orthant import Point

_SLOPE_TOLERANCE = 1e-9  # relative to the candidates' average lengths
_MOST_TOGETHER = 256
_MOST_PASSES = 3000
_FIRST_TREES = 32


class Descent:
    """The search around one point."""

    def __init__(self, objective: Objective, point: Point, rng: np.random.Generator) -> None:
        self._objective = objective
        self.finished = True  # False once a search has given up
        homes = objective.homes(point.splits)
        self._homes = np.where(objective.average > 0, homes, -1)
        self._room = objective.forest.ids.shape[1] - len(point.splits)
        self._candidates = np.flatnonzero(self._homes >= 0)
        self._promise = self._find_promise(rng.permutation(objective.trees))

    def _find_promise(self, trees: Ints) -> Floats:
        """For each candidate, bound m / (the average norm of what it crosses) from above.

        Most candidates are rare, and a few trees show that their promise is negligible.
        Retiring those keeps the cost linear in the number of trees.
        """
        objective, active = self._objective, self._homes >= 0
        average = objective.average[self._candidates]
        crossed = np.zeros(len(average))
        start, stop = 0, _FIRST_TREES
        while start < len(trees):
            running = np.flatnonzero(crossed < 2 * np.sqrt(self._room) * average)
            for first in range(0, len(running), SPLITS_AT_ONCE):
                batch = running[first : first + SPLITS_AT_ONCE]
                splits = self._candidates[batch]
                crossed[batch] += objective.crossed(splits, trees[start:stop], active)
            start, stop = stop, 2 * stop
        promise: Floats = average / np.maximum(crossed, average * 1e-30)
        return promise

    def direction(self) -> Point | None:
        """Return compatible splits with lengths along which F descends, if any."""
        found = [self._alone()]
        if not len(found[0].splits):
            found = list(self._at_each_polytomy())
        if not found:
            return None
        splits, lengths = zip(*found, strict=True)
        return Point(np.concatenate(splits), np.concatenate(lengths))

    def _alone(self) -> Point:
        """Take the candidates that descend by themselves."""
        descends = self._promise > 1 + _SLOPE_TOLERANCE
        splits = self._candidates[descends]
        slopes = self._objective.average[splits] * (1 - 1 / self._promise[descends])
        # Two that cross cannot both descend: each would have to outweigh the other.
        return Point(splits, slopes)

    def _at_each_polytomy(self) -> Iterator[Point]:
        homes = self._homes[self._candidates]
        for home in np.unique(homes):
            here = np.flatnonzero(homes == home)
            here = here[np.argsort(-self._promise[here], kind="stable")]
            # In the steepest direction u, each u_e is at most its promise times |u|.
            if (self._promise[here[: self._room]] ** 2).sum() <= 1:
                continue
            splits = self._candidates[here[:_MOST_TOGETHER]]
            splits = splits[self._objective.order_by_size(splits)]
            if found := self._together(splits, self._homes == home):
                yield found

    def _together(self, splits: Ints, active: Flags) -> Point | None:
        """Search all compatible sets of some candidates, by branch and bound.

        The bound ignores their conflicts. At any lengths u, no direction is steeper
        than the positive part of the slack ``m - u R(u)``, and setting u to m / R(u)
        moves it towards the steepest direction.
        """
        objective, conflicts = self._objective, self._conflicts(splits)
        pending = [(np.arange(len(splits)), objective.average[splits], np.ones(len(splits)))]
        for _ in range(_MOST_PASSES):
            if not pending:
                return None
            chosen, u, haste = pending.pop()
            average = objective.average[splits[chosen]]
            u = np.maximum(u / np.linalg.norm(u), 1e-40)
            resistance = objective.weights @ objective.blocks(splits[chosen], u, active).ratios
            slack = average - u * resistance
            least = _SLOPE_TOLERANCE * np.linalg.norm(average)
            if np.linalg.norm(np.maximum(slack, 0)) <= 2 * least:
                continue
            if u @ slack <= least:
                pending.append((chosen, *_improve(u, average / resistance, haste)))
                continue
            clashes = conflicts[np.ix_(chosen, chosen)]
            if not clashes.any():
                return Point(splits[chosen], u * (u @ slack))
            pivot = np.argmax(u * clashes.any(axis=1))
            for kept in (np.arange(len(chosen)) != pivot, ~clashes[pivot]):
                pending.append((chosen[kept], u[kept], haste[kept]))
        self.finished &= not pending
        return None

    def _conflicts(self, splits: Ints) -> Flags:
        sides = np.zeros((len(splits), self._objective.forest.leaves.shape[1]))
        for row, split in zip(sides, splits, strict=True):
            row[self._objective.side(split)] = 1
        shared, sizes = sides @ sides.T, sides.sum(axis=1)
        crossing: Flags = (shared > 0) & (shared < np.minimum.outer(sizes, sizes))
        return crossing


def _improve(u: Floats, target: Floats, haste: Floats) -> tuple[Floats, Floats]:
    """Move lengths to a target, and ever farther past it for those that keep shrinking.

    At an exact tie, a length would otherwise fade like 1/k.
    """
    change = target / np.linalg.norm(target) / u
    haste = np.where(change < 1, np.minimum(1.5 * haste, 1e9), 1)
    return u * np.maximum(change**haste, np.minimum(change, 0.7)), haste
