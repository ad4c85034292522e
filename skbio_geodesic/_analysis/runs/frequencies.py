"""Which trees have which splits, and how the runs differ in that."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skbio_geodesic._compile import Flags, Floats, Ints
from skbio_geodesic._splits.packing import Packed

RAREST = 0.1  # MrBayes' minpartfreq


class SplitTable(NamedTuple):
    """The splits that reach a frequency of `RAREST` in some run."""

    present: Flags  # by split and tree
    sides: list[Ints]

    def frequencies(self, runs: Sequence[Ints]) -> Floats:
        """Return a table by split and run."""
        return np.column_stack([self.present[:, trees].mean(axis=1) for trees in runs])


def split_table(packed: Packed, runs: Sequence[Ints]) -> SplitTable:
    """Tabulate the splits of some runs."""
    forest = packed.forest
    real = np.arange(forest.ids.shape[1]) < forest.split_counts[:, None]
    common = np.zeros(int(forest.ids.max()) + 1, bool)
    for trees in runs:
        counts = np.bincount(forest.ids[trees][real[trees]], minlength=len(common))
        common |= counts / len(trees) >= RAREST
    holders, places = np.nonzero(real & common[forest.ids])
    _, first, rows = np.unique(
        forest.ids[holders, places], return_index=True, return_inverse=True
    )
    present = np.zeros((len(first), len(real)), bool)
    present[rows, holders] = True
    return SplitTable(present, [forest.side(holders[k], places[k]) for k in first])


def asdsf(frequencies: Floats) -> float:
    """Return the average standard deviation of split frequencies, as MrBayes defines it."""
    counted = frequencies[frequencies.max(axis=1) >= RAREST]
    return float(counted.std(axis=1, ddof=1).mean()) if len(counted) else 0.0
