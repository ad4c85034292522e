"""Measuring runs by one distance: their traces, their mixing and how far apart they are."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from skbio_geodesic._analysis.runs.agreement import Cloud, ratio
from skbio_geodesic._analysis.runs.ess import autocorrelation, frechet_ess, trace_ess
from skbio_geodesic._analysis.runs.findings import Mixing, View
from skbio_geodesic._analysis.runs.thinning import evenly
from skbio_geodesic._compile import Floats, Ints
from skbio_geodesic._pairwise.run import Run
from skbio_geodesic._pairwise.tiles import Grid
from skbio_geodesic._splits.sample import Sample

_CANDIDATES = 120  # for the central tree
_MOST_ORDINATED = 400


@dataclass(frozen=True)
class Ruler:
    """A distance between the trees of a sample."""

    sample: Sample
    run: Run

    def of_topologies(self) -> "Ruler":
        """Return the distance that ignores lengths."""
        options = replace(
            self.run.options, transform="unit", normalize=None, include_tips=False
        )
        return Ruler(self.sample, replace(self.run, options=options))

    def among(self, trees: Ints) -> Floats:
        """Return the distances between some trees, scaled to 1 so that squares are safe."""
        everyone = range(len(trees))
        distances = self.run.distances(self.sample.take(trees), Grid(everyone, everyone))
        distances /= distances.max() or 1
        return distances

    def traces(self, runs: Sequence[Ints]) -> list[Floats]:
        """Return each tree's distance to the medoid of the runs' second halves."""
        quiet = Ruler(self.sample, replace(self.run, progress=self.run.progress and None))
        share = max(_CANDIDATES // len(runs), 1)
        late = np.concatenate([evenly(trees[len(trees) // 2 :], share) for trees in runs])
        centre = late[(quiet.among(late) ** 2).sum(axis=0).argmin()]
        return [
            quiet.run.distances(
                self.sample.take([centre, *trees]), Grid(range(1), range(1, len(trees) + 1))
            )[0]
            for trees in runs
        ]

    def view(
        self, traces: list[Floats], runs: Sequence[Ints], parts: Sequence[Ints]
    ) -> tuple[View, list[Cloud]]:
        """Measure each of some runs, and compare the trees of some parts with each other."""
        compared = np.concatenate(parts)
        distances = self.among(compared)
        mixing = []
        for trees in runs:
            rows = np.flatnonzero(np.isin(compared, trees))
            known = len(rows) == len(trees)
            positions = [self.sample.origins[tree].position for tree in trees]
            own = distances[np.ix_(rows, rows)] if known else self.among(trees)
            mixing.append(_mixing(own, int(np.diff(positions).min())))
            del own  # before the next is made
        shown = evenly(np.arange(len(distances)), _MOST_ORDINATED)
        some = distances[np.ix_(shown, shown)]
        squares = np.square(distances, out=distances)
        sizes = [len(trees) for trees in parts]
        clouds = [Cloud(squares, slice(*ends)) for ends in pairwise(np.cumsum([0, *sizes]))]
        upper = np.triu([[ratio(first, second) for second in clouds] for first in clouds])
        between = upper + np.triu(upper, 1).T
        part_of = np.repeat(np.arange(len(parts)), sizes)
        return View(traces, mixing, between, some, part_of[shown]), clouds


def _mixing(distances: Floats, spacing: int) -> Mixing:
    """Measure a run whose trees are `spacing` apart, and leave `distances` spoilt."""
    pseudo = trace_ess(distances)
    squares = np.square(distances, out=distances)
    correlation = autocorrelation(squares)[: len(squares) // 4 + 1]
    sizes = frechet_ess(squares), float(np.median(pseudo)), float(pseudo.min())
    return Mixing(*sizes, spacing * np.arange(len(correlation)), correlation)
