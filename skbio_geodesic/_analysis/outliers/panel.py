"""What is usual: the distances between taxa in a panel of the genes."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from skbio_geodesic._analysis.outliers.gene import Gene
from skbio_geodesic._analysis.outliers.view import View
from skbio_geodesic._compile import Floats, Ints
from skbio_geodesic._memory import require_memory
from skbio_geodesic._messages import Message, Option
from skbio_geodesic._splits.options import TreeOptions

FEWEST_GENES = 5  # that can say what is usual, the one being judged included

_MOST_GENES, _ENOUGH_GENES, _MOST_VALUES = 300, 30, 2**25
_FEWEST_IN_A_CLUSTER, _CLUSTER_SHARE = 4, 0.06
_LEAST_SEEN = 0.21  # of a place; no sum of a few halves and quarters ties with it
_NEAR = 0.05  # of a gene's usual distance; less than this is all much the same
_SLOWEST = 0.2  # of the usual rate; in a slower gene, a few substitutions would look long


def panel_size(genes: int, taxa: int) -> int:
    """Return how many genes the panel holds, so that its memory and time are bounded."""
    return min(genes, _MOST_GENES, max(_ENOUGH_GENES, _MOST_VALUES // taxa**2))


def _choose(genes: Sequence[Gene], count: int) -> list[Gene]:
    """Pick genes evenly, in an order that only their contents decide."""

    def contents(gene: Gene) -> tuple[bytes, bytes, list[float]]:
        shares = gene.lengths / (gene.lengths.sum() or 1)
        return gene.taxa.tobytes(), gene.parents.tobytes(), shares.round(9).tolist()

    ordered = sorted(genes, key=contents)
    return [ordered[place * len(genes) // count] for place in range(count)]


class Panel:
    """The usual `steps` and `paths` between two taxa; NaN if no gene here has both."""

    def __init__(
        self,
        genes: Sequence[Gene],
        taxon_count: int,
        options: TreeOptions,
        advance: Callable[[int], object],
    ) -> None:
        genes = _choose(genes, panel_size(len(genes), taxon_count))
        require_memory(
            8 * taxon_count**2 * (len(genes) + 60),
            f"Looking for outliers among {taxon_count:,} taxa",
            Message("Choose fewer with ", Option("taxa"), "."),
        )
        self.genes, self.options = genes, options
        # By taxon, gene and taxon, so that all that is known of one taxon lies together.
        self._log_paths = np.full((taxon_count, len(genes), taxon_count), np.nan)
        steps, seen = np.zeros((2, taxon_count, taxon_count))
        scales = []
        for number, gene in enumerate(genes):
            view = View(gene, options)
            paths, cells = view.paths, np.ix_(view.taxa, view.taxa)
            scales.append(middle(paths))
            self._log_paths[:, number][cells] = log_paths(paths, scales[-1])
            steps[cells] += view.steps()
            seen[cells] += 1
            advance(1)
        self.least_rate = _SLOWEST * _middle(np.array(scales)) or 1.0
        self.steps = steps / np.where(seen > 0, seen, np.nan)
        medians = np.array([quantiles(table, 0.5) for table in self._log_paths])
        self.paths = np.maximum(np.exp(medians) - _NEAR, 0)
        np.fill_diagonal(self.paths, 0)
        self._present = 1.0 - np.isnan(self._log_paths.diagonal(axis1=0, axis2=2))
        for table in self._log_paths:
            table[np.isnan(table)] = 0

    def mean_log_paths(self, clade: Ints, taxa: Ints, places: Floats) -> Floats:
        """By gene and place: the mean `log_paths` from a clade to that place.

        A place is a column of weights on the `taxa`. The genes that lack the clade, or
        most of a place, are left out.
        """
        weights = np.zeros((len(self.paths), places.shape[1]))
        weights[taxa] = places
        sums = np.sum([self._log_paths[taxon] @ weights for taxon in clade], axis=0)
        seen, members = self._present @ weights, self._present[:, clade].sum(axis=1)
        witnesses = (seen.min(axis=1) >= _LEAST_SEEN) & (members > 0)
        means: Floats = sums[witnesses] / (seen * members[:, None])[witnesses]
        return means

    def steps_for(self, view: View) -> Floats:
        """Return the mean number of firm edges between a gene's taxa."""
        steps = self.steps[view.taxa][:, view.taxa]
        unseen = np.isnan(steps)
        return np.where(unseen, view.steps(), steps) if unseen.any() else steps

    def paths_for(self, view: View) -> tuple[Floats, float]:
        """Return the usual distances between a gene's taxa, and its rate against them."""
        own, paths = view.paths, self.paths[view.taxa][:, view.taxa]
        known = (paths > _NEAR / 100) & (view.taxa[:, None] < view.taxa)
        rate = _middle(own[known] / paths[known])
        return np.where(np.isnan(paths), own / (rate or 1), paths), rate


def fewest_in_a_cluster(genes: int) -> int:
    """Return how many of some genes must be odd in the same way for it to be no error."""
    return max(_FEWEST_IN_A_CLUSTER, math.ceil(_CLUSTER_SHARE * genes))


def log_paths(paths: Floats, scale: float) -> Floats:
    """Put distances on a scale on which near and far taxa vary about as much."""
    logs: Floats = np.log(paths / (scale or 1) + _NEAR)
    return logs


def middle(paths: Floats) -> float:
    """Return the usual distance between two tips."""
    return _middle(paths[~np.tri(len(paths), dtype=bool)])


def _middle(values: Floats) -> float:
    """Return the median, or the mean if most values are 0."""
    if not len(values):
        return 0.0
    rank = (len(values) - 1) // 2  # the lower, as a long tip of four is in half of the pairs
    return float(np.partition(values, rank)[rank] or values.mean())


def quantiles(table: Floats, share: float) -> Floats:
    """Return the value of each column that this share are at or below, ignoring NaN."""
    ordered = np.sort(table, axis=0)  # NaN goes last; nanquantile is far slower
    ranks = (share * np.maximum((~np.isnan(table)).sum(axis=0) - 1, 0)).astype(int)
    values: Floats = np.take_along_axis(ordered, ranks[None], axis=0)[0]
    return values
