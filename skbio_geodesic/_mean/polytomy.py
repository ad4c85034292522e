"""Whether any compatible set of splits descends from one polytomy.

F descends along lengths u if their gain ``u . m`` exceeds their cost ``u . u R(u)``.
"""

from typing import NamedTuple

import numpy as np

from skbio_geodesic._compile import Flags, Floats, Ints
from skbio_geodesic._mean.objective import Objective
from skbio_geodesic._mean.orthant import Point

SLOPE_TOLERANCE = 1e-9  # relative to the candidates' average lengths
_MOST_PASSES = 3000
_LARGE_PASS = 2**21  # trees times splits; a larger pass counts as several
_PHASE = 48  # plain steps, then as many hasty ones, by turns


class CutShortError(Exception):
    """The search ran out of passes."""


class TooCloseError(Exception):
    """A set does not descend, but might with the help of splits that were left out."""


class _Branch(NamedTuple):
    """Some of the splits, with the best lengths yet."""

    chosen: Ints  # places among the splits
    u: Floats
    haste: Floats
    pivoted: Flags  # known to cross none of the others
    steps: int = 0

    def keep(self, kept: Flags) -> "_Branch":
        return _Branch(self.chosen[kept], self.u[kept], self.haste[kept], self.pivoted[kept])

    def toward(self, target: Floats) -> "_Branch":
        """Move to some lengths, and in haste ever farther past them for those that shrink.

        At an exact tie, a length would otherwise fade like 1/k. But among many splits
        some always overshoot, which spoils the bound until plain steps have mended it.
        """
        change = target / np.linalg.norm(target) / self.u
        hasty = (change < 1) & (self.steps // _PHASE % 2 == 1)
        haste = np.where(hasty, np.minimum(1.5 * self.haste, 1e9), 1)
        u = self.u * np.maximum(change**haste, np.minimum(change, 0.7))
        return self._replace(u=u, haste=haste, steps=self.steps + 1)


class _Sides:
    """Some splits, each as a run of the leaves of a tree that has it."""

    def __init__(self, objective: Objective, splits: Ints) -> None:
        forest, (trees, places) = objective.forest, objective.places[splits].T
        self._starts = forest.starts[trees, places].astype(np.intp)
        self._sizes = forest.sizes[trees, places].astype(np.intp)
        trees, self._rows = np.unique(trees, return_inverse=True)
        self._leaves = forest.leaves[trees]

    def crossing(self, one: int) -> Flags:
        """Tell which of the splits cross one of them."""
        rows, starts, sizes = self._rows, self._starts, self._sizes
        inside = np.zeros(self._leaves.shape[1], bool)
        inside[self._leaves[rows[one], starts[one] : starts[one] + sizes[one]]] = True
        so_far = inside[self._leaves].cumsum(axis=1)
        shared = so_far[rows, starts + sizes - 1] - so_far[rows, starts - 1]
        crossing: Flags = (shared > 0) & (shared < np.minimum(sizes, sizes[one]))
        return crossing


def descend_together(
    objective: Objective, splits: Ints, active: Flags, margin: float
) -> Point | None:
    """Search the compatible sets of some splits, small to large, by branch and bound.

    None means that no set gains more than `margin` times its cost. The bound ignores
    conflicts. At any lengths u, no direction is steeper than the positive part of the
    slack ``m - u R(u)``, and setting u to m / R(u) moves it towards the steepest one.
    """
    sides, count, passes = _Sides(objective, splits), len(splits), 0.0
    pending = [
        _Branch(
            np.arange(count), objective.average[splits], np.ones(count), np.zeros(count, bool)
        )
    ]
    while pending:
        branch = pending.pop()
        chosen = splits[branch.chosen]
        passes += max(1, len(chosen) * len(objective.trees) / _LARGE_PASS)
        if passes > _MOST_PASSES:
            raise CutShortError
        average, u = objective.average[chosen], _unit(branch.u)
        branch, resistance = branch._replace(u=u), objective.resistance(chosen, u, active)
        slack, wary_slack = average - u * resistance, average - margin * u * resistance
        least = SLOPE_TOLERANCE * np.linalg.norm(average)
        if _steepest(wary_slack) <= 2 * least:
            continue
        if _steepest(slack) <= 2 * least < u @ wary_slack:
            raise TooCloseError
        if u @ slack <= least:
            pending.append(branch.toward(average / resistance))
            continue
        if not (parts := _divide(branch, sides)):
            return Point(chosen, u * (u @ slack))
        if len(chosen) == count and (found := _guess(objective, chosen, slack, sides, active)):
            return found
        pending += parts
    return None


def _unit(u: Floats) -> Floats:
    return np.maximum(u / np.linalg.norm(u), 1e-40)


def _steepest(slack: Floats) -> float:
    return float(np.linalg.norm(np.maximum(slack, 0)))


def _divide(branch: _Branch, sides: _Sides) -> list[_Branch]:
    """Branch on the longest split that has a conflict, if any has."""
    order = np.argsort(-branch.u, kind="stable")
    for pivot in order[~branch.pivoted[order]]:
        branch.pivoted[pivot] = True
        if (clashes := sides.crossing(branch.chosen[pivot])[branch.chosen]).any():
            return [branch.keep(np.arange(len(order)) != pivot), branch.keep(~clashes)]
    return []


def _guess(
    objective: Objective, splits: Ints, slack: Floats, sides: _Sides, active: Flags
) -> Point | None:
    """Try the steepest splits that fit together. Between two trees, they are the mean."""
    kept = slack > 0
    for split in np.argsort(-slack, kind="stable"):
        if kept[split]:
            kept &= ~sides.crossing(split)
    splits, u = splits[kept], _unit(slack[kept])
    average = objective.average[splits]
    slope = u @ (average - u * objective.resistance(splits, u, active))
    return (
        Point(splits, u * slope) if slope > SLOPE_TOLERANCE * np.linalg.norm(average) else None
    )
