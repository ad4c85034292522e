"""Whole genes that are far from the rest, once their wrong tips are gone."""

import math
import warnings
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from scipy.sparse import csgraph
from skbio import DistanceMatrix
from skbio.tree import nj

from skbio_geodesic._analysis.outliers.gene import FEWEST_TIPS, Gene
from skbio_geodesic._analysis.outliers.panel import Panel, fewest_in_a_cluster
from skbio_geodesic._analysis.outliers.tips import THRESHOLD, Cleaned
from skbio_geodesic._compile import Flags, Floats, Ints
from skbio_geodesic._pairwise.run import Run
from skbio_geodesic._pairwise.tiles import Grid
from skbio_geodesic._splits.options import Transform, TreeOptions
from skbio_geodesic._splits.sample import Sample, collect
from skbio_geodesic._trees.adapters import from_skbio
from skbio_geodesic._trees.flat import FlatTree
from skbio_geodesic.solvers._pairs import Method

_SHAPE_BAR, _RATE_BAR = 4.0, 3.5  # standard deviations
_LEAST_SHAPE_SPREAD, _OF_MEDIAN = 0.05, 0.2
_LEAST_RATE_SPREAD = math.log(3) / _RATE_BAR  # so up to three times is never too much
_TOO_MANY, _TOO_LARGE_A_SHARE = 5, 0.25
_TOO_LONG = 9.0  # usual distances between two tips
_MOST_ASKED = 100
_NEARER = 0.7  # a gene's companions are within this share of its distance from the usual


def judge(
    cleaned: Sequence[Cleaned], panel: Panel, advance: Callable[[int], object]
) -> pd.DataFrame:
    """Tabulate each gene's score, whether and why it is an outlier, and its rate."""
    by_shape = np.array([_damage(gene) for gene in cleaned])
    if large := [k for k, gene in enumerate(cleaned) if gene.rest.tip_count >= FEWEST_TIPS]:
        rests = [cleaned[k].rest for k in large]
        by_shape[large] = np.maximum(by_shape[large], _shape_scores(rests, panel, advance))
    rates, by_rate = np.array([gene.rate for gene in cleaned]), np.zeros(len(cleaned))
    if panel.options.transform == "unit" or not np.median(rates):
        rates[:] = np.nan
    else:
        rates /= np.median(rates)
        if not panel.options.normalize:
            logs = np.log(np.maximum(rates, 1e-9))
            by_rate = np.abs(logs) / max(_spread(logs), _LEAST_RATE_SPREAD) / _RATE_BAR
    scores = np.maximum(by_shape, by_rate)
    reasons = np.where(scores < 1, "", np.where(by_rate > by_shape, "rate", "shape"))
    return pd.DataFrame(
        {"score": scores, "outlier": scores >= 1, "reason": reasons, "rate": rates}
    )


def _damage(gene: Cleaned) -> float:
    """Score wrong tips that are too many, or too long, for the rest to be trusted."""
    findings = [finding for finding in gene.findings if finding.score >= THRESHOLD]
    count = sum(len(finding.taxa) for finding in findings)
    too_many = max(_TOO_MANY, _TOO_LARGE_A_SHARE * (count + gene.rest.tip_count))
    worst = max([count / too_many, *(finding.excess / _TOO_LONG for finding in findings)])
    return worst if worst >= 1 else 0.0


def _shape_scores(
    genes: Sequence[Gene], panel: Panel, advance: Callable[[int], object]
) -> Floats:
    """Score each gene's geodesic to the usual tree, both on its taxa and at norm 1.

    Plain lengths show a few long edges best, and their square roots a different topology.
    """
    sample = collect([*map(_flat, genes), _flat(_usual_tree(panel.paths))], TreeOptions())
    is_unit = panel.options.transform == "unit"
    transforms: list[Transform | None] = ["unit"] if is_unit else [None, "sqrt"]
    scores = np.zeros(len(genes))
    for transform in transforms:
        options = TreeOptions(transform=transform, normalize="norm")
        distances = _distances_to_last(sample, options)
        usual = np.median(distances)
        spread = max(_spread(distances), _OF_MEDIAN * usual, _LEAST_SHAPE_SPREAD)
        own = (distances - usual) / spread / _SHAPE_BAR
        far = np.flatnonzero(own >= 1)
        own[_in_clusters(sample, options, far, distances, advance)] = 0
        scores = np.maximum(scores, own)
    return scores


def _usual_tree(paths: Floats) -> Gene:
    """Join neighbours on the usual distances, some of which may be unknown."""
    if (unknown := np.isnan(paths)).any():
        chains = csgraph.shortest_path(csgraph.csgraph_from_dense(paths, null_value=np.nan))
        paths = np.where(unknown, np.minimum(chains, np.nanmax(paths)), paths)
    paths = np.minimum(paths, paths.T).round(9)  # so that rounding does not decide a tie
    tree = from_skbio(nj(DistanceMatrix(paths, validate=False)))
    taxa = np.full(len(tree.parents), -1)
    taxa[tree.tip_nodes()] = [int(str(name)) for name in tree.tips]
    lengths = np.array([length or 0.0 for length in tree.lengths]).round(7).clip(0)
    return Gene.of(np.array(tree.parents), lengths, taxa)


def _spread(values: Floats) -> float:
    """Estimate a standard deviation from the quartiles, erring high for few values."""
    low, high = np.percentile(values, [25, 75])
    return float(high - low) / 1.349 * (1 + 4 / len(values))


def _in_clusters(
    sample: Sample,
    options: TreeOptions,
    far: Ints,
    distances: Floats,
    advance: Callable[[int], object],
) -> Flags:
    """Mark the `far` genes that have many others close by."""
    marked, present = np.zeros(len(distances), bool), sample.coverage()
    # Only the farthest genes are asked, so that the work does not grow with all of them.
    enough = fewest_in_a_cluster(len(distances))
    asked = np.argsort(-distances.round(9), kind="stable")[: max(len(far), enough) + enough]
    step = -(-len(asked) // _MOST_ASKED)
    for gene in far.tolist():
        others = asked[::step]
        others = others[(present[others] & present[gene]).sum(axis=1) >= FEWEST_TIPS]
        if len(others):
            apart = _distances_to_last(sample.take([*others, gene]), options)
            marked[gene] = step * (apart < _NEARER * distances[gene]).sum() >= enough
        advance(0)
    return marked


def _distances_to_last(sample: Sample, options: TreeOptions) -> Floats:
    """Compute the geodesic from each other tree to the last, on the taxa of both."""
    last = len(sample) - 1
    run = Run(options, Method("gtp"), shared_by_all=False, progress=False)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # of the pruning, which is meant
        return run.distances(sample, Grid(range(last), range(last, last + 1)))[:, 0]


def _flat(gene: Gene) -> FlatTree:
    """Give each tip a trace of length, so that any part of the tree can be scaled."""
    is_tip = gene.taxa >= 0
    lengths = gene.lengths / (gene.lengths.max() or 1) + 1e-12 * is_tip
    names = map(str, gene.taxa[is_tip].tolist())
    return FlatTree(gene.parents.tolist(), lengths.tolist(), [*names], {})
