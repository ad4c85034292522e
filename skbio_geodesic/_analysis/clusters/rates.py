"""Groups of genes in which some lineages evolve faster or slower."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from skbio_geodesic._analysis.clusters.contrast import (
    Contrast,
    cut_in_two,
    is_wild,
    measure_line,
    no_contrast,
)
from skbio_geodesic._analysis.clusters.genes import Genes, medians
from skbio_geodesic._compile import Flags, Floats, Ints

# These are in natural logs of a length.
_FARTHEST = 2.5  # so that one wild edge cannot lead
_LEAST_SPREAD, _FLOOR = 0.15, 0.125
_WILD = 0.5  # a variance

_SOFTENING = 0.25  # of a usual tip, added to all lengths, as the shortest are mostly noise
_CLADES_TRIED, _AXES_TRIED, _EDGES_WEIGHED = 6, 3, 16
_LEAST_T = 3.0


class Shift(NamedTuple):
    """By edge: how two groups' logs of relative length differ."""

    gaps: Floats
    t_squares: Floats
    weights: Floats  # 0 unless the gap is beyond chance


class Rates:
    """Each edge of the usual tree, against the length expected of it in each gene."""

    alike = 0.95  # lengths echo every change of history, so it takes more to believe them

    def __init__(self, genes: Genes, sides: Flags) -> None:
        self.sides = sides
        self.ratios, self.logs = _relative_lengths(genes, sides)
        self._known = np.isfinite(self.logs)
        self.logs = np.nan_to_num(np.clip(self.logs, -_FARTHEST, _FARTHEST))
        clades = np.vstack([sides, ~sides])
        outside = ~clades[clades.sum(axis=1) <= genes.leaves / 2].T
        strays = np.array([side @ outside.astype(np.float32) for side in (sides, ~sides)])
        self._within = (strays == 0).any(axis=0).astype(float)  # by edge and clade

    def cuts(self, genes: Ints, fewest: int) -> Iterator[tuple[Ints, Ints]]:
        """Cut by the clades whose edges vary most together, and along the leading axes."""
        known, logs = self._known[genes], self.logs[genes]
        counts = np.maximum(known.sum(axis=0), 1)
        scores = (logs - logs.sum(axis=0) / counts) * known
        scores /= np.sqrt((scores**2).sum(axis=0) / counts + _LEAST_SPREAD**2)
        sums = scores @ self._within / np.sqrt(np.maximum(known @ self._within, 1))
        spreads = sums.var(axis=0) / self._within.sum(axis=0) ** 0.25
        clades = np.argsort(-spreads, kind="stable")[:_CLADES_TRIED]
        axes = np.linalg.svd(scores, full_matrices=False).U[:, :_AXES_TRIED]
        for values in np.hstack([sums[:, clades], axes]).T:
            upper = cut_in_two(values, fewest)
            yield genes[upper], genes[~upper]

    def shift(self, first: Ints, second: Ints) -> Shift:
        """Compare two groups edge by edge."""
        counts = np.array([self._known[group].sum(axis=0) for group in (first, second)])
        sums = np.array([self.logs[group].sum(axis=0) for group in (first, second)])
        means, total = sums / np.maximum(counts, 1), np.maximum(counts.sum(axis=0), 3)
        squares = sum((self.logs[group] ** 2).sum(axis=0) for group in (first, second))
        variances = (squares - (sums * means).sum(axis=0)) / (total - 2) + _LEAST_SPREAD**2
        gaps = (means[0] - means[1]) * (counts > 2).all(axis=0)
        t_squares = gaps**2 / variances * counts.prod(axis=0) / total
        weights = (1 - _LEAST_T**2 / np.maximum(t_squares, _LEAST_T**2)) / variances
        weights[np.argsort(-t_squares, kind="stable")[_EDGES_WEIGHED:]] = 0
        return Shift(gaps, t_squares, weights)

    def contrast(self, first: Ints, second: Ints, genes: Ints) -> Contrast:
        """Weigh the edges that differ beyond chance, each by its own precision."""
        shift = self.shift(first, second)
        edges = np.flatnonzero(shift.weights)
        if not len(edges):
            return no_contrast(genes)
        gaps, t_squares, weights = (values[edges] for values in shift)
        logs, known = self.logs[np.ix_(genes, edges)], self._known[np.ix_(genes, edges)]
        groups = np.array([np.isin(genes, first), np.isin(genes, second)])
        own = groups[:, :, None] & known
        sums, counts = (x.sum(axis=1, keepdims=True) for x in (own * logs, own))
        high, low = (sums - own * logs) / (counts - own) * known
        parts = weights * gaps**2
        place = ((high - low) * (logs - (high + low) / 2)) @ weights / parts.sum()
        weight = (high - low) ** 2 @ weights / parts.sum()
        gap = np.sqrt(np.average(gaps**2, weights=weights * t_squares))
        separation = measure_line(place, weight, groups, _FLOOR / gap).separation
        # Any normal cloud, cut in half, has 2.65. Few genes or few edges have more by chance.
        edge_count = parts.sum() ** 2 / (parts @ parts)
        needed = max(2.8, 2.3 + 2.65 / edge_count) + 9 / min(len(first), len(second))
        wild = is_wild(first, second, [self._scatter(first), self._scatter(second)], _WILD)
        return Contrast(
            place, separation, 0 if wild else separation / needed, float(gaps @ gaps)
        )

    def judge(self, first: Ints, second: Ints) -> Contrast:
        """Judge all genes. An edge that a gene lacks already says nothing."""
        return self.contrast(first, second, np.arange(len(self.logs)))

    def _scatter(self, genes: Ints) -> float:
        """Return a group's variance averaged over the edges."""
        logs, counts = self.logs[genes], self._known[genes].sum(axis=0)
        variances = (logs**2).sum(axis=0) - logs.sum(axis=0) ** 2 / np.maximum(counts, 1)
        return float(variances.sum() / max(np.maximum(counts - 1, 0).sum(), 1))


def _relative_lengths(genes: Genes, sides: Flags) -> tuple[Floats, Floats]:
    """By gene and edge: its length over the expected one, and the softened log of that.

    Both allow for the gene's overall rate, and are NaN where the gene cannot say. An edge
    that missing taxa have joined to others is expected to be as long as all together.
    """
    lengths = genes.lengths_of(sides)
    lengths[lengths == 0] = np.nan
    shared = np.isfinite(lengths[:, genes.leaves :]).sum(axis=1)
    lengths[shared < np.median(shared) / 3] = np.nan  # its lengths are of another tree
    lengths /= np.maximum(genes.lengths.sum(1) / genes.present.sum(1).clip(1), 1e-300)[:, None]
    joined = np.unique(genes.keys_of(sides), return_inverse=True)[1].ravel()

    def summed(by_edge: Floats) -> Floats:
        sums = np.bincount(joined, np.tile(by_edge, len(genes))).astype(float)
        return sums[joined].reshape(lengths.shape)

    usual = medians(lengths / summed(np.ones(len(sides))), 0) + 1e-9
    for _ in range(4):
        soft = _SOFTENING * max(np.median(usual[: genes.leaves]), usual.mean() / 2)
        expected = summed(usual)
        longer = np.where(expected >= np.median(usual), lengths, np.nan)
        lengths /= np.exp(medians(np.log((longer + soft) / (expected + soft)), 1))[:, None]
        own = np.where(usual >= expected / 2, lengths, np.nan)
        logs = np.log((own + soft) / (expected + soft))
        logs -= (bias := medians(logs, 0))
        usual = usual * np.exp(bias)
    return own / expected, logs
