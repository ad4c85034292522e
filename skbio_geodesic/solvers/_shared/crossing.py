"""The crossing sets of a tree's splits, all at once, in O(leaves) operations on bit sets.

A split e *cuts* a set of leaves if it has some of them on each side, and it crosses f
exactly if it cuts both sides of f. It cuts a run of leaves if it separates two
neighbours in the run, so what cuts f's side is a union over the gaps within it.
"""

from typing import NamedTuple

import numpy as np

from skbio_geodesic._bits import Words, clear, toggle, width_for, words_in
from skbio_geodesic._compile import Ints, bundle, inline, routine
from skbio_geodesic._splits.forest import Forest


@bundle
class Sweep(NamedTuple):
    """Bit sets over the dropped splits, by leaf or by position in a tree's order."""

    holding: Words  # by leaf: the splits whose side holds it
    before: Words  # the splits that hold some leaf before this position
    after: Words  # the splits that hold some leaf at or after it
    cutting: Words  # the splits that cut the finished run that starts here
    run_end: Ints  # where that run stops


def empty_sweep(leaves: int, splits: int) -> Sweep:
    """Make room for this many leaves and dropped splits."""
    sets = np.zeros((4, leaves + 1, width_for(splits)), np.int64)
    return Sweep(sets[0], sets[1], sets[2], sets[3], np.zeros(leaves, np.int32))


@routine
def mark_holders(sweep: Sweep, forest: Forest, tree: int, splits: Ints) -> int:
    """Fill `holding` with some of a tree's splits, and return the width of the sets."""
    width = words_in(len(splits))
    leaves, changes = forest.leaves[tree, : forest.leaf_counts[tree]], sweep.before
    for position in range(len(leaves) + 1):
        clear(changes[position], width)
    for e, split in enumerate(splits):
        start = forest.starts[tree, split]
        toggle(changes[start], e)
        toggle(changes[start + forest.sizes[tree, split]], e)
    clear(sweep.holding[0], width)
    for position in range(1, len(leaves)):
        here, previous = (sweep.holding[leaves[position]], sweep.holding[leaves[position - 1]])
        for w in range(width):
            here[w] = previous[w] ^ changes[position, w]
    return width


@routine
def find_crossings(
    sweep: Sweep, width: int, forest: Forest, tree: int, splits: Ints, crossings: Words
) -> None:
    """Write the crossing sets of some of a tree's splits, given small to large."""
    leaves = forest.leaves[tree, : forest.leaf_counts[tree]]
    _scan(sweep, leaves, width)
    for f, split in enumerate(splits):
        start = np.int64(forest.starts[tree, split])
        stop = start + forest.sizes[tree, split]
        cutting, first = sweep.cutting[start], sweep.holding[leaves[start]]
        position = sweep.run_end[start]
        while position < stop:
            other = sweep.holding[leaves[position]]
            for w in range(width):
                cutting[w] |= sweep.cutting[position, w] | (first[w] ^ other[w])
            position = sweep.run_end[position]
        sweep.run_end[start] = stop
        # No split holds leaf 0, so holding any other leaf outside f cuts that side.
        for w in range(width):
            crossings[f, w] = cutting[w] & (sweep.before[start, w] | sweep.after[stop, w])


@inline
def _scan(sweep: Sweep, leaves: Ints, width: int) -> None:
    """Fill `before` and `after`, and start with each leaf as a run of its own."""
    count = len(leaves)
    clear(sweep.before[0], width)
    clear(sweep.after[count], width)
    for position in range(count):
        back = count - 1 - position
        sweep.run_end[position] = position + 1
        for w in range(width):
            sweep.cutting[position, w] = 0
            sweep.before[position + 1, w] = (
                sweep.before[position, w] | sweep.holding[leaves[position], w]
            )
            sweep.after[back, w] = sweep.after[back + 1, w] | sweep.holding[leaves[back], w]
