"""Running every analysis that suits a collection."""

import contextlib
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from skbio_geodesic._analysis.clusters import TreeClusters, clusters_of
from skbio_geodesic._analysis.extremes import find_extremes
from skbio_geodesic._analysis.ordination import ordinate
from skbio_geodesic._analysis.outliers import Outliers, outliers_of
from skbio_geodesic._analysis.runs import diagnose_sample, find_runs
from skbio_geodesic._compile import Ints
from skbio_geodesic._distances import distance_matrix
from skbio_geodesic._ids import distinct_stems
from skbio_geodesic._messages import Message, Option, counted, message_of
from skbio_geodesic._pairwise.run import Run
from skbio_geodesic._report.findings import AXES, Choices, Findings, Map, Prepared
from skbio_geodesic._splits.sample import Sample

_FEWEST_TREES = 3
_MOST_IN_CLUSTER_SPACE = 2000  # which bounds the cost of a second matrix


class _Judged(NamedTuple):
    outliers: Outliers | None
    reason: str = ""  # for which there are none


def analyse(trees: Prepared, run: Run, choices: Choices, metadata: pd.DataFrame) -> Findings:
    """Find the distances, the clusters, and either the outliers or the verdict on runs."""
    given, k = trees.analysed.given, choices.k
    if len(given) < max(_FEWEST_TREES, k or 0):
        and_k = Message(", and no fewer than ", Option("k", k)) if k else ""
        raise ValueError(
            Message(f"Got {counted(len(given), 'tree')}; give at least 3", and_k, ".")
        )
    # Pruning is told of once: by this warning, or by a note if it holds for the matrix alone.
    with (
        _silent_on_pruning() if trees.plain is not trees.analysed else contextlib.nullcontext()
    ):
        distances = distance_matrix(trees.plain.sample, run)
    extreme = find_extremes(distances.data)
    extreme &= not choices.keep_extremes and (~extreme).sum() >= (k or 0)
    plain = Map(np.arange(len(given)), ordinate(distances.data, extreme, AXES))
    runs, diagnosis, judged = find_runs(given), None, _Judged(None)
    with _silent_on_pruning():
        if runs:
            diagnosis = diagnose_sample(given, runs, run, choices.burnin is None)
        else:
            judged = _outliers(trees, run)
        clusters = clusters_of(trees.analysed, k, choices.seed, run.n_jobs, run.progress)
    return Findings(
        trees=trees,
        choices=choices,
        files=_files(given),
        metadata=metadata,
        distances=distances,
        plain_map=plain,
        clusters=clusters,
        cluster_map=_cluster_map(clusters, choices.keep_extremes),
        outliers=judged.outliers,
        why_no_outliers=judged.reason,
        runs=runs,
        diagnosis=diagnosis,
    )


@contextlib.contextmanager
def _silent_on_pruning() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Dropped")
        yield


def _outliers(trees: Prepared, run: Run) -> _Judged:
    loaded = trees.analysed
    sample, options = loaded.given, loaded.options
    if loaded.missing_taxa == "prune":
        kept = compress(sample.taxa, trees.kept_taxa())
        options = replace(options, taxa=tuple(kept))
    try:
        return _Judged(outliers_of(sample, options, progress=run.progress))
    except ValueError as error:  # too few genes, or lengths that only this needs
        return _Judged(None, message_of(error))


def _cluster_map(clusters: TreeClusters, keep_extremes: bool) -> Map:
    shown = _evenly(clusters.labels.to_numpy(), _MOST_IN_CLUSTER_SPACE)
    whole = len(shown) == len(clusters.labels)
    matrix = (clusters.distances if whole else clusters._distances_among(shown)).data
    return Map(shown, ordinate(matrix, find_extremes(matrix) & (not keep_extremes), AXES))


def _evenly(labels: Ints, most: int) -> Ints:
    """Choose the same share of each cluster, so that no pattern in the order hides one."""
    by_cluster = np.argsort(labels, kind="stable")
    places = np.linspace(0, len(labels) - 1, min(most, len(labels))).round().astype(int)
    return np.sort(by_cluster[places])


def _files(sample: Sample) -> list[str] | None:
    """Name each tree's file, if several files hold several trees."""
    counts = Counter(str(origin.file) for origin in sample.origins)
    if sum(count > 1 for count in counts.values()) < 2:
        return None
    stems = dict(zip(counts, distinct_stems(list(counts)), strict=True))
    return [stems[str(origin.file)] for origin in sample.origins]
