"""All that an exploration found, before it is put into words, files or a page."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from skbio import DistanceMatrix

from skbio_geodesic._analysis.clusters import TreeClusters
from skbio_geodesic._analysis.loading import Loaded, MissingTaxa
from skbio_geodesic._analysis.ordination import Ordination
from skbio_geodesic._analysis.outliers import Outliers
from skbio_geodesic._analysis.runs import RunDiagnosis
from skbio_geodesic._compile import Flags, Floats, Ints
from skbio_geodesic._splits.taxa import chosen_taxa, in_every_tree

AXES = 3


class Prepared(NamedTuple):
    """One collection, with missing taxa treated in perhaps two ways."""

    plain: Loaded  # for the matrix of plain distances
    analysed: Loaded  # for all else: completed, or to be pruned
    notes: list[str]  # on what was chosen for the user

    def kept_taxa(self) -> Flags:
        """Mark the taxa of the analysed sample that count."""
        sample = self.analysed.sample
        return chosen_taxa(sample, self.analysed.options) & in_every_tree(sample)

    def lengths(self) -> Floats:
        """Return the length of each tree as it was given."""
        nodes = self.analysed.given.nodes
        with np.errstate(all="ignore"):
            return np.add.reduceat(nodes.lengths, nodes.offsets[:-1])


class Choices(NamedTuple):
    """What the user asked for, other than tree options."""

    k: int | None = None
    missing_taxa: MissingTaxa | None = None
    burnin: float | None = None
    thin: int = 1
    keep_extremes: bool = False
    seed: int = 0


class Map(NamedTuple):
    """Some or all of the trees, as points."""

    trees: Ints
    ordination: Ordination


@dataclass(frozen=True, eq=False)
class Findings:
    """The results of all analyses. Trees are in the input's order."""

    trees: Prepared
    choices: Choices
    files: list[str] | None  # by tree, if several files hold several trees
    metadata: pd.DataFrame
    distances: DistanceMatrix
    plain_map: Map
    clusters: TreeClusters
    cluster_map: Map
    outliers: Outliers | None
    why_no_outliers: str
    runs: dict[str, Ints]  # the trees of each; empty unless they are MCMC output
    diagnosis: RunDiagnosis | None

    def sources(self) -> list[str] | None:
        """Name each tree's run or file, if there are several."""
        if len(self.runs) > 1:
            return [name for name, trees in self.runs.items() for _ in trees]
        return self.files
