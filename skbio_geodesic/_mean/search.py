"""The search for the mean, from the star tree."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from skbio_geodesic._compile import Floats, Ints
from skbio_geodesic._mean.descent import Descent
from skbio_geodesic._mean.objective import Objective
from skbio_geodesic._mean.orthant import Point, grow, settle
from skbio_geodesic._messages import warn
from skbio_geodesic._splits.packing import Packed

Seed: TypeAlias = int | np.random.Generator | None

_MOST_ROUNDS = 200


class Mean(NamedTuple):
    """A mean in true lengths; `Space.tree` assembles its splits and tips."""

    splits: list[tuple[Ints, float]]  # each as its side and its length
    tips: Floats  # by leaf
    variance: float
    converged: bool


def find_mean(
    packed: Packed,
    shares: Floats | None = None,
    seed: Seed = 0,
    advance: Callable[[int], object] = lambda _geodesics: None,
    *,
    quiet: bool = False,
) -> Mean:
    """Find the mean of packed trees, whose `shares` sum to 1 and are equal by default.

    It warns if it did not converge, unless `quiet`.
    """
    forest, unit = packed.forest, packed.unit
    if shares is None:
        shares = np.full(len(forest.leaves), 1 / len(forest.leaves))
    objective = Objective(forest, shares, advance)
    (splits, x), converged = minimize(objective, seed, quiet)
    tips = average_tips(forest.tip_lengths, shares)
    variance = objective.value(splits, x)
    variance += float(shares @ ((forest.tip_lengths - tips) ** 2).sum(axis=1))
    sides = list(zip(map(objective.side, splits), (x * unit).tolist(), strict=True))
    return Mean(sides, tips * unit, variance * unit * unit, converged)


def average_tips(lengths: Floats, shares: Floats) -> Floats:
    """Average the leaf edges, exactly where all trees agree."""
    average: Floats = np.clip(shares @ lengths, lengths.min(axis=0), lengths.max(axis=0))
    return average


def minimize(objective: Objective, seed: Seed, quiet: bool = False) -> tuple[Point, bool]:
    """From the star tree, add splits that descend and settle, until none does."""
    rng = np.random.default_rng(seed)
    point, settled = Point(np.zeros(0, np.intp), np.zeros(0)), True
    for _ in range(_MOST_ROUNDS):
        descent = Descent(objective, point, rng)
        new = descent.direction()
        if new is None and settled and descent.finished:
            return point, True
        if new is None:
            break
        point, settled = settle(objective, grow(objective, point, new))
    if not quiet:
        warn(
            "The mean did not converge. It is the best tree that was found, but a better "
            "one may exist."
        )
    return point, False
