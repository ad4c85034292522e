"""Which trees have which splits, and how the runs differ in that."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skbio_geodesic._analysis.runs.ess import trace_ess
from skbio_geodesic._compile import Flags, Floats, Ints
from skbio_geodesic._splits.packing import Packed

RAREST = 0.1  # MrBayes' minpartfreq
_CERTAIN = 0.95


class SplitTable(NamedTuple):
    """The splits that reach a frequency of `RAREST` in some run."""

    present: Flags  # by split and tree
    sides: list[Ints]
    totals: Ints  # by tree: its number of splits, rare ones included

    def frequencies(self, runs: Sequence[Ints]) -> Floats:
        """Return a table by split and run."""
        return np.column_stack([self.present[:, trees].mean(axis=1) for trees in runs])

    def times(self, trees: Ints) -> Floats:
        """Return the autocorrelation time of each split in a run, or 1 if it never changes."""
        present, times = self.present[:, trees], np.ones(len(self.sides))
        varying = present.any(axis=1) & ~present.all(axis=1)
        times[varying] = len(trees) / trace_ess(present[varying].astype(float))
        return times

    def largest_error(self, trees: Ints) -> float:
        """Return the largest standard error of a split's frequency in a run."""
        shares = self.present[:, trees].mean(axis=1)
        variances = shares * (1 - shares) * self.times(trees) / len(trees)
        return float(np.sqrt(variances.max(initial=0)))

    def is_certain(self, trees: Ints) -> bool:
        """Tell if each split of one whole topology is in nearly all trees of a run."""
        certain = self.present[:, trees].mean(axis=1) >= _CERTAIN
        return bool(certain.sum() >= np.quantile(self.totals[trees], _CERTAIN, method="lower"))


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
    return SplitTable(
        present, [forest.side(holders[k], places[k]) for k in first], forest.split_counts
    )


def asdsf(frequencies: Floats) -> float:
    """Return the average standard deviation of split frequencies, as MrBayes defines it."""
    counted = frequencies[frequencies.max(axis=1) >= RAREST]
    return float(counted.std(axis=1, ddof=1).mean()) if len(counted) else 0.0
