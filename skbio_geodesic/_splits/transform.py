"""Changing a pruned tree's lengths: first by its transform, then to size 1."""

import math

from skbio_geodesic._compile import Floats, inline, routine

SAFE_EXPONENT = 480  # lengths from 2**-480 to 2**480 can be squared and summed

SQRT, SATURATE, UNIT = 1, 2, 3
TRANSFORMS = {None: 0, "sqrt": SQRT, "saturate": SATURATE, "unit": UNIT}
POWERS = {None: 0, "length": 1, "norm": 2}

STEEPNESS = 4.0  # an edge of the mean internal length saturates to 1 - exp(-4)


@routine
def reshape(splits: Floats, tips: Floats, leaves: int, transform: int, power: int) -> None:
    """Apply one of `TRANSFORMS`, and one of `POWERS`, to a tree of this many leaves."""
    if transform:
        # The mean is over a resolved tree's edges, so that it does not jump as one vanishes.
        mean = _total(splits) / max(leaves - 3, 1)
        for lengths in (splits, tips):
            for edge in range(len(lengths)):
                if lengths[edge] > 0:
                    lengths[edge] = _transformed(lengths[edge], transform, mean)
    if power:
        _normalize(splits, tips, power)


@inline
def _transformed(length: float, transform: int, mean: float) -> float:
    if transform == SQRT:
        return math.sqrt(length)
    if transform == UNIT or mean == 0:
        return 1.0
    return max(-math.expm1(-STEEPNESS * length / mean), 2.0**-SAFE_EXPONENT)


@inline
def _total(lengths: Floats) -> float:
    total = 0.0
    for length in lengths:
        total += length
    return total


@inline
def _normalize(splits: Floats, tips: Floats, power: int) -> None:
    """Scale a tree to size 1. One with no length gets NaN tips, for callers to report."""
    size = 0.0
    for lengths in (splits, tips):
        for length in lengths:
            size += length if power == 1 else length * length
    if power == 2:
        size = math.sqrt(size)
    for leaf in range(len(tips)):
        tips[leaf] /= size
    for split in range(len(splits)):
        splits[split] = max(splits[split] / size, 2.0**-SAFE_EXPONENT)
