"""The velocities with which geodesics leave a base tree."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from skbio_geodesic._compile import Floats, Ints
from skbio_geodesic._mean.objective import Objective
from skbio_geodesic._mean.search import average_tips, minimize
from skbio_geodesic._memory import require_memory
from skbio_geodesic._splits.forest import Forest


class Tangents(NamedTuple):
    """A vector for each tree, in the forest's unit."""

    sides: list[Ints]  # the base's splits, then those that could resolve its polytomies
    splits: Floats  # by tree and side
    tips: Floats  # by tree and leaf


def tangents(
    forest: Forest, shares: Floats, last_is_base: bool, advance: Callable[[int], object]
) -> Tangents:
    """Map trees to vectors at their mean, or at the last of them."""
    objective = Objective(forest, shares, advance)
    splits: Ints
    if last_is_base:
        count, tips = forest.split_counts[-1], forest.tip_lengths[-1]
        splits, x = (forest.ids[-1, :count].astype(np.intp), forest.lengths[-1, :count])
    else:
        (splits, x), _ = minimize(objective, seed=0)
        tips = average_tips(forest.tip_lengths, shares)
    shown = np.concatenate([splits, np.flatnonzero(objective.homes(splits) >= 0)])
    trees = len(shares) - last_is_base
    require_memory(
        24 * trees * (len(shown) + len(tips)),
        f"A log map of {trees:,} trees and {len(shown):,} splits",
        "Use a base with fewer polytomies, or fewer trees.",
    )
    vectors = objective.lengths_of(shown)
    vectors[:, : len(x)] -= x * (1 + objective.blocks(splits, x).ratios)
    sides = [objective.side(split) for split in shown]
    return Tangents(sides, vectors[:trees], forest.tip_lengths[:trees] - tips)
