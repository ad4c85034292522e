"""Looking for a way down from a tree that is the best of its own orthant.

F is convex along geodesics, so such a tree is the mean unless F descends as some of its
polytomies are resolved. To first order each polytomy is a problem of its own, in which
only the sample's splits that could resolve it count: the *candidates*.

A candidate's *promise* p is its average length m over the average norm of what it
crosses. Given a share p**2 of the squared length of each split that it crosses, it costs
as much as it gains. So candidates of little promise need not be searched: if any
compatible set of them needs a share s at most, it is enough that the others do not
descend against what is left, which is sqrt(1 - s) of their cost.
"""

import math

import numpy as np

from skbio_geodesic._compile import Floats, Ints
from skbio_geodesic._mean.objective import SPLITS_AT_ONCE, Objective
from skbio_geodesic._mean.orthant import Point
from skbio_geodesic._mean.polytomy import (
    SLOPE_TOLERANCE,
    CutShortError,
    TooCloseError,
    descend_together,
)

_FIRST_TREES = 32
_SHARES_LEFT_OUT = (1 / 4, 1 / 64, 1e-3, 1e-5, 0)
_FEWEST_TOGETHER = 64
_SMALL_PASS = 2**13  # trees times splits; to leave any out of it would save no time
_MOST_TOGETHER = 2**13  # or two trees' worth; memory goes with its square


class Descent:
    """The search around one point."""

    def __init__(self, objective: Objective, point: Point, rng: np.random.Generator) -> None:
        self._objective = objective
        self.finished = True  # False once a search has given up
        self._homes = np.where(objective.average > 0, objective.homes(point.splits), -1)
        self._rooms = _room_by_vertex(objective, point.splits)
        self._trees = rng.permutation(objective.trees)
        # By id: the weighted norms that it crosses in the first so many of those trees.
        self._crossed = np.zeros(len(self._homes))
        self._seen = np.zeros(len(self._homes), np.intp)

    def direction(self) -> Point | None:
        """Return compatible splits with lengths along which F descends, if any."""
        candidates = np.flatnonzero(self._homes >= 0)
        promise = self._promise(candidates, _SHARES_LEFT_OUT[0])
        if (descends := promise > 1 + SLOPE_TOLERANCE).any():
            # Two that cross cannot both descend: each would have to outweigh the other.
            splits = candidates[descends]
            return Point(splits, self._objective.average[splits] * (1 - 1 / promise[descends]))
        homes = np.unique(self._homes[candidates])
        if not (found := [point for home in homes if (point := self._together(home))]):
            return None
        return Point(*map(np.concatenate, zip(*found, strict=True)))

    def _promise(self, splits: Ints, share: float) -> Floats:
        """Bound promises from above; exactly, unless a treeful of such needs under `share`.

        Most candidates are rare, and a few trees show that their promise is negligible.
        Retiring those keeps the cost linear in the number of trees.
        """
        objective, active = self._objective, self._homes >= 0
        average = objective.average[splits]
        enough = average * np.sqrt(self._rooms[self._homes[splits]])
        start, stop = 0, _FIRST_TREES
        while start < len(self._trees):
            unsure = math.sqrt(share) * self._crossed[splits] < enough
            running = splits[unsure & (self._seen[splits] == start)]
            for first in range(0, len(running), SPLITS_AT_ONCE):
                batch = running[first : first + SPLITS_AT_ONCE]
                self._crossed[batch] += objective.crossed(
                    batch, self._trees[start:stop], active
                )
            self._seen[running] = stop
            start, stop = stop, 2 * stop
        promise: Floats = average / np.maximum(self._crossed[splits], average * 1e-30)
        return promise

    def _together(self, home: int) -> Point | None:
        """Search a polytomy, leaving out ever fewer candidates until the answer is sure."""
        objective, active, room = self._objective, self._homes == home, self._rooms[home]
        candidates = np.flatnonzero(active)
        fewest = max(_FEWEST_TOGETHER, _SMALL_PASS // len(self._trees))
        most = max(_MOST_TOGETHER, 2 * objective.forest.leaves.shape[1])
        for share in _SHARES_LEFT_OUT:
            promise = self._promise(candidates, share)
            order = np.argsort(-promise, kind="stable")
            needs = _largest_sums(promise[order] ** 2, room)
            if needs[0] <= 1:
                return None
            count = max((needs > share).sum(), fewest)
            count = min(len(order) if 2 * count > len(order) else count, most)
            splits = candidates[order[:count]]
            splits = splits[objective.order_by_size(splits)]
            margin = math.sqrt(max(1 - needs[count], 0))
            try:
                return descend_together(objective, splits, active, margin)
            except TooCloseError:
                if count == most:
                    break
            except CutShortError:
                break
        self.finished = False
        return None


def _largest_sums(descending: Floats, room: int) -> Floats:
    """For each number of values skipped, from none to all, sum the next `room` of them."""
    after = np.append(np.cumsum(descending[::-1])[::-1], np.zeros(room + 1))
    sums: Floats = after[:-room] - after[room:]
    return sums


def _room_by_vertex(objective: Objective, splits: Ints) -> Ints:
    """Count the splits that would resolve each vertex, numbered as in `Objective.homes`."""
    leaves = objective.forest.leaves.shape[1]
    stands_for_child = np.arange(leaves) > 0  # one leaf of each subtree built so far
    children = []
    for side in map(objective.side, splits):
        children.append(stands_for_child[side].sum())
        stands_for_child[side] = False
        stands_for_child[side[0]] = True
    return np.array([count - 2 for count in (*children, stands_for_child.sum())])
