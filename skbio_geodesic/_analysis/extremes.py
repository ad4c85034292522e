"""Trees so far from all others that they would bend an ordination."""

import numpy as np

from skbio_geodesic._compile import Flags, Floats

# A tree with this many others close by is in a group, and no outlier.
_NEIGHBOUR_SHARE, _MOST_NEIGHBOURS = 0.04, 20


def isolation(distances: Floats) -> Floats:
    """Return how far each tree must reach to meet a few others."""
    rank = min(
        max(2, int(_NEIGHBOUR_SHARE * len(distances))), _MOST_NEIGHBOURS, len(distances) - 1
    )
    return np.array([np.partition(row, rank)[rank] for row in distances])


def find_extremes(distances: Floats) -> Flags:
    """Mark the trees, at most a tenth of all, whose isolation is far out of the usual."""
    reach = isolation(distances)
    low, middle, high = np.percentile(reach, [25, 50, 75])
    tenth = np.sort(reach)[-1 - (len(reach) + 4) // 10]
    remoteness = np.array([np.median(row) for row in distances])
    usual = np.median(remoteness)
    bound = max(high + 3 * (high - low), 3 * middle, tenth, usual) if usual else np.inf
    extreme: Flags = (reach > bound) & (reach > remoteness / 4)  # else in a far group
    return extreme
