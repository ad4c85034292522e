"""Neighbour joining.

scikit-bio's lets rounding settle ties, so that its tree depends on the unit of length. It
also scans every pair for every join, which is half of all the work on 2,000 taxa.
"""

from collections.abc import Callable

import numpy as np

from skbio_geodesic._compile import Floats, Ints
from skbio_geodesic._completion.shape import FORK, Shape

GRAIN = 2.0**-32  # of the longest distance: what differs by less is a tie
_FIRST_ROWS = 4


def join_neighbours(distances: Floats, advance: Callable[[int], object]) -> Shape:
    """Build the neighbour-joining tree of a matrix, which is overwritten."""
    count, grain = len(distances), GRAIN * distances.max()
    parents, lengths = np.zeros(2 * count - 1, np.uint32), np.zeros(2 * count - 1)
    taxa = np.append(np.full(count - 1, FORK), np.arange(count)).astype(np.int32)
    nodes = np.flatnonzero(taxa >= 0)  # by row
    sums, floors = distances.sum(axis=1), np.full(count, -np.inf)
    for fork in reversed(range(count - 1)):
        last = fork + 1
        spreads = sums / max(last - 1, 1)
        a, b = _closest(distances, spreads, floors, grain)
        gap, lean = distances[a, b], spreads[a] - spreads[b]
        parents[nodes[[a, b]]] = fork
        lengths[nodes[[a, b]]] = (gap + lean) / 2, (gap - lean) / 2

        # The fork takes the first of the two rows, and the last row fills the other.
        joined = (distances[a] + distances[b] - gap) / 2
        sums -= joined + gap
        distances[a] = distances[:, a] = joined
        nodes[a], sums[a], floors[a] = fork, joined.sum(), -np.inf
        distances[b] = distances[last]
        distances[:, b] = distances[:, last]
        for by_row in nodes, sums, floors, spreads:
            by_row[b] = by_row[last]
        distances, sums, floors = distances[:last, :last], sums[:last], floors[:last]

        growth = sums / max(last - 2, 1) - spreads[:last]
        floors -= np.delete(growth, a).max(initial=0)
        np.minimum(floors, distances[a] - spreads[a] - growth[a], out=floors)
        advance(1)
    return Shape(parents, np.where(lengths > grain, lengths, 0), taxa)


def _closest(
    distances: Floats, spreads: Floats, floors: Floats, grain: float
) -> tuple[int, int]:
    """Find the first pair of those whose distance, less both their spreads, is least.

    A row's floor is a lower bound on its distances less the other's spread. It spares
    most rows a scan, and is made exact in the others.
    """

    def scan(rows: Ints) -> Floats:
        table: Floats = distances[rows] - spreads
        table[np.arange(len(rows)), rows] = np.inf
        floors[rows] = table.min(axis=1)
        return table

    likely = np.argpartition(floors - spreads, min(_FIRST_ROWS, len(floors)) - 1)[:_FIRST_ROWS]
    scan(likely)
    rows = np.flatnonzero(floors - spreads <= (floors - spreads)[likely].min() + 2 * grain)
    table, bests = scan(rows), (floors - spreads)[rows]
    tied = bests.min() + grain
    row = np.argmax(bests <= tied)
    a, b = sorted([int(rows[row]), int(np.argmax(table[row] - spreads[rows[row]] <= tied))])
    return a, b
