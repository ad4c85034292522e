"""How many trees of a run there are time and memory to compare.

The limit on time is worked out from the trees, not from a clock, so that results repeat.
"""

import math

import numpy as np

from skbio_geodesic._compile import Ints
from skbio_geodesic._memory import TooLargeError, require_memory
from skbio_geodesic._splits.forest import Forest

_ALWAYS_TAKEN, _MOST_TREES = 300, 6000
_MOST_WORK = 1.2e9  # trees squared, times the work of a pair: about half a minute
_BYTES_A_PAIR = 32  # a run's own matrix, those of all runs, and room to work


def most_trees(tips: int, differing_splits: float = 0) -> int:
    """Return the limit for a run whose trees typically differ in so many splits."""
    work = tips + differing_splits**2 / 20
    most = min(max(math.isqrt(int(_MOST_WORK / work)), _ALWAYS_TAKEN), _MOST_TREES)
    while most > _ALWAYS_TAKEN:
        try:
            require_memory(_BYTES_A_PAIR * most**2, "", "")
        except TooLargeError:
            most = most * 3 // 4
        else:
            break
    return most


def differing_splits(forest: Forest, trees: Ints) -> float:
    """Return how many splits of one of some trees another lacks, on average."""
    real = np.arange(forest.ids.shape[1]) < forest.split_counts[trees, None]
    frequencies = np.bincount(forest.ids[trees][real]) / len(trees)
    return float(frequencies @ (1 - frequencies))


def step_for(count: int, most: int) -> int:
    """Return the least thinning that leaves at most `most` of `count` trees."""
    return -(-count // most)


def evenly(trees: Ints, most: int) -> Ints:
    """Thin some trees to at most `most`."""
    return trees[:: step_for(len(trees), most)]
